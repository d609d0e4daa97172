package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.hipparchus.util.MathArrays;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.checks.FinestScatter;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.BandSources;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.Estimator;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Grid;

/** The paper's problem, solved by its own algorithm or by a faster one. */
public record SparseRemoval(Grid grid, Settings settings) implements Estimator {

    /** The share of the rings that hold wavelet coefficients. A Galactic mask needs about 0.6, and any other up to 1. */
    private static final double WAVELET_SHARE = 0.8;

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
        Observation sky = bands.getFirst().sky();
        Problem problem = Problem.of(sky, bands.getFirst().beams(), settings);
        BeamSpectra spectra = new BeamSpectra(problem);
        Iterations.Solution solution =
                Iterations.open(problem, spectra, monitor).toEnd(monitor);
        Fields.reclaim(grid.pixels());
        Solver.Iterate iterate = solution.iterate();
        double[] fluxJy = solution.fluxJy();
        double[] errorJy = new ErrorBars(problem, spectra, iterate, fluxJy).errorsJy(monitor);
        double ratio = solution.history().getLast().residualRatio();
        warn(problem.weights().raised(), solution, ratio, monitor);

        Map<String, Object> details = new LinkedHashMap<>();
        details.put("residualRatio", ratio);
        details.put("threshold", iterate.threshold());
        details.put("backOffs", iterate.reductions());
        details.put("pixelsWithRaisedVariance", problem.weights().raised());
        details.put("fluxDrift", solution.convergence().drift());
        details.put("scatterOverStatedNoise", new FinestScatter(sky, p -> sky.map()[p]).over(sigma -> sigma));
        details.values().removeIf(value -> value instanceof Double figure && !Double.isFinite(figure));
        return List.of(new Estimate(
                new Amplitudes(fluxJy, errorJy, solution.convergence().unsettled(fluxJy, errorJy)),
                solution.history(),
                solution.stop().label,
                details,
                settings.components() ? components(problem, iterate) : null,
                List.of(),
                List.of(),
                List.of(),
                null));
    }

    private Estimate.Components components(Problem problem, Solver.Iterate iterate) {
        double[] diffuse = new double[grid.pixels()], extended = new double[grid.pixels()];
        float[] singles = problem.extended(iterate.w());
        problem.harmonics().synthesis(iterate.a(), diffuse);
        MathArrays.scaleInPlace(problem.norm(), diffuse);
        Arrays.setAll(extended, p -> singles[p]);
        return new Estimate.Components(diffuse, extended);
    }

    private void warn(int raised, Iterations.Solution solution, double ratio, Monitor monitor) {
        if (raised > 0) {
            monitor.warning(
                    raised
                            + " pixels have less than an eighth of the median variance, and were weighted as if they had that.");
        }
        String chi2 = String.format(Locale.ROOT, "%.3g times its bound.", ratio);
        if (solution.stop() == Iterations.Stop.CONSTRAINT_OUT_OF_REACH) {
            monitor.warning(
                    "The model cannot fit the map to within its noise: chi-squared stays at " + chi2
                            + " The solver stopped when the fluxes had settled. The noise may be too low, or the mask too small.");
        } else if (solution.stop() == Iterations.Stop.MAX_ITERATIONS
                && (settings.tolerance() > 0 || solution.iterate().reductions() > 0)) {
            monitor.warning("The solver reached maxIterations (" + settings.maxIterations()
                    + ") before it converged, with chi-squared at " + chi2
                    + " Raise maxIterations for settled fluxes and errors.");
        }
    }
}
