package spsr.core.internal.estimation.solver;

import java.util.Arrays;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;

/**
 * The curvature of the cost along a small change to the model, once the diffuse sky and the excess noise have followed it.
 * At multipole ℓ and in a pixel of weight d that is 1 / (1/d + K_ℓ), as for a Gaussian sky with the spectrum K.
 *
 * <p>K comes from the fitted coefficients. One at 0 does not follow. One of modulus |a| follows freely along itself, and
 * across as if its variance were |a| / threshold.
 */
final class ReducedHessian {
    /** K is taken to be even over one of so many ranges of multipoles, each of which then holds hundreds of coefficients. */
    private static final int RANGES = 128, NARROWEST = 4;

    private final double[] spectrum;

    ReducedHessian(Solver.Iterate iterate, Weights weights) {
        Alm a = iterate.a();
        double[] values = a.values();
        double noise = weights.values().length / (weights.mean() * weights.observed());
        spectrum = new double[a.lmax() + 1];
        int width = Math.max(NARROWEST, a.lmax() / RANGES);
        Parallel.forEach(Math.ceilDiv(spectrum.length, width), range -> {
            int from = range * width, to = Math.min(from + width, spectrum.length);
            double sum = 0;
            for (int m = 0; m < to; m++) {
                for (int l = Math.max(m, from), at = a.index(l, m); l < to; l++, at += 2) {
                    double modulus = Math.sqrt(values[at] * values[at] + values[at + 1] * values[at + 1]);
                    sum += (m == 0 ? 1 : 2) * (modulus > 0 ? 0.5 / (noise + modulus / iterate.threshold()) : 1 / noise);
                }
            }
            Arrays.fill(spectrum, from, to, Math.max(((double) to * to - (double) from * from) / sum - noise, 0));
        });
    }

    /** Above lmax only the noise follows. */
    double at(int l, double weight) {
        return l < spectrum.length ? weight / (1 + weight * spectrum[l]) : weight;
    }

    /** The mean under a beam. */
    double under(BeamSpectra.Spectrum beam, double weight) {
        return beam.mean(l -> (2 * l + 1) * at(l, weight), weight);
    }
}
