package spsr.common.store;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Whether the disk under a folder takes writes. It is tried with one, because free space shows no user's quota. */
public final class Disk {
    private static final Logger LOG = LoggerFactory.getLogger(Disk.class);
    private static final Duration FRESH = Duration.ofSeconds(2);

    /** Only writing shows how much of a quota is left, and that takes the database's room for a moment. */
    private static final Duration FRESH_OVER_QUOTA = Duration.ofSeconds(30);

    /** A segment of PostgreSQL's write-ahead log. Without room for one, it stops. */
    private static final int SEGMENT_BYTES = 16 << 20;

    /** A segment, and some pages for the tables. */
    private static final int BALLAST_BYTES = SEGMENT_BYTES + (4 << 20);

    private final Path folder;
    private final @Nullable Path ballast;
    private Optional<DiskFault> fault = Optional.empty();
    private long freshUntil = System.nanoTime();

    /**
     * Makes the check.
     *
     * @param ballast if the disk holds the database too, a file that is kept until the disk is full. Its space then lets
     *     the database go on, or no job could be deleted to make room.
     */
    public Disk(Path folder, @Nullable Path ballast) {
        this.folder = folder.toAbsolutePath();
        this.ballast = ballast;
    }

    /** A recent verdict. A change is logged. */
    public synchronized Optional<DiskFault> fault() {
        if (System.nanoTime() - freshUntil >= 0) {
            Optional<DiskFault> now = tryWriting();
            if (!now.equals(fault)) {
                LOG.warn(
                        "The disk that holds {} {}",
                        folder,
                        now.map(DiskFault::state).orElse("takes writes again"));
            }
            fault = now;
            boolean overQuota = ballast != null && now.equals(Optional.of(DiskFault.FULL)) && !lacksRoom(BALLAST_BYTES);
            freshUntil = System.nanoTime() + (overQuota ? FRESH_OVER_QUOTA : FRESH).toNanos();
        }
        return fault;
    }

    /** The same, if this disk holds the database too, so that every job waits for it. */
    public Optional<DiskFault> databaseFault() {
        return ballast == null ? Optional.empty() : fault();
    }

    /** The fault that a failure names, or else the one that the disk has at this moment. */
    public Optional<DiskFault> explain(Throwable failure) {
        return DiskFault.namedBy(failure).or(this::tryWriting);
    }

    /** Refuses bytes that would not fit, or would leave the database no room. */
    void requireRoom(long bytes) throws IOException {
        Optional<DiskFault> known = fault();
        if (known.isPresent() || lacksRoom(bytes)) {
            throw new DiskException(known.orElse(DiskFault.FULL));
        }
    }

    private synchronized Optional<DiskFault> tryWriting() {
        try {
            Path trial = Files.createTempFile(nearestFolder(), "spsr-trial-", "");
            try {
                Files.write(trial, new byte[4096]);
            } finally {
                Files.deleteIfExists(trial);
            }
            boolean unballasted = ballast != null && ballast.toFile().length() < BALLAST_BYTES;
            if (lacksRoom(unballasted ? BALLAST_BYTES : 0)) {
                throw new DiskException(DiskFault.FULL);
            }
            if (ballast != null && unballasted) {
                lay(ballast);
            }
            return Optional.empty();
        } catch (IOException e) {
            if (ballast != null) {
                var _ = ballast.toFile().delete();
            }
            return DiskFault.namedBy(e).or(() -> Optional.of(DiskFault.FAILING));
        }
    }

    /** It is first written with a segment more, to show that a quota leaves that room too. */
    private static void lay(Path ballast) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(ballast.toFile(), "rw")) {
            byte[] block = new byte[1 << 20];
            while (file.getFilePointer() < BALLAST_BYTES + SEGMENT_BYTES) {
                file.write(block);
            }
            file.setLength(BALLAST_BYTES);
        }
    }

    /** Some network file systems give no size at all. */
    private boolean lacksRoom(long bytes) {
        File place = nearestFolder().toFile();
        return place.getTotalSpace() > 0 && place.getUsableSpace() - bytes < (ballast == null ? 0 : SEGMENT_BYTES);
    }

    private Path nearestFolder() {
        Path path = folder;
        while (!Files.isDirectory(path) && path.getParent() != null) {
            path = path.getParent();
        }
        return path;
    }
}
