package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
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
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.Sky;

/** What is left after a failed upload, or after the retention time. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SweepIT {
    private static final Map<String, String> SETTINGS = Map.of("SPSR_SWEEP_INTERVAL", "200ms", "SPSR_RETENTION", "7d");

    @AutoClose
    private Cluster cluster;

    private Client user;

    @BeforeAll
    void start() throws Exception {
        cluster = Cluster.start();
        user = new Client(cluster.api(SETTINGS).url());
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
        awaitTwoSweeps();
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
                .filter(file -> !file.endsWith("/lock"))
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
        awaitTwoSweeps();
        user.get("/jobs/" + expired).expect(404);
        user.get("/jobs/" + recent).expect(200);
        user.get("/jobs/" + waiting).expect(200);
        assertThat(cluster.objects()).isEqualTo(others);
        assertThat(cluster.bucket().resolve("backups/jobs.tar")).exists();
    }

    @Test
    void theObjectsOfAnotherDatabaseAreNotTakenForOrphans() throws IOException {
        Path mark = plant("installation/" + UUID.randomUUID());
        await("the warning").until(() -> cluster.logs().contains("Another database has used this object store"));
        Path foreign = plant("jobs/" + UUID.randomUUID() + "/inputs/0-map");

        for (int sweep = 0; sweep < 3; sweep++) {
            cluster.sql()
                    .sql("insert into reservation values (gen_random_uuid(), now())")
                    .update();
            await("a sweep")
                    .until(() -> cluster.sql()
                                    .sql("select count(*) from reservation")
                                    .query(Integer.class)
                                    .single()
                            == 0);
        }
        assertThat(foreign).exists();

        Files.delete(mark);
        await("the sweep").until(() -> !Files.exists(foreign));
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
    private void awaitTwoSweeps() throws IOException {
        for (int sweep = 0; sweep < 2; sweep++) {
            Path orphan = plant("jobs/" + UUID.randomUUID() + "/inputs/0-map");
            await("a sweep").until(() -> !Files.exists(orphan));
        }
    }
}
