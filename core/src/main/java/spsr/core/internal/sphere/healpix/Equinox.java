package spsr.core.internal.sphere.healpix;

import java.math.BigDecimal;

/**
 * The mean equator and equinox of a year, in FK4 (with its E-terms) or in FK5. Sources are taken to have no proper
 * motion, and FK5 at J2000 to be the ICRS, from which it differs by 0.03 arcsec.
 */
public record Equinox(boolean fk4, double year) {
    public static final Equinox J2000 = new Equinox(false, 2000);
    public static final Equinox B1950 = new Equinox(true, 1950);

    /** The elliptic part of the annual aberration, which FK4 leaves in its positions. */
    private static final Direction E_TERMS = new Direction(-1.62557e-6, -0.31919e-6, -0.13843e-6);
    /** The axes of FK5 at J2000, in FK4 at B1950 (Murray 1989, A&A 218, 325). */
    private static final Direction X = new Direction(0.9999256795, -0.0111814832, -0.0048590038);

    private static final Direction Y = new Direction(0.0111814832, 0.9999374849, -0.0000271626);
    private static final Direction Z = new Direction(0.0048590038, -0.0000271703, 0.9999881946);
    private static final double OBLIQUITY_ARCSEC_PER_CENTURY = -46.815;

    /** Takes an equatorial or ecliptic direction of this equinox to Galactic coordinates. */
    public Direction toGalactic(Frame frame, Direction direction) {
        if (frame == Frame.GALACTIC || equals(J2000)) {
            return frame.to(Frame.GALACTIC, direction);
        }
        Direction equatorial = frame.to(Frame.EQUATORIAL, direction);
        if (frame == Frame.ECLIPTIC) {
            double tilt = OBLIQUITY_ARCSEC_PER_CENTURY * (year - 2000) / 100;
            equatorial = rotate(equatorial, -90 * 3600, tilt, 90 * 3600);
        }
        return Frame.EQUATORIAL.to(Frame.GALACTIC, fk4 ? fromFk4(equatorial) : fromFk5(equatorial));
    }

    /** The IAU 1976 precession from J2000, undone. */
    private Direction fromFk5(Direction direction) {
        double t = (year - 2000) / 100;
        double zeta = t * (2306.2181 + t * (0.30188 + t * 0.017998));
        double z = t * (2306.2181 + t * (1.09468 + t * 0.018203));
        double theta = t * (2004.3109 - t * (0.42665 + t * 0.041833));
        return rotate(direction, -z, -theta, -zeta);
    }

    /** Newcomb's precession from B1950, undone. */
    private Direction fromFk4(Direction direction) {
        Direction mean =
                Direction.along(direction.x() - E_TERMS.x(), direction.y() - E_TERMS.y(), direction.z() - E_TERMS.z());
        double t = (year - 1950) / 100;
        double zeta = t * (2304.948 + t * (0.302 + t * 0.018));
        double theta = t * (2004.255 - t * (0.426 + t * 0.042));
        Direction b1950 = rotate(mean, -zeta - 0.791 * t * t, -theta, -zeta);
        return Direction.along(X.dot(b1950), Y.dot(b1950), Z.dot(b1950));
    }

    /** Turns about the pole, tilts about the y axis, and turns again, by angles in arcsec. */
    public static Direction rotate(Direction direction, double first, double tilt, double last) {
        Direction turned = Direction.ofDegrees(direction.lonDeg() + first / 3600, direction.latDeg());
        double cos = Math.cos(Math.toRadians(tilt / 3600));
        double sin = Math.sin(Math.toRadians(tilt / 3600));
        Direction tilted =
                new Direction(cos * turned.x() - sin * turned.z(), turned.y(), sin * turned.x() + cos * turned.z());
        return Direction.ofDegrees(tilted.lonDeg() + last / 3600, tilted.latDeg());
    }

    @Override
    public String toString() {
        return (fk4 ? "B" : "J") + BigDecimal.valueOf(year).stripTrailingZeros().toPlainString();
    }
}
