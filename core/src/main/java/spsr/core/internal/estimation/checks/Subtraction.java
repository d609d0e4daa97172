package spsr.core.internal.estimation.checks;

import java.util.List;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;

/**
 * A finished fit of one map.
 *
 * @param sources one for each column of B
 * @param model Bf, by RING pixel
 */
public record Subtraction(
        Observation sky, Imager imager, List<Source> sources, SourceBeams beams, double[] fluxJy, float[] model) {

    double residual(int pixel) {
        return sky.map()[pixel] - model[pixel];
    }

    Column column(int source) {
        return beams.columns().get(source);
    }

    boolean isMasked(int source) {
        return sky.isMasked(column(source).centre());
    }
}
