package spsr.core.internal.model.polarisation;

import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * What an estimator found, in the order of the columns of B.
 *
 * @param unsettled the sources whose amplitudes were still moving when the estimator stopped
 * @param details the method's own figures, for {@code summary.json}
 * @param draws each makes Q and U of the sources, with amplitudes that are drawn from their posterior
 */
public record PolarisedEstimate(
        List<PolarisedFlux> fluxes, BitSet unsettled, Map<String, Object> details, List<Supplier<float[][]>> draws) {
    /**
     * Fits the covariances that the spectra predict to the scatter that was found around each source. What is found
     * beyond the prediction is mostly the Galaxy, which does not share the axes of the noise.
     */
    public static List<PolarisedFlux> fluxes(
            PolarisedBeams beams, double[] quJy, Matrix2[] predicted, double[] excess) {
        return IntStream.range(0, excess.length)
                .mapToObj(i -> new PolarisedFlux(
                                quJy[2 * i],
                                quJy[2 * i + 1],
                                predicted[i].reshaped(
                                        excess[i] * predicted[i].mean(),
                                        Math.min(excess[i], 1) * predicted[i].spread()))
                        .withScaleError(beams.polarDoubt(i)))
                .toList();
    }

    public double[] quJy() {
        double[] pairs = new double[2 * fluxes.size()];
        for (int i = 0; i < fluxes.size(); i++) {
            pairs[2 * i] = fluxes.get(i).qJy();
            pairs[2 * i + 1] = fluxes.get(i).uJy();
        }
        return pairs;
    }
}
