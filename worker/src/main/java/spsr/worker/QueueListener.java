package spsr.worker;

import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import spsr.common.queue.JobQueue;

/** One slot's wait for a message. Another thread speaks to the broker, so one that stalls never delays a poll. */
final class QueueListener {
    /** A wait that spans a restart of the broker hears nothing more, so it is made in short pieces. */
    private static final Duration LONGEST_PIECE = Duration.ofSeconds(5);

    private static final Duration GRACE = Duration.ofSeconds(1);

    private final JobQueue queue;
    private @Nullable FutureTask<Boolean> listening;

    QueueListener(JobQueue queue) {
        this.queue = queue;
    }

    /** Returns with a message, after this long, or when the broker has stalled; and throws if it has failed. */
    void await(Duration time, BooleanSupplier wanted) throws InterruptedException, ExecutionException {
        for (Duration left = time; left.isPositive() && wanted.getAsBoolean(); left = left.minus(LONGEST_PIECE)) {
            Duration piece = left.compareTo(LONGEST_PIECE) < 0 ? left : LONGEST_PIECE;
            if (listening == null || listening.isDone()) {
                listening = new FutureTask<>(() -> queue.take(piece));
                Thread.ofPlatform().daemon().name("listener").start(listening);
            }
            try {
                if (listening.get(piece.plus(GRACE).toMillis(), TimeUnit.MILLISECONDS)) {
                    return;
                }
            } catch (TimeoutException _) {
                return;
            }
        }
    }
}
