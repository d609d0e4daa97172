package spsr.core.internal.model.source;

import java.util.Set;

/** A number that a catalogue may give for each source, beside its position. */
public enum Quantity {
    SPECTRAL_INDEX,
    POSITION_ERROR_RAD,
    FLUX_JY,
    FLUX_ERROR_JY,
    /** The intrinsic FWHM. */
    SIZE_RAD,
    Q_JY,
    Q_ERROR_JY,
    U_JY,
    U_ERROR_JY,
    // What a search measures. No later fit takes these as known, since it sees the same data.
    DETECTED_ERROR_RAD,
    DETECTED_SIZE_RAD,
    DEBOOSTED_JY,
    DEBOOSTED_LOW_JY,
    DEBOOSTED_HIGH_JY;

    /** Those of a search that say nothing of another band. */
    public static final Set<Quantity> OF_ONE_BAND =
            Set.of(FLUX_JY, FLUX_ERROR_JY, DEBOOSTED_JY, DEBOOSTED_LOW_JY, DEBOOSTED_HIGH_JY, DETECTED_SIZE_RAD);

    private static final double WIDEST_RAD = Math.toRadians(30);

    public boolean allows(double value) {
        return (this == SIZE_RAD || this == POSITION_ERROR_RAD)
                ? value >= 0 && value <= WIDEST_RAD
                : Double.isFinite(value);
    }
}
