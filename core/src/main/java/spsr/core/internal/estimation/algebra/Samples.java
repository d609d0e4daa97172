package spsr.core.internal.estimation.algebra;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.stat.descriptive.rank.Percentile;

/** Even samples of a map, in a fixed order, and their quantiles. */
public final class Samples {
    /** The median of the square of a normal variable. */
    public static final double MEDIAN_SQUARE = 0.455;

    /** A median of this many is good to 1% of their scatter. */
    private static final int ENOUGH = 20_000;

    private static final double GOLDEN = (Math.sqrt(5) - 1) / 2;

    private Samples() {}

    /** Numbers below {@code size}, of which any first few are spread evenly. */
    public static IntStream below(int size, int tries) {
        return IntStream.range(0, Math.min(size, tries)).map(i -> (int) ((((i + 0.5) * GOLDEN) % 1) * size));
    }

    /** Some of the values that are not NaN. It is empty only if they all are NaN. */
    public static double[] of(int size, IntToDoubleFunction value) {
        return of(size, value, ENOUGH);
    }

    /** The same, with about as many as are wanted. */
    public static double[] of(int size, IntToDoubleFunction value, int wanted) {
        double[] sample = new double[0];
        int count = 0;
        // An odd stride drifts along the rows. Where few values turn up, a finer one is tried.
        for (int stride = (size / wanted) | 1;
                count < wanted / 8 && stride > 0;
                stride = stride == 1 ? 0 : (stride / 8) | 1) {
            count = 0;
            for (int i = 0; i < size; i += stride) {
                double found = value.applyAsDouble(i);
                if (!Double.isNaN(found)) {
                    sample = count < sample.length ? sample : Arrays.copyOf(sample, 2 * count + 64);
                    sample[count++] = found;
                }
            }
        }
        return Arrays.copyOf(sample, count);
    }

    /** NaN for no values. */
    public static double median(double[] values) {
        return quantile(values, 0.5);
    }

    public static double median(DoubleStream values) {
        return median(values.toArray());
    }

    public static double quantile(double[] values, double share) {
        return new Percentile().evaluate(values, 100 * share);
    }
}
