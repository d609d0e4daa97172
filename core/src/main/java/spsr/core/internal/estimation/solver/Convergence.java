package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;

/**
 * Tells when the fluxes have settled. Their change in one iteration says little, because they creep for long. So they
 * are compared, at iterations a tenth apart, with what they were when the run was about two thirds as long.
 */
final class Convergence {
    /** So the first comparison comes at the 20th iteration, when the steps are no longer over-relaxed. */
    private static final int FIRST_KEPT = 12;

    private static final double SPACING = 1.1;
    private static final int KEPT = 4;
    /** A bright source, most of all one in the Galaxy, is not known better than this share of its flux. */
    private static final double BEST_PRECISION = 0.01;
    /** Inside the mask, errors are at least about this many times the typical one. */
    private static final double ERROR_IN_MASK = 4;

    private final Weights weights;
    private final BeamSpectra.Spectrum beam;
    private final List<Column> blanks;
    /** By source, its error over the typical one. */
    private final double[] errorScales;

    private final double[][] earlier;
    private int comparisons;
    private int nextComparison = FIRST_KEPT;
    private double drift = Double.POSITIVE_INFINITY;

    Convergence(Problem problem, BeamSpectra spectra) {
        weights = problem.weights();
        beam = spectra.ofWidth(1);
        // The others lie in a hole.
        blanks = spectra.blanks().stream()
                .filter(blank -> weights.under(blank) > 0.01 * weights.mean())
                .toList();
        List<Direction> centres = problem.beams().centres();
        DirectionIndex index = new DirectionIndex(centres);
        double beamWidth = problem.sky().beamWidth();
        earlier = new double[KEPT][centres.size()];
        errorScales = new double[centres.size()];
        Parallel.forEach(centres.size(), i -> {
            // A wide source is spread over more of the sky, and its error grows at least as its area does.
            errorScales[i] = Math.pow(Math.max(spectra.of(i).width(), 1), 2)
                    * (problem.sky().isMasked(centres.get(i)) ? ERROR_IN_MASK : 1);
            // With no bound, two sources that correlate by c trade flux, and their errors are 1 / √(1 − c²) times as
            // large.
            IntPredicate trades = other -> other != i && problem.settings().bound() == FluxBound.NONE;
            for (int other : index.nearest(centres.get(i), beamWidth, trades, 1)) {
                double widths2 = centres.get(i).chord2(centres.get(other)) / (beamWidth * beamWidth);
                errorScales[i] /= Math.sqrt(1 - Math.pow(16, -widths2));
            }
        });
    }

    /** The rms change at the last comparison, in units of the fluxes' error. Infinite until the run is long enough to tell. */
    double drift() {
        return drift;
    }

    /** True when the drift was measured at this iteration. */
    boolean observe(int iteration, double[] fluxJy, Supplier<Solver.Iterate> latest) {
        if (iteration < nextComparison) {
            return false;
        }
        double[] oldest = earlier[comparisons % KEPT];
        if (comparisons >= KEPT) {
            double error = typicalErrorJy(latest.get());
            double sum = 0;
            for (int i = 0; i < fluxJy.length; i++) {
                double moved = Math.abs(fluxJy[i] - oldest[i]),
                        known = Math.hypot(errorScales[i] * error, BEST_PRECISION * fluxJy[i]);
                // A few sources that cannot be pinned down must not hold up all the others.
                sum += moved == 0 ? 0 : Math.pow(Math.min(moved / known, 1), 2);
            }
            drift = Math.sqrt(sum / Math.max(fluxJy.length, 1));
        }
        System.arraycopy(fluxJy, 0, oldest, 0, fluxJy.length);
        nextComparison = (int) Math.ceil(SPACING * iteration);
        return ++comparisons > KEPT;
    }

    /** Roughly that of a lone source, from the mean size of the fluxes that blank places would take, or else from the noise. */
    private double typicalErrorJy(Solver.Iterate iterate) {
        ReducedHessian hessian = new ReducedHessian(iterate, weights);
        double meanSize = blanks.stream()
                .mapToDouble(blank ->
                        Math.abs(blank.dot(iterate.rho())) / blank.power() / hessian.under(beam, weights.under(blank)))
                .average()
                .orElse(0);
        double power = blanks.stream().mapToDouble(Column::power).average().orElse(1);
        return Math.max(
                Math.sqrt(Math.PI / 2) * meanSize, Math.sqrt(weights.leastVariance() / (weights.mean() * power)));
    }

    /** The sources that lately moved by more than their error, and by more than a bright source is ever known to. */
    BitSet unsettled(double[] fluxJy, double[] errorJy) {
        BitSet unsettled = new BitSet();
        for (int i = 0; i < fluxJy.length; i++) {
            double moved = Math.abs(fluxJy[i] - earlier[comparisons % KEPT][i]);
            unsettled.set(i, comparisons < KEPT || moved > Math.hypot(errorJy[i], BEST_PRECISION * fluxJy[i]));
        }
        return unsettled;
    }

    void visit(State state) throws IOException {
        for (int i = 0; i < KEPT; i++) {
            state.doubles("earlierFlux" + i, earlier[i]);
        }
        comparisons = (int) state.number("looks", comparisons);
        nextComparison = (int) state.number("nextLook", nextComparison);
        drift = state.number("drift", drift);
    }
}
