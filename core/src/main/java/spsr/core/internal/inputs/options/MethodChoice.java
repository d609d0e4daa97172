package spsr.core.internal.inputs.options;

import static spsr.core.internal.inputs.options.SolverOptions.BETA_OVER_GAMMA;
import static spsr.core.internal.inputs.options.SolverOptions.COMPONENTS;
import static spsr.core.internal.inputs.options.SolverOptions.EPSILON_PERCENTILE;
import static spsr.core.internal.inputs.options.SolverOptions.LMAX;
import static spsr.core.internal.inputs.options.SolverOptions.MAX_ITERATIONS;
import static spsr.core.internal.inputs.options.SolverOptions.METHOD;
import static spsr.core.internal.inputs.options.SolverOptions.SUBTRACT_EXTENDED;
import static spsr.core.internal.inputs.options.SolverOptions.TOLERANCE;
import static spsr.core.internal.inputs.options.SolverOptions.WAVELET_SCALES;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import spsr.core.BadInputException;
import spsr.core.internal.estimation.linear.Gls;
import spsr.core.internal.estimation.linear.LocalFit;
import spsr.core.internal.estimation.solver.Settings;
import spsr.core.internal.estimation.solver.SparseRemoval;
import spsr.core.internal.model.estimate.BandEstimator;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.sphere.healpix.Grid;

/** The method that a request names, with its settings for one grid. */
public record MethodChoice(Method method, Grid grid, Settings settings, boolean components, boolean subtractExtended) {
    /** Refuses options that do not suit the method or the grid. */
    public static MethodChoice of(Options options, Grid grid) {
        Method method = options.get(METHOD);
        Faults faults = new Faults();
        for (Option<Boolean> option : List.of(COMPONENTS, SUBTRACT_EXTENDED)) {
            if (options.get(option) && !method.isSparse()) {
                faults.add(new BadInputException(
                        option.name(),
                        "The method " + method + " does not separate the diffuse sky from extended sources.",
                        "Use spsr or spsr-paper, or leave " + option.name() + " out."));
            }
        }
        SourceOptions.check(options, method, faults);
        faults.attempt(() -> lmax(options, grid));
        faults.raise();
        boolean published = method == Method.SPSR_PAPER;
        Settings settings = new Settings(
                published,
                lmax(options, grid),
                options.find(MAX_ITERATIONS).orElse(published ? 9750 : 1000),
                options.find(TOLERANCE).orElse(published ? 0 : 0.12),
                options.get(BETA_OVER_GAMMA),
                options.get(EPSILON_PERCENTILE),
                options.get(WAVELET_SCALES),
                options.get(COMPONENTS) || options.get(SUBTRACT_EXTENDED),
                options.get(SourceOptions.ALLOW_NEGATIVE) || method == Method.GIVEN
                        ? FluxBound.NONE
                        : FluxBound.NON_NEGATIVE);
        return new MethodChoice(method, grid, settings, options.get(COMPONENTS), options.get(SUBTRACT_EXTENDED));
    }

    public long memoryBytes(int sources) {
        return method == Method.GIVEN ? 0 : estimator().memoryBytes(sources);
    }

    /** For a method that fits. A new one each time, at no cost, so that its tables and buffers can be dropped. */
    public BandEstimator estimator() {
        return switch (method) {
            case SPSR, SPSR_PAPER -> new SparseRemoval(grid, settings);
            case GLS, JOINT -> new Gls(grid, settings.lmax(), settings.bound());
            case FIT_C -> new LocalFit(grid, 0, settings.bound());
            case FIT_L -> new LocalFit(grid, 1, settings.bound());
            case GIVEN -> throw new IllegalStateException("Given fluxes are not estimated.");
        };
    }

    /** The options that this method uses, as resolved, by field name. */
    public Map<String, Object> parameters() {
        Map<String, Object> parameters = new LinkedHashMap<>();
        parameters.put(METHOD.name(), method.toString());
        if (method.isSparse() || method == Method.GLS) {
            parameters.put(LMAX.name(), settings.lmax());
        }
        if (method.isSparse()) {
            parameters.put(MAX_ITERATIONS.name(), settings.maxIterations());
            parameters.put(TOLERANCE.name(), settings.tolerance());
            parameters.put(BETA_OVER_GAMMA.name(), settings.betaOverGamma());
            parameters.put(EPSILON_PERCENTILE.name(), settings.epsilonPercentile());
            parameters.put(WAVELET_SCALES.name(), settings.waveletScales());
            parameters.put(COMPONENTS.name(), components);
            parameters.put(SUBTRACT_EXTENDED.name(), subtractExtended);
        }
        return parameters;
    }

    private static int lmax(Options options, Grid grid) {
        int lmax = options.find(LMAX).orElse(2 * grid.nside());
        if (lmax >= 3 * grid.nside()) {
            throw new BadInputException(
                    LMAX.name(),
                    "A map of nside " + grid.nside() + " does not hold multipoles up to " + lmax + ".",
                    "Give at most " + (3 * grid.nside() - 1) + ", or leave it out.");
        }
        return lmax;
    }
}
