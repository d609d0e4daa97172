package spsr.core.internal.inputs.options;

import java.util.Locale;

/** Which peaks are sources. Those of the other sign are sky. */
public enum DetectSign {
    POSITIVE,
    NEGATIVE,
    BOTH;

    public boolean lists(double snr) {
        return this == BOTH || (snr > 0) == (this == POSITIVE);
    }

    /** That of the sources whose completeness, purity and counts are measured. */
    public int characterised() {
        return this == NEGATIVE ? -1 : 1;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
