package spsr.core.internal.estimation.solver;

import java.io.IOException;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.sphere.harmonics.Alm;

/** An iteration that approaches the solution of a {@link Problem}. */
sealed interface Solver permits Accelerated, PrimalDual {
    /** Where χ² stands against ε². */
    enum Constraint {
        MET,
        NOT_MET,
        /** The stated noise is too low for the model to fit. */
        OUT_OF_REACH;

        /** χ² itself scatters by about this much on a map of half a million pixels. */
        private static final double MOST_RATIO = 1.002;
        /** Well inside the bound, a sparser model would do, so the solution is not reached either. */
        private static final double LEAST_RATIO = 0.995;

        static Constraint of(double ratio) {
            return ratio >= LEAST_RATIO && ratio <= MOST_RATIO ? MET : NOT_MET;
        }
    }

    /**
     * Where one iteration ended.
     *
     * @param residualRatio χ²/ε²
     */
    record Step(double residualRatio, double l1Norm, Constraint constraint) {}

    /**
     * The latest iterate, in the solver's own arrays, which only the solver writes to.
     *
     * @param rho weight × (y − model), as far as the iterate knows it
     * @param threshold the modulus that S†ρ has wherever a is not 0
     * @param reductions how often the steps had to be shortened
     */
    record Iterate(Alm a, float[][][] w, float[] rho, double threshold, int reductions) {}

    /** Sets the first iterate, unless one is to be restored. */
    void start();

    /** Iterations count from 1. */
    Step step(int iteration);

    double[] fluxJy();

    /** Valid until the next {@link #step}. */
    Iterate iterate();

    /** Everything that the next {@link #step} depends on, unless {@link #restored} can derive it. */
    void visit(State state) throws IOException;

    void restored();
}
