package spsr.core.internal.estimation.sources;

import java.util.Arrays;
import java.util.List;
import org.hipparchus.stat.StatUtils;
import spsr.core.internal.estimation.algebra.Matrices;

/**
 * A prior that is a mixture of Gaussians on a ladder of scales, and a spike at 0. Its weights are learned
 * from the sources themselves (Kiefer and Wolfowitz 1956), so it can be a spike with a few outliers as well as one Gaussian.
 *
 * @param signed whether each scale has two narrow Gaussians, at plus and at minus itself, in place of one about 0. Sizes need that,
 *     since resolved sources are only ever wider.
 * @param weights those of the spike and then of the scales
 */
record ScaleMixture(boolean signed, double[] weights) {
    /**
     * Each halves the scale, down to what no source is bright enough to tell from 0. An unsigned ladder has two rungs in each: with
     * one, sources that are all alike would get a variance that is up to twice too small, and keep a part of their shapes.
     */
    private static final int SCALES = 12;
    /** The variance of a signed Gaussian over its squared mean, at which neighbouring scales just overlap. */
    private static final double SIGNED_VARIANCE = 0.1;
    /** In log likelihood. Where the usual weights are right, learned ones gain about 1 by chance. */
    private static final double EVIDENCE = 8;
    /** In sources: what each scale is given beforehand, for a source that is unlike all that the learning saw. */
    private static final double PRIOR_MEMBERS = 0.03;

    /** The factor by which that must raise the likelihood of one source. It then has one chance in ten of not being a point. */
    private static final double LONE_EVIDENCE = 1.1;

    private static final int STEPS = 150;

    /**
     * Independent measurements of some amplitudes that share one scale.
     *
     * @param widest the first scale
     */
    record Measurement(double[] values, double[] variances, double widest) {}

    /** The Gaussian prior that stands for the mixture, for one source. */
    record Normal(double mean, double variance) {}

    /** With a share of the sources on the first few scales, and the rest at 0. */
    static ScaleMixture of(boolean signed, double share, int scales) {
        double[] weights = new double[1 + 2 * SCALES];
        weights[0] = 1 - share;
        Arrays.fill(weights, 1, 1 + scales, share / scales);
        return new ScaleMixture(signed, weights);
    }

    private double scale(int part, double widest) {
        int rung = part - 1;
        return part == 0
                ? 0
                : signed
                        ? Math.scalb(rung < SCALES ? widest : -widest, -(rung % SCALES))
                        : Math.scalb(rung % 2 == 0 ? widest : widest / Math.sqrt(2), -(rung / 2));
    }

    private double mean(int part, double widest) {
        return signed ? scale(part, widest) : 0;
    }

    private double variance(int part, double widest) {
        double scale = scale(part, widest);
        return (signed ? SIGNED_VARIANCE : 1) * scale * scale;
    }

    /** For each part, up to a common factor. */
    private double[] likelihoods(Measurement measured) {
        double[] logs = new double[weights.length];
        double most = Double.NEGATIVE_INFINITY;
        for (int part = 0; part < logs.length; part++) {
            for (int i = 0; i < measured.values.length; i++) {
                double variance = measured.variances[i] + variance(part, measured.widest);
                double miss = measured.values[i] - mean(part, measured.widest);
                logs[part] -= (miss * miss / variance + Math.log(variance)) / 2;
            }
            most = Math.max(most, logs[part]);
        }
        for (int part = 0; part < logs.length; part++) {
            // The floor keeps the sums finite when no part with any weight can explain a source.
            logs[part] = Math.exp(logs[part] - most) + 1e-100;
        }
        return logs;
    }

    /** The most likely mixture, by expectation-maximisation; but this one, unless the measurements speak clearly against it. */
    ScaleMixture learn(List<Measurement> measurements) {
        List<double[]> likelihoods =
                measurements.stream().map(this::likelihoods).toList();
        double[] learned = new double[weights.length];
        Arrays.setAll(learned, part -> (weights[part] + 1.0 / weights.length) / 2);
        for (int step = 0; step < STEPS && !likelihoods.isEmpty(); step++) {
            double[] members = new double[learned.length];
            for (double[] own : likelihoods) {
                double total = 1 / Matrices.dot(own, learned);
                for (int part = 0; part < members.length; part++) {
                    members[part] += own[part] * total;
                }
            }
            Arrays.setAll(learned, part -> members[part] * learned[part] / likelihoods.size());
        }
        double gain = 0;
        for (double[] own : likelihoods) {
            gain += Math.log(Matrices.dot(own, learned) / Matrices.dot(own, weights));
        }
        double[] open = Arrays.stream(gain > EVIDENCE ? learned : weights)
                .map(weight -> weight + PRIOR_MEMBERS / likelihoods.size())
                .toArray();
        // A lone source is resolved far more often than it has any other shape.
        boolean lone = signed
                && likelihoods.stream()
                        .anyMatch(own -> Matrices.dot(own, open)
                                > LONE_EVIDENCE * Matrices.dot(own, weights) * StatUtils.sum(open));
        return gain > EVIDENCE || lone ? new ScaleMixture(signed, open) : this;
    }

    /** It gives the mixture's posterior mean; and for one signed amplitude, its variance too, as far as a Gaussian can. */
    Normal prior(Measurement measured) {
        double[] likelihoods = likelihoods(measured);
        double noise = Arrays.stream(measured.variances).average().orElseThrow(), value = measured.values[0];
        double total = 0, kept = 0, mean = 0, square = 0;
        for (int part = 0; part < weights.length; part++) {
            double posterior = weights[part] * likelihoods[part], variance = variance(part, measured.widest);
            double share = variance / (variance + noise),
                    own = (1 - share) * mean(part, measured.widest) + share * value;
            total += posterior;
            kept += posterior * share;
            mean += posterior * own;
            square += posterior * (own * own + share * noise);
        }
        mean /= total;
        double share =
                signed ? Math.clamp((square / total - mean * mean) / noise, 0, 0.95) : Math.min(kept / total, 1 - 1e-9);
        return new Normal(signed ? (mean - share * value) / (1 - share) : 0, noise * share / (1 - share));
    }

    /** That of the source of median scale. */
    Normal typical(double widest) {
        double sum = weights[0];
        for (int part = signed ? SCALES : 2 * SCALES; part > 0 && sum < 0.5; part--) {
            sum += weights[part] + (signed ? weights[part + SCALES] : 0);
            if (sum >= 0.5) {
                return new Normal(0, Math.pow(scale(part, widest), 2));
            }
        }
        return new Normal(0, 0);
    }
}
