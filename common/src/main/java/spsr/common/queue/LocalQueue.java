package spsr.common.queue;

import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.springframework.context.annotation.Profile;
import org.springframework.stereotype.Component;
import spsr.common.CommonConfiguration;

/** The queue of one process. What a restart loses of it, the publisher publishes again. */
@Component
@Profile(CommonConfiguration.ONE_MACHINE)
class LocalQueue implements JobQueue {
    private final Semaphore messages = new Semaphore(0);

    @Override
    public void publish(UUID jobId) {
        messages.release();
    }

    @Override
    public boolean take(Duration timeout) throws InterruptedException {
        return messages.tryAcquire(timeout.toMillis(), TimeUnit.MILLISECONDS);
    }

    @Override
    public boolean isEmpty() {
        return messages.availablePermits() == 0;
    }
}
