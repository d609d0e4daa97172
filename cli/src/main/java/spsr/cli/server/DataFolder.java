package spsr.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import spsr.common.SettingException;

/** The folder of {@code spsr serve}, which one process holds at a time. What it keeps there is closed to other users. */
final class DataFolder {
    private final Path path;

    /** Kept for the life of the process, whose end releases it. */
    private final FileChannel lock;

    DataFolder(Path folder) throws IOException {
        if (Files.exists(folder) && !Files.isDirectory(folder)) {
            throw new SettingException("--data-dir", "is wrong: " + folder + " is a file, not a folder.");
        }
        if (!Files.exists(folder)) {
            closeToOthers(Files.createDirectories(folder));
        }
        path = folder.toRealPath();
        lock = FileChannel.open(
                path.resolve("spsr.lock"),
                Set.of(StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        if (lock.tryLock() == null) {
            String holder = new String(Channels.newInputStream(lock).readNBytes(20), UTF_8);
            throw new IOException(
                    "The data folder %s is in use by another 'spsr serve' (process %s). Stop that, or give another --data-dir."
                            .formatted(path, holder));
        }
        lock.truncate(0)
                .write(UTF_8.encode(String.valueOf(ProcessHandle.current().pid())));
    }

    Path path() {
        return path;
    }

    Path folder(String name) throws IOException {
        return closeToOthers(Files.createDirectories(path.resolve(name)));
    }

    void release() throws IOException {
        lock.close();
    }

    private static Path closeToOthers(Path folder) throws IOException {
        return Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
    }
}
