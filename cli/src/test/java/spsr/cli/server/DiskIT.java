package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Answer;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Cluster;
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.Sky;
import tools.jackson.databind.JsonNode;

/** Disks that really are full or read-only. One crash would end a job here, so a job that completes has used up none. */
class DiskIT {
    private static final Map<String, String> SETTINGS = Map.of("SPSR_MAX_ATTEMPTS", "1");

    @TempDir
    Path folder;

    @Test
    void underServeJobsWaitForAFullOrReadOnlyDiskWhichIsNamedEverywhere() throws IOException {
        try (SmallDisk disk = new SmallDisk(folder, 300)) {
            List<String> serve = disk.see(Node.command("serve", "--data-dir", folder + "/data"));
            try (Node node = new Node(serve, SETTINGS)) {
                Client user = new Client(node.url());

                String id = queueBehindAJobThatEndsAfter(user, disk::fill);
                assertWaits(user, id, "disk is full");
                assertThat(user.post(Sky.quickJob()).expect(507).at("/cause")).contains("disk is full");
                // Something takes the ballast's space too. PostgreSQL stops at its next segment, and cannot start.
                disk.fill();
                ProcessHandle.of(Long.parseLong(Files.readAllLines(disk.resolve("data/postgres/data/postmaster.pid"))
                                .getFirst()))
                        .orElseThrow()
                        .destroyForcibly();
                Answer away =
                        await("the outage").until(() -> user.get("/jobs/" + id), answer -> answer.status() == 503);
                assertThat(away.at("/cause")).contains("disk is full");
                disk.free();
                assertGoesOn(user, id);

                String next = queueBehindAJobThatEndsAfter(user, () -> disk.readOnly(true));
                assertWaits(user, next, "disk is read-only");
                assertThat(user.post(Sky.quickJob()).expect(503).at("/cause")).contains("disk is read-only");
                disk.readOnly(false);
                assertGoesOn(user, next);
            }

            disk.readOnly(true);
            assertRefused(new Node(serve, SETTINGS), "is read-only");
            disk.readOnly(false);
            // With the space of any of these, it would start.
            for (String name : List.of("ballast", "server.log", "server.previous.log")) {
                Files.deleteIfExists(disk.resolve("data/postgres/" + name));
            }
            disk.fill();
            assertRefused(new Node(serve, SETTINGS), "is full");
        }
    }

    @Test
    void aJobThatItselfFillsAWorkersDiskWaitsUntilThereIsRoom() throws Exception {
        try (SmallDisk disk = new SmallDisk(folder, 2);
                Cluster cluster = Cluster.start()) {
            // What is left holds the inputs, and not the results.
            Files.write(disk.resolve("filler"), new byte[(2 << 20) - inputBytes() - 40_000]);
            cluster.launch(
                    disk.see(Node.command("worker")),
                    Map.of("SPSR_MAX_ATTEMPTS", "1", "SPSR_SCRATCH_DIR", folder.toString()));
            Client user = new Client(cluster.api(SETTINGS).url());

            String id = user.submit(Sky.quickJob());
            user.awaitJob(
                    id,
                    job -> job.get("attempts").asInt() >= 2
                            && job.get("status").asString().equals("QUEUED")
                            && job.get("warnings").toString().contains("disk is full"));
            disk.free();

            assertThat(user.awaitStatus(id, "COMPLETED").get("warnings").toString())
                    .doesNotContain("disk");
            assertThat(user.fluxes(id)).hasSize(Sky.SOURCES);
        }
    }

    private static int inputBytes() throws IOException {
        return (int) (Files.size(Sky.file("map.fits")) + Files.size(Sky.file("noise.fits")));
    }

    private static String queueBehindAJobThatEndsAfter(Client user, Runnable harm) {
        String blocker = user.submit(Sky.endlessJob());
        user.awaitIteration(blocker, 1);
        String id = user.submit(Sky.quickJob());
        harm.run();
        await("the deletion").until(() -> user.delete("/jobs/" + blocker).status() == 204);
        return id;
    }

    private static void assertWaits(Client user, String id, String words) {
        user.awaitJob(id, job -> job.get("warnings").toString().contains(words));
        JsonNode job =
                user.get("/jobs/" + id + "?wait=3&until=ended").expect(200).json();
        assertThat(job.get("status").asString()).isEqualTo("QUEUED");
        assertThat(job.get("attempts").asInt()).isLessThanOrEqualTo(1);
        assertThat(user.get("/actuator/health/readiness").expect(503).at("/components/disk/status"))
                .isEqualTo("DOWN");
        user.get("/actuator/health/liveness").expect(200);
    }

    private static void assertGoesOn(Client user, String id) {
        await("readiness")
                .until(() -> user.get("/actuator/health/readiness").status() == 200
                        && user.get("/jobs").status() == 200);
        assertThat(user.awaitStatus(id, "COMPLETED").get("warnings").toString()).doesNotContain("disk");
    }

    private void assertRefused(Node node, String words) {
        try (node) {
            assertThat(node.awaitExit()).as(node.log()).isEqualTo(1);
            assertThat(node.log())
                    .contains("The disk that holds " + folder + "/data " + words)
                    .doesNotContain("\tat ");
        }
    }
}
