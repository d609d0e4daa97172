package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;
import spsr.core.testing.Oracles;

/** A real file system of a given size over a folder. Only the commands that {@link #see} it do, so nothing stays mounted. */
final class SmallDisk implements AutoCloseable {
    private final Path folder;
    private final Process namespace;

    SmallDisk(Path folder, int megabytes) throws IOException {
        this.folder = folder;
        namespace = new ProcessBuilder(
                        Oracles.program("unshare").toString(),
                        "--map-root-user",
                        "--mount",
                        "/bin/sh",
                        "-c",
                        "mount -t tmpfs -o size=\"$1\" disk \"$0\" && echo mounted && read -r _",
                        folder.toString(),
                        megabytes + "m")
                .start();
        Oracles.require("mounted".equals(namespace.inputReader().readLine()), "user namespaces that may mount a tmpfs");
    }

    List<String> see(List<String> command) {
        return Stream.concat(
                        Stream.of(
                                Oracles.program("nsenter").toString(),
                                "--target=" + namespace.pid(),
                                "--user",
                                "--mount",
                                "--preserve-credentials"),
                        command.stream())
                .toList();
    }

    /** Where this process finds a file of that disk. */
    Path resolve(String name) {
        return Path.of("/proc/" + namespace.pid() + "/root" + folder, name);
    }

    /** Takes every free byte. */
    void fill() {
        assertThatThrownBy(() -> {
                    try (OutputStream out = Files.newOutputStream(
                            resolve("filler"), StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
                        for (byte[] block = new byte[1 << 16]; ; ) {
                            out.write(block);
                        }
                    }
                })
                .hasMessageContaining("No space left");
    }

    void free() throws IOException {
        Files.delete(resolve("filler"));
    }

    /** Lays a read-only view over the disk, or takes it off. A remount would be refused while a file is open. */
    void readOnly(boolean on) {
        String script = on ? "mount --bind \"$0\" \"$0\" && mount -o remount,bind,ro \"$0\"" : "umount --lazy \"$0\"";
        Oracles.run(see(List.of("/bin/sh", "-c", script, folder.toString())).toArray());
    }

    @Override
    public void close() {
        namespace.destroy();
    }
}
