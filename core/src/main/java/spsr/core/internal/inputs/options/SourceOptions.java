package spsr.core.internal.inputs.options;

import java.util.List;
import spsr.core.BadInputException;
import spsr.core.Field;
import spsr.core.Field.Stage;

/** The options that say what is known of the sources, and which masks to write. */
public final class SourceOptions {
    public static final Option<Boolean> FIT_SHAPES = Option.toggle(
                    "fitShapes", "Remove each source in its own shape, as far as the map shows one.")
            .orElse(true)
            .whenAbsent("true for spsr, gls and joint")
            .in(Stage.CLEANING);
    public static final Option<Boolean> FILL = Option.toggle(
                    "fill",
                    "Also write filled.fits, the map for statistics, in which the sky under the sources is a draw from its posterior.")
            .orElse(true)
            .whenAbsent("true for spsr, gls and joint")
            .in(Stage.CLEANING);
    public static final Option<Integer> DRAWS = Option.integer(
                    "draws", 1, 100, "The number of filled maps: filled.fits, filled-2.fits and so on.")
            .orElse(1)
            .in(Stage.CLEANING);
    public static final Option<Integer> SEED = Option.integer(
                    "seed", 0, Integer.MAX_VALUE, "The seed of the run's random draws.")
            .orElse(1)
            .in(Stage.CLEANING);
    public static final Option<Boolean> REFINE_POSITIONS = Option.toggle(
                    "refinePositions", "Fit each source's position, under a Gaussian prior about the catalogued one.")
            .in(Stage.CLEANING);
    public static final Option<Double> POSITION_ERROR_ARCMIN = Option.number(
                    "positionErrorArcmin",
                    0,
                    600,
                    "The error of the catalogued positions on one axis, in arcmin, for refinePositions.")
            .whenAbsent("a fifth of the beam's FWHM")
            .in(Stage.CLEANING);
    public static final Option<String> POSITION_ERROR_COLUMN = Option.text(
                    "positionErrorColumn",
                    "The name or number (from 1) of the column with each position's error on one axis (arcmin unless the column says).")
            .whenAbsent("positionErrorArcmin holds for all")
            .in(Stage.CATALOGUE);
    public static final Option<String> POSITION_ERROR_UNIT = Option.choice(
                    "positionErrorUnit",
                    List.of("deg", "arcmin", "arcsec", "s"),
                    "The unit of positionErrorColumn. s is seconds of right ascension.")
            .whenAbsent("the catalogue's own; else arcmin")
            .in(Stage.CATALOGUE);
    public static final Option<Boolean> FIT_SIZES = Option.toggle(
                    "fitSizes", "Fit a Gaussian size to each source that is significantly wider than the beam.")
            .in(Stage.CLEANING);
    public static final Option<Boolean> ALLOW_NEGATIVE = Option.toggle(
                    "allowNegative", "Let fluxes fall below 0, as stacks, light curves and null tests need.")
            .in(Stage.CLEANING);
    public static final Option<String> FLUX_COLUMN = Option.text(
                    "fluxColumn",
                    "The name or number (from 1) of the catalogue's column with the fluxes that the method given subtracts.")
            .orElse("flux_jy")
            .in(Stage.CATALOGUE);
    public static final Option<String> FLUX_UNIT = Option.choice(
                    "fluxUnit", List.of("Jy", "mJy", "uJy"), "The unit of fluxColumn.")
            .whenAbsent("the column's own; else Jy")
            .in(Stage.CATALOGUE);
    public static final Option<Boolean> SOURCE_MASK = Option.toggle(
                    "sourceMask", "Also write source-mask.fits, which is 0 as far as each source is above the noise.")
            .in(Stage.CLEANING);
    public static final Option<Boolean> WRITE_MASK = Option.toggle(
                    "writeMask", "Also write mask.fits, the mask that was used.")
            .whenAbsent("true for a job of the service, else false")
            .in(Stage.CLEANING);

    public static final Option<Boolean> NULL_TEST = Option.toggle(
                    "nullTest",
                    "Also write null-test.csv, the S/N at places with no source, which gives a survey its bands' covariance.")
            .whenAbsent("true for bands that are fitted one by one, else false")
            .in(Stage.CLEANING);

    static final List<Field> ALL = List.of(
            FIT_SHAPES,
            FILL,
            DRAWS,
            SEED,
            REFINE_POSITIONS,
            POSITION_ERROR_ARCMIN,
            POSITION_ERROR_COLUMN,
            POSITION_ERROR_UNIT,
            FIT_SIZES,
            ALLOW_NEGATIVE,
            FLUX_COLUMN,
            FLUX_UNIT,
            SOURCE_MASK,
            WRITE_MASK,
            NULL_TEST);

    private SourceOptions() {}

    public static boolean refines(Options options) {
        return options.get(REFINE_POSITIONS) || options.get(FIT_SIZES);
    }

    /** Refuses an option that would be ignored. */
    static void check(Options options, Method method, Faults faults) {
        for (Option<String> option : List.of(FLUX_COLUMN, FLUX_UNIT)) {
            if (options.isGiven(option) && method != Method.GIVEN) {
                faults.add(new BadInputException(
                        option.name(),
                        "The method " + method + " measures the fluxes, and would ignore the catalogue's.",
                        "Set 'method' to given, or leave '" + option.name() + "' out."));
            }
        }
        for (Option<Boolean> option : List.of(REFINE_POSITIONS, FIT_SIZES)) {
            if (options.get(option) && method == Method.GIVEN) {
                faults.add(new BadInputException(
                        option.name(),
                        "The method given fits nothing: it takes the catalogue's positions and sizes.",
                        "Set '" + option.name() + "' for the run that makes the catalogue, and leave it out here."));
            }
        }
        for (Option<?> option : List.of(POSITION_ERROR_ARCMIN, POSITION_ERROR_COLUMN, POSITION_ERROR_UNIT)) {
            if (options.isGiven(option) && !options.get(REFINE_POSITIONS)) {
                faults.add(new BadInputException(
                        option.name(),
                        "The positions' errors count only when the positions are fitted.",
                        "Set 'refinePositions', or leave '" + option.name() + "' out."));
            }
        }
    }
}
