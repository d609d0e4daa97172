package spsr.core.internal.estimation.solver;

import java.util.Arrays;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;

/**
 * A soft threshold of the harmonic coefficients, and what it showed of them.
 *
 * @param curvature of the Huber cost that is left when a is eliminated: 1 below the threshold t and t / 2|c| above it,
 *     summed for each ℓ over m from −ℓ to ℓ
 */
record Shrinkage(double l1Norm, double[] curvature) {
    /** A fixed number, so that the sums do not depend on the number of threads. */
    private static final int TASKS = 64;

    /** a ← soft(a + factor × change, threshold). */
    static Shrinkage apply(Alm a, double factor, Alm change, double threshold) {
        int size = a.lmax() + 1;
        double[] sums = Parallel.sumsOfTasks(TASKS, size + 1, (own, task) -> {
            for (int m = task; m < size; m += TASKS) {
                shrinkOrder(a, m, factor, change.values(), threshold, own);
            }
        });
        return new Shrinkage(sums[size], Arrays.copyOf(sums, size));
    }

    /** The mean curvature of the coefficients from one ℓ up to, but not including, another. */
    double meanCurvature(int from, int to) {
        return Arrays.stream(curvature, from, to).sum() / ((double) to * to - (double) from * from);
    }

    /** The mean curvature of all coefficients, each weighted by a function of its ℓ. */
    double meanCurvature(double[] weightByEll) {
        double sum = 0;
        double total = 0;
        for (int l = 0; l < curvature.length; l++) {
            sum += weightByEll[l] * curvature[l];
            total += weightByEll[l] * (2 * l + 1);
        }
        return total > 0 ? sum / total : 1;
    }

    private static void shrinkOrder(Alm a, int m, double factor, double[] change, double threshold, double[] sums) {
        double[] values = a.values();
        int size = a.lmax() + 1;
        double copies = m == 0 ? 1 : 2;
        double l1 = 0;
        for (int l = m, at = a.index(m, m); l < size; l++, at += 2) {
            double re = values[at] + factor * change[at];
            double im = values[at + 1] + factor * change[at + 1];
            double modulus = Math.sqrt(re * re + im * im);
            double taken = Math.min(threshold / (modulus + Double.MIN_NORMAL), 1);
            values[at] = re - taken * re;
            values[at + 1] = im - taken * im;
            l1 += modulus - taken * modulus;
            sums[l] += copies * 0.5 * (taken + Math.floor(taken));
        }
        sums[size] += copies * l1;
    }
}
