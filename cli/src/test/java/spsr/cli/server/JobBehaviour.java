package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Answer;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.Sky;
import spsr.common.store.StoredFile;
import spsr.core.InputFile;
import spsr.core.Limits;
import spsr.core.Monitor;
import spsr.core.Request;
import spsr.core.Spsr;
import spsr.core.testing.Csv;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;

/** A job's life, as a client sees it. */
interface JobBehaviour {
    Deployment service();

    @Test
    default void aJobCompletesWithTheFluxesOfTheSameRunWithoutAService(@TempDir Path out) throws IOException {
        Client user = service().newUser();
        Answer accepted = user.post(Sky.job()).expect(202);
        String id = accepted.at("/id");
        assertThat(accepted.header("Location")).isEqualTo(service().api().url() + "/jobs/" + id);

        JsonNode job = user.awaitStatus(id, "COMPLETED");

        assertThat(job.get("name").asString()).isEqualTo("map.fits");
        assertThat(job.get("attempts").asInt()).isEqualTo(1);
        assertThat(job.at("/parameters/method").asString()).isEqualTo("spsr");
        assertThat(job.at("/parameters/lmax").asInt()).isEqualTo(11 * Sky.NSIDE / 4);
        assertThat(job.at("/inputs/map").toString()).contains("mK").containsIgnoringCase("galactic");
        assertThat(job.get("results").propertyNames())
                .contains(
                        "cleaned.fits",
                        "sources.fits",
                        "fluxes.csv",
                        "fluxes.fits",
                        "fluxes.vot",
                        "convergence.csv",
                        "summary.json");
        for (String name : job.get("results").propertyNames()) {
            assertThat(job.get("results").get(name).asString()).endsWith("/jobs/" + id + "/results/" + name);
            assertThat(user.result(id, name).bytes()).isNotEmpty();
        }
        Map<String, List<InputFile>> files = Map.of(
                "map", List.of(InputFile.of(Sky.file("map.fits"))),
                "catalogue", List.of(InputFile.of(Sky.file("catalogue.csv"))),
                "noise", List.of(InputFile.of(Sky.file("noise.fits"))));
        Spsr.clean(
                new Request(files, Map.of("fwhmArcmin", "240", "frequencyGhz", "23"), Limits.DEFAULT),
                out,
                Monitor.NONE);
        double[] local = Csv.numbers(Files.readString(out.resolve("fluxes.csv")), "flux_jy");
        assertThat(user.fluxes(id)).hasSize(Sky.SOURCES).containsExactly(local, within(1e-6));
        assertThat(user.get("/jobs/" + id + "/convergence").json().get("iterations"))
                .hasSize(user.column(id, "convergence.csv", "iteration").length);
        assertThat(service().worker().log()).contains("job=" + id + " Attempt 1 starts");
    }

    @Test
    default void aDownloadHonoursRangeAndEtag() {
        Client user = service().newUser();
        String id = user.submit(Sky.quickJob());
        user.awaitStatus(id, "COMPLETED");
        String path = "/jobs/" + id + "/results/cleaned.fits";
        Answer whole = user.get(path).expect(200);
        int size = whole.bytes().length;
        String etag = whole.header("ETag");

        assertThat(etag)
                .isEqualTo('"' + HexFormat.of().formatHex(StoredFile.newDigest().digest(whole.bytes())) + '"');
        Answer range = user.with("Range", "bytes=3000-9999")
                .with("If-Range", etag)
                .get(path)
                .expect(206);
        assertThat(range.bytes()).isEqualTo(Arrays.copyOfRange(whole.bytes(), 3000, 10_000));
        assertThat(range.header("Content-Range")).isEqualTo("bytes 3000-9999/" + size);
        assertThat(user.with("Range", "bytes=-10").get(path).expect(206).bytes())
                .hasSize(10);
        assertThat(user.with("Range", "bytes=" + size + "-")
                        .get(path)
                        .expect(416)
                        .header("Content-Range"))
                .isEqualTo("bytes */" + size);
        user.with("Range", "bytes=0-9").with("If-Range", "\"other\"").get(path).expect(200);
        user.with("If-None-Match", etag).get(path).expect(304);
        assertThat(user.send("HEAD", path, new byte[0]).header("Content-Length"))
                .isEqualTo(String.valueOf(size));
        assertThat(user.get("/jobs/" + id + "/results/other.fits").expect(404).at("/remedy"))
                .contains("cleaned.fits");
    }

    @Test
    default void aRunningJobShowsItsProgressAndItsGaugesUntilItIsAborted() {
        Client user = service().newUser();
        String id = user.submit(Sky.endlessJob());
        JsonNode running = user.awaitIteration(id, 3);

        assertThat(running.at("/progress/residualRatio").asDouble()).isPositive();
        assertThat(user.get("/jobs/" + id + "/convergence?after=1").at("/iterations/0/iteration"))
                .isEqualTo("2");
        user.get("/jobs/" + id + "/results/fluxes.csv").expect(404);
        user.post("/jobs/" + id + "/retry").expect(409);
        await("checkpoints").until(() -> !service().workerMetrics().contains("spsr_checkpoint_size_bytes_count 0"));
        await("a checkpoint").until(() -> service().objects(id).stream().anyMatch(key -> key.contains("checkpoint")));
        for (String gauge : List.of("iteration", "residual_ratio", "l1_norm", "flux_change_jy")) {
            assertThat(service().workerMetrics()).contains("spsr_solver_" + gauge + "{job_id=\"" + id + "\"}");
        }
        String next = user.submit(Sky.quickJob());
        await("the queue's gauge").until(() -> service().workerMetrics().contains("spsr_queue_depth 1.0"));

        assertThat(user.post("/jobs/" + id + "/abort").expect(200).at("/status"))
                .isEqualTo("ABORTED");

        user.awaitStatus(next, "COMPLETED");
        assertThat(service().workerMetrics()).doesNotContain(id);
        assertThat(service().objects(id)).hasSize(3).allMatch(key -> key.contains("/inputs/"));
        user.post("/jobs/" + id + "/abort").expect(200);
        user.post("/jobs/" + next + "/abort").expect(409);
    }

    @Test
    default void deletingARunningJobFreesItsSlotAndLeavesNothing() {
        Client user = service().newUser();
        String id = user.submit(Sky.endlessJob());
        user.awaitIteration(id, 1);

        user.delete("/jobs/" + id).expect(204);

        user.awaitStatus(user.submit(Sky.quickJob()), "COMPLETED");
        user.get("/jobs/" + id).expect(404);
        assertThat(service().objects(id)).isEmpty();
    }

    @Test
    default void waitHoldsARequestUntilTheStatusChangesAndAnAbortedJobCanBeRetried() {
        Client user = service().newUser();
        String blocker = user.submit(Sky.endlessJob());
        user.awaitStatus(blocker, "EXECUTING");
        String id = user.submit(Sky.quickJob());
        CompletableFuture<Answer> held = CompletableFuture.supplyAsync(() -> user.get("/jobs/" + id + "?wait=120"));

        assertThat(user.get("/jobs/" + id + "?wait=1").at("/status")).isEqualTo("QUEUED");
        assertThat(held).isNotDone();
        user.post("/jobs/" + id + "/abort").expect(200);
        assertThat(held.join().at("/status")).isEqualTo("ABORTED");

        assertThat(user.post("/jobs/" + id + "/retry").expect(202).at("/status"))
                .isEqualTo("QUEUED");
        user.delete("/jobs/" + blocker).expect(204);
        user.awaitStatus(id, "COMPLETED");
        assertThat(user.get("/jobs/" + id + "?wait=soon").expect(400).at("/part"))
                .isEqualTo("wait");
    }

    @Test
    default void untilEndedHoldsARequestPastTheJobsStart() {
        Client user = service().newUser();
        String blocker = user.submit(Sky.endlessJob());
        String id = user.submit(Sky.endlessJob());
        CompletableFuture<Answer> held = CompletableFuture.supplyAsync(() -> user.get("/jobs/" + id + "?until=ended"));
        assertThat(user.get("/jobs/" + id + "?wait=1&until=ended").at("/status"))
                .isEqualTo("QUEUED");

        user.delete("/jobs/" + blocker).expect(204);
        user.awaitIteration(id, 1);
        assertThat(held).isNotDone();
        user.post("/jobs/" + id + "/abort").expect(200);

        assertThat(held.join().at("/status")).isEqualTo("ABORTED");
        assertThat(user.get("/jobs/" + id + "?until=done").expect(400).at("/part"))
                .isEqualTo("until");
    }

    @Test
    default void theListIsPagedAndFiltered() {
        Client user = service().newUser();
        for (String name : List.of("K band", "Q 100%", "Ka Band")) {
            user.awaitStatus(user.submit(Sky.quickJob().field("name", name)), "COMPLETED");
        }
        Function<String, List<String>> names = query -> user.get("/jobs" + query)
                .expect(200)
                .json()
                .get("jobs")
                .valueStream()
                .map(job -> job.get("name").asString())
                .toList();

        assertThat(names.apply("?size=2")).containsExactly("Ka Band", "Q 100%");
        assertThat(names.apply("?size=2&page=1")).containsExactly("K band");
        assertThat(user.get("/jobs?size=1").at("/total")).isEqualTo("3");
        assertThat(names.apply("?name=BAND&status=ERROR,COMPLETED")).containsExactly("Ka Band", "K band");
        assertThat(names.apply("?name=%25")).containsExactly("Q 100%");
        assertThat(names.apply("?status=QUEUED")).isEmpty();
        assertThat(user.get("/jobs?status=DONE").expect(400).at("/remedy")).contains("COMPLETED");
        assertThat(user.get("/jobs?size=0").expect(400).at("/part")).isEqualTo("size");
    }

    @Test
    default void urlsFollowAProxysHostAndPrefix() {
        Client user = service()
                .newUser()
                .with("X-Forwarded-Proto", "https")
                .with("X-Forwarded-Host", "maps.example")
                .with("X-Forwarded-Prefix", "/tools/spsr")
                .with("Origin", "https://maps.example");
        Answer accepted = user.post(Sky.quickJob()).expect(202);
        String url = "https://maps.example/tools/spsr/jobs/" + accepted.at("/id");

        assertThat(accepted.header("Location")).isEqualTo(url);
        assertThat(user.awaitStatus(accepted.at("/id"), "COMPLETED")
                        .at("/results/fluxes.csv")
                        .asString())
                .isEqualTo(url + "/results/fluxes.csv");
    }

    @Test
    default void theServiceDescribesItselfAndAnswersItsProbes() throws IOException {
        Client anyone = service().stranger();

        assertThat(anyone.get("/openapi.yaml").text())
                .isEqualTo(Files.readString(Oracles.ROOT.resolve("openapi.yaml")));
        anyone.get("/docs/").expect(302);
        assertThat(anyone.get("/docs").expect(200).text()).contains("swagger-ui-bundle.js");
        anyone.get("/webjars/swagger-ui/swagger-ui-bundle.js").expect(200);
        assertThat(anyone.get("/fields").json().get("fields")).hasSameSizeAs(Request.fields());
        assertThat(service().newUser().get("/job").expect(404).header("Content-Type"))
                .isEqualTo("application/problem+json");
        for (Node node : List.of(service().api(), service().worker())) {
            for (String probe : List.of("liveness", "readiness")) {
                assertThat(new Client(node.actuatorUrl())
                                .get("/health/" + probe)
                                .at("/status"))
                        .isEqualTo("UP");
            }
        }
    }
}
