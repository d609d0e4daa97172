package spsr.core.internal.inputs.options;

import java.util.Locale;

/** What {@code spsr} expects of the diffuse sky. */
public enum DiffusePrior {
    /** It is Gaussian, with the spectrum that the map shows. */
    SPECTRUM,
    /** Its harmonic coefficients are sparse, as in the paper. */
    SPARSE;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
