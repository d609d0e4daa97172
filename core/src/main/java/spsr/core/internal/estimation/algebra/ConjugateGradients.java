package spsr.core.internal.estimation.algebra;

import java.util.ArrayList;
import java.util.List;
import spsr.core.Monitor;
import spsr.core.internal.parallel.Cancellation;

/** Solves A x = b for a symmetric, positive A, by preconditioned conjugate gradients (Hestenes and Stiefel 1952). */
public final class ConjugateGradients {
    /** Twenty times what the most ragged maps that were tried need. */
    public static final int MOST_STEPS = 4000;

    /** The steps that mend a replay seldom need mending themselves. */
    private static final int MENDING_ROUNDS = 2;

    /** A factor that is no power of two, and so changes every rounding. */
    private static final double OTHER_ROUNDING = 1.1;

    /** The equations. Each method overwrites its last argument. */
    public interface Equations {
        void multiply(Unknowns x, Unknowns product);

        /** From b − A x. */
        boolean isSolved(Unknowns residual);

        /** Applies something like the inverse of A, to the residual of which {@link #isSolved} was asked just before. */
        void precondition(Unknowns residual, Unknowns correction);
    }

    /** The share of the last direction that a step keeps, and how far it goes. */
    public record Step(double kept, double length) {}

    /** What was found, and how. Each step took one product. */
    public record Result(Unknowns x, List<Step> taken, boolean converged) {
        public int steps() {
            return taken.size();
        }
        /** The least length of a step, which is about the inverse of the highest eigenvalue that the preconditioner leaves. */
        public double shortest() {
            return taken.stream().mapToDouble(Step::length).min().orElse(1);
        }

        /** For a caller that has no use for a rough answer. */
        public Result orFail() {
            if (!converged) {
                throw new ArithmeticException("The fit of the sky had not converged after " + steps()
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
        List<Step> taken = new ArrayList<>();
        while (true) {
            Cancellation.check(monitor);
            boolean solved = equations.isSolved(residual);
            if (solved || taken.size() == mostSteps) {
                return new Result(x, taken, solved);
            }
            equations.precondition(residual, work);
            double now = residual.dot(work);
            if (!(now > 0)) {
                return new Result(x, taken, now == 0);
            }
            direction.combine(now / before, 1, work);
            equations.multiply(direction, work);
            double length = now / direction.dot(work);
            x.combine(1, length, direction);
            residual.combine(1, -length, work);
            taken.add(new Step(now / before, length));
            before = now;
        }
    }

    /**
     * Finds steps that {@link #replay} can repeat. A step that removes a lone, high eigenvalue comes early, and the later ones magnify
     * what rounding puts back there, a million times or more. So two replays are compared, and steps are added that remove their difference.
     *
     * @param closely the same equations, solved as closely as two replays must agree
     */
    public static List<Step> record(Equations equations, Equations closely, Unknowns b, Monitor monitor) {
        List<Step> steps = new ArrayList<>(
                solve(equations, b.times(1), MOST_STEPS, monitor).orFail().taken);
        for (int round = 0, before = -1; round < MENDING_ROUNDS && steps.size() > before; round++) {
            Unknowns first = b.times(OTHER_ROUNDING), second = b.times(1 / OTHER_ROUNDING);
            replay(equations, first, steps, monitor);
            replay(equations, second, steps, monitor);
            first.combine(1 / OTHER_ROUNDING, -OTHER_ROUNDING, second);
            before = steps.size();
            steps.addAll(solve(closely, first, before, monitor).taken);
        }
        return steps;
    }

    /**
     * Repeats the steps of an earlier solve on another b, and adds the last correction, which costs no product. Nothing in that
     * depends on b, so x is linear in it. It converges if b is like the earlier one.
     */
    public static Result replay(Equations equations, Unknowns residual, List<Step> steps, Monitor monitor) {
        Unknowns x = residual.zeros();
        Unknowns direction = residual.zeros();
        Unknowns work = residual.zeros();
        boolean solved = equations.isSolved(residual);
        equations.precondition(residual, work);
        for (Step step : steps) {
            Cancellation.check(monitor);
            direction.combine(step.kept, 1, work);
            equations.multiply(direction, work);
            x.combine(1, step.length, direction);
            residual.combine(1, -step.length, work);
            solved = equations.isSolved(residual);
            equations.precondition(residual, work);
        }
        x.combine(1, 1, work);
        return new Result(x, steps, solved);
    }
}
