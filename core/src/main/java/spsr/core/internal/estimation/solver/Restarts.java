package spsr.core.internal.estimation.solver;

import java.io.IOException;
import spsr.core.internal.estimation.checkpoint.State;

/**
 * Watches the cost, because no proof covers the accelerated solver's steps. When the cost rises well above its best,
 * the momentum starts again and all steps shrink. When it has run away, the solver starts again with those steps. When
 * it rises while the first steps are over-relaxed, the solver starts again without that: going on from there would stop
 * sooner, but farther from the solution.
 */
final class Restarts {
    // Rises of the cost, as multiples of the residual's part of it: more than steering the threshold gives, and beyond
    // recovery.
    private static final double RISING = 0.1;
    private static final double RUNAWAY = 100;
    /** Momentum makes the cost ripple by up to this share of its other part. */
    private static final double RIPPLE = 1e-3;

    /** By then the coarse wavelet bands hold the bright extended sources. */
    private static final int OVER_RELAXED_ITERATIONS = 20;
    /** A milder one would cost more restarts, and a harsher one would slow the rest of the run. Twelve leave 0.2% of a step. */
    private static final double REDUCTION = 0.6;

    private static final int MOST_REDUCTIONS = 12;

    private final double noiseSquares;
    private int sinceRestart;
    private int reductions;
    private double bestSquares = Double.POSITIVE_INFINITY;
    private double bestL1Norm;

    /** A map may be cleaner than its stated noise, so rises are never measured against less than that noise's cost. */
    Restarts(Weights weights) {
        noiseSquares = weights.leastVariance() * weights.epsilon2();
    }

    /** Takes an iterate's cost, ½ squares + threshold × l1Norm. False means that the solver must start again. */
    boolean accepts(int iteration, double squares, double l1Norm, double threshold) {
        double rise = (squares - bestSquares) + 2 * threshold * (l1Norm - bestL1Norm);
        double scale = Math.max(bestSquares, noiseSquares);
        boolean first = Double.isInfinite(bestSquares);
        boolean rising = rise > RISING * scale + RIPPLE * 2 * threshold * bestL1Norm;
        if (rising && sinceRestart == iteration - 1 && iteration <= OVER_RELAXED_ITERATIONS) {
            sinceRestart = 0;
            bestSquares = Double.POSITIVE_INFINITY;
            return false;
        }
        if (!Double.isFinite(squares + l1Norm) || rise > RUNAWAY * (scale + 2 * threshold * bestL1Norm)) {
            if (first || reductions >= MOST_REDUCTIONS) {
                throw new ArithmeticException("The solver diverged, even with short steps.");
            }
            reduceSteps();
            bestSquares = Double.POSITIVE_INFINITY;
            return false;
        }
        sinceRestart++;
        if (rising) {
            reduceSteps();
        }
        if (rising || rise < 0) {
            bestSquares = squares;
            bestL1Norm = l1Norm;
        }
        return true;
    }

    double momentum() {
        return sinceRestart / (sinceRestart + 2.0);
    }

    /** 1 in the first half of the over-relaxed iterations, and falling to 0 in the second. It is 0 once the cost has risen. */
    double overRelaxation(int iteration) {
        return sinceRestart < iteration ? 0 : Math.clamp(2 - 2.0 * iteration / OVER_RELAXED_ITERATIONS, 0, 1);
    }

    /** Just after the cost rose, the fluxes may lie still without being near their end. */
    boolean isRecovering(int iteration) {
        return sinceRestart < Math.min(iteration, OVER_RELAXED_ITERATIONS);
    }

    double stepScale() {
        return Math.pow(REDUCTION, reductions);
    }

    int reductions() {
        return reductions;
    }

    void visit(State state) throws IOException {
        sinceRestart = (int) state.number("sinceRestart", sinceRestart);
        reductions = (int) state.number("backOffs", reductions);
        bestSquares = state.number("bestSquares", bestSquares);
        bestL1Norm = state.number("bestL1Norm", bestL1Norm);
    }

    private void reduceSteps() {
        reductions = Math.min(reductions + 1, MOST_REDUCTIONS);
        sinceRestart = 0;
    }
}
