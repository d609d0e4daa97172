package spsr.core.internal.estimation.counts;

import java.util.Arrays;

/**
 * Counts dN/dS ∝ S^−slope. Faint sources outnumber bright ones, so a peak near the threshold is more often a faint source that the sky
 * has raised than a bright one that it has lowered (Eddington 1913). The law is the prior that undoes this.
 */
public record CountsLaw(double slope, double error) {
    // The slope is measured between these signal-to-noise ratios, at the least. Below, false peaks would steepen it.
    private static final double LOWEST = 5, SPAN = 5;

    /** A short list leans toward the slope of radio sources, as if it had so many more of them. */
    private static final double USUAL_SLOPE = 2.2, USUAL_MEMBERS = 10;

    /** In standard deviations. The law diverges toward 0, and a peak that owes less to a source counts as false. */
    private static final double FAINTEST = 1;

    // The posterior is taken so many standard deviations either way, in so many steps.
    private static final double REACH = 5;
    private static final int STEPS = 400;

    /** By maximum likelihood, from the ratios of a list, which follow the same law however the depth varies. */
    public static CountsLaw of(double[] snrs, double threshold) {
        double low = Math.max(LOWEST, threshold), members = USUAL_MEMBERS, logs = USUAL_MEMBERS / (USUAL_SLOPE - 1);
        for (double snr : snrs) {
            members += snr >= low && snr < SPAN * low ? 1 : 0;
            logs += Math.log(Math.clamp(snr / low, 1, SPAN));
        }
        return new CountsLaw(1 + members / logs, Math.sqrt(members) / logs);
    }

    /** Up to a constant factor. */
    double perLogFlux(double flux) {
        return Math.pow(flux, 1 - slope);
    }

    /**
     * That of the source under a peak of this height, where a flux has this scatter. The peak of a fainter source strays further from
     * it, and so has more of the sky's own peaks to choose from, which is as if the law were steeper by one.
     */
    public TrueFlux posterior(double snr, double sigmaJy) {
        double fluxJy = snr * sigmaJy;
        double low = Math.max(FAINTEST * sigmaJy, fluxJy - REACH * sigmaJy),
                step = (fluxJy + REACH * sigmaJy - low) / STEPS;
        double[] below = new double[STEPS + 1];
        double inverses = 0;
        for (int i = 0; i < STEPS; i++) {
            double jy = low + (i + 0.5) * step;
            double weight = Math.pow(jy / fluxJy, -slope - 1) * Math.exp(-Math.pow((jy - fluxJy) / sigmaJy, 2) / 2);
            below[i + 1] = below[i] + weight;
            inverses += weight / jy;
        }
        return new TrueFlux(
                below[STEPS] / inverses,
                low,
                step,
                Arrays.stream(below).map(sum -> sum / below[STEPS]).toArray());
    }

    /**
     * What is known of a source's true flux.
     *
     * @param jy the harmonic mean, whose ratio to the true flux is 1 on average
     * @param cumulative the chance that it is below each of some even steps
     */
    public record TrueFlux(double jy, double firstJy, double stepJy, double[] cumulative) {
        double below(double fluxJy) {
            return cumulative[(int) Math.clamp(Math.rint((fluxJy - firstJy) / stepJy), 0, STEPS)];
        }

        /** The ends of the interval that holds the middle 68%. */
        public double lowJy() {
            return quantile(0.16);
        }

        public double highJy() {
            return quantile(0.84);
        }

        private double quantile(double share) {
            return firstJy + stepJy * Math.abs(Arrays.binarySearch(cumulative, share) + 1.5);
        }
    }
}
