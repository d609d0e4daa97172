package spsr.core.internal.parallel;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Loops over all cores. The pieces depend on the size of the work alone, and sums are added in piece order, so the
 * results are the same for any number of threads. Loops may nest, and several callers may share the threads.
 */
public final class Parallel {
    /** The JVM counts only the cores that a container allows; {@code -XX:ActiveProcessorCount} overrides it. */
    public static final int THREADS = Runtime.getRuntime().availableProcessors();

    private static final int RANGE = 1 << 14;
    private static final ExecutorService HELPERS = Executors.newFixedThreadPool(
            Math.max(THREADS - 1, 1),
            Thread.ofPlatform().name("spsr-compute-", 1).daemon().factory());

    /** Work on the indices from {@code from} up to, but not including, {@code to}. */
    @FunctionalInterface
    public interface Range {
        void run(int from, int to);
    }

    /** A partial sum over the indices from {@code from} up to, but not including, {@code to}. */
    @FunctionalInterface
    public interface RangeSum {
        double sum(int from, int to);
    }

    /** Adds the share of the indices from {@code from} up to, but not including, {@code to} to several sums. */
    @FunctionalInterface
    public interface RangeSums {
        void add(int from, int to, double[] sums);
    }

    /** Adds what it finds in a range of indices to a list. */
    @FunctionalInterface
    public interface RangeSearch<T> {
        void search(int from, int to, List<T> found);
    }

    private Parallel() {}

    /** Runs {@code count} tasks, starting them in order. The first failure is thrown once no task is running. */
    public static void forEach(int count, IntConsumer task) {
        Loop loop = new Loop(count, task);
        for (int i = 1; i < Math.min(THREADS, count); i++) {
            HELPERS.execute(loop);
        }
        loop.run();
        loop.join();
    }

    /** What each of {@code count} tasks gives, in order. */
    public static <T> List<T> map(int count, IntFunction<T> task) {
        AtomicReferenceArray<T> results = new AtomicReferenceArray<>(count);
        forEach(count, i -> results.set(i, task.apply(i)));
        return IntStream.range(0, count).mapToObj(results::get).toList();
    }

    /** Covers the indices below {@code length} with ranges that suit a light loop over pixels. Each starts at a multiple of 64. */
    public static void ranges(int length, Range body) {
        forEach(Math.ceilDiv(length, RANGE), i -> body.run(i * RANGE, Math.min(length, (i + 1) * RANGE)));
    }

    /** What each range finds among the inner indices, which have a neighbour on either side, in order. */
    public static <T> List<T> findInner(int length, RangeSearch<T> body) {
        return map(Math.ceilDiv(length, RANGE), i -> {
                    List<T> found = new ArrayList<>();
                    body.search(Math.max(1, i * RANGE), Math.min(length - 1, (i + 1) * RANGE), found);
                    return found;
                })
                .stream()
                .flatMap(List::stream)
                .toList();
    }

    public static double sum(int length, RangeSum body) {
        return sums(length, 1, (from, to, sums) -> sums[0] = body.sum(from, to))[0];
    }

    /** The sum of a term over the indices below {@code length}. */
    public static double total(int length, IntToDoubleFunction term) {
        return sum(length, (from, to) -> {
            double sum = 0;
            for (int i = from; i < to; i++) {
                sum += term.applyAsDouble(i);
            }
            return sum;
        });
    }

    public static double[] sums(int length, int count, RangeSums body) {
        return sumsOfTasks(
                Math.ceilDiv(length, RANGE),
                count,
                (sums, i) -> body.add(i * RANGE, Math.min(length, (i + 1) * RANGE), sums));
    }

    /** Gives each task {@code count} sums of its own, and adds them up. */
    public static double[] sumsOfTasks(int tasks, int count, ObjIntConsumer<double[]> task) {
        double[][] parts = new double[tasks][];
        forEach(tasks, i -> {
            parts[i] = new double[count];
            task.accept(parts[i], i);
        });
        double[] totals = new double[count];
        for (double[] part : parts) {
            for (int i = 0; i < count; i++) {
                totals[i] += part[i];
            }
        }
        return totals;
    }

    private static final class Loop implements Runnable {
        /** A parked thread takes longer to wake than most last tasks take to end. */
        private static final int SPINS = 4000;

        private final int count;
        private final IntConsumer task;
        private final AtomicInteger next = new AtomicInteger();
        private final Semaphore finished = new Semaphore(0);
        private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();

        Loop(int count, IntConsumer task) {
            this.count = count;
            this.task = task;
        }

        @Override
        public void run() {
            for (int i = next.getAndIncrement(); i < count; i = next.getAndIncrement()) {
                try {
                    if (failure.get() == null) {
                        task.accept(i);
                    }
                } catch (RuntimeException | Error e) {
                    failure.compareAndSet(null, e);
                } finally {
                    finished.release();
                }
            }
        }

        void join() {
            for (int i = 0; i < SPINS && finished.availablePermits() < count; i++) {
                Thread.onSpinWait();
            }
            finished.acquireUninterruptibly(count);
            switch (failure.get()) {
                case RuntimeException e -> throw e;
                case Error e -> throw e;
                case null, default -> {}
            }
        }
    }
}
