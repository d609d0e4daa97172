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
import spsr.common.PeriodicTask;
import spsr.common.job.Job;
import spsr.common.job.JobProgress;
import spsr.common.job.JobSettings;
import spsr.common.job.Lease;
import spsr.core.Progress;

/** Renews an attempt's lease and records its progress, on a thread of its own: the solver never waits for either. */
final class Heartbeat {
    private static final Duration LONGEST_INTERVAL = Duration.ofMillis(500);

    private final Lease lease;
    private final PeriodicTask task;
    private final Set<String> warnings = new CopyOnWriteArraySet<>();
    private final Queue<Progress> unsent = new ConcurrentLinkedQueue<>();
    private final AtomicReference<JobProgress> progress = new AtomicReference<>(JobProgress.NONE);
    private volatile boolean lost;

    Heartbeat(Lease lease, JobSettings jobSettings) {
        this.lease = lease;
        this.task = new PeriodicTask("heartbeat", interval(jobSettings), () -> {
            MDC.put(Job.LOG_KEY, lease.jobId().toString());
            beat();
        });
    }

    static Duration interval(JobSettings jobSettings) {
        return Collections.min(List.of(LONGEST_INTERVAL, jobSettings.lease().dividedBy(4)));
    }

    void start() {
        task.start();
    }

    void stop() {
        task.stop();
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
