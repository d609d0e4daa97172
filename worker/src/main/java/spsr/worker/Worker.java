package spsr.worker;

import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.ExecutionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.dao.DataAccessException;
import org.springframework.stereotype.Component;
import spsr.common.PeriodicTask;
import spsr.common.Sizes;
import spsr.common.job.Leases;
import spsr.common.job.WorkerRegistry;
import spsr.common.queue.JobQueue;

/** Fills its slots with jobs until it is stopped, and then hands them back. */
@Component
class Worker implements SmartLifecycle {
    private static final Logger LOG = LoggerFactory.getLogger(Worker.class);
    private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(2);

    private final UUID id = UUID.randomUUID();
    private final Leases leases;
    private final JobQueue queue;
    private final WorkerRegistry registry;
    private final AttemptContext context;
    private final WorkerSettings settings;
    private final PeriodicTask presence;
    private final Set<Attempt> attempts = new CopyOnWriteArraySet<>();
    private volatile boolean running;

    Worker(Leases leases, JobQueue queue, WorkerRegistry registry, AttemptContext context) {
        this.leases = leases;
        this.queue = queue;
        this.registry = registry;
        this.context = context;
        this.settings = context.settings();
        this.presence = new PeriodicTask("registry", Heartbeat.interval(context.jobSettings()), this::report);
    }

    private void fillSlot() {
        QueueListener listener = new QueueListener(queue);
        try {
            while (running) {
                Optional<Attempt> attempt = Optional.empty();
                try {
                    if (context.disk().fault().isPresent() || !context.store().isOurs()) {
                        // Every job would fail here, so they wait, or go to other workers.
                        Thread.sleep(PAUSE_AFTER_FAILURE);
                        continue;
                    }
                    attempt = claim();
                    if (attempt.isPresent()) {
                        attempt.get().run();
                    } else {
                        listener.await(settings.pollInterval(), this::isRunning);
                    }
                } catch (ExecutionException | RuntimeException | OutOfMemoryError e) {
                    // The periodic tasks say aloud when the database or the broker is away.
                    LOG.debug("Looking for a job failed", e);
                    Thread.sleep(PAUSE_AFTER_FAILURE);
                } finally {
                    attempt.ifPresent(attempts::remove);
                }
            }
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }

    private synchronized Optional<Attempt> claim() {
        long free = settings.memoryBytes()
                - attempts.stream().mapToLong(Attempt::memoryBytes).sum();
        Optional<Attempt> attempt =
                running ? leases.claim(free).map(lease -> new Attempt(lease, context)) : Optional.empty();
        attempt.ifPresent(attempts::add);
        return attempt;
    }

    private void report() {
        registry.report(id, settings.memoryBytes());
        registry.refuseOversized();
    }

    @Override
    public void start() {
        running = true;
        presence.start();
        for (int slot = 1; slot <= settings.slots(); slot++) {
            Thread.ofPlatform().daemon().name("slot-" + slot).start(this::fillSlot);
        }
        LOG.info(
                "The worker is ready, with {} slot(s) and {} of memory for jobs",
                settings.slots(),
                Sizes.inWords(settings.memoryBytes()));
    }

    @Override
    public void stop() {
        synchronized (this) {
            running = false;
        }
        presence.stop();
        long deadline = System.nanoTime() + settings.shutdownTimeout().toNanos();
        attempts.forEach(Attempt::askToStop);
        try {
            attempts.forEach(attempt -> attempt.awaitEnd(Duration.ofNanos(deadline - System.nanoTime())));
            registry.leave(id);
        } catch (DataAccessException e) {
            LOG.warn("The database is away, so this worker's leases are left to run out: {}", e.toString());
        }
    }

    @Override
    public boolean isRunning() {
        return running;
    }
}
