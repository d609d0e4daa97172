package spsr.common.queue;

import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.annotation.Profile;
import org.springframework.stereotype.Component;
import spsr.common.CommonConfiguration;
import spsr.common.PeriodicTask;
import spsr.common.job.Backlog;

/** Publishes a message for each queued job that lacks one. Submission never waits for it, nor for the broker. */
@Component
@Profile(CommonConfiguration.SERVICE)
public class JobPublisher implements SmartLifecycle {
    private final Backlog backlog;
    private final JobQueue queue;
    private final PeriodicTask task = new PeriodicTask("publisher", Duration.ofSeconds(1), this::publish);

    JobPublisher(Backlog backlog, JobQueue queue) {
        this.backlog = backlog;
        this.queue = queue;
    }

    /** A job has just been queued. */
    public void wake() {
        task.wake();
    }

    private void publish() {
        publish(backlog.unpublished());
        // While any message waits, the next free worker will find these jobs without another.
        List<UUID> overdue = backlog.overdue();
        if (!overdue.isEmpty() && queue.isEmpty()) {
            publish(overdue);
        }
    }

    private void publish(List<UUID> jobs) {
        for (UUID id : jobs) {
            queue.publish(id);
            backlog.markPublished(id);
        }
    }

    @Override
    public void start() {
        task.start();
    }

    @Override
    public void stop() {
        task.stop();
    }

    @Override
    public boolean isRunning() {
        return task.isRunning();
    }
}
