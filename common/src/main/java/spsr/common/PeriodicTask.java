package spsr.common;

import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;

/**
 * Work that is repeated on a thread of its own, so that one stalled server holds up no other task. Each kind of
 * failure is logged once until the work succeeds, and the work is tried again at the next turn.
 */
public final class PeriodicTask implements SmartLifecycle {
    private static final Logger LOG = LoggerFactory.getLogger(PeriodicTask.class);

    /** One turn of the work. */
    @FunctionalInterface
    public interface Task {
        void run() throws IOException;
    }

    private final String name;
    private final Duration pause;
    private final Task task;
    private final Semaphore wakeUps = new Semaphore(0);
    private volatile boolean running;

    public PeriodicTask(String name, Duration pause, Task task) {
        this.name = name;
        this.pause = pause;
        this.task = task;
    }

    /** Cuts the pause short. */
    public void wake() {
        wakeUps.release();
    }

    @Override
    public void start() {
        running = true;
        Thread.ofPlatform().daemon().name(name).start(this::repeat);
    }

    @Override
    public void stop() {
        running = false;
        wake();
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    private void repeat() {
        Set<Class<?>> failures = new HashSet<>();
        while (running) {
            try {
                task.run();
                if (!failures.isEmpty()) {
                    LOG.info("The periodic task '{}' works again", name);
                }
                failures.clear();
            } catch (IOException | RuntimeException | OutOfMemoryError e) {
                if (failures.add(e.getClass()) && running) {
                    LOG.warn("The periodic task '{}' failed, and will be tried again: {}", name, e.toString());
                }
            }
            try {
                if (wakeUps.tryAcquire(pause.toMillis(), TimeUnit.MILLISECONDS)) {
                    wakeUps.drainPermits();
                }
            } catch (InterruptedException e) {
                return;
            }
        }
    }
}
