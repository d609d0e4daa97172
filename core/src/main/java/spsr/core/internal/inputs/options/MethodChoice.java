package spsr.core.internal.inputs.options;

import static spsr.core.internal.inputs.options.SolverOptions.BETA_OVER_GAMMA;
import static spsr.core.internal.inputs.options.SolverOptions.COMPONENTS;
import static spsr.core.internal.inputs.options.SolverOptions.DIFFUSE_PRIOR;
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
import java.util.Optional;
import java.util.function.Consumer;
import spsr.core.BadInputException;
import spsr.core.internal.estimation.local.LocalFit;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.estimation.solver.Settings;
import spsr.core.internal.estimation.solver.SparseRemoval;
import spsr.core.internal.estimation.sources.FitSettings;
import spsr.core.internal.estimation.sources.FitSettings.Extended;
import spsr.core.internal.estimation.sources.FitSettings.Prior;
import spsr.core.internal.estimation.sources.GaussianEstimator;
import spsr.core.internal.estimation.sources.WithoutRings;
import spsr.core.internal.model.estimate.Estimator;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Lattice;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * The method that a request names, with its settings for one map.
 *
 * @param fwhm the beam's, in radians
 */
public record MethodChoice(Options options, Pixels grid, double fwhm) {
    /** The options that only the paper's problem has. */
    private static final List<Option<?>> OF_SPARSE = List.of(BETA_OVER_GAMMA, EPSILON_PERCENTILE, WAVELET_SCALES);
    /** In widths of the widest beam: the error of a position that states none. */
    private static final double POSITION_ERROR = 0.2;

    /** Refuses options that do not suit the method or the map. */
    public static MethodChoice of(Options options, Pixels grid, double fwhm) {
        MethodChoice choice = new MethodChoice(options, grid, fwhm);
        Method method = choice.method();
        Faults faults = new Faults();
        for (Option<Boolean> option : List.of(COMPONENTS, SUBTRACT_EXTENDED)) {
            if (options.get(option) && !method.hasExtendedSources()) {
                faults.add(new BadInputException(
                        option.name(),
                        "The method " + method + " does not separate the diffuse sky from extended sources.",
                        "Use spsr, or leave " + option.name() + " out."));
            }
        }
        for (Option<Boolean> option : List.of(SourceOptions.FIT_SHAPES, SourceOptions.FILL)) {
            if (options.isGiven(option) && options.get(option) && !choice.isGaussian()) {
                faults.add(new BadInputException(
                        option.name(),
                        "It needs the sky's measured spectrum, which "
                                + (choice.isSparse() ? "the paper's sparse prior" : "the method " + method)
                                + " does not use.",
                        "Use spsr with diffusePrior=spectrum, gls or joint, or leave " + option.name() + " out."));
            }
        }
        if (options.isGiven(SourceOptions.DRAWS) && choice.draws() == 0) {
            faults.add(new BadInputException(
                    SourceOptions.DRAWS.name(),
                    "This run writes no filled.fits.",
                    "Use spsr, gls or joint with 'fill', or leave draws out."));
        }
        if (options.find(DIFFUSE_PRIOR).equals(Optional.of(DiffusePrior.SPECTRUM))) {
            OF_SPARSE.stream()
                    .filter(options::isGiven)
                    .forEach(option -> faults.add(new BadInputException(
                            option.name(),
                            "It belongs to the paper's sparse prior.",
                            "Set 'diffusePrior' to sparse, or leave " + option.name() + " out.")));
        }
        SourceOptions.check(options, method, faults);
        SetupOptions.check(choice, faults);
        if (choice.isSparse() && grid instanceof Lattice) {
            faults.add(new BadInputException(
                    (method == Method.SPSR_PAPER ? METHOD : DIFFUSE_PRIOR).name(),
                    "The paper's sparse prior works on the sphere's wavelets, so it needs a HEALPix map, and this is a flat image.",
                    "Use spsr with diffusePrior=spectrum and none of the sparse prior's options, or gls."));
        }
        int highest = grid.lmax();
        if (options.find(LMAX).orElse(0) > highest) {
            faults.add(new BadInputException(
                    LMAX.name(),
                    "A map " + "of " + grid.whole() + " does not hold multipoles up to " + options.get(LMAX) + ".",
                    "Give at most " + highest + ", or leave it out."));
        }
        faults.raise();
        return choice;
    }

    public Method method() {
        return options.get(METHOD);
    }

    /** Whether it solves the paper's problem. */
    public boolean isSparse() {
        DiffusePrior usual =
                OF_SPARSE.stream().anyMatch(options::isGiven) ? DiffusePrior.SPARSE : DiffusePrior.SPECTRUM;
        return method() == Method.SPSR_PAPER
                || (method() == Method.SPSR && options.find(DIFFUSE_PRIOR).orElse(usual) == DiffusePrior.SPARSE);
    }

    /** Whether it weighs by the sky's measured spectrum. */
    public boolean isGaussian() {
        return !isSparse() && (method().hasExtendedSources() || method() == Method.GLS);
    }

    public boolean fitsShapes() {
        return isGaussian() && options.get(SourceOptions.FIT_SHAPES);
    }

    /** How many filled maps are written. */
    public int draws() {
        return isGaussian() && options.get(SourceOptions.FILL) ? options.get(SourceOptions.DRAWS) : 0;
    }

    public FluxBound bound() {
        return options.get(SourceOptions.ALLOW_NEGATIVE) || method() == Method.GIVEN
                ? FluxBound.NONE
                : FluxBound.NON_NEGATIVE;
    }

    /** Whether the diffuse sky and the extended sources are needed as maps. */
    public boolean separates() {
        return options.get(COMPONENTS) || options.get(SUBTRACT_EXTENDED);
    }

    public boolean keepsSetup() {
        return options.get(SetupOptions.KEEP_SETUP);
    }

    /** The highest multipole of a Gaussian sky. */
    public int lmax() {
        return options.find(LMAX)
                .map(given -> Math.min(given, SkyMaps.beamLmax(fwhm)))
                .orElse(SkyMaps.lmaxFor(grid, fwhm));
    }

    public long memoryBytes(int sources) {
        return method() == Method.GIVEN ? 0 : estimator(false).memoryBytes(sources);
    }

    /**
     * For a method that fits. A new one each time, at no cost, so that its tables and buffers can be dropped.
     *
     * @param placed whether a fit of its own has already given the positions and sizes that were asked for
     */
    public Estimator estimator(boolean placed) {
        return isGaussian()
                ? gaussian(List.of(this), placed)
                : isSparse()
                        ? new SparseRemoval((Grid) grid, sparse())
                        : new LocalFit(grid, method() == Method.FIT_L ? 1 : 0, bound());
    }

    /** The same for a map that may be filtered. */
    public Estimator estimator(boolean placed, MapFilter filter) {
        return isGaussian() || filter.equals(MapFilter.NONE)
                ? estimator(placed)
                : new WithoutRings(
                        new GaussianEstimator(
                                List.of(grid), new int[] {lmax()}, false, FitSettings.plain(bound()), false, 0, 0),
                        estimator(placed));
    }

    /** The fit of some bands together, under the first one's options. It makes one draw at the least, for the summary. */
    public static GaussianEstimator gaussian(List<MethodChoice> bands, boolean placed) {
        MethodChoice first = bands.getFirst();
        boolean extended = first.method() != Method.GLS;
        FitSettings settings = new FitSettings(
                first.bound(),
                first.prior(SourceOptions.REFINE_POSITIONS, placed),
                positionErrorRad(bands),
                first.prior(SourceOptions.FIT_SIZES, placed),
                first.fitsShapes(),
                bands.stream().anyMatch(MethodChoice::separates)
                        ? Extended.WRITTEN
                        : !extended ? Extended.NONE : first.keepsSetup() ? Extended.KEPT : Extended.FITTED,
                first.method() == Method.SPSR ? first.maxIterations() : FitSettings.MAX_ROUNDS,
                first.method() == Method.SPSR ? first.tolerance() : FitSettings.TOLERANCE);
        int draws = bands.stream().mapToInt(MethodChoice::draws).reduce(1, Math::max);
        return new GaussianEstimator(
                grids(bands),
                lmax(bands),
                first.method() == Method.JOINT,
                settings,
                extended,
                draws,
                first.options.get(SourceOptions.SEED));
    }

    /** The fit of one position and one size for each source, from bands that are then measured one by one. */
    public static GaussianEstimator placing(List<MethodChoice> bands) {
        Options options = bands.getFirst().options;
        FitSettings settings = new FitSettings(
                bands.getFirst().bound(),
                options.get(SourceOptions.REFINE_POSITIONS) ? Prior.STATED : Prior.HELD,
                positionErrorRad(bands),
                options.get(SourceOptions.FIT_SIZES) ? Prior.STATED : Prior.HELD,
                false,
                Extended.NONE,
                FitSettings.MAX_ROUNDS,
                FitSettings.TOLERANCE);
        return new GaussianEstimator(grids(bands), lmax(bands), false, settings, false, 0, 0);
    }

    private Prior prior(Option<Boolean> asked, boolean placed) {
        return options.get(asked) ? (placed ? Prior.HELD : Prior.STATED) : fitsShapes() ? Prior.LEARNED : Prior.HELD;
    }

    private static double positionErrorRad(List<MethodChoice> bands) {
        return bands.getFirst()
                .options
                .find(SourceOptions.POSITION_ERROR_ARCMIN)
                .map(arcmin -> Math.toRadians(arcmin / 60))
                .orElse(POSITION_ERROR
                        * bands.stream().mapToDouble(MethodChoice::fwhm).max().orElseThrow());
    }

    private static List<Pixels> grids(List<MethodChoice> bands) {
        return bands.stream().map(MethodChoice::grid).toList();
    }

    private static int[] lmax(List<MethodChoice> bands) {
        return bands.stream().mapToInt(MethodChoice::lmax).toArray();
    }

    private int maxIterations() {
        return options.find(MAX_ITERATIONS).orElse(method() == Method.SPSR_PAPER ? 9750 : FitSettings.MAX_ROUNDS);
    }

    private double tolerance() {
        return options.find(TOLERANCE).orElse(method() == Method.SPSR_PAPER ? 0 : FitSettings.TOLERANCE);
    }

    public Settings sparse() {
        return new Settings(
                method() == Method.SPSR_PAPER,
                options.find(LMAX).orElse(2 * ((Grid) grid).nside()),
                maxIterations(),
                tolerance(),
                options.get(BETA_OVER_GAMMA),
                options.get(EPSILON_PERCENTILE),
                options.get(WAVELET_SCALES),
                separates(),
                bound());
    }

    /** The options that this method uses, as resolved, by field name. */
    public Map<String, Object> parameters() {
        Map<String, Object> parameters = new LinkedHashMap<>();
        Consumer<Option<?>> plain = option -> parameters.put(option.name(), options.get(option));
        parameters.put(METHOD.name(), method().toString());
        if (isSparse() || isGaussian()) {
            parameters.put(LMAX.name(), isSparse() ? sparse().lmax() : lmax());
        }
        if (method() == Method.SPSR) {
            parameters.put(DIFFUSE_PRIOR.name(), (isSparse() ? DiffusePrior.SPARSE : DiffusePrior.SPECTRUM).toString());
        }
        if (method() == Method.SPSR || isSparse()) {
            parameters.put(MAX_ITERATIONS.name(), maxIterations());
            parameters.put(TOLERANCE.name(), tolerance());
            List.of(COMPONENTS, SUBTRACT_EXTENDED).forEach(plain);
        }
        if (isSparse()) {
            OF_SPARSE.forEach(plain);
        } else if (isGaussian()) {
            List.of(SourceOptions.FIT_SHAPES, SourceOptions.FILL, SourceOptions.SEED)
                    .forEach(plain);
        }
        return parameters;
    }
}
