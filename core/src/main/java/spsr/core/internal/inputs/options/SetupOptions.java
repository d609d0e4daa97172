package spsr.core.internal.inputs.options;

import java.util.List;
import spsr.core.BadInputException;
import spsr.core.Field;
import spsr.core.Field.Stage;

/** The fields that store a run's set-up, and that put a further map through one. */
public final class SetupOptions {
    public static final Option<Boolean> KEEP_SETUP = Option.toggle(
                    "keepSetup", "Also write setup.spsr, with which further maps go through the same linear operation.")
            .in(Stage.CLEANING);
    public static final Part SETUP = new Part(
            "setup",
            Field.Type.FILE,
            "The setup.spsr of a run with keepSetup, which gives the sources, the beam, the mask and the weights.",
            "they come from this map and the other fields",
            Stage.CLEANING);

    static final List<Field> ALL = List.of(KEEP_SETUP, SETUP);

    /** Those that say how to read a further map and its noise, and how to fill it. */
    private static final List<Field> OF_A_FURTHER_MAP = List.of(
            SETUP,
            InputOptions.MAP,
            InputOptions.NAME,
            InputOptions.UNIT,
            InputOptions.COLUMN,
            InputOptions.FRAME,
            InputOptions.ORDERING,
            InputOptions.NOISE,
            InputOptions.NOISE_SIGMA,
            InputOptions.SIGMA0,
            InputOptions.NOISE_KIND,
            InputOptions.NOISE_COLUMN,
            InputOptions.NOISE_UNIT,
            SourceOptions.FILL,
            SourceOptions.SEED);

    private SetupOptions() {}

    public static boolean isOfAFurtherMap(String name) {
        return OF_A_FURTHER_MAP.stream().anyMatch(field -> field.name().equals(name));
    }

    /** Refuses to keep the set-up of a run whose operation it could not repeat. */
    static void check(MethodChoice choice, Faults faults) {
        Options options = choice.options();
        if (options.get(KEEP_SETUP) && !choice.isGaussian()) {
            faults.add(refusal(
                    "holds the sky's measured spectrum, which this method does not use",
                    "Use spsr with diffusePrior=spectrum, or gls"));
        }
        if (options.get(KEEP_SETUP) && options.get(SolverOptions.SUBTRACT_EXTENDED)) {
            faults.add(
                    refusal("is linear, and the fit of the extended sources is not", "Leave 'subtractExtended' out"));
        }
        if (options.get(KEEP_SETUP) && PolarisationOptions.isWanted(options)) {
            faults.add(refusal("is of the intensity alone, and this run cleans Q and U too", "Set 'stokes' to I"));
        }
    }

    /** The reason follows "A set-up". */
    public static BadInputException refusal(String reason, String remedy) {
        return new BadInputException(
                KEEP_SETUP.name(), "A set-up " + reason + ".", remedy + ", or leave 'keepSetup' out.");
    }
}
