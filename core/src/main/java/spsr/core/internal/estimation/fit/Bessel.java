package spsr.core.internal.estimation.fit;

import java.util.stream.IntStream;
import org.hipparchus.special.BesselJ;

/** J_n for the orders that two shape modes can couple, from a table that is made at its first use. */
final class Bessel {
    private static final int ORDERS = 9;
    /** Cubic interpolation is then good to 10⁻⁴. */
    private static final double STEP = 0.2;
    /** Waves that are so much shorter than two sources' distance cancel. */
    private static final int POINTS = 400;

    private static final double[][] TABLE = IntStream.range(0, POINTS)
            .mapToObj(i -> BesselJ.rjBesl(i * STEP, 0, ORDERS).getVals())
            .toArray(double[][]::new);

    private Bessel() {}

    static double j(int order, double x) {
        int i = (int) (x / STEP);
        if (i >= POINTS - 2) {
            return 0;
        }
        double t = x / STEP - i;
        double before = i > 0 ? TABLE[i - 1][order] : (1 - order % 2 * 2) * TABLE[1][order];
        return (t - 1) * (t - 2) * (3 * (t + 1) * TABLE[i][order] - t * before) / 6
                + t * (t + 1) * ((t - 1) * TABLE[i + 2][order] - 3 * (t - 2) * TABLE[i + 1][order]) / 6;
    }
}
