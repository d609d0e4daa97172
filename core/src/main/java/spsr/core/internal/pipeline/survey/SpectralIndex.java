package spsr.core.internal.pipeline.survey;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Matrices;

/**
 * α in S ∝ ν^α, by generalised least squares on the fluxes themselves. A fit to their logarithms would have to drop the
 * bands where a source is not seen, which biases steep sources towards flat.
 *
 * @param error one standard deviation
 */
public record SpectralIndex(double value, double error) {
    private static final double LIMIT = 6;
    private static final double COARSE_STEP = 0.1;
    private static final double MIN_SNR = 2;

    /** A number that is not known is NaN. */
    public record Flux(double frequencyGhz, double fluxJy, double errorJy) {
        boolean isKnown() {
            return frequencyGhz > 0 && errorJy > 0 && Double.isFinite(fluxJy);
        }
    }

    /** That of the errors of two different fluxes, by their places in the list. */
    @FunctionalInterface
    public interface Correlation {
        Correlation NONE = (_, _) -> 0;

        double between(int first, int second);
    }

    /** Empty unless the source is above 2σ at two frequencies, and its index is between -6 and 6. */
    public static Optional<SpectralIndex> fit(List<Flux> fluxes, Correlation correlation) {
        int[] places = IntStream.range(0, fluxes.size())
                .filter(i -> fluxes.get(i).isKnown())
                .toArray();
        List<Flux> usable = Arrays.stream(places).mapToObj(fluxes::get).toList();
        long seenAt = usable.stream()
                .filter(flux -> flux.fluxJy() >= MIN_SNR * flux.errorJy())
                .mapToDouble(Flux::frequencyGhz)
                .distinct()
                .count();
        if (seenAt < 2) {
            return Optional.empty();
        }
        PowerLaw law = new PowerLaw(
                usable,
                Matrices.inverse(
                        Matrices.of(places.length, (a, b) -> a == b ? 1 : correlation.between(places[a], places[b]))));
        double best = law.bestNear(0, COARSE_STEP, (int) (LIMIT / COARSE_STEP) + 1);
        for (double step = COARSE_STEP / 2; step > 1e-7; step /= 2) {
            best = law.bestNear(best, step, 1);
        }
        return Math.abs(best) < LIMIT && law.error(best) > 0
                ? Optional.of(new SpectralIndex(best, law.error(best)))
                : Optional.empty();
    }

    /** Vectors are in units of each flux's error, so the weights are the inverse of the correlations. */
    private static final class PowerLaw {
        private final List<Flux> fluxes;
        private final double[][] weights;
        private final double[] logs;
        private final double[] weighted;

        PowerLaw(List<Flux> fluxes, double[][] weights) {
            this.fluxes = fluxes;
            this.weights = weights;
            logs = fluxes.stream()
                    .mapToDouble(flux -> Math.log(flux.frequencyGhz / fluxes.getFirst().frequencyGhz))
                    .toArray();
            weighted = Matrices.times(
                    weights,
                    fluxes.stream()
                            .mapToDouble(flux -> flux.fluxJy / flux.errorJy)
                            .toArray());
        }

        double bestNear(double centre, double step, int steps) {
            double best = centre;
            double highest = Double.NEGATIVE_INFINITY;
            for (int i = -steps; i <= steps; i++) {
                double significance = significance(centre + i * step);
                if (significance > highest) {
                    highest = significance;
                    best = centre + i * step;
                }
            }
            return best;
        }

        /** From the Fisher matrix: 1 / (significance × the spread of ln ν, weighted by the model's squared S/N). */
        double error(double index) {
            double[] shape = shape(index);
            double[] slope = new double[shape.length];
            Arrays.setAll(slope, i -> shape[i] * logs[i]);
            double norm = Matrices.form(weights, shape);
            double mean = Matrices.dot(slope, Matrices.times(weights, shape)) / norm;
            return 1 / (significance(index) * Math.sqrt(Matrices.form(weights, slope) / norm - mean * mean));
        }

        /** The best amplitude over its error. Its square is what the power law takes off χ². */
        private double significance(double index) {
            double[] shape = shape(index);
            return Matrices.dot(shape, weighted) / Math.sqrt(Matrices.form(weights, shape));
        }

        private double[] shape(double index) {
            double[] shape = new double[logs.length];
            Arrays.setAll(shape, i -> Math.exp(index * logs[i]) / fluxes.get(i).errorJy);
            return shape;
        }
    }
}
