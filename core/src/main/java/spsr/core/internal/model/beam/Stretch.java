package spsr.core.internal.model.beam;

import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Matrix2;

/**
 * A change of a beam that keeps its flux: one factor on its width, and an ellipticity that keeps its area.
 *
 * @param plus the log of the axis ratio, times the cosine of twice the long axis's angle from east toward north
 * @param cross the same with the sine
 */
public record Stretch(double width, double plus, double cross) {
    public static final Stretch NONE = new Stretch(1, 0, 0);

    /** East and north are tangents at the source. */
    public Ellipse apply(Ellipse beam, Direction east, Direction north) {
        double log = Math.hypot(plus, cross);
        if (log == 0) {
            return new Ellipse(width * beam.along(), width * beam.across(), beam.axis());
        }
        double even = width * Math.cosh(log / 2), odd = width * Math.sinh(log / 2) / log;
        Matrix2 moments = Matrix2.symmetric(even + odd * plus, odd * cross, even - odd * plus)
                .propagate(beam.moments(east, north));
        double mean = moments.mean(), spread = moments.spread();
        double angle = Math.atan2(2 * moments.qu(), moments.qq() - moments.uu()) / 2;
        return new Ellipse(Math.sqrt(mean + spread), Math.sqrt(mean - spread), east.turned(north, angle));
    }
}
