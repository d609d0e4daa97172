package spsr.cli.server.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.server.testing.Await.await;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import spsr.core.testing.Csv;
import tools.jackson.databind.JsonNode;

/** A user of the service. Every exchange is checked against the contract. */
public final class Client {
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private final String url;
    private final Map<String, String> headers;

    public Client(String url) {
        this(url, Map.of());
    }

    private Client(String url, Map<String, String> headers) {
        this.url = url;
        this.headers = headers;
    }

    public Client with(String header, String value) {
        Map<String, String> more = new HashMap<>(headers);
        more.put(header, value);
        return new Client(url, more);
    }

    public Client withToken(String token) {
        return with("Authorization", "Bearer " + token);
    }

    public Answer get(String path) {
        return send("GET", path, new byte[0]);
    }

    public Answer post(String path) {
        return send("POST", path, new byte[0]);
    }

    public Answer post(Form form) {
        return with("Content-Type", Form.CONTENT_TYPE).send("POST", "/jobs", form.bytes());
    }

    public Answer delete(String path) {
        return send("DELETE", path, new byte[0]);
    }

    public Answer send(String method, String path, byte[] body) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + path))
                .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
                .timeout(Await.DEADLINE);
        headers.forEach(request::header);
        HttpResponse<byte[]> response = HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray())
                .join();
        Contract.check(response, body);
        return new Answer(response);
    }

    /** Submits a job that must be accepted, and gives its id. */
    public String submit(Form form) {
        return post(form).expect(202).at("/id");
    }

    public JsonNode job(String id) {
        return get("/jobs/" + id).expect(200).json();
    }

    /** Polls until the condition holds, and fails as soon as the job has ended without it. */
    public JsonNode awaitJob(String id, Predicate<JsonNode> condition) {
        JsonNode job = await("job " + id)
                .until(() -> job(id), condition.or(seen -> !seen.get("endedAt").isNull()));
        assertThat((Object) job).matches(_ -> condition.test(job), "as awaited");
        return job;
    }

    public JsonNode awaitStatus(String id, String status) {
        return awaitJob(id, job -> job.get("status").asString().equals(status));
    }

    public JsonNode awaitIteration(String id, int iteration) {
        return awaitJob(id, job -> job.at("/progress/iteration").asInt() >= iteration);
    }

    public Answer result(String id, String name) {
        return get("/jobs/" + id + "/results/" + name).expect(200);
    }

    /** A column of numbers of a CSV result. */
    public double[] column(String id, String name, String column) {
        return Csv.numbers(result(id, name).text(), column);
    }

    public double[] fluxes(String id) {
        return column(id, "fluxes.csv", "flux_jy");
    }
}
