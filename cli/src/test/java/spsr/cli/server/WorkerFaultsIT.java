package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Cluster;
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.Sky;
import tools.jackson.databind.JsonNode;

/** Workers that die, freeze or are too small. Each test starts and ends with one healthy worker. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class WorkerFaultsIT {
    private static final int MAX_ATTEMPTS = 2;
    private static final Map<String, String> SETTINGS = Map.of(
            "SPSR_LEASE", "4s",
            "SPSR_RETRY_DELAY", "0s",
            "SPSR_MAX_ATTEMPTS", String.valueOf(MAX_ATTEMPTS),
            "SPSR_CHECKPOINT_INTERVAL", "100ms");

    @AutoClose
    private Cluster cluster;

    private Client user;
    private Node worker;
    private double[] unbrokenFluxes;
    private double[] unbrokenNorms;

    @BeforeAll
    void start() throws Exception {
        cluster = Cluster.start();
        worker = cluster.worker(SETTINGS);
        user = new Client(cluster.api(SETTINGS).url());
        String id = user.submit(Sky.jobOf(Sky.LONG_RUN));
        user.awaitStatus(id, "COMPLETED");
        unbrokenFluxes = user.fluxes(id);
        unbrokenNorms = user.column(id, "convergence.csv", "l1_norm");
    }

    @Test
    void anotherWorkerResumesTheJobOfOneThatIsKilled() throws IOException {
        String id = submitAndAwaitCheckpoints();

        replaceWorker(Node::kill);

        assertThat(awaitUnbrokenResult(id).at("/progress/resumedFromIteration").asInt())
                .isPositive();
    }

    @Test
    void onSigtermAWorkerCheckpointsAndHandsItsJobBackAtOnce() throws IOException {
        String id = submitAndAwaitCheckpoints();

        worker.close();

        JsonNode handedBack = user.job(id);
        assertThat(handedBack.get("status").asString()).isEqualTo("QUEUED");
        assertThat(cluster.sql()
                        .sql("select failures from job where id = ?::uuid")
                        .param(id)
                        .query(Integer.class)
                        .single())
                .isZero();
        worker = cluster.worker(SETTINGS);
        assertThat(awaitUnbrokenResult(id).at("/progress/resumedFromIteration"))
                .isEqualTo(handedBack.at("/progress/iteration"));
    }

    @Test
    void aDamagedCheckpointFallsBackToTheOneBefore() throws IOException {
        String id = submitAndAwaitCheckpoints();
        List<String> checkpoints = freezeUntilQueued(id);

        damage(checkpoints.getFirst());
        worker.signal("CONT");

        JsonNode job = awaitUnbrokenResult(id);
        assertThat(checkpoints.getLast()).endsWith("checkpoint-" + job.at("/progress/resumedFromIteration"));
        assertThat(job.get("warnings").toString()).containsIgnoringCase("checkpoint");
    }

    @Test
    void withNoSoundCheckpointTheJobStartsAgain() throws IOException {
        String id = submitAndAwaitCheckpoints();
        List<String> checkpoints = freezeUntilQueued(id);

        Files.delete(cluster.bucket().resolve(checkpoints.getFirst()));
        damage(checkpoints.getLast());
        worker.signal("CONT");

        JsonNode job = awaitUnbrokenResult(id);
        assertThat(job.at("/progress/resumedFromIteration").isNull()).isTrue();
        assertThat(job.get("warnings").toString()).containsIgnoringCase("checkpoint");
    }

    @Test
    void aCheckpointOfAnotherProblemOfTheSameShapeIsNotResumed() throws IOException {
        String other = user.submit(Sky.endlessJob().without("noise").field("noiseSigma", 0.05));
        byte[] foreign = await("its checkpoint")
                .ignoreExceptions()
                .until(
                        () -> Files.readAllBytes(
                                cluster.bucket().resolve(checkpoints(other).getFirst())),
                        bytes -> bytes.length > 0);
        String id = user.submit(Sky.jobOf(Sky.LONG_RUN));
        String key = "jobs/" + id + "/attempt-1/checkpoint-1";
        Files.createDirectories(cluster.bucket().resolve(key).getParent());
        Files.write(cluster.bucket().resolve(key), foreign);
        cluster.sql()
                .sql("update job set attempts = 1, checkpoints = json_build_array(?::text) where id = ?::uuid")
                .params(key, id)
                .update();
        user.delete("/jobs/" + other).expect(204);

        JsonNode job = awaitUnbrokenResult(id);
        assertThat(job.at("/progress/resumedFromIteration").isNull()).isTrue();
        assertThat(job.get("warnings").toString()).contains("another problem");
    }

    @Test
    void aWorkerThatWakesAfterItsLeaseLeavesTheJobToItsSuccessor() throws IOException {
        String id = user.submit(Sky.endlessJob());
        await("checkpoints").until(() -> checkpoints(id).size() == 2);
        Node frozen = worker;
        frozen.signal("STOP");
        worker = cluster.worker(SETTINGS);
        await("the successor's checkpoints")
                .until(() -> checkpoints(id).stream().allMatch(key -> key.contains("attempt-2")));

        frozen.signal("CONT");

        await("the end of the first attempt")
                .until(() -> frozen.log().contains("job=" + id + " Attempt 1 has stopped"));
        frozen.close();
        JsonNode job = user.job(id);
        assertThat(job.get("status").asString()).isEqualTo("EXECUTING");
        assertThat(job.get("attempts").asInt()).isEqualTo(2);
        assertThat(checkpoints(id)).hasSize(2).allMatch(key -> key.contains("attempt-2"));
        assertThat(cluster.objects()).noneMatch(key -> key.contains(id + "/attempt-1"));
        user.delete("/jobs/" + id).expect(204);
    }

    @Test
    void anAttemptThatALaggingStandbyHasForgottenSharesNoObjectWithTheNextAndLosesNone() throws IOException {
        String id = user.submit(Sky.jobOf(20));
        user.awaitStatus(id, "COMPLETED");
        List<String> first = results(id);

        cluster.sql().sql("""
                update job set status = 'QUEUED', attempts = 0, attempt_id = null, prefixes = '{}', results = '[]',
                    ended_at = null, published_at = null
                where id = ?::uuid
                """).param(id).update();

        assertThat(user.awaitStatus(id, "COMPLETED").get("attempts").asInt()).isEqualTo(1);
        // The worker takes the next job only after it has tidied this one.
        user.awaitStatus(user.submit(Sky.quickJob()), "COMPLETED");
        assertThat(results(id)).hasSize(2 * first.size()).containsAll(first);
        user.delete("/jobs/" + id).expect(204);
        assertThat(cluster.objects()).noneMatch(key -> key.contains(id));
    }

    private List<String> results(String id) {
        return cluster.objects().stream()
                .filter(key -> key.matches(".*" + id + ".*/results/.*"))
                .toList();
    }

    @Test
    void aJobThatKillsEveryWorkerEndsWithTheReasonAndTheOthersGoOn() throws IOException {
        String fatal = user.submit(Sky.endlessJob());
        String other = null;
        for (int attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
            int expected = attempt;
            user.awaitJob(fatal, job -> job.get("attempts").asInt() == expected);
            other = other == null ? user.submit(Sky.quickJob()) : other;
            replaceWorker(Node::kill);
        }

        assertThat(user.awaitStatus(fatal, "ERROR").at("/error/cause").asString())
                .contains("2 times", "worker died");
        assertThat(user.awaitStatus(other, "COMPLETED").get("attempts").asInt()).isEqualTo(1);
    }

    @Test
    void aFailureThatWouldRepeatEndsTheJobAtItsFirstAttempt() throws IOException {
        String blocker = user.submit(Sky.endlessJob());
        user.awaitStatus(blocker, "EXECUTING");
        String broken = user.submit(Sky.quickJob());
        String bereft = user.submit(Sky.quickJob());
        // No request is known to make the worker's code throw, but this row does, every time.
        cluster.sql()
                .sql("update job set checkpoints = '7' where id = ?::uuid")
                .param(broken)
                .update();
        Files.delete(cluster.bucket().resolve("jobs/" + bereft + "/inputs/0-map"));
        user.delete("/jobs/" + blocker).expect(204);

        assertThat(user.awaitStatus(broken, "ERROR").at("/error/cause").asString())
                .contains("would repeat");
        assertThat(user.awaitStatus(bereft, "ERROR").at("/error/detail").asString())
                .startsWith("map: The file is no longer stored");
        assertThat(List.of(broken, bereft))
                .allMatch(id -> user.job(id).get("attempts").asInt() == 1);
    }

    @Test
    void aJobThatNoWorkerCanHoldSaysHowMuchItNeedsBeforeItStarts() throws IOException {
        worker.close();
        await("the registry")
                .until(() -> cluster.sql()
                                .sql("select count(*) from worker where alive_until > now()")
                                .query(Integer.class)
                                .single()
                        == 0);
        try (Node small = cluster.worker(Map.of("SPSR_WORKER_MEMORY", "10KB"))) {
            String id = user.submit(Sky.quickJob());

            JsonNode refused = user.awaitStatus(id, "ERROR");
            assertThat(refused.get("attempts").asInt()).isZero();
            assertThat(refused.at("/error/cause").asString())
                    .matches("The job needs about [\\d.]+ .iB of memory.* 10 KiB .*");

            worker = cluster.worker(SETTINGS).awaitReady();
            user.post("/jobs/" + id + "/retry").expect(202);
            assertThat(user.awaitStatus(id, "COMPLETED").get("attempts").asInt())
                    .isEqualTo(1);
            assertThat(small.log()).doesNotContain("Attempt");
        }
    }

    private String submitAndAwaitCheckpoints() {
        String id = user.submit(Sky.jobOf(Sky.LONG_RUN));
        await("two checkpoints").until(() -> checkpoints(id).size() == 2);
        return id;
    }

    private void replaceWorker(Consumer<Node> end) throws IOException {
        end.accept(worker);
        worker = cluster.worker(SETTINGS);
    }

    private List<String> freezeUntilQueued(String id) {
        worker.signal("STOP");
        user.awaitStatus(id, "QUEUED");
        return checkpoints(id);
    }

    private List<String> checkpoints(String id) {
        return cluster.sql()
                .sql("select json_array_elements_text(checkpoints::json) from job where id = ?::uuid")
                .param(id)
                .query(String.class)
                .list();
    }

    private void damage(String key) throws IOException {
        Path file = cluster.bucket().resolve(key);
        byte[] bytes = Files.readAllBytes(file);
        bytes[bytes.length / 2] ^= 1;
        Files.write(file, bytes);
    }

    private JsonNode awaitUnbrokenResult(String id) {
        JsonNode job = user.awaitStatus(id, "COMPLETED");
        assertThat(job.get("attempts").asInt()).isEqualTo(2);
        assertThat(user.fluxes(id)).containsExactly(unbrokenFluxes, within(1e-6));
        assertThat(user.column(id, "convergence.csv", "l1_norm"))
                .hasSize(Sky.LONG_RUN)
                .containsExactly(unbrokenNorms);
        assertThat(user.get("/jobs/" + id + "/convergence").json().get("iterations"))
                .hasSize(Sky.LONG_RUN);
        await("the checkpoints' removal")
                .until(() -> cluster.objects().stream().noneMatch(key -> key.matches(".*" + id + ".*checkpoint.*")));
        return job;
    }
}
