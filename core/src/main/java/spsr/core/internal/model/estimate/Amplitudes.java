package spsr.core.internal.model.estimate;

import java.util.BitSet;
import java.util.List;

/**
 * The flux of every source in one band, in the order of the columns of B. Every number is finite, but for the error of a flux that
 * was given without one.
 *
 * @param unsettled the sources whose flux was still moving when the estimator stopped
 * @param correlations of the errors with those in each band of a joint fit; else empty
 */
public record Amplitudes(double[] jy, double[] errorJy, BitSet unsettled, List<double[]> correlations) {
    public Amplitudes(double[] jy, double[] errorJy, BitSet unsettled) {
        this(jy, errorJy, unsettled, List.of());
    }

    public Amplitudes(double[] jy, double[] errorJy) {
        this(jy, errorJy, new BitSet());
    }

    /** Fluxes that were measured at fixed places, with what the fit of those places does to them. */
    public Amplitudes at(List<Placement> placements, int[] rows) {
        Amplitudes placed = new Amplitudes(jy.clone(), errorJy.clone(), (BitSet) unsettled.clone(), correlations);
        for (int i = 0; i < rows.length && !placements.isEmpty(); i++) {
            Placement placement = placements.get(rows[i]);
            placed.jy[i] /= 1 + placement.gain();
            placed.errorJy[i] = Math.sqrt(errorJy[i] * errorJy[i] + placement.addedVarianceJy2());
            placed.unsettled.set(i, unsettled.get(i) || !placement.settled());
        }
        return placed;
    }
}
