package spsr.core.internal.estimation.background;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Grid;

/** Whole-map operations that the measurements of the background share. */
public final class Pixels {
    static final int SAMPLE = 100_000;

    private Pixels() {}

    /** The mean of the values that are not NaN; 0 when there is none. */
    static double mean(double[] map) {
        double count = sum(map.length, pixel -> Double.isNaN(map[pixel]) ? 0 : 1);
        return sum(map.length, pixel -> Double.isNaN(map[pixel]) ? 0 : map[pixel]) / Math.max(count, 1);
    }

    public static double sum(int pixels, IntToDoubleFunction term) {
        return Parallel.sum(pixels, (from, to) -> {
            double sum = 0;
            for (int pixel = from; pixel < to; pixel++) {
                sum += term.applyAsDouble(pixel);
            }
            return sum;
        });
    }

    public static void set(float[] map, IntToDoubleFunction value) {
        Parallel.ranges(map.length, (from, to) -> {
            for (int pixel = from; pixel < to; pixel++) {
                map[pixel] = (float) value.applyAsDouble(pixel);
            }
        });
    }

    /** A map with its holes filled and its mean taken off: a monopole would leak through the quadrature error. */
    static double[] filledAndCentred(Grid grid, double[] map) {
        double[] centred = Holes.fill(grid, map);
        double mean = mean(map);
        for (int pixel = 0; pixel < centred.length; pixel++) {
            centred[pixel] -= mean;
        }
        return centred;
    }

    /** An even sample of the values that are not NaN. It is empty only if they all are NaN. */
    static double[] sampleValues(int pixels, IntToDoubleFunction value) {
        int stride = (pixels / SAMPLE) | 1;
        double[] sample = new double[Math.ceilDiv(pixels, stride)];
        for (int i = 0; i < sample.length; i++) {
            sample[i] = value.applyAsDouble(i * stride);
            if (Double.isNaN(sample[i])) {
                return Arrays.stream(sample(pixels, value, SAMPLE))
                        .mapToDouble(value)
                        .toArray();
            }
        }
        return sample;
    }

    /** Evenly spread pixels whose value is not NaN: roughly as many as are wanted, or all of them. */
    static int[] sample(int pixels, IntToDoubleFunction value, int wanted) {
        int count = (int) sum(pixels, pixel -> Double.isNaN(value.applyAsDouble(pixel)) ? 0 : 1);
        // An odd stride drifts in longitude from ring to ring.
        int stride = (count / wanted) | 1;
        int[] sample = new int[Math.ceilDiv(count, stride)];
        for (int pixel = 0, seen = 0; pixel < pixels; pixel++) {
            if (!Double.isNaN(value.applyAsDouble(pixel)) && seen++ % stride == 0) {
                sample[(seen - 1) / stride] = pixel;
            }
        }
        return sample;
    }

    /** The multipole at which a Gaussian of this width (radians) has fallen to 10⁻⁴, or the grid's own limit. */
    static int smoothingLmax(Grid grid, double fwhm) {
        return (int) Math.min(2 * grid.nside(), 10.1 / fwhm);
    }
}
