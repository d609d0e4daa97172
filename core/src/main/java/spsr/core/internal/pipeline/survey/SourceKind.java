package spsr.core.internal.pipeline.survey;

import java.util.Locale;

/** The spectra that sources commonly have. */
public enum SourceKind {
    FLAT,
    /** A grey body of 20 K with an emissivity index of 1.5. */
    DUST;

    /** kT/h of that body. */
    private static final double DUST_GHZ = 416.7;

    /** In any unit. */
    public double flux(double frequencyGhz) {
        return this == FLAT ? 1 : Math.pow(frequencyGhz / 100, 4.5) / Math.expm1(frequencyGhz / DUST_GHZ);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
