package spsr.core.internal.inputs.options;

import java.util.List;
import spsr.core.Field;
import spsr.core.Field.Stage;
import spsr.core.internal.estimation.detection.Search;

/** The options of source detection, which runs when no catalogue is given. */
public final class DetectionOptions {
    public static final Option<Double> THRESHOLD_SIGMA = Option.number(
                    "thresholdSigma", 3, 1000, "The lowest peak that is detected, in local standard deviations.")
            .orElse(5.0)
            .in(Stage.DETECTION);
    public static final Option<Boolean> DETECT_IN_MASK = Option.toggle(
                    "detectInMask", "Search for sources inside the mask too.")
            .in(Stage.DETECTION);

    public static final Option<DetectSign> DETECT_SIGN = Option.choice(
                    "detectSign",
                    DetectSign.values(),
                    "The peaks that are listed and subtracted as sources. Those of the other sign stay in the map.")
            .orElse(DetectSign.POSITIVE)
            .in(Stage.DETECTION);
    public static final Option<Boolean> CHARACTERISE = Option.toggle(
                    "characterise",
                    "Also measure the detected list's completeness, purity and depth, and the counts: selection.csv, depth.fits and counts.csv.")
            .in(Stage.DETECTION);
    public static final Part COUNTERPARTS = new Part(
            "counterparts",
            Field.Type.FILE,
            "An outside catalogue, in which each source's counterpart is looked up.",
            "none",
            Stage.DETECTION);
    public static final Part RETAINED = new Part(
            "retained",
            Field.Type.FILE,
            "Sources with a flux_jy, such as an earlier negative.csv, that stay in the map but must not bias the catalogue's fluxes.",
            "none",
            Stage.CLEANING);

    static final List<Field> ALL =
            List.of(THRESHOLD_SIGMA, DETECT_IN_MASK, DETECT_SIGN, CHARACTERISE, COUNTERPARTS, RETAINED);

    private DetectionOptions() {}

    public static Search search(Options options) {
        return new Search(options.get(THRESHOLD_SIGMA), options.get(DETECT_IN_MASK));
    }
}
