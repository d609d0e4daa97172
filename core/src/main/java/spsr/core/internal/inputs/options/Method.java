package spsr.core.internal.inputs.options;

import java.util.Locale;

/** The flux estimators. */
public enum Method {
    SPSR,
    SPSR_PAPER,
    GLS,
    /** Fits all bands at once. For one band that is {@link #SPSR}. */
    JOINT,
    FIT_C,
    FIT_L,
    /** Subtracts the catalogue's fluxes, with no fit. */
    GIVEN;

    /** Whether it separates the diffuse sky from extended sources. */
    public boolean hasExtendedSources() {
        return this == SPSR || this == SPSR_PAPER || this == JOINT;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
