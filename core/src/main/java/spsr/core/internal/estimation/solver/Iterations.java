package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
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
    private final Probes probes;
    private final Settling settling;
    private final List<Progress> history = new ArrayList<>();
    private @Nullable Stop stop;

    /** Why a run ended, as {@code summary.json} says it. */
    enum Stop {
        CONVERGED("converged", 1),
        CONSTRAINT_OUT_OF_REACH("constraintOutOfReach", 2),
        MAX_ITERATIONS("maxIterations", 3);

        final String label;
        private final int storedAs;

        Stop(String label, int storedAs) {
            this.label = label;
            this.storedAs = storedAs;
        }
    }

    /**
     * What a run leaves. It does not hold the solver, so the memory of the solver's other maps is free again.
     *
     * @param movedJy how far each flux went in about the last quarter of the run; infinite if that was too short to tell
     */
    record Solution(
            Stop stop,
            double[] fluxJy,
            double[] movedJy,
            Solver.Iterate iterate,
            List<Progress> history,
            double drift) {}

    private Iterations(Problem problem, BeamSpectra spectra, Checkpoints checkpoints, Monitor monitor) {
        this.problem = problem;
        this.checkpoints = checkpoints;
        solver = problem.settings().published() ? new PrimalDual(problem) : new Accelerated(problem, spectra, monitor);
        probes = spectra.probes();
        settling = new Settling(problem, spectra);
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
            Progress progress =
                    new Progress(history.size() + 1, step.residualRatio(), step.l1Norm(), rmsChange(before, after));
            history.add(progress);
            boolean measured =
                    settling.observe(progress.iteration(), after, () -> probes.typicalErrorJy(solver.iterate()));
            stop = reasonToStop(
                    measured && settling.drift() < problem.settings().tolerance(), step);
            monitor.iteration(progress, checkpoints.snapshot(this, stop != null));
        }
        double[] fluxJy = solver.fluxJy();
        return new Solution(
                stop, fluxJy, settling.movedJy(fluxJy), solver.iterate(), List.copyOf(history), settling.drift());
    }

    private @Nullable Stop reasonToStop(boolean settled, Solver.Step step) {
        if (settled && step.constraint() != Solver.Constraint.NOT_MET) {
            return step.constraint() == Solver.Constraint.MET ? Stop.CONVERGED : Stop.CONSTRAINT_OUT_OF_REACH;
        }
        return history.size() >= problem.settings().maxIterations() ? Stop.MAX_ITERATIONS : null;
    }

    /** A run that had stopped may be taken up with more iterations, or a finer tolerance. */
    private boolean stillHolds(@Nullable Stop stored) {
        return history.size() == problem.settings().maxIterations()
                || (stored != Stop.MAX_ITERATIONS
                        && settling.drift() < problem.settings().tolerance());
    }

    @Override
    public void visit(State state) throws IOException {
        Checkpoints.visitHistory(state, history, problem.settings().maxIterations());
        double stored = state.number("stop", stop == null ? 0 : stop.storedAs);
        stop = Arrays.stream(Stop.values())
                .filter(s -> s.storedAs == stored)
                .findAny()
                .orElse(null);
        if (stop == null && history.size() == problem.settings().maxIterations()) {
            throw new UnusableException("it is not of this run");
        }
        settling.visit(state);
        solver.visit(state);
        if (stop != null) {
            // No step follows that would compute it again.
            state.floats("rho", solver.iterate().rho());
        }
    }

    private static double rmsChange(double[] before, double[] after) {
        double squares = 0;
        for (int i = 0; i < after.length; i++) {
            squares += (after[i] - before[i]) * (after[i] - before[i]);
        }
        return Math.sqrt(squares / Math.max(after.length, 1));
    }
}
