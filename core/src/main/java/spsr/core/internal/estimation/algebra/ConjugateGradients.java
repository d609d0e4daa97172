package spsr.core.internal.estimation.algebra;

import spsr.core.Monitor;
import spsr.core.internal.parallel.Cancellation;

/** Solves A x = b for a symmetric, positive A, by preconditioned conjugate gradients (Hestenes and Stiefel 1952). */
public final class ConjugateGradients {
    /** Twenty times what the most ragged maps that were tried need. */
    public static final int MOST_STEPS = 4000;

    /** The equations. Each method overwrites its last argument. */
    public interface Equations {
        void multiply(Unknowns x, Unknowns product);

        /** Applies something like the inverse of A. */
        void precondition(Unknowns residual, Unknowns correction);

        /** From b − A x, and the correction that the preconditioner makes of it. */
        boolean isSolved(Unknowns residual, Unknowns correction);
    }

    /** What was found, in how many products. */
    public record Result(Unknowns x, int steps, boolean converged) {
        /** For a caller that has no use for a rough answer. */
        public Result orFail() {
            if (!converged) {
                throw new ArithmeticException("The fit of the sky had not converged after " + steps
                        + " steps, so no result was written. Check that the noise and the beam are this map's.");
            }
            return this;
        }
    }

    private ConjugateGradients() {}

    /** Starts from 0. The residual comes in as b, and is left as b − A x. */
    public static Result solve(Equations equations, Unknowns residual, int mostSteps, Monitor monitor) {
        Unknowns x = residual.zeros();
        Unknowns direction = residual.zeros();
        Unknowns work = residual.zeros();
        double before = Double.POSITIVE_INFINITY;
        for (int step = 0; ; step++) {
            Cancellation.check(monitor);
            equations.precondition(residual, work);
            double now = residual.dot(work);
            boolean solved = now == 0 || equations.isSolved(residual, work);
            if (solved || step == mostSteps || !(now > 0)) {
                return new Result(x, step, solved);
            }
            direction.combine(now / before, 1, work);
            before = now;
            equations.multiply(direction, work);
            double length = now / direction.dot(work);
            x.combine(1, length, direction);
            residual.combine(1, -length, work);
        }
    }
}
