package spsr.cli.server;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import spsr.cli.server.testing.Node;
import spsr.core.testing.Oracles;

/** Commands that run as other users of this machine, which only root can start. */
final class UnixUsers {
    static final int ORDINARY = 65_534;
    static final boolean IS_ROOT = new UnixSystem().getUid() == 0;

    private UnixUsers() {}

    static List<String> as(int user, List<String> command) {
        return Stream.concat(
                        Stream.of(
                                Oracles.program("setpriv").toString(),
                                "--reuid=" + user,
                                "--regid=" + user,
                                "--clear-groups"),
                        command.stream())
                .toList();
    }

    /** Root runs a copy of the product in the folder's "home", since another user may be unable to read the checkout. */
    static List<String> spsrAsAnOrdinaryUser(Path folder, String... arguments) throws IOException {
        if (!IS_ROOT) {
            return Node.command(arguments);
        }
        Path home = Files.createDirectories(folder.resolve("home"));
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
        Oracles.run("cp", "-R", Oracles.ROOT.resolve("spsr"), Oracles.ROOT.resolve("cli/target/lib"), home);
        Oracles.run("chown", "-R", ORDINARY + ":" + ORDINARY, home);
        return as(
                ORDINARY,
                Stream.concat(Stream.of(home.resolve("spsr").toString()), Stream.of(arguments))
                        .toList());
    }
}
