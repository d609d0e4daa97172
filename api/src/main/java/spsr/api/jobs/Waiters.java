package spsr.api.jobs;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.context.SmartLifecycle;
import org.springframework.stereotype.Component;
import org.springframework.web.context.request.async.DeferredResult;
import spsr.common.PeriodicTask;
import spsr.common.job.Job;
import spsr.common.job.JobRepository;
import spsr.common.requests.UsageException;
import spsr.common.store.Disk;

/** Holds requests until their jobs' statuses change, or are final. They take no thread, and one query serves them all. */
@Component
class Waiters implements SmartLifecycle {
    /** What a job's status must have done for its request to be answered early. */
    enum Until {
        CHANGED,
        ENDED
    }

    private record Waiter(Job seen, Until until, String collectionUrl, long deadline, DeferredResult<JobView> answer) {
        boolean isMetBy(Job job) {
            return until == Until.ENDED ? job.status().hasEnded() : job.status() != seen.status();
        }

        void answerWith(Job job, Disk disk) {
            answer.setResult(JobView.of(job, collectionUrl, disk));
        }
    }

    private final JobRepository jobs;
    private final Disk disk;
    private final Queue<Waiter> waiting = new ConcurrentLinkedQueue<>();
    private final PeriodicTask task = new PeriodicTask("waiters", Duration.ofMillis(100), this::look);

    Waiters(JobRepository jobs, Disk disk) {
        this.jobs = jobs;
        this.disk = disk;
    }

    DeferredResult<JobView> await(Job job, Until until, Duration wait) {
        Waiter waiter = new Waiter(
                job,
                until,
                JobView.collectionUrl(),
                System.nanoTime() + wait.toNanos(),
                new DeferredResult<>(wait.plusMinutes(1).toMillis()));
        if (wait.isZero() || job.status().hasEnded() || !isRunning()) {
            waiter.answerWith(job, disk);
        } else {
            waiting.add(waiter);
        }
        return waiter.answer();
    }

    private void look() {
        waiting.removeIf(waiter -> waiter.answer().isSetOrExpired());
        List<Waiter> waiters = List.copyOf(waiting);
        if (waiters.isEmpty()) {
            return;
        }
        try {
            Map<UUID, Job> now =
                    jobs
                            .findByIdIn(waiters.stream()
                                    .map(waiter -> waiter.seen().id())
                                    .collect(Collectors.toSet()))
                            .stream()
                            .collect(Collectors.toMap(Job::id, job -> job));
            waiters.forEach(waiter -> answerIfDue(waiter, now.get(waiter.seen().id())));
        } catch (RuntimeException e) {
            waiters.forEach(waiter -> waiter.answer().setErrorResult(e));
        }
    }

    private void answerIfDue(Waiter waiter, @Nullable Job job) {
        if (job == null) {
            waiter.answer().setErrorResult(UsageException.noSuchJob(null));
        } else if (waiter.isMetBy(job) || System.nanoTime() - waiter.deadline() >= 0) {
            waiter.answerWith(job, disk);
        }
    }

    @Override
    public void start() {
        task.start();
    }

    /** A held request would hold up the shutdown. */
    @Override
    public void stop() {
        task.stop();
        waiting.forEach(waiter -> waiter.answerWith(waiter.seen(), disk));
    }

    @Override
    public boolean isRunning() {
        return task.isRunning();
    }
}
