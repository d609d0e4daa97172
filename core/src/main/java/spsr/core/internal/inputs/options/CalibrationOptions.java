package spsr.core.internal.inputs.options;

import java.util.List;
import spsr.core.Field;
import spsr.core.Field.Stage;
import spsr.core.internal.sphere.units.SpectralUnit;

/** The options that say what a flux means in a band of some width. */
public final class CalibrationOptions {
    public static final int STEEPEST_INDEX = 6;

    public static final Part BANDPASS = new Part(
            "bandpass",
            Field.Type.FILE,
            "The band's response against frequency, in text or FITS. Fluxes are then for nu I_nu = constant.",
            "the preset's; else one frequency");
    public static final Option<BandpassKind> BANDPASS_KIND = Option.choice(
                    "bandpassKind", BandpassKind.values(), "What the bandpass is the response to.")
            .whenAbsent("intensity, if that moves no flux by over 1%");
    public static final Option<SpectralUnit> BANDPASS_UNIT = Option.choice(
                    "bandpassUnit", SpectralUnit.values(), "The unit of the bandpass's frequencies or wavelengths.")
            .whenAbsent("the file's own; else GHz");
    public static final Option<String> BANDPASS_COLUMN =
            InputOptions.column("bandpassColumn", "the bandpass's response", "the only one");
    public static final Option<String> BANDPASS_EXTENSION = Option.text(
                    "bandpassExtension", "The name or number of the FITS extension that holds the bandpass.")
            .whenAbsent("the only one");
    public static final Option<Double> SPECTRAL_INDEX = Option.number(
                    "spectralIndex",
                    -STEEPEST_INDEX,
                    STEEPEST_INDEX,
                    "Colour-correct the fluxes, for sources whose flux goes as the frequency to this power.")
            .whenAbsent("no colour correction");
    public static final Option<String> SPECTRAL_INDEX_COLUMN = InputOptions.column(
                    "spectralIndexColumn", "each source's spectral index", "spectralIndex serves all")
            .in(Stage.CATALOGUE);

    static final List<Field> ALL = List.of(
            BANDPASS,
            BANDPASS_KIND,
            BANDPASS_UNIT,
            BANDPASS_COLUMN,
            BANDPASS_EXTENSION,
            SPECTRAL_INDEX,
            SPECTRAL_INDEX_COLUMN);

    private CalibrationOptions() {}
}
