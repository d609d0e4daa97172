package spsr.core.internal.estimation.checks;

import java.util.List;
import java.util.function.IntToDoubleFunction;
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
 * @param unlisted the same for the sources that were fitted and not subtracted
 */
public record Subtraction(
        Observation sky,
        Imager imager,
        List<Source> sources,
        SourceBeams beams,
        double[] fluxJy,
        float[] model,
        IntToDoubleFunction unlisted) {

    double residual(int pixel) {
        return sky.map()[pixel] - model[pixel] - unlisted(pixel);
    }

    public double unlisted(int pixel) {
        return unlisted.applyAsDouble(pixel);
    }

    Column column(int source) {
        return beams.columns().get(source);
    }

    boolean isMasked(int source) {
        return sky.isMasked(column(source).centre());
    }
}
