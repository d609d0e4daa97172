package spsr.core.internal.parallel;

import java.util.concurrent.CancellationException;
import java.util.function.IntConsumer;
import spsr.core.Monitor;

/** Ends a run when its monitor says so. Only the thread that started the run may call these. */
public final class Cancellation {
    private static final int BATCH = 64 * Parallel.THREADS;

    private Cancellation() {}

    public static void check(Monitor monitor) {
        if (monitor.cancelled()) {
            throw new CancellationException("The run was cancelled.");
        }
    }

    /** As {@link Parallel#forEach}, asking the monitor between batches of tasks. */
    public static void forEach(Monitor monitor, int count, IntConsumer task) {
        for (int from = 0; from < count; from += BATCH) {
            check(monitor);
            int first = from;
            Parallel.forEach(Math.min(BATCH, count - from), i -> task.accept(first + i));
        }
    }
}
