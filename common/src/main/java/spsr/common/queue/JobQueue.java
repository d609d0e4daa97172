package spsr.common.queue;

import java.time.Duration;
import java.util.UUID;

/** Carries messages that say "look at job X". The database decides which job a worker then gets. */
public interface JobQueue {
    /** Returns once the message is safe with the queue, and throws if it may not be. */
    void publish(UUID jobId);

    /** Takes one message, waiting at most this long, and says whether there was one. Only a free slot calls this. */
    boolean take(Duration timeout) throws InterruptedException;

    /** Whether no message waits. A queue that was lost is made again. */
    boolean isEmpty();
}
