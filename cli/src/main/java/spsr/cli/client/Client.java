package spsr.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpResponse.BodySubscribers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.cli.terminal.Failures;
import spsr.cli.terminal.Row;
import spsr.core.BadInputException;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.MissingNode;

/** Submits jobs and fetches their results. Every request is safe to repeat, and is repeated through an outage. */
public final class Client implements AutoCloseable {
    private static final Duration RETRY_LIMIT = Duration.ofMinutes(10);
    private static final Duration ANSWER_TIMEOUT = Duration.ofSeconds(60);
    private static final long MAX_PAUSE_SECONDS = 15;
    private static final Set<Integer> TRY_AGAIN = Set.of(429, 502, 503, 504);
    private static final Set<Integer> BAD_INPUT = Set.of(400, 413, 422);

    private final String server;
    private final @Nullable String token;
    private final HttpClient http;

    /** Takes the service's address, with the path under which it is served, if any. */
    public Client(String server, @Nullable String token) {
        this.server = checked(server);
        this.token = token == null || token.isBlank() ? null : token.strip();
        if (this.token != null && !this.token.matches("\\p{Graph}+")) {
            throw new BadInputException("token", "It holds a space or a character that is not ASCII.", "Check it.");
        }
        http = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(Duration.ofSeconds(10))
                .build();
    }

    public String server() {
        return server;
    }

    /** Asks once, so that a wrong address or token is reported at once and is not taken for an outage. */
    public void checkAccess() throws IOException {
        HttpResponse<String> answer =
                sendOnce(request("/jobs?size=1").timeout(ANSWER_TIMEOUT).build(), BodyHandlers.ofString());
        if (answer.statusCode() == 401) {
            throw new BadInputException(
                    "token",
                    token == null ? "The service wants a token." : "The service does not accept it.",
                    "Set SPSR_TOKEN to an API token, or to an OIDC access token.");
        }
        if (!TRY_AGAIN.contains(answer.statusCode()) && !json(answer).has("jobs")) {
            throw new BadInputException(
                    "server",
                    server + "/jobs gave no list of jobs, but " + problem(answer),
                    "Give the address of an SPSR service.");
        }
    }

    /** The same key with the same form gives the same job. */
    public RemoteJob submit(Form form, String idempotencyKey, Row row) throws IOException {
        HttpRequest post = request("/jobs")
                .header("Content-Type", form.contentType())
                .header("Idempotency-Key", idempotencyKey)
                .POST(form.body())
                .build();
        return new RemoteJob(json(succeeded(send(post, BodyHandlers.ofString(), row))));
    }

    /** Empty when the job was deleted, or has expired. */
    public Optional<RemoteJob> find(String id, Row row) throws IOException {
        return get("/jobs/" + id, row);
    }

    /** Shows the job's progress until it completes, and throws its error if it ends in any other way. */
    public RemoteJob await(RemoteJob submitted, Row row) throws IOException {
        RemoteJob job = submitted;
        job.showOn(row);
        while (job.isActive()) {
            job = get("/jobs/" + job.id() + "?wait=1", row)
                    .orElseThrow(() -> new IOException("Job " + submitted.id() + " was deleted."));
            job.showOn(row);
        }
        if (!job.isCompleted()) {
            JsonNode error = job.json().path("error");
            refuseIfBadInput(error);
            throw new IOException(("Job " + job.id() + " ended as " + job.status() + ". " + advice(error)).strip());
        }
        return job;
    }

    /** The file takes its name only when it is whole. A band's results go into that band's folder. */
    public void download(RemoteJob job, String name, Path folder, Row row) throws IOException {
        if (!name.matches("(\\w[\\w.+-]*/){0,2}\\w[\\w.-]*")) {
            throw new IOException("The service named a result '" + name + "', which is not a plain file name.");
        }
        Path file = folder.resolve(name);
        Path partial = file.resolveSibling("." + file.getFileName() + ".partial");
        Files.createDirectories(file.toAbsolutePath().resolveSibling(""));
        BodyHandler<String> toFile = answer -> {
            if (answer.statusCode() != 200) {
                return BodySubscribers.ofString(UTF_8);
            }
            return BodySubscribers.mapping(BodySubscribers.ofFile(partial, CREATE, WRITE, TRUNCATE_EXISTING), _ -> "");
        };
        try {
            HttpRequest get = request("/jobs/" + job.id() + "/results/" + name).build();
            succeeded(send(get, toFile, row));
            Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(partial);
        }
    }

    @Override
    public void close() {
        http.shutdownNow();
    }

    private Optional<RemoteJob> get(String path, Row row) throws IOException {
        HttpResponse<String> answer = send(request(path).timeout(ANSWER_TIMEOUT).build(), BodyHandlers.ofString(), row);
        return answer.statusCode() == 404 ? Optional.empty() : Optional.of(new RemoteJob(json(succeeded(answer))));
    }

    private HttpRequest.Builder request(String path) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(server + path));
        return token == null ? request : request.header("Authorization", "Bearer " + token);
    }

    private HttpResponse<String> send(HttpRequest request, BodyHandler<String> body, Row row) throws IOException {
        Instant giveUp = Instant.MAX;
        for (long pause = 1; ; pause = Math.min(2 * pause, MAX_PAUSE_SECONDS)) {
            IOException trouble;
            try {
                HttpResponse<String> answer = sendOnce(request, body);
                if (!TRY_AGAIN.contains(answer.statusCode())) {
                    return answer;
                }
                trouble = new IOException("The service answered " + problem(answer));
            } catch (IOException e) {
                trouble = e;
            }
            if (giveUp.equals(Instant.MAX)) {
                giveUp = Instant.now().plus(RETRY_LIMIT);
            }
            if (Instant.now().isAfter(giveUp) || Thread.currentThread().isInterrupted()) {
                throw trouble;
            }
            row.warning(trouble.getMessage() + " Trying again for up to " + RETRY_LIMIT.toMinutes() + " minutes.");
            try {
                Thread.sleep(Duration.ofSeconds(pause));
            } catch (InterruptedException e) {
                throw interrupted();
            }
        }
    }

    private HttpResponse<String> sendOnce(HttpRequest request, BodyHandler<String> body) throws IOException {
        try {
            return http.send(request, body);
        } catch (ConnectException e) {
            throw new IOException("Nothing answers at " + server + ".", e);
        } catch (IOException e) {
            throw new IOException("A request to " + server + " failed: " + Failures.describe(e) + ".", e);
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    private static InterruptedIOException interrupted() {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("Interrupted while waiting for the service.");
    }

    private static HttpResponse<String> succeeded(HttpResponse<String> answer) throws IOException {
        if (answer.statusCode() / 100 == 2) {
            return answer;
        }
        if (BAD_INPUT.contains(answer.statusCode())) {
            refuseIfBadInput(json(answer));
        }
        throw new IOException("The service answered " + problem(answer));
    }

    private static void refuseIfBadInput(JsonNode problem) {
        // A job's error has no list.
        Stream<JsonNode> listed = problem.has("errors") ? problem.get("errors").valueStream() : Stream.of(problem);
        List<BadInputException> faults = listed.flatMap(fault -> RemoteJob.text(fault, "part").stream()
                        .map(part -> new BadInputException(
                                part,
                                RemoteJob.text(fault, "cause").orElse(""),
                                RemoteJob.text(fault, "remedy").orElse(""))))
                .toList();
        if (!faults.isEmpty()) {
            throw BadInputException.together(faults);
        }
    }

    private static String problem(HttpResponse<String> answer) {
        return ("status " + answer.statusCode() + ". " + advice(json(answer))).strip();
    }

    private static String advice(JsonNode problem) {
        return RemoteJob.text(problem, "cause").orElse("") + " "
                + RemoteJob.text(problem, "remedy").orElse("");
    }

    /** A proxy in front of the service may answer with anything. */
    private static JsonNode json(HttpResponse<String> answer) {
        try {
            return JsonMapper.shared().readTree(answer.body());
        } catch (JacksonException e) {
            return MissingNode.getInstance();
        }
    }

    private static String checked(String server) {
        String base = server.strip().replaceAll("/+$", "");
        String remedy = "Give one such as https://spsr.example.org or http://localhost:8080.";
        try {
            URI uri = new URI(base);
            if (!base.matches("https?://[^@?#]+") || uri.getHost() == null || uri.getPort() > 65_535) {
                throw new BadInputException("server", "It is not a plain http or https address.", remedy);
            }
        } catch (URISyntaxException e) {
            throw new BadInputException("server", "It is not an address: " + e.getReason() + ".", remedy);
        }
        return base;
    }
}
