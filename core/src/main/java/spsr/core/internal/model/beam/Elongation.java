package spsr.core.internal.model.beam;

import spsr.core.internal.sphere.healpix.Direction;

/**
 * The shape of a map's own beam.
 *
 * @param ratio of its long axis to its short one
 * @param angleRad of the long axis, from the way to the pole through east
 * @param pole in the map's frame
 */
public record Elongation(double ratio, double angleRad, Direction pole) {
    public static final Elongation NONE = new Elongation(1, 0, new Direction(0, 0, 1));

    /** The beam at a place, with the area of a round one of this FWHM. */
    Ellipse at(Direction place, double fwhm) {
        if (ratio == 1) {
            return new Ellipse(fwhm, fwhm, place.north());
        }
        Direction e = place.east(), n = place.north();
        Direction axis = n.turned(e, angleRad + Math.atan2(pole.dot(e), pole.dot(n)));
        return new Ellipse(fwhm * Math.sqrt(ratio), fwhm / Math.sqrt(ratio), axis);
    }
}
