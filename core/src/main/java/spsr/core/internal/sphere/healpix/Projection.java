package spsr.core.internal.sphere.healpix;

/**
 * A projection of the FITS standard (Calabretta and Greisen 2002, A&A 395, 1077), between native directions and a plane in
 * radians. Each one fills a convex part of the plane.
 *
 * @param first CEA's λ, or SIN's ξ
 * @param second SIN's η
 */
public record Projection(Kind kind, double first, double second) {
    /** A row of pixels on a pole may lie this far past it by rounding. */
    private static final double ROUNDING = 1e-9;

    /** By their codes in CTYPE. */
    public enum Kind {
        CAR,
        CEA,
        SFL,
        AIT,
        TAN,
        SIN,
        ZEA
    }

    /** Whether the plane's origin is the native pole, and not a point of the equator. */
    public boolean isZenithal() {
        return kind == Kind.TAN || kind == Kind.SIN || kind == Kind.ZEA;
    }

    /** Whether the plane goes on past a native longitude of ±180°. */
    boolean repeats() {
        return kind == Kind.CAR || kind == Kind.CEA;
    }

    /** Writes the native direction of a point, in which something is NaN off the projection. */
    void toSphere(double x, double y, double[] xyz, int at) {
        double r2 = x * x + y * y;
        switch (kind) {
            case TAN -> {
                double z = 1 / Math.sqrt(1 + r2);
                write(-y * z, x * z, z, xyz, at);
            }
            case ZEA -> write(-y * Math.sqrt(1 - r2 / 4), x * Math.sqrt(1 - r2 / 4), 1 - r2 / 2, xyz, at);
            case SIN -> {
                double half = 1 + x * first + y * second;
                double depth = r2 / (half + Math.sqrt(half * half - r2 * (1 + first * first + second * second)));
                write(second * depth - y, x - first * depth, 1 - depth, xyz, at);
            }
            case AIT -> {
                double z2 = 1 - x * x / 16 - y * y / 4, z = z2 < 0.5 ? Double.NaN : Math.sqrt(z2);
                double cos = 2 * z2 - 1, sin = z * x / 2, radius = Math.sqrt(cos * cos + sin * sin) + Double.MIN_NORMAL;
                write((cos * cos - sin * sin) / radius, 2 * cos * sin / radius, y * z, xyz, at);
            }
            case CAR, CEA, SFL -> {
                double z = kind == Kind.CEA ? first * y : Longitudes.sin(y / Math.TAU);
                double radius = kind == Kind.CEA
                        ? Math.sqrt(1 - z * z)
                        : Math.abs(y) > Math.PI / 2 + ROUNDING ? Double.NaN : Longitudes.cos(y / Math.TAU);
                double turns = kind != Kind.SFL
                        ? x / Math.TAU
                        : Math.abs(x) > Math.PI * radius ? Double.NaN : x / Math.TAU / (radius + Double.MIN_NORMAL);
                write(radius * Longitudes.cos(turns), radius * Longitudes.sin(turns), z, xyz, at);
            }
        }
    }

    private static void write(double x, double y, double z, double[] xyz, int at) {
        xyz[at] = x;
        xyz[at + 1] = y;
        xyz[at + 2] = z;
    }

    /** Whether the projection holds a native direction. */
    boolean shows(Direction place) {
        return (kind != Kind.TAN && kind != Kind.SIN) || place.z() + first * place.y() - second * place.x() > 0;
    }

    /** The plane's x of a native direction, whose longitude only the projections that are not zenithal need. */
    double x(Direction place, double longitude) {
        return switch (kind) {
            case CAR, CEA -> longitude;
            case SFL -> longitude * radius(place);
            case AIT -> 2 * radius(place) * Longitudes.sin(longitude / 2 / Math.TAU) * scale(place, longitude);
            case TAN, SIN, ZEA -> place.y() * scale(place, longitude) + first * (1 - place.z());
        };
    }

    double y(Direction place, double longitude) {
        return switch (kind) {
            case CAR, SFL -> Math.atan2(place.z(), radius(place));
            case CEA -> place.z() / first;
            case AIT -> place.z() * scale(place, longitude);
            case TAN, SIN, ZEA -> -place.x() * scale(place, longitude) + second * (1 - place.z());
        };
    }

    private double scale(Direction place, double longitude) {
        return switch (kind) {
            case AIT -> Math.sqrt(2 / (1 + radius(place) * Longitudes.cos(longitude / 2 / Math.TAU)));
            case TAN -> 1 / Math.max(place.z(), ROUNDING);
            case ZEA -> Math.sqrt(2 / Math.max(1 + place.z(), Double.MIN_NORMAL));
            default -> 1;
        };
    }

    private static double radius(Direction place) {
        return Math.sqrt(place.x() * place.x() + place.y() * place.y());
    }

    /** The sphere's area over the plane's, in a pixel of some side. That settles it at CAR's poles and SIN's rim. */
    double areaRatio(double x, double y, double side) {
        return switch (kind) {
            case CAR -> Math.max(Longitudes.cos(y / Math.TAU), side / 8);
            case CEA -> first;
            case SFL, AIT, ZEA -> 1;
            case TAN -> 1 / ((1 + x * x + y * y) * Math.sqrt(1 + x * x + y * y));
            case SIN -> {
                double half = 1 + x * first + y * second;
                yield 1
                        / Math.sqrt(Math.max(
                                half * half - (x * x + y * y) * (1 + first * first + second * second), side / 4));
            }
        };
    }
}
