package spsr.core.internal.model.polarisation;

import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * What an estimator found, in the order of the columns of B.
 *
 * @param unsettled the sources whose amplitudes were still moving when the estimator stopped
 * @param details the method's own figures, for {@code summary.json}
 * @param draws each makes Q and U of the sources, with amplitudes that are drawn from their posterior
 */
public record PolarisedEstimate(
        List<PolarisedFlux> fluxes, BitSet unsettled, Map<String, Object> details, List<Supplier<float[][]>> draws) {

    public double[] quJy() {
        double[] pairs = new double[2 * fluxes.size()];
        for (int i = 0; i < fluxes.size(); i++) {
            pairs[2 * i] = fluxes.get(i).qJy();
            pairs[2 * i + 1] = fluxes.get(i).uJy();
        }
        return pairs;
    }
}
