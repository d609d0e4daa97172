package spsr.core.internal.sphere.harmonics;

/** Values are scaled by powers of two on their way in and out, so that a map in any unit fits the range of a float. */
final class Magnitude {
    /** That of values that are all 0. */
    static final int LEAST = -900;

    private Magnitude() {}

    /** The binary exponent of the sum of the sizes, which in four running sums is quicker to find than the largest. */
    static int of(double[] values, int from, int to) {
        double a = 0, b = 0, c = 0, d = 0;
        int i = from;
        for (; i < to - 3; i += 4) {
            a += Math.abs(values[i]);
            b += Math.abs(values[i + 1]);
            c += Math.abs(values[i + 2]);
            d += Math.abs(values[i + 3]);
        }
        for (; i < to; i++) {
            a += Math.abs(values[i]);
        }
        return Math.clamp(Math.getExponent(a + b + c + d), LEAST, -LEAST);
    }
}
