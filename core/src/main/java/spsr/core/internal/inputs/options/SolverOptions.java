package spsr.core.internal.inputs.options;

import java.util.List;
import spsr.core.Field;
import spsr.core.Field.Stage;

/** The options that choose an estimator and tune it. */
public final class SolverOptions {
    public static final Option<Task> TASK = Option.choice(
                    "task",
                    Task.values(),
                    "Whether a job cleans the map, or only detects the sources and writes catalogue.csv.")
            .orElse(Task.CLEAN)
            .in(Stage.JOB);
    public static final Option<Method> METHOD = Option.choice("method", Method.values(), "The flux estimator.")
            .orElse(Method.SPSR)
            .in(Stage.CLEANING);
    public static final Option<DiffusePrior> DIFFUSE_PRIOR = Option.choice(
                    "diffusePrior",
                    DiffusePrior.values(),
                    "What spsr expects of the diffuse sky: the map's measured spectrum, or the paper's sparse coefficients.")
            .whenAbsent("spectrum; sparse if one of its options is given")
            .in(Stage.CLEANING);
    public static final Option<Integer> LMAX = Option.integer(
                    "lmax", 2, 24_575, "The highest multipole of the diffuse sky.")
            .whenAbsent("as far as the beam and the pixels reach; 2 x nside for the sparse prior")
            .in(Stage.CLEANING);
    public static final Option<Integer> MAX_ITERATIONS = Option.integer(
                    "maxIterations", 1, 1_000_000, "The most iterations that an SPSR solver may run.")
            .whenAbsent("1000 for spsr, 9750 for spsr-paper")
            .in(Stage.CLEANING);
    public static final Option<Double> TOLERANCE = Option.number(
                    "tolerance",
                    0,
                    10,
                    "Stop when the fluxes drift by less than this fraction of their error. 0 runs all of"
                            + " maxIterations.")
            .whenAbsent("0.12 for spsr, 0 for spsr-paper")
            .in(Stage.CLEANING);
    public static final Option<Double> BETA_OVER_GAMMA = Option.number(
                    "betaOverGamma",
                    0.01,
                    100,
                    "The cost of extended sources relative to that of the diffuse sky (sparse prior only).")
            .orElse(1.0)
            .in(Stage.CLEANING);
    public static final Option<Double> EPSILON_PERCENTILE = Option.number(
                    "epsilonPercentile",
                    0.1,
                    99.9,
                    "The percentile of chi-squared at which the residual is bounded (sparse prior only).")
            .orElse(95.0)
            .in(Stage.CLEANING);
    public static final Option<Integer> WAVELET_SCALES = Option.integer(
                    "waveletScales",
                    0,
                    6,
                    "The number of wavelet scales that model extended sources (sparse prior only).")
            .orElse(3)
            .in(Stage.CLEANING);
    public static final Option<Boolean> COMPONENTS = Option.toggle(
                    "components", "Also write diffuse.fits and extended.fits (spsr, spsr-paper and joint).")
            .in(Stage.CLEANING);
    public static final Option<Boolean> SUBTRACT_EXTENDED = Option.toggle(
                    "subtractExtended",
                    "Subtract the extended sources from the cleaned map too (spsr, spsr-paper and joint).")
            .in(Stage.CLEANING);

    static final List<Field> ALL = List.of(
            TASK,
            METHOD,
            DIFFUSE_PRIOR,
            LMAX,
            MAX_ITERATIONS,
            TOLERANCE,
            BETA_OVER_GAMMA,
            EPSILON_PERCENTILE,
            WAVELET_SCALES,
            COMPONENTS,
            SUBTRACT_EXTENDED);

    private SolverOptions() {}
}
