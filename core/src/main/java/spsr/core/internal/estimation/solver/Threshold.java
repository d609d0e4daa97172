package spsr.core.internal.estimation.solver;

import java.io.IOException;
import spsr.core.internal.estimation.checkpoint.State;

/** The soft threshold of the accelerated solver, steered until χ² = ε². */
final class Threshold {
    /** The threshold that meets the constraint on most skies, in units of the scatter of ρ on pure noise. */
    private static final double USUAL = 1.3;

    // The coefficients of bright extended sources grow by about a threshold in each iteration, so it starts high.
    private static final double FIRST = 3;
    private static final int HELD_ITERATIONS = 5;

    /** χ² follows the threshold with a lag, so one iteration corrects no more than this ratio of it. */
    private static final double LARGEST_RATIO = 1.25;
    /** As the threshold falls toward 0 so does the fluxes' curvature. This floor holds when ε cannot be met. */
    private static final double FLOOR = 0.4;

    private final double usual;
    private double value;
    private int iterations;

    Threshold(Weights weights) {
        usual = USUAL * Math.sqrt(weights.leastVariance() * weights.mean());
    }

    void start() {
        value = FIRST * usual;
        iterations = 0;
    }

    double value() {
        return value;
    }

    /** Takes the latest χ²/ε², and says where the constraint stands. */
    Solver.Constraint steer(double ratio, double l1Norm) {
        if (l1Norm == 0 && ratio <= 1) {
            // The sources alone fit the map, and no threshold can make the model sparser.
            return Solver.Constraint.MET;
        }
        if (++iterations > HELD_ITERATIONS) {
            value /= Math.sqrt(Math.clamp(ratio, 1 / LARGEST_RATIO, LARGEST_RATIO));
        }
        double floor = FLOOR * usual * Math.sqrt(ratio);
        if (value < floor) {
            value = floor;
            return Solver.Constraint.of(ratio) == Solver.Constraint.MET
                    ? Solver.Constraint.MET
                    : Solver.Constraint.OUT_OF_REACH;
        }
        return Solver.Constraint.of(ratio);
    }

    void visit(State state) throws IOException {
        value = state.number("threshold", value);
        iterations = (int) state.number("thresholdIterations", iterations);
    }
}
