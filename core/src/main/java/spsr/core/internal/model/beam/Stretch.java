package spsr.core.internal.model.beam;

import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import spsr.core.internal.sphere.healpix.Direction;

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
        RealMatrix stretch = MatrixUtils.createRealMatrix(new double[][] {
            {even + odd * plus, odd * cross}, {odd * cross, even - odd * plus}
        });
        double x = beam.axis().dot(east), y = beam.axis().dot(north);
        RealMatrix axes = stretch.multiply(MatrixUtils.createRealMatrix(new double[][] {
            {beam.along() * x, -beam.across() * y}, {beam.along() * y, beam.across() * x}
        }));
        double[][] moments = axes.multiplyTransposed(axes).getData();
        double mean = (moments[0][0] + moments[1][1]) / 2, half = (moments[0][0] - moments[1][1]) / 2;
        double spread = Math.hypot(half, moments[0][1]), angle = Math.atan2(moments[0][1], half) / 2;
        return new Ellipse(Math.sqrt(mean + spread), Math.sqrt(mean - spread), east.turned(north, angle));
    }
}
