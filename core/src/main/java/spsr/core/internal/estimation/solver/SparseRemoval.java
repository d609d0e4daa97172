package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.internal.estimation.solver.Iterations.Solution;
import spsr.core.internal.estimation.solver.Iterations.Stop;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.Estimator;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Grid;

/** The methods {@code spsr} and {@code spsr-paper}. */
public final class SparseRemoval implements Estimator {
    private static final int FITTING_ITERATIONS = 20;
    private static final int LARGE_PIXELS = 10_000_000;

    /** The share of the rings that hold wavelet coefficients. A Galactic mask needs about 0.6, and any other up to 1. */
    private static final double WAVELET_SHARE = 0.8;

    private final Grid grid;
    private final Settings settings;

    public SparseRemoval(Grid grid, Settings settings) {
        this.grid = grid;
        this.settings = settings;
    }

    @Override
    public long memoryBytes(int sources) {
        int scales = settings.waveletScales();
        double bands = scales == 0 ? 0 : (settings.published() ? scales : 2 * scales) + 1;
        double maps = (settings.published() ? 6 : 5) + WAVELET_SHARE * bands + (settings.components() ? 4 : 0);
        return (long) (maps * Float.BYTES * grid.pixels() + (scales == 0 ? 2 : 2.3) * Alm.memoryBytes(settings.lmax()))
                + Harmonics.fastMemoryBytes(grid, settings.lmax())
                + 400L * sources;
    }

    @Override
    public List<Estimate> estimate(List<BandSources> bands, Monitor monitor) throws IOException {
        Problem problem = Problem.of(bands.getFirst().sky(), bands.getFirst().beams(), settings);
        BeamSpectra spectra = new BeamSpectra(problem);
        Solution solution = Iterations.open(problem, spectra, monitor).toEnd(monitor);
        if (grid.pixels() >= LARGE_PIXELS) {
            // The solver's maps are free now, but the collector would sooner grow the heap than look for them.
            System.gc();
        }

        Solver.Iterate iterate = solution.iterate();
        double[] fluxJy = solution.fluxJy();
        Alm projected = problem.project(iterate.rho());
        double ratio = solution.history().getLast().residualRatio();
        // An early residual still holds sky, and would be taken for noise.
        boolean fitted = settings.published()
                ? Math.abs(ratio - 1) < 0.1
                : solution.history().size() >= FITTING_ITERATIONS;
        double scatter = fitted ? NoiseCheck.scatterOverStated(problem, iterate.rho(), projected) : Double.NaN;
        double[] errorJy = new ErrorBars(problem, spectra, iterate, projected).errorsJy(fluxJy, monitor);

        warnOfWeights(problem, monitor);
        warnOfStop(solution.stop(), ratio, iterate.backOffs(), monitor);
        Map<String, Object> details = new LinkedHashMap<>();
        details.put("residualRatio", ratio);
        details.put("threshold", iterate.threshold());
        details.put("backOffs", iterate.backOffs());
        details.put("pixelsWithRaisedVariance", problem.weights().raised());
        putIfFinite(details, "fluxDrift", solution.drift());
        putIfFinite(details, "scatterOverStatedNoise", scatter);
        return List.of(new Estimate(
                new Amplitudes(fluxJy, errorJy, Settling.unsettled(fluxJy, errorJy, solution.movedJy())),
                solution.history(),
                solution.stop().label,
                details,
                components(problem, iterate),
                List.of(),
                List.of()));
    }

    private Estimate.@Nullable Components components(Problem problem, Solver.Iterate iterate) {
        if (!settings.components()) {
            return null;
        }
        double[] diffuse = new double[grid.pixels()];
        double[] extended = new double[grid.pixels()];
        float[] singles = problem.extended(iterate.w());
        problem.harmonics().synthesis(iterate.a(), diffuse);
        double norm = problem.norm();
        for (int p = 0; p < diffuse.length; p++) {
            diffuse[p] *= norm;
            extended[p] = singles[p];
        }
        return new Estimate.Components(diffuse, extended);
    }

    private static void warnOfWeights(Problem problem, Monitor monitor) {
        if (problem.weights().raised() > 0) {
            monitor.warning(format(
                    "%d pixels have less than an eighth of the median variance, and were weighted as if they had that.",
                    problem.weights().raised()));
        }
    }

    private void warnOfStop(Stop stop, double ratio, int backOffs, Monitor monitor) {
        if (stop == Stop.CONSTRAINT_OUT_OF_REACH) {
            monitor.warning(format(
                    "The model cannot fit the map to within its noise: chi-squared stays at %.3g times its bound. The"
                            + " solver stopped when the fluxes had settled. The noise may be too low, or the mask too small.",
                    ratio));
        } else if (stop == Stop.MAX_ITERATIONS && (settings.tolerance() > 0 || backOffs > 0)) {
            monitor.warning(format(
                    "The solver reached maxIterations (%d) before it converged, with chi-squared at %.3g times its bound."
                            + " Raise maxIterations for settled fluxes and errors.",
                    settings.maxIterations(), ratio));
        }
    }

    private static void putIfFinite(Map<String, Object> details, String name, double value) {
        if (Double.isFinite(value)) {
            details.put(name, value);
        }
    }

    @SuppressWarnings("AnnotateFormatMethod") // the annotation would be a dependency of the library
    private static String format(String pattern, Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }
}
