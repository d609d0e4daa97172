package spsr.core.internal.sphere.harmonics;

/** Values are scaled by powers of two on their way in and out, so that a map in any unit fits the range of a float. */
final class Magnitude {
    /** That of values that are all 0. */
    static final int LEAST = -900;

    private Magnitude() {}

    /** The binary exponent of the largest value. The bits of sizes rise as they do, and are quicker to compare. */
    static int of(double[] values, int from, int to) {
        long largest = 0;
        for (int i = from; i < to; i++) {
            largest = Math.max(largest, Double.doubleToRawLongBits(values[i]) & Long.MAX_VALUE);
        }
        return Math.clamp(Math.getExponent(Double.longBitsToDouble(largest)), LEAST, -LEAST);
    }
}
