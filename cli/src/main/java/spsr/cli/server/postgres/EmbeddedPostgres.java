package spsr.cli.server.postgres;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.FileSystemUtils;

/**
 * A durable PostgreSQL in a folder. It listens on loopback only, wants a password that only the folder's owner can
 * read, and stops when this process ends, however that happens. The caller sees to it that the folder is its own.
 */
public final class EmbeddedPostgres implements AutoCloseable {
    public static final String USER = "spsr";

    private static final String MAJOR_VERSION = "18";
    private static final int STARTS = 3;
    private static final int PROBE_MILLIS = 5000;

    /** Stops the server once its input closes, which the kernel does even after kill -9. */
    private static final String WATCHDOG = "trap '' HUP INT TERM; read -r _; exec \"$@\"";

    private final Path data;
    private final Path log;
    private final Programs programs;
    private final String password;
    private int port;
    private boolean wanted;
    private @Nullable Process watchdog;

    /** Unpacks the programs and makes the database, if that has not been done. */
    public EmbeddedPostgres(Path folder) throws IOException {
        Path home = Files.createDirectories(folder).toRealPath();
        Files.setPosixFilePermissions(home, PosixFilePermissions.fromString("rwx------"));
        data = home.resolve("data");
        log = home.resolve("server.log");
        Path bin = Binaries.unpackInto(
                home.resolve("programs"), System.getProperty("os.name"), System.getProperty("os.arch"));
        programs = Programs.of(bin, home);
        Path passwordFile = home.resolve("password");
        if (!Files.exists(data)) {
            initialise(home, passwordFile);
        }
        String version = Files.readString(data.resolve("PG_VERSION")).strip();
        if (!version.equals(MAJOR_VERSION)) {
            throw new IOException("%s was made by PostgreSQL %s, and this SPSR holds %s. Use the release that made it."
                    .formatted(data, version, MAJOR_VERSION));
        }
        // A copy of the folder may have lost its mode, on which the server insists.
        Files.setPosixFilePermissions(data, PosixFilePermissions.fromString("rwx------"));
        password = Files.readString(passwordFile).strip();
    }

    /** Whether this class has made a database in the folder. Another PostgreSQL's has no such programs or password. */
    public static boolean livesIn(Path folder) {
        return Stream.of("programs", "password", "data/PG_VERSION")
                .map(folder::resolve)
                .allMatch(Files::exists);
    }

    /** Makes the database under another name first, so that a first start that is cut short leaves no half of one. */
    private void initialise(Path home, Path passwordFile) throws IOException {
        byte[] secret = new byte[24];
        new SecureRandom().nextBytes(secret);
        Files.deleteIfExists(passwordFile);
        Files.createFile(
                passwordFile, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        Files.writeString(
                passwordFile, HexFormat.of().formatHex(secret), StandardOpenOption.WRITE, StandardOpenOption.SYNC);
        try (DirectoryStream<Path> earlier = Files.newDirectoryStream(home, "new-*")) {
            for (Path partial : earlier) {
                FileSystemUtils.deleteRecursively(partial);
            }
        }
        Path partial = home.resolve("new-" + UUID.randomUUID());
        programs.run(
                "initdb",
                "--pgdata=" + partial,
                "--username=" + USER,
                "--pwfile=" + passwordFile,
                "--auth=scram-sha-256",
                "--encoding=UTF8",
                "--locale=C",
                "--locale-provider=builtin",
                "--builtin-locale=C.UTF-8");
        Files.move(partial, data, StandardCopyOption.ATOMIC_MOVE);
    }

    /** Starts the server: on a free port at first, and on the same one after {@link #close}. */
    public synchronized void start() throws IOException {
        stopSurvivor();
        wanted = true;
        if (Files.exists(log)) {
            Files.move(log, log.resolveSibling("server.previous.log"), StandardCopyOption.REPLACE_EXISTING);
        }
        if (watchdog == null || !watchdog.isAlive()) {
            watchdog = programs.builder(
                            Stream.concat(Stream.of("/bin/sh", "-c", WATCHDOG, "sh"), stopCommand().stream())
                                    .toList())
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start();
        }
        for (int start = 1; ; start++) {
            int chosen = port == 0 ? freePort() : port;
            try {
                Files.deleteIfExists(log);
                // pg_ctl gives the server a session of its own, so that Ctrl-C leaves it up for the last checkpoint.
                programs.run(
                        "pg_ctl",
                        "start",
                        "--wait",
                        "--timeout=600",
                        "--log=" + log.getFileName(),
                        "-D",
                        data.toString(),
                        "-o",
                        options(chosen));
                port = chosen;
                return;
            } catch (IOException e) {
                if (start == STARTS) {
                    // On a full disk the log is there, and empty.
                    String said = Files.exists(log) ? Files.readString(log).strip() : "";
                    throw new IOException("PostgreSQL did not start: " + (said.isEmpty() ? e.getMessage() : said), e);
                }
                LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
            }
        }
    }

    /** Starts the server again if it has died, and says whether it had. Only the server's main process holds its port. */
    public synchronized boolean revive() throws IOException {
        if (!wanted) {
            return false;
        }
        try (Socket probe = new Socket()) {
            probe.connect(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), port), PROBE_MILLIS);
            return false;
        } catch (ConnectException _) {
            start();
            return true;
        }
    }

    private static String options(int port) {
        return Stream.of(
                        "port=" + port,
                        "listen_addresses=127.0.0.1",
                        "unix_socket_directories=",
                        "fsync=on",
                        "synchronous_commit=on",
                        "full_page_writes=on",
                        "shared_buffers=32MB",
                        "log_checkpoints=off",
                        "jit=off")
                .map(setting -> "-c " + setting)
                .collect(Collectors.joining(" "));
    }

    /** Stops a server that outlived its watchdog. After a reboot, its recorded id may be any other program's. */
    private void stopSurvivor() throws IOException {
        Path pidFile = data.resolve("postmaster.pid");
        Optional<ProcessHandle> recorded;
        try {
            recorded = Files.readString(pidFile)
                    .lines()
                    .limit(1)
                    .filter(line -> line.matches("\\d{1,9}"))
                    .flatMap(line -> ProcessHandle.of(Long.parseLong(line)).stream())
                    .findAny();
        } catch (NoSuchFileException _) {
            return;
        }
        if (recorded.filter(this::isThisServer).isPresent()) {
            programs.builder(stopCommand()).start().onExit().join();
        } else {
            Files.deleteIfExists(pidFile);
        }
    }

    private boolean isThisServer(ProcessHandle process) {
        return process.info()
                .commandLine()
                .filter(line -> line.contains("postgres -D " + data + " "))
                .isPresent();
    }

    private List<String> stopCommand() {
        return programs.command("pg_ctl", "stop", "--wait", "--mode=fast", "-D", data.toString());
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    public synchronized String jdbcUrl() {
        return "jdbc:postgresql://127.0.0.1:" + port + "/postgres";
    }

    public String password() {
        return password;
    }

    /** Stops the server, and waits until it has. */
    @Override
    public synchronized void close() throws IOException {
        wanted = false;
        if (watchdog != null) {
            watchdog.getOutputStream().close();
            watchdog.onExit().join();
        }
    }
}
