package spsr.core.internal.sphere.healpix;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/** A finite difference along both sides of a square block of pixels. It passes a pixel's own noise, and little that a beam has smoothed. */
public enum Difference {
    SECOND(1, -2, 1),
    FOURTH(1, -4, 6, -4, 1),
    SIXTH(1, -6, 15, -20, 15, -6, 1);

    @SuppressWarnings("ImmutableEnumChecker") // It is never changed or handed out.
    private final double[] weights;

    /** Scaled so that white noise keeps its variance. */
    Difference(double... steps) {
        double norm = Math.sqrt(Arrays.stream(steps).map(step -> step * step).sum());
        weights = Arrays.stream(steps).map(step -> step / norm).toArray();
    }

    public int side() {
        return weights.length;
    }

    /** The block about a pixel, by rows, with −1 where the lattice ends. */
    public int[] around(Pixels grid, int centre) {
        int[] block = new int[side() * side()];
        for (int i = 0; i < block.length; i++) {
            block[i] = grid.beside(centre, i % side() - side() / 2, i / side() - side() / 2);
        }
        return block;
    }

    /** NaN unless the block is whole. */
    public double of(int[] block, IntToDoubleFunction values) {
        double sum = 0;
        for (int i = 0; i < block.length; i++) {
            sum += block[i] < 0 ? Double.NaN : weight(i) * values.applyAsDouble(block[i]);
        }
        return sum;
    }

    /** The same over the scatter that independent noise would give it. */
    public double inNoise(int[] block, IntToDoubleFunction values, IntToDoubleFunction sigma) {
        double value = of(block, values), variance = 0;
        for (int i = 0; i < block.length && !Double.isNaN(value); i++) {
            double term = weight(i) * sigma.applyAsDouble(block[i]);
            variance += term * term;
        }
        return value / Math.sqrt(variance);
    }

    /** Its value on a Gaussian of height 1, whose FWHM is in pixels. */
    public double ofGaussian(double fwhm) {
        double along = 0;
        for (int i = 0; i < side(); i++) {
            double offset = (i - (side() - 1) / 2.0) / (Gaussian.SIGMA_PER_FWHM * fwhm);
            along += weights[i] * Math.exp(-offset * offset / 2);
        }
        return along * along;
    }

    private double weight(int place) {
        return weights[place / side()] * weights[place % side()];
    }
}
