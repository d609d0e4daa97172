package spsr.cli.server.postgres;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Runs PostgreSQL's programs, which refuse to run as root. */
final class Programs {
    private static final int NOBODY = 65_534;

    /** Root stays itself to the file system, but has no privileges and seems another user to the program. */
    private static final List<String> IN_A_NAMESPACE = List.of("unshare", "--user");

    /** Containers often forbid namespaces. The one capability lets the program through root's own folders. */
    private static final List<String> AS_NOBODY = List.of(
            "setpriv",
            "--reuid=" + NOBODY,
            "--regid=" + NOBODY,
            "--clear-groups",
            "--securebits=+no_setuid_fixup",
            "--inh-caps=+dac_override",
            "--ambient-caps=+dac_override");

    private final Path bin;
    private final Path folder;
    private final List<String> prefix;

    private Programs(Path bin, Path folder, List<String> prefix) {
        this.bin = bin;
        this.folder = folder;
        this.prefix = prefix;
    }

    /** Finds a way to run the programs, and gives the folder that they work in to the user that they run as. */
    static Programs of(Path bin, Path folder) throws IOException {
        if (new UnixSystem().getUid() != 0) {
            return new Programs(bin, folder, List.of());
        }
        List<String> failures = new ArrayList<>();
        for (List<String> prefix : List.of(IN_A_NAMESPACE, AS_NOBODY)) {
            Programs programs = new Programs(bin, folder, prefix);
            try {
                programs.run("pg_ctl", "--version");
                give(folder, prefix.equals(AS_NOBODY) ? NOBODY : 0);
                return programs;
            } catch (IOException e) {
                failures.add(String.valueOf(e.getMessage()));
            }
        }
        throw new IOException("PostgreSQL does not run as root, and could not be run as another user. Run SPSR as an"
                + " ordinary user, with a data folder of that user's own.\n" + String.join("\n", failures));
    }

    private static void give(Path folder, int user) throws IOException {
        if (!Files.getAttribute(folder, "unix:uid").equals(user)) {
            try (Stream<Path> paths = Files.walk(folder)) {
                for (Path path : paths.toList().reversed()) {
                    Files.setAttribute(path, "unix:uid", user, LinkOption.NOFOLLOW_LINKS);
                }
            }
        }
    }

    List<String> command(String program, String... arguments) {
        return Stream.of(prefix, List.of(bin.resolve(program).toString()), List.of(arguments))
                .flatMap(List::stream)
                .toList();
    }

    void run(String program, String... arguments) throws IOException {
        Process process =
                builder(command(program, arguments)).redirectErrorStream(true).start();
        process.getOutputStream().close();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.onExit().join().exitValue() != 0) {
            throw new IOException(program + " failed: " + output.strip());
        }
    }

    /** The user's own PGDATA, PGPORT and locale must not reach this server. */
    ProcessBuilder builder(List<String> command) {
        ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
        builder.environment().keySet().retainAll(Set.of("PATH"));
        builder.environment().put("LC_ALL", "C");
        return builder;
    }
}
