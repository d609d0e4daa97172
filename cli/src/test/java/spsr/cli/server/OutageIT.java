package spsr.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.server.testing.Await.await;

import com.rabbitmq.client.GetResponse;
import java.io.IOException;
import java.sql.Connection;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.cli.server.testing.Answer;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Cluster;
import spsr.cli.server.testing.Line;
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.S3Server;
import spsr.cli.server.testing.Sky;

/** The broker, the database and the object store go away and come back. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class OutageIT {
    private static final Duration OUTAGE = Duration.ofSeconds(30);

    /** With polling off, only a message or a broken connection makes the worker look for a job. */
    private static final Map<String, String> SETTINGS =
            Map.of("SPSR_WORKER_POLL_INTERVAL", "1h", "SPSR_LEASE", "15s", "SPSR_CHECKPOINT_INTERVAL", "500ms");

    @AutoClose
    private Cluster cluster;

    @AutoClose
    private Line line;

    private Node api;
    private Node worker;
    private Client user;

    @BeforeAll
    void start() throws Exception {
        cluster = Cluster.start();
        line = new Line(cluster.s3().endpoint());
        Map<String, String> overTheLine = new HashMap<>(SETTINGS);
        overTheLine.put("SPSR_S3_ENDPOINT", line.endpoint().toString());
        worker = cluster.worker(overTheLine);
        api = cluster.api(SETTINGS);
        user = new Client(api.url());
        worker.awaitReady();
    }

    @Test
    void aMessageIsAcknowledgedAtTheClaimAndOneThatIsLostOrRepeatedDoesNoHarm() throws Exception {
        String blocker = user.submit(Sky.endlessJob());
        user.awaitStatus(blocker, "EXECUTING");
        String id = user.submit(Sky.quickJob());
        String queue = cluster.queue();

        await("the job's message").until(() -> id.equals(takeMessage()));
        int consumers = cluster.rabbit()
                .use(channel -> channel.queueDeclare(queue, true, false, false, Map.of("x-queue-type", "quorum"))
                        .getConsumerCount());
        assertThat(consumers).as("consumers while the slot is taken").isZero();
        cluster.rabbit().use(channel -> channel.queueDelete(queue));
        await("a new queue and message").ignoreExceptions().until(() -> id.equals(takeMessage()));
        cluster.rabbit().use(channel -> {
            for (String body : List.of(id, id, blocker, "no job at all", id)) {
                channel.basicPublish("", queue, null, body.getBytes(UTF_8));
            }
            return true;
        });
        user.post("/jobs/" + blocker + "/abort").expect(200);

        user.awaitStatus(id, "COMPLETED");
        await("an empty queue").until(() -> messages() == 0);
        assertRunsOnce(id);
        assertThat(user.job(blocker).get("attempts").asInt()).isEqualTo(1);

        cluster.rabbit().use(channel -> channel.queueDelete(queue));
        assertRunsOnce(user.submit(Sky.quickJob()));
    }

    private String takeMessage() throws Exception {
        GetResponse message = cluster.rabbit().use(channel -> channel.basicGet(cluster.queue(), true));
        return message == null ? "" : new String(message.getBody(), UTF_8);
    }

    @Test
    void jobsAreAcceptedAndRunOnceWhileTheBrokerIsDownAndAfterItRestarts() throws IOException {
        cluster.rabbit().stop();
        try {
            assertRunsOnce(user.submit(Sky.quickJob()));
        } finally {
            cluster.rabbit().start();
        }

        await("the worker's return")
                .ignoreExceptions()
                .until(() -> cluster.rabbit().use(channel -> channel.consumerCount(cluster.queue())) == 1);
        assertRunsOnce(user.submit(Sky.quickJob()));
    }

    @Test
    void whileTheStoreAndTheDatabaseAreAwayTheApiSaysSoAndARunningJobFinishesAfterwards() throws Exception {
        String done = user.submit(Sky.quickJob());
        user.awaitStatus(done, "COMPLETED");
        String running = user.submit(Sky.jobOf(Sky.LONG_RUN));
        await("the solver")
                .until(() -> new Client(worker.actuatorUrl())
                        .get("/prometheus")
                        .text()
                        .matches("(?s).*\nspsr_solver_iteration\\S+ [1-9].*"));

        cluster.s3().stop();
        try {
            assertUnavailable(user.post(Sky.quickJob()), "storage");
            assertUnavailable(user.get("/jobs/" + done + "/results/fluxes.csv"), "storage");
            assertThat(user.job(running).get("status").asString()).isEqualTo("EXECUTING");
            keepTheDatabaseAway(running);
        } finally {
            cluster.s3().start();
        }

        await("the API's return").until(() -> user.get("/jobs").status() == 200);
        assertRunsOnce(running);
        assertThat(user.fluxes(running)).hasSize(Sky.SOURCES);
        assertThat(cluster.logs()).doesNotContain(cluster.secrets());
    }

    private void keepTheDatabaseAway(String job) throws IOException, InterruptedException {
        cluster.postgres().stop();
        Instant back = Instant.now().plus(OUTAGE);
        try {
            assertUnavailable(user.get("/jobs/" + job), "database");
            assertUnavailable(user.post(Sky.quickJob()), "database");
            Client probes = new Client(api.actuatorUrl());
            probes.get("/health/liveness").expect(200);
            probes.get("/health/readiness").expect(503);
            Thread.sleep(Duration.between(Instant.now(), back));
        } finally {
            cluster.postgres().start();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aReadOnlyDatabaseIsAnOutageThatEndsWithIt(boolean sessionsSurvive) {
        Consumer<Boolean> readOnly = sessionsSurvive ? cluster.postgres()::readOnly : cluster::readOnly;
        String running = user.submit(Sky.endlessJob());
        user.awaitIteration(running, 1);
        Client probes = new Client(api.actuatorUrl());

        readOnly.accept(true);
        try {
            assertUnavailable(user.post(Sky.quickJob()), "database");
            probes.get("/health/readiness").expect(503);
        } finally {
            readOnly.accept(false);
        }

        await("the API's return").until(() -> probes.get("/health/readiness").status() == 200);
        user.awaitIteration(running, user.job(running).at("/progress/iteration").asInt() + 1);
        assertThat(user.post("/jobs/" + running + "/abort").expect(200).at("/attempts"))
                .isEqualTo("1");
        assertRunsOnce(user.submit(Sky.quickJob()));
    }

    @Test
    void aConnectionThatIsLostWithinATransactionIsAnOutage() throws Exception {
        try (Connection blocker = cluster.connect()) {
            blocker.createStatement().execute("select pg_advisory_lock(hashtextextended('anonymous', 0))");
            CompletableFuture<Answer> post = CompletableFuture.supplyAsync(() -> user.post(Sky.quickJob()));
            await("the submission's transaction")
                    .until(() -> !cluster.sql()
                            .sql(
                                    "select pg_terminate_backend(pid) from pg_locks where not granted and locktype = 'advisory'")
                            .query()
                            .listOfRows()
                            .isEmpty());

            assertUnavailable(post.join(), "database");
        }
    }

    @Test
    void aDownloadThatIsCutInMidBodyIsWaitedForAndGoesOnFromThere() {
        line.failAfter(20_000);
        String id = user.submit(Sky.quickJob());
        try {
            await("the worker's wait").until(() -> worker.log().contains("job=" + id + " Waiting for an outage"));
        } finally {
            line.forget();
            line.mend();
        }

        assertRunsOnce(id);
        assertThat(line.heard("Range: bytes=19\\d{3}-")).isNotEmpty();
    }

    @Test
    void aStoreThatRefusesTheCredentialsIsSaidToDoSo() throws Exception {
        cluster.s3().changeSecret("another");
        try {
            Answer answer = user.post(Sky.quickJob());
            assertUnavailable(answer, "refuses the service's credentials");
            assertThat(answer.at("/remedy")).contains("operator");
        } finally {
            cluster.s3().changeSecret(S3Server.SECRET_KEY);
        }
        assertThat(api.log()).contains("SPSR_S3_SECRET_KEY").doesNotContain(cluster.secrets());
    }

    @Test
    void duringAMemoryAlarmAWorkerThatHasPublishedStillHearsMessages() throws Exception {
        String blocker = user.submit(Sky.endlessJob());
        user.awaitStatus(blocker, "EXECUTING");
        cluster.rabbit().use(channel -> {
            channel.basicPublish("", cluster.queue(), null, blocker.getBytes(UTF_8));
            return true;
        });
        await("the message").until(() -> messages() > 0);
        cluster.rabbit().alarm(true);
        try {
            // Every process's publisher tries to publish this job, and is blocked.
            String id = user.submit(Sky.quickJob());
            await("the worker's publisher")
                    .until(() -> worker.log().matches("(?s).*'publisher' failed[^\n]*Timeout.*"));
            user.post("/jobs/" + blocker + "/abort").expect(200);
            assertRunsOnce(id);
            await("the message's delivery").until(() -> messages() == 0);
        } finally {
            cluster.rabbit().alarm(false);
        }
        assertRunsOnce(user.submit(Sky.quickJob()));
    }

    private long messages() throws Exception {
        return cluster.rabbit().use(channel -> channel.messageCount(cluster.queue()));
    }

    private static void assertUnavailable(Answer answer, String what) {
        assertThat(answer.expect(503).header("Retry-After")).isNotEmpty();
        assertThat(answer.at("/cause")).contains(what);
    }

    private void assertRunsOnce(String id) {
        assertThat(user.awaitStatus(id, "COMPLETED").get("attempts").asInt()).isEqualTo(1);
        await("the worker's log")
                .untilAsserted(() -> assertThat(worker.log()).containsOnlyOnce("Job " + id + " is COMPLETED"));
    }
}
