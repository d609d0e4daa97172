package spsr.worker;

import java.util.List;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import spsr.core.Monitor;
import spsr.core.Progress;

/** Passes what a run says to the heartbeat and the checkpoints, and tells it when to stop. */
final class AttemptMonitor implements Monitor {
    private static final Logger LOG = LoggerFactory.getLogger(AttemptMonitor.class);

    private final Heartbeat heartbeat;
    private final Checkpoints checkpoints;
    private final BooleanSupplier stopping;
    private volatile boolean unsavedWork;

    AttemptMonitor(Heartbeat heartbeat, Checkpoints checkpoints, BooleanSupplier stopping) {
        this.heartbeat = heartbeat;
        this.checkpoints = checkpoints;
        this.stopping = stopping;
    }

    @Override
    public void stage(String stage) {
        heartbeat.stage(stage);
    }

    @Override
    public void warning(String warning) {
        LOG.info("Warning: {}", warning);
        heartbeat.warning(warning);
    }

    @Override
    public void iteration(Progress progress, Snapshot state) {
        heartbeat.iteration(progress);
        unsavedWork = !stopping.getAsBoolean();
        if (heartbeat.isLost()) {
            return;
        }
        if (!unsavedWork || checkpoints.isDue()) {
            checkpoints.save(progress.iteration(), state);
        }
    }

    /** A worker that is stopping lets the solver reach the end of an iteration, where its state can be saved. */
    @Override
    public boolean cancelled() {
        return heartbeat.isLost() || (stopping.getAsBoolean() && !unsavedWork);
    }

    @Override
    public List<Checkpoint> checkpoints() {
        return checkpoints.stored();
    }

    @Override
    public void resumed(List<Progress> history) {
        heartbeat.resumed(history);
        LOG.info("Resumed from iteration {}", heartbeat.progress().iteration());
    }
}
