package spsr.cli.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.util.FileSystemUtils;

/** A {@code spsr serve} of the demo's own, on a free port. It and its data folder end with the demo. */
final class PrivateService implements AutoCloseable {
    private static final Pattern ADDRESS = Pattern.compile("http://(localhost|127\\.0\\.0\\.1):[1-9]\\d*(?=\\D)");
    private static final Duration START_LIMIT = Duration.ofMinutes(5);
    private static final Duration STOP_LIMIT = Duration.ofSeconds(60);

    private final String token = UUID.randomUUID().toString();
    private final Path data;
    private final Path log;
    private final Process process;

    PrivateService(Path log, String... jvmFlags) throws IOException {
        this.log = log;
        data = Files.createTempDirectory("spsr-demo-data");
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
        command.addAll(List.of(jvmFlags));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), "spsr.cli.Main"));
        command.addAll(List.of("serve", "--port", "0", "--data-dir", data.toString()));
        ProcessBuilder builder =
                new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
        // The settings of the user's real service, such as its database and its tokens, must not reach this one.
        builder.environment().keySet().removeIf(name -> name.matches("(SPSR|SPRING|SERVER|MANAGEMENT)_.*"));
        builder.environment().put("SPSR_AUTH_TOKENS", "demo:" + token);
        process = builder.start();
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    String token() {
        return token;
    }

    /** Waits until the service says where it listens. */
    String address() throws IOException {
        Instant giveUp = Instant.now().plus(START_LIMIT);
        try {
            while (!process.waitFor(Duration.ofMillis(100)) && Instant.now().isBefore(giveUp)) {
                Matcher address = ADDRESS.matcher(new String(Files.readAllBytes(log), UTF_8));
                if (address.find()) {
                    return address.group();
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while the service started.");
        }
        throw new IOException("The service did not start. Its log is " + log);
    }

    @Override
    public synchronized void close() {
        process.destroy();
        try {
            if (!process.waitFor(STOP_LIMIT)) {
                process.descendants().forEach(ProcessHandle::destroyForcibly);
                process.destroyForcibly().waitFor();
            }
            FileSystemUtils.deleteRecursively(data);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (IOException e) {
            System.err.println("spsr demo: " + data + " could not be removed: " + e.getMessage());
        }
    }
}
