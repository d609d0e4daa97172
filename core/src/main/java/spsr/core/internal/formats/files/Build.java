package spsr.core.internal.formats.files;

import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/** What tells this library's code from another build's, whose results must not be mixed with its own. */
public final class Build {
    public static final String ID = checksum();

    private Build() {}

    /** Of the jar, or of the files in a folder of classes. */
    private static String checksum() {
        CRC32C sum = new CRC32C();
        try (Stream<Path> files = Files.walk(
                Path.of(Build.class
                        .getProtectionDomain()
                        .getCodeSource()
                        .getLocation()
                        .toURI()),
                FileVisitOption.FOLLOW_LINKS)) {
            for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
                sum.update(Files.readAllBytes(file));
            }
        } catch (IOException | URISyntaxException | FileSystemNotFoundException | IllegalArgumentException e) {
            // Code that cannot be read, as within another program's jar, is like no other process's.
            return UUID.randomUUID().toString();
        }
        return "%08x".formatted(sum.getValue());
    }
}
