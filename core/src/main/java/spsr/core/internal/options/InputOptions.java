package spsr.core.internal.options;

import java.util.List;
import spsr.core.Field;

/** The files, and the options that say how to read them. */
public final class InputOptions {
    public static final Part MAP = new Part("map", Field.Type.FILES, "The sky, as a HEALPix FITS map.", "required");
    public static final Part CATALOGUE =
            new Part("catalogue", Field.Type.FILES, "The positions of the sources.", "sources are detected");
    public static final Part BEAM =
            new Part("beam", Field.Type.FILES, "The beam, as b_l or as a radial profile.", "fwhmArcmin gives the beam");
    public static final Part NOISE = new Part(
            "noise",
            Field.Type.FILES,
            "The noise of each pixel, as a HEALPix FITS map.",
            "the map's own hits or variance column; else estimated");
    public static final Part MASK = new Part(
            "mask",
            Field.Type.FILE,
            "A HEALPix FITS map that is 0 where extended sources are expected.",
            "the brightest 15% of the smoothed map");

    public static final Option<Double> FWHM_ARCMIN = Option.number(
                    "fwhmArcmin", 0.01, 1800, "The full width at half maximum of a Gaussian beam, in arcmin.")
            .whenAbsent("required, unless beam or preset gives it");
    public static final Option<Double> FREQUENCY_GHZ = Option.number(
                    "frequencyGhz", 0.01, 10_000, "The frequency in GHz, which converts temperature to Jy.")
            .whenAbsent("required, unless the map is in Jy/sr or preset gives it");
    public static final Option<String> UNIT =
            Option.text("unit", "The map's unit, such as mK, K_CMB or MJy/sr.").whenAbsent("the header's");
    public static final Option<String> NAME =
            Option.text("name", "A name for the run.").whenAbsent("the map's file name");

    static final List<Field> ALL = List.of(MAP, CATALOGUE, BEAM, NOISE, MASK, FWHM_ARCMIN, FREQUENCY_GHZ, UNIT, NAME);

    private InputOptions() {}
}
