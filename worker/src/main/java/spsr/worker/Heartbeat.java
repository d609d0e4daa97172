package spsr.worker;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.atomic.AtomicReference;
import org.slf4j.MDC;
import spsr.common.Chore;
import spsr.common.job.Job;
import spsr.common.job.JobProgress;
import spsr.common.job.Lease;
import spsr.common.job.LifeSettings;
import spsr.core.Progress;

/** Renews an attempt's lease and records its progress, on a thread of its own: the solver never waits for either. */
final class Heartbeat {
    private static final Duration LONGEST_INTERVAL = Duration.ofMillis(500);

    private final Lease lease;
    private final Chore chore;
    private final Set<String> warnings = new CopyOnWriteArraySet<>();
    private final Queue<Progress> unsent = new ConcurrentLinkedQueue<>();
    private final AtomicReference<JobProgress> progress = new AtomicReference<>(JobProgress.NONE);
    private volatile boolean lost;

    Heartbeat(Lease lease, LifeSettings life) {
        this.lease = lease;
        this.chore = new Chore("heartbeat", interval(life), () -> {
            MDC.put(Job.LOG_KEY, lease.jobId().toString());
            beat();
        });
    }

    static Duration interval(LifeSettings life) {
        return Collections.min(List.of(LONGEST_INTERVAL, life.lease().dividedBy(4)));
    }

    void start() {
        chore.start();
    }

    void stop() {
        chore.stop();
    }

    /** Says whether the attempt still holds its job. */
    synchronized boolean beat() {
        JobProgress latest = progress();
        List<Progress> iterations = List.copyOf(unsent);
        lost = !lease.renew(latest, warnings, iterations);
        iterations.forEach(_ -> unsent.remove());
        return !lost;
    }

    boolean isLost() {
        return lost;
    }

    JobProgress progress() {
        return requireNonNull(progress.get());
    }

    void stage(String stage) {
        progress.set(progress().inStage(stage));
    }

    void warning(String warning) {
        warnings.add(warning);
    }

    void iteration(Progress step) {
        unsent.add(step);
        progress.set(progress().after(step));
    }

    void resumed(List<Progress> history) {
        unsent.addAll(history);
        if (!history.isEmpty()) {
            progress.set(progress().after(history.getLast()).resumedHere());
        }
    }
}
