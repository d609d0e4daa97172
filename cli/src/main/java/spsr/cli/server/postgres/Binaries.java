package spsr.cli.server.postgres;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Locale;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.springframework.util.FileSystemUtils;
import org.tukaani.xz.XZInputStream;

/** Unpacks the PostgreSQL programs that ship with SPSR. */
final class Binaries {
    private Binaries() {}

    /** Gives the folder of the programs, and removes those of an earlier release. */
    static Path unpackInto(Path parent, String osName, String osArch) throws IOException {
        String platform = platform(osName, osArch);
        URL archive = Binaries.class.getResource("/postgres-" + platform + ".txz");
        if (archive == null) {
            throw new IOException("SPSR holds no PostgreSQL for " + platform + ". Run 'spsr api' and 'spsr worker' with"
                    + " servers of your own, or 'spsr clean', which needs none.");
        }
        Path home = parent.resolve(platform + "-" + archive.openConnection().getContentLengthLong());
        if (!Files.isDirectory(home)) {
            FileSystemUtils.deleteRecursively(parent);
            Path partial = Files.createDirectories(parent.resolve("partial"));
            try (InputStream in = new BufferedInputStream(archive.openStream())) {
                unpack(new TarArchiveInputStream(new XZInputStream(in)), partial);
            }
            Files.move(partial, home, StandardCopyOption.ATOMIC_MOVE);
        }
        return home.resolve("bin");
    }

    /** The archive for macOS holds universal programs, which run on Intel's processors too. */
    private static String platform(String osName, String osArch) {
        return osName.equals("Mac OS X")
                ? "darwin-arm_64"
                : osName.toLowerCase(Locale.ROOT) + "-"
                        + osArch.replace("amd64", "x86_64").replace("aarch64", "arm_64");
    }

    private static void unpack(TarArchiveInputStream tar, Path folder) throws IOException {
        for (TarArchiveEntry entry; (entry = tar.getNextEntry()) != null; ) {
            Path path = entry.resolveIn(folder);
            Files.createDirectories(entry.isDirectory() ? path : path.getParent());
            if (entry.isSymbolicLink()) {
                Files.createSymbolicLink(path, Path.of(entry.getLinkName()));
            } else if (entry.isLink()) {
                Files.copy(folder.resolve(entry.getLinkName()), path, StandardCopyOption.COPY_ATTRIBUTES);
            } else if (!entry.isDirectory()) {
                Files.copy(tar, path);
                Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwx------"));
            }
        }
    }
}
