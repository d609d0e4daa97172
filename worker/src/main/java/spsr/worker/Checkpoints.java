package spsr.worker;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import spsr.common.job.Job;
import spsr.common.job.Lease;
import spsr.common.store.Keys;
import spsr.core.Monitor;

/**
 * One attempt's checkpoints. The solver pauses only while its state is written to a local file; storing that, moving
 * the pointer and deleting the third-newest happen beside it. A checkpoint that fails never fails the job.
 */
final class Checkpoints implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Checkpoints.class);

    private final Lease lease;
    private final List<String> inherited;
    private final Path folder;
    private final AttemptContext context;
    private final OutageRetry retry;
    private CompletableFuture<?> storing = CompletableFuture.completedFuture(true);
    private long lastSaved = System.nanoTime();

    /** The newest checkpoint that is not known to be damaged. */
    private volatile @Nullable String newest;

    Checkpoints(Lease lease, List<String> inherited, Path folder, AttemptContext context, OutageRetry retry) {
        this.lease = lease;
        this.inherited = inherited;
        this.folder = folder;
        this.context = context;
        this.retry = retry;
    }

    List<Monitor.Checkpoint> stored() {
        return inherited.stream()
                .<Monitor.Checkpoint>map(key -> () -> open(key))
                .toList();
    }

    /** Fetches the whole object first, so that an outage in mid-stream is not taken for damage. */
    private InputStream open(String key) throws IOException {
        Path file = folder.resolve("resume-" + UUID.randomUUID());
        try {
            retry.run(() -> context.store().fetch(key, file));
        } catch (NoSuchFileException _) {
            // A checkpoint that is gone is as damaged as an empty one.
            return InputStream.nullInputStream();
        }
        newest = key;
        return new BufferedInputStream(Files.newInputStream(file, StandardOpenOption.DELETE_ON_CLOSE), 1 << 16);
    }

    boolean isDue() {
        return storing.isDone()
                && System.nanoTime() - lastSaved
                        >= context.jobSettings().checkpointInterval().toNanos();
    }

    void save(int iteration, Monitor.Snapshot state) {
        storing.join();
        long start = System.nanoTime();
        Path file = folder.resolve("checkpoint-" + iteration);
        try {
            try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file), 1 << 16)) {
                state.writeTo(out);
            }
            storing = CompletableFuture.runAsync(
                    () -> store(iteration, file, start),
                    task -> Thread.ofPlatform().daemon().name("checkpoint").start(task));
        } catch (IOException e) {
            fail(iteration, e);
            discard(file);
        }
        lastSaved = System.nanoTime();
    }

    private void store(int iteration, Path file, long start) {
        MDC.put(Job.LOG_KEY, lease.jobId().toString());
        String prefix = Keys.checkpoints(lease.attempt(), lease.attemptId());
        String key = Keys.job(lease.jobId()) + prefix + iteration;
        try {
            if (!lease.announce(prefix)) {
                return;
            }
            context.store().put(key, file);
            List<String> kept =
                    Stream.concat(Stream.of(key), Stream.ofNullable(newest)).toList();
            if (lease.pointAt(kept)) {
                context.metrics().checkpointed(Duration.ofNanos(System.nanoTime() - start), Files.size(file));
                newest = key;
                deleteAllBut(kept);
            }
        } catch (NoSuchFileException e) {
            LOG.debug("The job was aborted or deleted, and its checkpoint with it", e);
        } catch (IOException | RuntimeException e) {
            fail(iteration, e);
        } finally {
            discard(file);
        }
    }

    private void deleteAllBut(List<String> kept) throws IOException {
        Set<String> known = new HashSet<>(inherited);
        known.addAll(context.store().list(Keys.job(lease.jobId()) + Keys.attempt(lease.attempt(), lease.attemptId())));
        known.removeAll(kept);
        for (String key : known) {
            context.store().delete(key);
        }
    }

    private void fail(int iteration, Exception failure) {
        context.metrics().checkpointFailed();
        LOG.warn("The checkpoint of iteration {} failed: {}", iteration, failure.toString());
    }

    private static void discard(Path file) {
        try {
            Files.deleteIfExists(file);
        } catch (IOException e) {
            LOG.debug("{} goes with its folder", file, e);
        }
    }

    /** Waits for the checkpoint that is being stored. */
    @Override
    public void close() {
        storing.join();
    }
}
