package spsr.core.internal.estimation.algebra;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.parallel.Parallel;

/** Sums and products of several fields at once, each a map or a set of coefficients. */
public final class Fields {
    /** From this size, maps are worth a collection. */
    private static final int LARGE_PIXELS = 10_000_000;

    private Fields() {}

    /** Says that maps of some size have become free. The collector would sooner grow the heap than look for them. */
    public static void reclaim(int pixels) {
        if (pixels >= LARGE_PIXELS) {
            System.gc();
        }
    }

    public static float[][] zerosLike(float[][] fields) {
        float[][] zeros = new float[fields.length][];
        Arrays.setAll(zeros, field -> new float[fields[field].length]);
        return zeros;
    }

    public static void clear(float[][] fields) {
        for (float[] field : fields) {
            Parallel.ranges(field.length, (from, to) -> Arrays.fill(field, from, to, 0));
        }
    }

    /** y becomes kept · y + factor · x, as far as both reach. */
    public static void combine(float[][] y, double kept, double factor, float[][] x) {
        for (int field = 0; field < y.length; field++) {
            float[] target = y[field], source = x[field];
            Parallel.ranges(
                    Math.min(target.length, source.length),
                    (from, to) -> combine(target, (float) kept, (float) factor, source, from, to));
        }
    }

    /** The same for a part of one field, in this thread. */
    public static void combine(float[] y, float kept, float factor, float[] x, int from, int to) {
        for (int i = from; kept == 0 && i < to; i++) {
            y[i] = factor * x[i];
        }
        for (int i = from; kept != 0 && i < to; i++) {
            y[i] = kept * y[i] + factor * x[i];
        }
    }

    /** Writes the product of two fields, element by element, as far as the result reaches. It may be one of them. */
    public static void multiply(float[] x, float[] y, float[] result) {
        Parallel.ranges(result.length, (from, to) -> {
            for (int i = from; i < to; i++) {
                result[i] = x[i] * y[i];
            }
        });
    }

    public static void set(float[] field, IntToDoubleFunction value) {
        Parallel.ranges(field.length, (from, to) -> {
            for (int i = from; i < to; i++) {
                field[i] = (float) value.applyAsDouble(i);
            }
        });
    }

    public static double dot(float[][] x, float[][] y) {
        double sum = 0;
        for (int field = 0; field < x.length; field++) {
            float[] first = x[field], second = y[field];
            sum += Parallel.sum(first.length, (from, to) -> dot(first, second, from, to));
        }
        return sum;
    }

    /** Two sums run side by side, since each must wait for its own last addition. */
    public static double dot(float[] x, float[] y, int from, int to) {
        double even = (to - from) % 2 == 0 ? 0 : (double) x[to - 1] * y[to - 1];
        double odd = 0;
        for (int i = from; i + 1 < to; i += 2) {
            even += (double) x[i] * y[i];
            odd += (double) x[i + 1] * y[i + 1];
        }
        return even + odd;
    }
}
