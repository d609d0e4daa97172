package spsr.common.store;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.util.FileSystemUtils;
import spsr.common.Sizes;
import spsr.core.BadInputException;

/**
 * This process's private folder for files on their way. It holds a lock on it, so that the next process to start can
 * tell which folders the dead have left, and remove them.
 */
public final class Scratch implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Scratch.class);
    private static final String PREFIX = "spsr-scratch-";
    private static final String LOCK = "lock";

    /** A folder for one piece of work, which goes when it is closed. One thread uses it. */
    public final class Folder implements AutoCloseable {
        private final Path path;
        private long reserved;

        private Folder(Path path) {
            this.path = path;
        }

        public Path path() {
            return path;
        }

        /**
         * Sets this much more of the budget aside, until the folder is closed.
         *
         * @param part is named in the refusal, if the work would not fit even alone
         */
        public void reserve(String part, long bytes) throws IOException {
            if (bytes > budgetBytes - reserved) {
                throw BadInputException.tooLarge(
                        part,
                        "The files are larger than the service's scratch space of " + Sizes.inWords(budgetBytes) + ".",
                        "Send only the columns that are needed, or have SPSR_SCRATCH_SIZE raised.");
            }
            disk.requireRoom(bytes);
            take(bytes);
            reserved += bytes;
        }

        @Override
        public void close() {
            remove(path);
            giveBack(reserved);
            reserved = 0;
        }
    }

    private final Path home;
    private final FileChannel lock;
    private final Disk disk;
    private final long budgetBytes;
    private long takenBytes;

    public Scratch(Path parent, long budgetBytes, Disk disk) throws IOException {
        this.disk = disk;
        this.budgetBytes = budgetBytes;
        Files.createDirectories(parent);
        try (DirectoryStream<Path> others = Files.newDirectoryStream(parent, PREFIX + "*")) {
            others.forEach(Scratch::removeIfAbandoned);
        }
        home = Files.createTempDirectory(parent, PREFIX);
        // Others must never see the file under its final name unlocked.
        Path unlocked = home.resolve("starting");
        lock = FileChannel.open(unlocked, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
        lock.lock();
        Files.move(unlocked, home.resolve(LOCK), StandardCopyOption.ATOMIC_MOVE);
    }

    public Folder newFolder() throws IOException {
        if (!Files.isDirectory(home)) {
            // Some systems clear old entries out of their temporary folder.
            Files.createDirectories(
                    home, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        }
        return new Folder(Files.createTempDirectory(home, ""));
    }

    @Override
    public void close() throws IOException {
        remove(home);
        lock.close();
    }

    private synchronized void take(long bytes) throws ScratchFullException {
        if (bytes > budgetBytes - takenBytes) {
            throw new ScratchFullException();
        }
        takenBytes += bytes;
    }

    private synchronized void giveBack(long bytes) {
        takenBytes -= bytes;
    }

    private static void removeIfAbandoned(Path folder) {
        if (!Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)) {
            return;
        }
        try (FileChannel channel = FileChannel.open(folder.resolve(LOCK), StandardOpenOption.WRITE)) {
            if (channel.tryLock() != null) {
                remove(folder);
            }
        } catch (IOException | OverlappingFileLockException _) {
            // It is another user's, or in use.
        }
    }

    private static void remove(Path folder) {
        try {
            FileSystemUtils.deleteRecursively(folder);
        } catch (IOException e) {
            LOG.warn("{} could not be removed: {}", folder, e.toString());
        }
    }
}
