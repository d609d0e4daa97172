package spsr.core.internal.estimation.sources;

import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;

/**
 * What a fit leaves free, and when it stops.
 *
 * @param positionErrorRad on one axis, for the sources that state none, when the positions' prior is {@link Prior#STATED}
 * @param beamShapes whether the beam's width and each source's ellipticity and higher orders are fitted
 * @param tolerance a round that moves the amplitudes by less than this share of their errors is the last
 */
public record FitSettings(
        FluxBound bound,
        Prior positions,
        double positionErrorRad,
        Prior sizes,
        boolean beamShapes,
        Extended extended,
        int maxRounds,
        double tolerance) {
    public static final int MAX_ROUNDS = 1000;
    public static final double TOLERANCE = 0.12;

    /** What is expected of the positions, or of the sizes. */
    public enum Prior {
        /** They are as listed. */
        HELD,
        /** They are as listed, unless the map's own sources show how far they differ. */
        LEARNED,
        /** The user expects them to differ, and wants them reported. */
        STATED,
        /** Nothing is known of them but where a peak was found. */
        FREE
    }

    /** What becomes of extended sources in the mask. */
    public enum Extended {
        NONE,
        /** They are fitted wherever that can change a flux. */
        FITTED,
        /** Where they are, they are also wanted as a map, for a set-up. */
        KEPT,
        /** They are also wanted as a map, along with the diffuse sky. */
        WRITTEN
    }

    /** Fluxes alone. */
    public static FitSettings plain(FluxBound bound) {
        return new FitSettings(bound, Prior.HELD, 0, Prior.HELD, false, Extended.NONE, MAX_ROUNDS, TOLERANCE);
    }

    /** For sources of which nothing is known but a peak. */
    public static FitSettings search(int maxRounds) {
        return new FitSettings(FluxBound.NONE, Prior.FREE, 0, Prior.FREE, true, Extended.NONE, maxRounds, TOLERANCE);
    }

    /** The stated one of a source. */
    double positionErrorRad(Source source) {
        return source.quantities().getOrDefault(Quantity.POSITION_ERROR_RAD, positionErrorRad);
    }

    /** A search measures the scatter around its sources itself, and lists none beside a hole. */
    boolean isSearch() {
        return positions == Prior.FREE;
    }

    boolean fitsShapes() {
        return beamShapes || positions != Prior.HELD || sizes != Prior.HELD;
    }
}
