package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.hipparchus.util.MathArrays;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.estimation.checkpoint.UnusableException;
import spsr.core.internal.parallel.Cancellation;

/** Drives a solver from its start, or from a checkpoint, until there is a reason to stop. */
final class Iterations implements Checkpoints.Resumable {

    private final Problem problem;
    private final Checkpoints checkpoints;
    private final Solver solver;

    private final Convergence convergence;
    private final List<Progress> history = new ArrayList<>();
    private @Nullable Stop stop;

    /** Why a run ended, as {@code summary.json} says it. A checkpoint holds the place in this list, from 1. */
    enum Stop {
        CONVERGED("converged"),
        CONSTRAINT_OUT_OF_REACH("constraintOutOfReach"),
        MAX_ITERATIONS("maxIterations");

        final String label;

        Stop(String label) {
            this.label = label;
        }
    }

    /** What a run leaves. It does not hold the solver, so the memory of the solver's other maps is free again. */
    record Solution(
            Stop stop, double[] fluxJy, Solver.Iterate iterate, List<Progress> history, Convergence convergence) {}

    private Iterations(Problem problem, BeamSpectra spectra, Checkpoints checkpoints, Monitor monitor) {
        this.problem = problem;
        this.checkpoints = checkpoints;
        solver = problem.settings().published() ? new PrimalDual(problem) : new Accelerated(problem, spectra, monitor);

        convergence = new Convergence(problem, spectra);
    }

    /** Takes up the newest checkpoint that is whole and of this problem, or else begins. */
    static Iterations open(Problem problem, BeamSpectra spectra, Monitor monitor) throws IOException {
        Checkpoints checkpoints = new Checkpoints(Checkpoints.SPARSE, problem::fingerprint);
        Supplier<Iterations> blank = () -> new Iterations(problem, spectra, checkpoints, monitor);
        Iterations run = checkpoints.resume(monitor, blank).orElseGet(blank);
        if (run.history.isEmpty()) {
            run.solver.start();
        } else {
            run.solver.restored();
            run.stop = run.stillHolds(run.stop) ? run.stop : null;
            monitor.resumed(List.copyOf(run.history));
        }
        return run;
    }

    Solution toEnd(Monitor monitor) throws IOException {
        while (stop == null) {
            Cancellation.check(monitor);
            double[] before = solver.fluxJy();
            Solver.Step step = solver.step(history.size() + 1);
            double[] after = solver.fluxJy();
            double changeJy = MathArrays.distance(before, after) / Math.sqrt(Math.max(after.length, 1));
            Progress progress = new Progress(history.size() + 1, step.residualRatio(), step.l1Norm(), changeJy);
            history.add(progress);
            boolean measured = convergence.observe(progress.iteration(), after, solver::iterate);
            stop = reasonToStop(measured && isSettled(), step);
            monitor.iteration(progress, checkpoints.snapshot(this, stop != null));
        }
        return new Solution(stop, solver.fluxJy(), solver.iterate(), List.copyOf(history), convergence);
    }

    private boolean isSettled() {
        return convergence.drift() < problem.settings().tolerance();
    }

    private @Nullable Stop reasonToStop(boolean settled, Solver.Step step) {
        if (settled && step.constraint() != Solver.Constraint.NOT_MET) {
            return step.constraint() == Solver.Constraint.MET ? Stop.CONVERGED : Stop.CONSTRAINT_OUT_OF_REACH;
        }
        return history.size() >= problem.settings().maxIterations() ? Stop.MAX_ITERATIONS : null;
    }

    /** A run that had stopped may be taken up with more iterations, or a finer tolerance. */
    private boolean stillHolds(@Nullable Stop stored) {
        return history.size() == problem.settings().maxIterations() || (stored != Stop.MAX_ITERATIONS && isSettled());
    }

    @Override
    public void visit(State state) throws IOException {
        Checkpoints.visitHistory(state, history, problem.settings().maxIterations());
        List<Stop> stops = List.of(Stop.values());
        int stored = (int) state.number("stop", stop == null ? 0 : stops.indexOf(stop) + 1);
        stop = stored >= 1 && stored <= stops.size() ? stops.get(stored - 1) : null;
        if (stop == null && history.size() == problem.settings().maxIterations()) {
            throw new UnusableException("it is not of this run");
        }
        convergence.visit(state);
        solver.visit(state);
        if (stop != null) {
            // No step follows that would compute it again.
            state.floats("rho", solver.iterate().rho());
        }
    }
}
