package spsr.core.internal.estimation.checks;

import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.stat.descriptive.rank.Median;

/** Draws even samples in a fixed order, and sums them up. */
final class Samples {
    private static final double GOLDEN = (Math.sqrt(5) - 1) / 2;

    private Samples() {}

    /** Numbers below {@code size}, of which any first few are spread evenly. */
    static IntStream below(int size, int tries) {
        return IntStream.range(0, Math.min(size, tries)).map(i -> (int) ((((i + 0.5) * GOLDEN) % 1) * size));
    }

    /** NaN for no values. */
    static double median(DoubleStream values) {
        return new Median().evaluate(values.toArray());
    }
}
