package spsr.core.internal.inputs.options;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import spsr.core.Field;
import spsr.core.Field.Stage;
import spsr.core.internal.sphere.healpix.Frame;

/** The files, and the options that say how to read them. */
public final class InputOptions {
    private static final List<String> FRAMES = List.of("galactic", "equatorial", "ecliptic");

    public static final Part MAP = new Part(
            "map",
            Field.Type.FILES,
            "The sky, as a HEALPix FITS map or a FITS image with a WCS. Several of one band are averaged.",
            "required");
    public static final Part CATALOGUE = new Part(
            "catalogue",
            Field.Type.FILES,
            "The positions of the sources, as CSV, text, FITS or VOTable. Several are merged.",
            "sources are detected",
            Stage.CLEANING);
    public static final Part BEAM = new Part(
            "beam",
            Field.Type.FILES,
            "The beam, as b_l or as a radial profile, in text or FITS.",
            "fwhmArcmin gives the beam");
    public static final Part NOISE = new Part(
            "noise",
            Field.Type.FILES,
            "The sigma, variance or hits of each pixel, as a HEALPix FITS map or a FITS image.",
            "the map's own hits or variance column; else estimated");
    public static final Part MASK = new Part(
            "mask",
            Field.Type.FILE,
            "A HEALPix FITS map or a FITS image that is 0 where extended sources are expected.",
            "the extended emission that stands out in the map");

    public static final Part TRANSFER = new Part(
            "transfer",
            Field.Type.FILE,
            "The factor by which the map-maker damped each wave: a table in l, or for a flat map a FITS image in Fourier space.",
            "the map is not filtered, unless beam holds the filter");

    public static final Option<Preset> PRESET = Option.spelled(
            "preset",
            Arrays.stream(Preset.values()).map(Preset::toString).toList(),
            "A WMAP or Planck band, which fills in the frequency, the beam, the calibration and sigma0.",
            InputOptions::preset);
    public static final Option<Double> FWHM_ARCMIN = Option.number(
                    "fwhmArcmin", 0.01, 1800, "The full width at half maximum of a Gaussian beam, in arcmin.")
            .whenAbsent("required, unless beam, preset or the header's BMAJ gives it");
    public static final Option<Double> FREQUENCY_GHZ = Option.number(
                    "frequencyGhz", 0.01, 10_000, "The frequency in GHz, which converts temperature to Jy.")
            .whenAbsent("required, unless the map is in Jy/sr or Jy/beam, or preset or an image's header gives it");
    public static final Option<String> NAME =
            Option.text("name", "A name for the run.").whenAbsent("the map's file name");

    public static final Option<String> UNIT = Option.text(
                    "unit", "The map's unit, such as mK, K_CMB, uK_RJ, MJy/sr or Jy/beam.")
            .whenAbsent("the header's");
    public static final Option<String> COLUMN = column("column", "the map's values", "the intensity");
    public static final Option<Frame> FRAME = Option.<Frame>spelled(
                    "frame", FRAMES, "The map's frame.", Spellings::frame)
            .whenAbsent("the header's; else galactic, with a warning");
    public static final Option<String> ORDERING = Option.<String>spelled(
                    "ordering", List.of("ring", "nested"), "The map's pixel ordering.", Spellings::ordering)
            .whenAbsent("the header's");

    public static final Option<Double> NOISE_SIGMA = Option.number(
                    "noiseSigma", 1e-20, 1e20, "One noise sigma for every pixel, in the map's unit or noiseUnit.")
            .whenAbsent("see noise");
    public static final Option<Double> SIGMA0 = Option.number(
                    "sigma0", 1e-20, 1e20, "The noise of a pixel with one hit, in the map's unit or noiseUnit.")
            .whenAbsent("the header's; else the preset's");
    public static final Option<String> NOISE_KIND = Option.choice(
                    "noiseKind", List.of("sigma", "variance", "inverse-variance", "hits"), "What the noise map holds.")
            .whenAbsent("told from the column's name and unit; else sigma");
    public static final Option<String> NOISE_COLUMN =
            column("noiseColumn", "the noise, in the noise file or else in the map", "found by its name");
    public static final Option<String> NOISE_UNIT =
            Option.text("noiseUnit", "The unit of the noise's sigma.").whenAbsent("the header's; else the map's");
    public static final Option<String> MASK_COLUMN =
            column("maskColumn", "the mask", "one named like a mask; else the first");

    public static final Option<String> LON_COLUMN = column(
                    "lonColumn", "the catalogue's longitude or right ascension", "found by its name or UCD")
            .in(Stage.CATALOGUE);
    public static final Option<String> LAT_COLUMN = column(
                    "latColumn", "the catalogue's latitude or declination", "found by its name or UCD")
            .in(Stage.CATALOGUE);
    public static final Option<String> NAME_COLUMN = column(
                    "nameColumn", "the sources' names", "found by its name or UCD; else names follow the positions")
            .in(Stage.CATALOGUE);
    public static final Option<Frame> CATALOGUE_FRAME = Option.<Frame>spelled(
                    "catalogueFrame", FRAMES, "The frame of the catalogue's positions.", Spellings::frame)
            .whenAbsent("told from the columns")
            .in(Stage.CATALOGUE);
    public static final Option<String> CATALOGUE_UNIT = Option.choice(
                    "catalogueUnit",
                    List.of("deg", "rad", "hours"),
                    "The unit of the catalogue's positions. With hours, the latitude is in degrees.")
            .whenAbsent("the columns' own; else deg")
            .in(Stage.CATALOGUE);
    public static final Option<String> CATALOGUE_EQUINOX = Option.text(
                    "catalogueEquinox", "The equinox of the catalogue's positions, such as B1950 or J1975.")
            .whenAbsent("the catalogue's own; else J2000")
            .in(Stage.CATALOGUE);
    public static final Option<Double> MERGE_RADIUS_ARCMIN = Option.number(
                    "mergeRadiusArcmin", 0, 600, "Rows of different catalogues this close, in arcmin, are one source.")
            .whenAbsent("half the beam's FWHM")
            .in(Stage.CLEANING);

    public static final Option<String> BEAM_KIND = Option.choice(
                    "beamKind",
                    List.of("transfer", "window", "profile"),
                    "What the beam file holds: b_l, its square, or the response against angle.")
            .whenAbsent("told from the file");
    public static final Option<String> BEAM_ANGLE_UNIT = Option.choice(
                    "beamAngleUnit", List.of("deg", "arcmin", "arcsec", "rad"), "The unit of a beam profile's angles.")
            .whenAbsent("the file's own");
    public static final Option<String> BEAM_COLUMN =
            column("beamColumn", "the beam's values", "the only beam, or the intensity's");
    public static final Option<String> BEAM_EXTENSION = Option.text(
                    "beamExtension", "The name or number of the FITS extension that holds the beam.")
            .whenAbsent("the only one");
    public static final Option<Boolean> BEAM_HAS_PIXEL_WINDOW =
            Option.toggle("beamHasPixelWindow", "The beam as given already holds the map's pixel window.");
    public static final Option<String> FWHM_COLUMN = column(
                    "fwhmColumn",
                    "each source's FWHM, or its major one (arcmin unless the column says)",
                    "one beam for all")
            .in(Stage.CATALOGUE);
    public static final Option<String> FWHM_MINOR_COLUMN = column(
                    "fwhmMinorColumn", "each source's minor FWHM (arcmin unless the column says)", "round beams")
            .in(Stage.CATALOGUE);
    public static final Option<String> ANGLE_COLUMN = column(
                    "angleColumn",
                    "the major axis's angle east of the catalogue frame's north (degrees unless the column says)",
                    "round beams")
            .in(Stage.CATALOGUE);

    static final List<Field> ALL = List.of(
            MAP,
            CATALOGUE,
            BEAM,
            NOISE,
            MASK,
            TRANSFER,
            PRESET,
            FWHM_ARCMIN,
            FREQUENCY_GHZ,
            NAME,
            UNIT,
            COLUMN,
            FRAME,
            ORDERING,
            NOISE_SIGMA,
            SIGMA0,
            NOISE_KIND,
            NOISE_COLUMN,
            NOISE_UNIT,
            MASK_COLUMN,
            LON_COLUMN,
            LAT_COLUMN,
            NAME_COLUMN,
            CATALOGUE_FRAME,
            CATALOGUE_UNIT,
            CATALOGUE_EQUINOX,
            MERGE_RADIUS_ARCMIN,
            BEAM_KIND,
            BEAM_ANGLE_UNIT,
            BEAM_COLUMN,
            BEAM_EXTENSION,
            BEAM_HAS_PIXEL_WINDOW,
            FWHM_COLUMN,
            FWHM_MINOR_COLUMN,
            ANGLE_COLUMN);

    private InputOptions() {}

    static Option<String> column(String name, String holding, String whenAbsent) {
        return Option.text(name, "The name or number (from 1) of the column with " + holding + ".")
                .whenAbsent(whenAbsent);
    }

    private static @Nullable Preset preset(String text) {
        String name = text.replace("-0", "-");
        return Arrays.stream(Preset.values())
                .filter(preset -> preset.toString().equalsIgnoreCase(name))
                .findAny()
                .orElse(null);
    }
}
