package spsr.cli.survey;

import java.util.List;
import java.util.Optional;

/**
 * α in S ∝ ν^α, by weighted least squares on the fluxes themselves. A fit to their logarithms would have to drop the
 * bands where a source is not seen, which biases steep sources towards flat.
 *
 * @param error one standard deviation, for errors that are independent between bands
 */
record SpectralIndex(double value, double error) {
    private static final double LIMIT = 6;
    private static final double COARSE_STEP = 0.1;
    private static final double MIN_SNR = 2;

    record Flux(double frequencyGhz, double fluxJy, double errorJy) {}

    /** Empty unless the source is above 2σ at two frequencies, and its index is between -6 and 6. */
    static Optional<SpectralIndex> fit(List<Flux> fluxes) {
        List<Flux> usable = fluxes.stream()
                .filter(flux -> flux.frequencyGhz() > 0 && flux.errorJy() > 0 && Double.isFinite(flux.fluxJy()))
                .toList();
        long seenAt = usable.stream()
                .filter(flux -> flux.fluxJy() >= MIN_SNR * flux.errorJy())
                .mapToDouble(Flux::frequencyGhz)
                .distinct()
                .count();
        if (seenAt < 2) {
            return Optional.empty();
        }
        double best = bestNear(usable, 0, COARSE_STEP, (int) (LIMIT / COARSE_STEP) + 1);
        for (double step = COARSE_STEP / 2; step > 1e-7; step /= 2) {
            best = bestNear(usable, best, step, 1);
        }
        return Math.abs(best) < LIMIT ? Optional.of(new SpectralIndex(best, error(usable, best))) : Optional.empty();
    }

    private static double bestNear(List<Flux> fluxes, double centre, double step, int steps) {
        double best = centre;
        double highest = Double.NEGATIVE_INFINITY;
        for (int i = -steps; i <= steps; i++) {
            double significance = significance(fluxes, centre + i * step);
            if (significance > highest) {
                highest = significance;
                best = centre + i * step;
            }
        }
        return best;
    }

    /** The best amplitude over its error. Its square is what the power law takes off χ². */
    private static double significance(List<Flux> fluxes, double index) {
        double overlap = 0;
        double norm = 0;
        for (Flux flux : fluxes) {
            double shape = Math.pow(flux.frequencyGhz(), index) / flux.errorJy();
            overlap += shape * flux.fluxJy() / flux.errorJy();
            norm += shape * shape;
        }
        return overlap / Math.sqrt(norm);
    }

    /** From the Fisher matrix: 1 / (significance × the spread of ln ν, weighted by the model's squared S/N). */
    private static double error(List<Flux> fluxes, double index) {
        double sum = 0;
        double first = 0;
        double second = 0;
        for (Flux flux : fluxes) {
            double weight = Math.pow(Math.pow(flux.frequencyGhz(), index) / flux.errorJy(), 2);
            double x = Math.log(flux.frequencyGhz() / fluxes.getFirst().frequencyGhz());
            sum += weight;
            first += weight * x;
            second += weight * x * x;
        }
        return 1 / (significance(fluxes, index) * Math.sqrt(second / sum - Math.pow(first / sum, 2)));
    }
}
