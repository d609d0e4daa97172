package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import spsr.cli.server.testing.Answer;
import spsr.cli.server.testing.Await;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Cluster;
import spsr.cli.server.testing.Folders;
import spsr.cli.server.testing.Line;
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.Sky;

/** What is left after a failed upload, the retention time, or the restore of an older database. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SweepIT {
    private static final Map<String, String> SETTINGS = Map.of("SPSR_SWEEP_INTERVAL", "200ms", "SPSR_RETENTION", "7d");

    @AutoClose
    private Cluster cluster;

    @AutoClose
    private Line line;

    private Node api;
    private Client user;

    @BeforeAll
    void start() throws Exception {
        cluster = Cluster.start();
        line = new Line(cluster.s3().endpoint());
        Map<String, String> settings = new HashMap<>(SETTINGS);
        settings.put("SPSR_S3_ENDPOINT", line.endpoint().toString());
        api = cluster.api(settings);
        user = new Client(api.url());
    }

    @Test
    void anApiThatIsKilledInMidUploadOrWhoseDiskIsFullLeavesNoJobAndNoFile() throws Exception {
        List<String> before = cluster.objects();
        String jobs = user.get("/jobs").at("/total");
        Node doomed = cluster.api(SETTINGS);
        try (Socket _ = Uploads.half(doomed.url(), "");
                Connection blocker = cluster.connect()) {
            // One upload is still arriving. Another is stored, and waits for its commit.
            blocker.setAutoCommit(false);
            blocker.createStatement().execute("select pg_advisory_xact_lock(hashtextextended('anonymous', 0))");
            CompletableFuture<Answer> stored =
                    CompletableFuture.supplyAsync(() -> new Client(doomed.url()).post(Sky.quickJob()));
            await("the inputs")
                    .until(() -> cluster.sql()
                                    .sql("select count(*) from pg_locks where not granted and locktype = 'advisory'")
                                    .query(Integer.class)
                                    .single()
                            == 1);
            doomed.kill();
            assertThat(stored).failsWithin(Await.DEADLINE);
        }
        awaitFullSweep();
        assertThat(cluster.objects()).as("while they are reserved").hasSize(before.size() + 3);
        assertThat(scratchFiles()).isNotEmpty();

        cluster.sql().sql("update reservation set expires_at = now()").update();
        await("the sweep").until(() -> cluster.objects().equals(before));

        // Its successor may write no file over 20 kB, which fails a write just as a full disk does.
        List<String> limited = Stream.concat(
                        Stream.of("/bin/sh", "-c", "ulimit -f 40; exec \"$@\"", "sh"), Node.command("api").stream())
                .toList();
        try (Node successor = cluster.launch(limited, SETTINGS)) {
            assertThat(new Client(successor.url())
                            .post(Sky.quickJob())
                            .expect(507)
                            .at("/cause"))
                    .contains("disk is full");
            assertThat(scratchFiles()).isEmpty();
        }
        assertThat(cluster.objects()).isEqualTo(before);
        assertThat(user.get("/jobs").at("/total")).isEqualTo(jobs);
    }

    private List<String> scratchFiles() {
        return Folders.files(cluster.scratch(), "").stream()
                .filter(file -> file.contains("upload-"))
                .toList();
    }

    @Test
    void anExpiredJobGoesWithItsObjectsAndNothingElseDoes() throws IOException {
        String expired = user.submit(Sky.quickJob());
        String recent = user.submit(Sky.quickJob());
        String waiting = user.submit(Sky.quickJob());
        user.post("/jobs/" + expired + "/abort").expect(200);
        user.post("/jobs/" + recent + "/abort").expect(200);
        plant("jobs/notes.txt");
        plant("backups/jobs.tar");
        List<String> others =
                cluster.objects().stream().filter(key -> !key.contains(expired)).toList();

        cluster.sql()
                .sql("update job set created_at = now() - interval '30 days'")
                .update();
        age(recent, "6 days");
        age(expired, "8 days");

        await("the expiry").until(() -> cluster.objects().stream().noneMatch(key -> key.contains(expired)));
        awaitFullSweep();
        user.get("/jobs/" + expired).expect(404);
        user.get("/jobs/" + recent).expect(200);
        user.get("/jobs/" + waiting).expect(200);
        assertThat(cluster.objects()).isEqualTo(others);
        assertThat(cluster.bucket().resolve("backups/jobs.tar")).exists();
    }

    @Test
    void whatAnOlderDatabaseNeverKnewIsCountedAndKeptUntilAnOperatorDeletesIt() throws IOException {
        String newer = user.submit(Sky.quickJob());
        String runningThen = user.submit(Sky.quickJob());
        // It was running at the time of the dump, and completed afterwards.
        String attempt = "attempt-1-" + UUID.randomUUID();
        Path result = plant("jobs/" + runningThen + "/" + attempt + "/results/fluxes.csv");
        cluster.sql()
                .sql("update job set attempts = 1, prefixes = array[?::text] where id = ?::uuid")
                .params(attempt + "/checkpoint-", runningThen)
                .update();
        UUID uploadingThen = UUID.randomUUID();
        plant("jobs/" + uploadingThen + "/inputs/0-map");
        plant("jobs/" + uploadingThen + "/attempt-1/results/fluxes.csv");
        List<String> before = cluster.objects();

        cluster.sql().sql("delete from job where id = ?::uuid").param(newer).update();
        cluster.sql()
                .sql("insert into reservation values (?, now())")
                .param(uploadingThen)
                .update();
        awaitSweeps();
        awaitFullSweep();
        await("the count").until(() -> api.metric("spsr_orphaned_objects") == 3 + 1 + 2);
        assertThat(api.log()).contains("6 objects of 3 jobs");
        cluster.sql()
                .sql("update orphan set found_at = now() - interval '10 years'")
                .update();
        awaitFullSweep();

        assertThat(orphans(0).lines().filter(text -> text.startsWith("jobs/")))
                .hasSize(6)
                .isSubsetOf(before)
                .contains(cluster.bucket().relativize(result).toString());
        assertThat(orphans(2, "--delete", newer, UUID.randomUUID().toString())).contains("Nothing was deleted");
        assertThat(cluster.objects()).isEqualTo(before);

        assertThat(orphans(0, "--delete", newer)).contains("Deleted 3 orphaned objects of 1 jobs");
        assertThat(cluster.objects()).hasSize(before.size() - 3).noneMatch(key -> key.contains(newer));
        orphans(0, "--delete-all");
        assertThat(cluster.objects()).hasSize(before.size() - 6);
        assertThat(result).doesNotExist();
        await("the count").until(() -> api.metric("spsr_orphaned_objects") == 0);
    }

    @Test
    void aSweepAsksTheStoreOnlyAboutJobsThatChangedAndTheFullOneFindsALateWrite() throws IOException {
        user.submit(Sky.quickJob());
        String deleted = user.submit(Sky.quickJob());
        awaitFullSweep();
        awaitSweeps();
        line.forget();

        user.delete("/jobs/" + deleted).expect(204);
        awaitSweeps();
        assertThat(line.heard("prefix=[^& ]*"))
                .filteredOn(prefix -> !prefix.contains("00000000-"))
                .hasSize(2)
                .allMatch(prefix -> prefix.contains(deleted));

        Path late = plant("jobs/" + deleted + "/inputs/0-map");
        awaitFullSweep();
        assertThat(late).doesNotExist();
    }

    @Test
    void anEmptyDatabaseOrAMistypedBucketIsRefusedBeforeAnythingIsWritten() throws Exception {
        user.submit(Sky.quickJob());
        List<String> before = contents(cluster);
        try (Cluster empty = Cluster.start()) {
            Node wrongDatabase =
                    empty.api(Map.of("SPSR_S3_BUCKET", cluster.environment().get("SPSR_S3_BUCKET")));
            Node wrongBucket = cluster.worker(Map.of("SPSR_S3_BUCKET", "mistyped"));

            assertThat(List.of(wrongDatabase.awaitExit(), wrongBucket.awaitExit()))
                    .containsOnly(2);
            assertThat(wrongDatabase.log())
                    .contains("SPRING_DATASOURCE_URL", "never adopts")
                    .doesNotContain("\tat ");
            assertThat(wrongBucket.log()).contains("SPSR_S3_BUCKET", "SPSR_ADOPT_STORE=pair-");
            assertThat(empty.sql()
                            .sql("select tablename from pg_tables where schemaname = 'public'")
                            .query()
                            .listOfRows())
                    .isEmpty();
        }
        assertThat(cluster.bucket().resolveSibling("mistyped")).doesNotExist();
        assertThat(contents(cluster)).isEqualTo(before);
    }

    @Test
    void aCopyOfTheDatabaseSaysSoAndChangesNothingUntilItIsAdopted() throws Exception {
        Map<String, String> settings = Map.of("SPSR_LEASE", "4s");
        try (Cluster production = Cluster.start()) {
            String id;
            try (Node first = production.api(settings)) {
                Client owner = new Client(first.url());
                id = owner.submit(Sky.quickJob());
                owner.post("/jobs/" + id + "/abort").expect(200);
            }
            List<String> before = contents(production);
            Map<String, String> trial = new HashMap<>(Map.of(
                    "SPRING_DATASOURCE_URL",
                    production.copyTheDatabase(),
                    "SPSR_RETENTION",
                    "1s",
                    "SPSR_SWEEP_INTERVAL",
                    "200ms"));

            try (Node live = production.api(settings).awaitReady()) {
                Node copy = production.worker(trial);
                assertThat(copy.awaitExit()).as(copy.log()).isEqualTo(2);
                assertThat(copy.log())
                        .contains("SPRING_DATASOURCE_URL", "in use by another live database")
                        .doesNotContain("\tat ");
                assertThat(contents(production)).isEqualTo(before);
                new Client(live.actuatorUrl()).get("/health/readiness").expect(200);
            }

            Node refused = production.api(trial);
            assertThat(refused.awaitExit()).isEqualTo(2);
            assertThat(contents(production)).isEqualTo(before);
            trial.put("SPSR_ADOPT_STORE", refused.log().replaceFirst("(?s).*SPSR_ADOPT_STORE=([\\w-]+).*", "$1"));
            production.api(trial).awaitReady();
            await("the adopted job's expiry").until(() -> production.objects().isEmpty());
        }
    }

    /** The owner's record is always being replaced. */
    private static List<String> contents(Cluster of) {
        return Folders.files(of.bucket(), "").stream()
                .filter(key -> !key.contains("owner.json"))
                .toList();
    }

    private String orphans(int status, String... arguments) throws IOException {
        Node command = cluster.launch(
                Stream.concat(Node.command("orphans").stream(), Stream.of(arguments))
                        .toList(),
                Map.of("SPSR_RETENTION", "1s"));
        assertThat(command.awaitExit()).as(command.log()).isEqualTo(status);
        return command.log();
    }

    private void age(String id, String interval) {
        cluster.sql()
                .sql("update job set ended_at = now() - ?::interval where id = ?::uuid")
                .params(interval, id)
                .update();
    }

    private Path plant(String key) throws IOException {
        Path file = cluster.bucket().resolve(key);
        Files.createDirectories(file.getParent());
        return Files.writeString(file, "planted");
    }

    /** The first may have been under way already. */
    private void awaitSweeps() {
        for (int sweep = 0; sweep < 2; sweep++) {
            cluster.sql()
                    .sql("insert into untidy values (?)")
                    .param(new UUID(0, sweep))
                    .update();
            awaitTrue("select count(*) = 0 from untidy");
        }
    }

    private void awaitFullSweep() {
        String ended = "select full_sweep_at > now() + interval '1 hour' from installation";
        awaitTrue(ended);
        cluster.sql().sql("update installation set full_sweep_at = now()").update();
        awaitTrue(ended);
    }

    private void awaitTrue(String query) {
        await(query).until(() -> cluster.sql().sql(query).query(Boolean.class).single());
    }
}
