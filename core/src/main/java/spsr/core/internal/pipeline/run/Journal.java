package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.internal.estimation.checkpoint.Checkpoints;
import spsr.core.internal.parallel.Cancellation;

/** Stands between a run and the caller's monitor, to keep the record of its warnings and its stages. */
public final class Journal implements Monitor {
    private final Monitor monitor;
    private final Set<String> warnings = new LinkedHashSet<>();
    private final Stopwatch stopwatch = new Stopwatch();
    private BooleanSupplier plain = () -> false;

    public Journal(Monitor monitor) {
        this.monitor = monitor;
    }

    /** A checkpoint with no fingerprint cannot show that its inputs were read as they are now. */
    void vetCheckpointsFor(Plan plan) {
        plain = plan::isPlain;
    }

    public List<String> warnings() {
        return List.copyOf(warnings);
    }

    public Map<String, Double> seconds() {
        return stopwatch.seconds();
    }

    @Override
    public void stage(String next) {
        Cancellation.check(this);
        if (stopwatch.enter(next)) {
            monitor.stage(next);
        }
    }

    /** The run turns to other bands, whose time is not this one's. */
    void pause() {
        if (monitor instanceof BandMonitor) {
            stopwatch.enter("waiting");
        }
    }

    /** Each is said once. */
    @Override
    public void warning(String warning) {
        if (warnings.add(warning)) {
            monitor.warning(warning);
        }
    }

    @Override
    public void iteration(Progress progress, Snapshot state) throws IOException {
        monitor.iteration(progress, state);
    }

    @Override
    public boolean cancelled() {
        return monitor.cancelled();
    }

    @Override
    public List<Checkpoint> checkpoints() {
        List<Checkpoint> stored = monitor.checkpoints();
        List<Checkpoint> usable = stored.stream()
                .filter(checkpoint -> plain.getAsBoolean() || !Checkpoints.lacksFingerprint(checkpoint))
                .toList();
        if (usable.size() < stored.size()) {
            warning(
                    "A checkpoint of an earlier release was passed over, because its inputs may be read differently now.");
        }
        return usable;
    }

    @Override
    public void resumed(List<Progress> history) {
        monitor.resumed(history);
    }
}
