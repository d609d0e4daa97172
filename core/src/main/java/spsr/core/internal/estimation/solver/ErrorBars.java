package spsr.core.internal.estimation.solver;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.lang3.ArrayUtils;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Cholesky;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.local.Radial;
import spsr.core.internal.estimation.sky.LocalVariance;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * The errors of the sparse solvers' fluxes. A flux settles where its gradient B†ρ is 0. So its error is the gradient that
 * noise and background would have given there, which blank sky around it shows, over the {@link ReducedHessian}.
 */
final class ErrorBars {
    /** Sources whose widths are within this factor share one map of gradients, which costs a transform. */
    private static final double WIDTH_CLASS = 1.6;
    /** The curvature is tabulated at so many weights to a factor of two, down to those of a hole. */
    private static final int LEVELS_PER_OCTAVE = 8, LEVELS = 30 * LEVELS_PER_OCTAVE;
    /** In beam widths. Further apart, two fluxes are correlated by a few percent at the most. */
    private static final double BLEND_REACH = 2;
    /** Keeps the matrices of a crowd small. */
    private static final int NEIGHBOURS = 24;
    /** The variance, relative to a lone source's, beyond which the correlations are too rough to say anything. */
    private static final double MOST_INFLATION = 1e4;
    /** MWw lacks the very part that went into a flux. Sources planted in simulated and real Galaxies give this factor. */
    private static final double TAKEN_OVER_LEFT = 2.5;

    private final Problem problem;
    private final BeamSpectra spectra;
    private final Solver.Iterate iterate;
    private final ReducedHessian hessian;
    private final double[] fluxJy;
    private final List<Direction> centres;
    private final DirectionIndex index;
    /** The sources that are off their bound. */
    private final DirectionIndex free;
    /** Of two fluxes' gradients, by the distance of the sources, in any unit. */
    private final Radial covariance;

    ErrorBars(Problem problem, BeamSpectra spectra, Solver.Iterate iterate, double[] fluxJy) {
        this.problem = problem;
        this.spectra = spectra;
        this.iterate = iterate;
        this.fluxJy = fluxJy;
        hessian = new ReducedHessian(iterate, problem.weights());
        centres = problem.beams().centres();
        index = new DirectionIndex(centres);
        free = new DirectionIndex(IntStream.range(0, fluxJy.length)
                .filter(this::isFree)
                .mapToObj(centres::get)
                .toList());
        double[] byEll = spectra.transfer().clone();
        Arrays.setAll(
                byEll,
                l -> byEll[l] * byEll[l] * hessian.at(l, problem.weights().mean()));
        double width = problem.sky().beamWidth();
        covariance = new Radial(problem.grid(), byEll, 2 * BLEND_REACH * width, width / 100);
    }

    double[] errorsJy(Monitor monitor) {
        double[] variances = new double[fluxJy.length];
        // A wider source lies at lower multipoles, where the sky is brighter, and differs more from place to place.
        Map<Long, List<Integer>> byWidth = IntStream.range(0, fluxJy.length)
                .boxed()
                .collect(Collectors.groupingBy(i ->
                        Math.round(Math.log(Math.max(spectra.of(i).width(), 1)) / Math.log(WIDTH_CLASS))));
        byWidth.forEach((steps, sources) -> {
            LocalVariance scatter = scatter(spectra.ofWidth(Math.pow(WIDTH_CLASS, (double) steps)));
            Cancellation.forEach(monitor, sources.size(), n -> {
                int i = sources.get(n);
                double weight = Math.max(
                        problem.weights().under(problem.beams().columns().get(i)), weightOf(LEVELS));
                double measured =
                        scatter.near(centres.get(i)) * LocalVariance.crowding(free, centres.get(i), scatter.width());
                variances[i] = blended(
                        i,
                        measured
                                * problem.weights().leastVariance()
                                / (hessian.under(spectra.of(i), weight) * spectra.power(i)));
            });
        });
        if (centres.stream().anyMatch(problem.sky()::isMasked)) {
            addConfusion(variances, monitor);
        }
        return Arrays.stream(variances).map(Math::sqrt).toArray();
    }

    /** The variance of a gradient follows the curvature, so their ratio carries over between places of unlike noise. */
    private LocalVariance scatter(BeamSpectra.Spectrum beam) {
        float[] weights = problem.weights().values(), gradients = filtered(iterate.rho(), beam, _ -> 1);
        // The filter misses some of a beam that is only a few pixels wide, as the exact gradients of blank places show.
        double exact = 0, filtered = 0;
        for (Column blank : beam.width() == 1 ? spectra.blanks() : List.<Column>of()) {
            exact += Math.pow(blank.dot(iterate.rho()), 2) / blank.power();
            filtered += Math.pow(gradients[problem.grid().pixel(blank.centre())], 2);
        }
        double variance = problem.weights().leastVariance() * (exact > 0 ? filtered / exact : 1);
        double[] deviations = new double[LEVELS];
        Arrays.setAll(deviations, level -> Math.sqrt(variance * hessian.under(beam, weightOf(level))));
        Fields.set(gradients, p -> weights[p] > 0 ? gradients[p] / deviations[levelOf(weights[p])] : Double.NaN);
        return new LocalVariance(
                problem.sky(), gradients, beam.width() * problem.sky().beamWidth());
    }

    /** From the inverse of the correlations between a source and those of its neighbours that can pass for it. */
    private double blended(int source, double varianceAlone) {
        double width = spectra.of(source).width();
        IntPredicate trades = other -> other != source
                && isFree(other)
                && spectra.of(other).width() < 2 * width
                && width < 2 * spectra.of(other).width();
        int[] near = ArrayUtils.addFirst(
                index.nearest(centres.get(source), BLEND_REACH * problem.sky().beamWidth(), trades, NEIGHBOURS),
                source);
        double[][] correlations = Matrices.of(
                near.length,
                (a, b) -> a == b
                        ? 1 + 1 / MOST_INFLATION
                        : covariance.at(centres.get(near[a]).chord2(centres.get(near[b]))) / covariance.at(0));
        double blendFluxJy = IntStream.range(0, near.length)
                .mapToDouble(a -> fluxJy[near[a]] * Math.abs(correlations[a][0]))
                .sum();
        double inflation = Math.min(new Cholesky(correlations).inverseRow(0)[0], MOST_INFLATION);
        return problem.settings().bound().limitBlending(varianceAlone * inflation, inflation, blendFluxJy);
    }

    /**
     * The wavelets take the extended sources out of ρ, so its scatter misses them; but one that lies under a source goes into
     * its flux. That error follows the rms, within a beam width, of the flux that MWw would give.
     */
    private void addConfusion(double[] variances, Monitor monitor) {
        BeamSpectra.Spectrum beam = spectra.ofWidth(1);
        double weight = problem.weights().mean(), gain = TAKEN_OVER_LEFT / hessian.under(beam, weight);
        float[] fluxes = filtered(problem.extended(iterate.w()), beam, l -> gain * hessian.at(l, weight));
        Cancellation.forEach(monitor, variances.length, i -> {
            if (problem.sky().isMasked(centres.get(i))) {
                int[] disc = problem.grid().disc(centres.get(i), problem.sky().beamWidth());
                variances[i] += Arrays.stream(disc)
                        .mapToDouble(p -> Math.pow(fluxes[p], 2) / spectra.power(i))
                        .average()
                        .orElse(0);
            }
        });
    }

    /** B†Fx / ‖B‖ for a source at each pixel, where x is a map and F a filter. Above lmax, the beam acts as its mean there. */
    private float[] filtered(float[] map, BeamSpectra.Spectrum beam, IntToDoubleFunction filter) {
        Grid grid = problem.grid();
        int size = beam.byEll().length;
        double above =
                filter.applyAsDouble(size) * Math.sqrt(beam.beyond() / (1 - (double) size * size / grid.pixels()));
        double[] gains = new double[size];
        Arrays.setAll(
                gains,
                l -> (filter.applyAsDouble(l) * Math.sqrt(beam.byEll()[l] * grid.pixels()) - above)
                        * grid.pixelAreaSr());
        float[] result = new float[map.length];
        problem.harmonics().adjoint(map, problem.scratch());
        problem.harmonics().synthesis(problem.scratch().filter(gains), result);
        Fields.combine(new float[][] {result}, 1, above, new float[][] {map});
        return result;
    }

    private boolean isFree(int source) {
        return problem.settings().bound().isFree(fluxJy[source]);
    }

    private static int levelOf(double weight) {
        return Math.clamp(Math.round(-LEVELS_PER_OCTAVE * Math.log(weight) / Math.log(2)), 0, LEVELS - 1);
    }

    private static double weightOf(int level) {
        return Math.pow(2, -(double) level / LEVELS_PER_OCTAVE);
    }
}
