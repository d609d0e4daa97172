package spsr.core.internal.estimation.solver;

import java.io.IOException;
import spsr.core.internal.estimation.checkpoint.State;

/**
 * Watches the cost, because no proof covers the accelerated solver's steps. When the cost rises well above its best,
 * the momentum starts again and all steps shrink. When it has run away, the solver starts again with those steps. When
 * it rises in the hasty first iterations, the solver starts again without haste: going on from there would stop
 * sooner, but farther from the solution.
 */
final class Guard {
    // Rises of the cost, as multiples of the residual's part of it.
    private static final double RISING = 0.1;
    private static final double RUNAWAY = 100;
    /** Momentum makes the cost ripple by up to this share of its other part. */
    private static final double RIPPLE = 1e-3;

    private static final int HASTY_ITERATIONS = 20;
    private static final double BACK_OFF = 0.6;
    private static final int MOST_BACK_OFFS = 12;

    private final double noiseSquares;
    private int sinceRestart;
    private int backOffs;
    private double bestSquares = Double.POSITIVE_INFINITY;
    private double bestL1Norm;

    /** A map may be cleaner than its stated noise, so rises are never measured against less than that noise's cost. */
    Guard(Weights weights) {
        noiseSquares = weights.leastVariance() * weights.epsilon2();
    }

    /** Takes an iterate's cost, ½ squares + threshold × l1Norm. False means that the solver must start again. */
    boolean accepts(int iteration, double squares, double l1Norm, double threshold) {
        double rise = (squares - bestSquares) + 2 * threshold * (l1Norm - bestL1Norm);
        double scale = Math.max(bestSquares, noiseSquares);
        boolean first = Double.isInfinite(bestSquares);
        boolean rising = rise > RISING * scale + RIPPLE * 2 * threshold * bestL1Norm;
        if (rising && sinceRestart == iteration - 1 && iteration <= HASTY_ITERATIONS) {
            sinceRestart = 0;
            bestSquares = Double.POSITIVE_INFINITY;
            return false;
        }
        if (!Double.isFinite(squares + l1Norm) || rise > RUNAWAY * (scale + 2 * threshold * bestL1Norm)) {
            if (first || backOffs >= MOST_BACK_OFFS) {
                throw new ArithmeticException("The solver diverged, even with short steps.");
            }
            backOff();
            bestSquares = Double.POSITIVE_INFINITY;
            return false;
        }
        sinceRestart++;
        if (rising) {
            backOff();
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

    /** 1 in the first half of the hasty iterations, and falling to 0 in the second. It is 0 once the cost has risen. */
    double haste(int iteration) {
        return sinceRestart < iteration ? 0 : Math.clamp(2 - 2.0 * iteration / HASTY_ITERATIONS, 0, 1);
    }

    /** Just after the cost rose, the fluxes may lie still without being near their end. */
    boolean isRecovering(int iteration) {
        return sinceRestart < Math.min(iteration, HASTY_ITERATIONS);
    }

    double stepScale() {
        return Math.pow(BACK_OFF, backOffs);
    }

    int backOffs() {
        return backOffs;
    }

    void visit(State state) throws IOException {
        sinceRestart = (int) state.number("sinceRestart", sinceRestart);
        backOffs = (int) state.number("backOffs", backOffs);
        bestSquares = state.number("bestSquares", bestSquares);
        bestL1Norm = state.number("bestL1Norm", bestL1Norm);
    }

    private void backOff() {
        backOffs = Math.min(backOffs + 1, MOST_BACK_OFFS);
        sinceRestart = 0;
    }
}
