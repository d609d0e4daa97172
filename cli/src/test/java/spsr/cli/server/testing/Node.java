package spsr.cli.server.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import spsr.core.testing.Oracles;

/** A real process of the packaged service, on free loopback ports. It starts at once; its URLs wait for it. */
public final class Node implements AutoCloseable {
    private static final Pattern READY = Pattern.compile("SPSR is (?:listening on (\\S+)|waiting for jobs)\\R");
    private static final Pattern ACTUATOR = Pattern.compile("The actuator is at (\\S+)\\R");

    private final Process process;
    private final Path log;

    public Node(List<String> command, Map<String, String> environment) throws IOException {
        log = Files.createTempFile(Files.createDirectories(Oracles.ROOT.resolve("cli/target/nodes")), "node", ".log");
        ProcessBuilder builder =
                new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
        Map<String, String> variables = builder.environment();
        variables.keySet().removeIf(name -> name.matches("(AWS|SPRING|SPSR|SERVER|MANAGEMENT)_.*"));
        variables.put("AWS_EC2_METADATA_DISABLED", "true");
        variables.put("JAVA_HOME", System.getProperty("java.home"));
        if (!environment.containsKey("SPSR_JAVA_OPTS")) {
            variables.put("SPSR_JAVA_OPTS", QuickStart.flags(!command.contains("api") && !command.contains("orphans")));
        }
        variables.put("SERVER_PORT", "0");
        if (!command.contains("serve")) {
            variables.put("MANAGEMENT_SERVER_PORT", "0");
        }
        variables.putAll(environment);
        process = builder.start();
    }

    public static List<String> command(String... arguments) {
        return Stream.concat(Stream.of(Oracles.ROOT.resolve("spsr").toString()), Stream.of(arguments))
                .toList();
    }

    public static Node serve(Path dataDir, Map<String, String> environment) throws IOException {
        return new Node(command("serve", "--data-dir", dataDir.toString()), environment);
    }

    public static Node api(Map<String, String> environment) throws IOException {
        return new Node(command("api"), environment);
    }

    public static Node worker(Map<String, String> environment) throws IOException {
        return new Node(command("worker"), environment);
    }

    public Node awaitReady() {
        await("the service's start").until(() -> READY.matcher(log()).find() || !process.isAlive());
        assertThat(log()).containsPattern(READY);
        return this;
    }

    /** Such as {@code http://localhost:40000}. */
    public String url() {
        return awaitReady().find(READY).orElseThrow();
    }

    /** Such as {@code http://localhost:40001/actuator}. */
    public String actuatorUrl() {
        return awaitReady().find(ACTUATOR).orElseGet(() -> url() + "/actuator");
    }

    /** The value of a metric that has no labels. */
    public double metric(String name) {
        return new Client(actuatorUrl())
                .get("/prometheus")
                .text()
                .lines()
                .filter(line -> line.startsWith(name + " "))
                .mapToDouble(line -> Double.parseDouble(line.substring(name.length())))
                .sum();
    }

    private Optional<String> find(Pattern pattern) {
        return pattern.matcher(log()).results().map(match -> match.group(1)).findFirst();
    }

    public String log() {
        try {
            return new String(Files.readAllBytes(log), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    public int awaitExit() {
        await("the process's end").until(() -> !process.isAlive());
        return process.exitValue();
    }

    /** Sends a signal such as STOP or CONT. */
    public void signal(String name) {
        Oracles.run("/bin/sh", "-c", "kill -" + name + " " + process.pid());
    }

    /** A child may end between being listed and being signalled, which is no failure. */
    static void signalWithDescendants(String name, ProcessHandle parent) {
        Oracles.run("/bin/sh", "-c", "kill -" + name + " " + parent.pid());
        Oracles.run(
                "/bin/sh",
                "-c",
                parent.descendants()
                        .map(child -> "kill -" + name + " " + child.pid() + "; ")
                        .collect(Collectors.joining("", "", "true")));
    }

    /** kill -9. */
    public void kill() {
        process.destroyForcibly();
        awaitExit();
    }

    /** SIGTERM, and waits for the end. */
    @Override
    public void close() {
        process.destroy();
        try {
            awaitExit();
        } finally {
            process.destroyForcibly();
        }
    }
}
