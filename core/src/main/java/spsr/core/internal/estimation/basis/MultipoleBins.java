package spsr.core.internal.estimation.basis;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import spsr.core.internal.sphere.healpix.Direction;

/**
 * The spherical harmonics, with a bin for each ℓ. It holds m = 0, and then the real and imaginary parts of each m.
 *
 * @param finest the multipole of the finest structure that every field's spectrum has
 */
record MultipoleBins(int finest) implements Bins {
    /** A sky's spectrum bends over a tenth of ℓ at the least, so an average over this share keeps its shape. */
    private static final double WIDTH_PER_ELL = 0.02;
    /** At low ℓ, this share of the finest multipole gathers enough modes of a whole sky. */
    private static final double LEAST_WIDTH = 0.01;

    @Override
    public int start(int bin) {
        return bin * bin;
    }

    @Override
    public double multipole(int bin) {
        return bin;
    }

    @Override
    public int upTo(double multipole) {
        return (int) multipole + 1;
    }

    @Override
    public int regions() {
        return 1;
    }

    @Override
    public int region(Direction place) {
        return 0;
    }

    @Override
    public int at(int region, double multipole, double angle) {
        return (int) multipole;
    }

    @Override
    public float[] perMode(int bins, DoubleUnaryOperator ofMultipole) {
        float[] values = new float[start(bins)];
        for (int l = 0; l < bins; l++) {
            Arrays.fill(values, start(l), start(l + 1), (float) ofMultipole.applyAsDouble(l));
        }
        return values;
    }

    /** Two running means make a triangle. The monopole and the dipole are of another kind, and stay as they are. */
    @Override
    public double[] smooth(double[] byBin, double observedShare) {
        double[] values = byBin.clone();
        double[] sums = new double[values.length + 1];
        for (int pass = 0; pass < 2; pass++) {
            for (int l = 2; l < values.length; l++) {
                sums[l + 1] = sums[l] + values[l];
            }
            for (int l = 2; l < values.length; l++) {
                int reach = reach(l, observedShare);
                int from = Math.max(2, l - reach), to = Math.min(values.length, l + reach + 1);
                values[l] = (sums[to] - sums[from]) / (to - from);
            }
        }
        return values;
    }

    @Override
    public double averaged(int bin, double observedShare) {
        return size(bin) * observedShare * 3 * reach(bin, observedShare);
    }

    private int reach(int l, double observedShare) {
        double width = Math.max(WIDTH_PER_ELL * l, LEAST_WIDTH * finest / Math.sqrt(Math.max(observedShare, 0.03)));
        return (int) Math.ceil(width);
    }
}
