package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.util.FileSystemUtils;
import spsr.cli.server.postgres.EmbeddedPostgres;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Folders;
import spsr.cli.server.testing.Form;
import spsr.cli.server.testing.Node;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;

/**
 * Opens the rows and objects that a service at each version of the schema stored. They stand for what users have: never write them again,
 * and add another sample when the format changes.
 */
@ParameterizedClass
@ValueSource(ints = {1, 2, 3})
class StoredSampleIT {
    /** In an order that their references allow. */
    private static final List<String> TABLES =
            List.of("installation", "job", "job_iteration", "turn", "untidy", "tombstone", "orphan");

    private static Path sample;
    private static Path data;
    private static Node service;
    private static Client user;

    @Parameter
    int version;

    @BeforeParameterizedClassInvocation
    static void restore(int version, @TempDir Path folder) throws IOException {
        sample = Oracles.ROOT.resolve("cli/src/test/stored/" + version);
        data = folder;
        try (EmbeddedPostgres postgres = new EmbeddedPostgres(data.resolve("postgres"))) {
            postgres.start();
            DataSource database =
                    new DriverManagerDataSource(postgres.jdbcUrl(), EmbeddedPostgres.USER, postgres.password());
            Flyway.configure()
                    .dataSource(database)
                    .target(String.valueOf(version))
                    .load()
                    .migrate();
            JdbcClient sql = JdbcClient.create(database);
            sql.sql("delete from installation").update();
            for (String table : TABLES.stream()
                    .filter(name -> Files.exists(sample.resolve(name + ".json")))
                    .toList()) {
                sql.sql("insert into %1$s select * from json_populate_recordset(null::%1$s, ?::json)".formatted(table))
                        .param(Files.readString(sample.resolve(table + ".json")))
                        .update();
            }
        }
        FileSystemUtils.copyRecursively(sample.resolve("objects"), data.resolve("objects"));
        service = Node.serve(data, Map.of());
        user = new Client(service.url());
    }

    @AfterParameterizedClassInvocation
    static void stop() {
        service.close();
    }

    @Test
    void theFirstFullSweepLeavesEveryInputAndResult() throws IOException {
        JdbcClient sql = JdbcClient.create(new DriverManagerDataSource(
                "jdbc:postgresql://127.0.0.1:"
                        + Files.readAllLines(data.resolve("postgres/data/postmaster.pid"))
                                .get(3) + "/postgres",
                EmbeddedPostgres.USER,
                Files.readString(data.resolve("postgres/password"))));
        int orphans = version == 1 ? 0 : 1;
        await("the full sweep")
                .until(() -> sql.sql("select full_sweep_at > now() + interval '1 hour' from installation")
                        .query(Boolean.class)
                        .single());

        assertThat(sql.sql("select count(*) from orphan").query(Integer.class).single())
                .isEqualTo(orphans);
        assertThat(Folders.files(data.resolve("objects"), ""))
                .containsAll(Folders.files(sample.resolve("objects"), "").stream()
                        .filter(key -> !key.contains("checkpoint"))
                        .toList());
    }

    @Test
    void aCompletedJobGivesItsResultsItsHistoryAndItsCutouts() throws IOException {
        String id = idOf("completed");
        JsonNode job = user.job(id);
        assertThat(job.at("/inputs/map/0/unit").asString()).startsWith("mK");
        Path folder = sample.resolve("objects/jobs/" + id);
        Path results = folder.resolve(Folders.files(folder, "").getFirst()).getParent();
        assertThat(job.get("results").propertyNames()).containsExactlyInAnyOrderElementsOf(Folders.files(results, ""));
        for (String name : job.get("results").propertyNames()) {
            assertThat(user.result(id, name).bytes()).isEqualTo(Files.readAllBytes(results.resolve(name)));
        }
        assertThat(user.get("/jobs/" + id + "/convergence").expect(200).at("/iterations/19/iteration"))
                .isEqualTo("20");
        for (String route : List.of("/cutouts?glon=30&glat=40", "/spectrum", "/pictures")) {
            user.get("/jobs/" + id + route).expect(200);
        }
    }

    @Test
    void anInterruptedJobResumesFromItsCheckpointAndEndsAsAnUnbrokenRunDoes() {
        String resumed = idOf("interrupted");
        assertThat(user.awaitStatus(resumed, "COMPLETED")
                        .at("/progress/resumedFromIteration")
                        .asInt())
                .isPositive();

        // Its checkpoint is of the sparse prior, which a job that starts afresh must ask for.
        Form same =
                new Form().field("fwhmArcmin", 900).field("frequencyGhz", 23).field("diffusePrior", "sparse");
        Path inputs = sample.resolve("objects/jobs/" + resumed + "/inputs");
        Folders.files(inputs, "").forEach(file -> same.file(file.substring("0-".length()), inputs.resolve(file)));
        String unbroken = user.submit(same.field("tolerance", 0).field("maxIterations", 3000));
        user.awaitStatus(unbroken, "COMPLETED");
        await("the checkpoints' removal")
                .until(() -> Folders.files(data.resolve("objects"), "").stream()
                        .noneMatch(key -> key.contains("checkpoint")));
        assertThat(user.fluxes(resumed)).containsExactly(user.fluxes(unbroken), within(1e-3));
    }

    @Test
    void anAbortedJobCanBeRunAgain() {
        String id = idOf("aborted");
        user.post("/jobs/" + id + "/retry").expect(202);
        user.awaitStatus(id, "COMPLETED");
        assertThat(user.fluxes(id)).hasSize(6);
    }

    @Test
    void aFailedJobKeepsItsReason() {
        JsonNode job = user.job(idOf("failed"));
        assertThat(job.get("status").asString()).isEqualTo("ERROR");
        assertThat(job.at("/error/part").asString()).isEqualTo("map");
    }

    private static String idOf(String name) {
        return user.get("/jobs?name=" + name).expect(200).at("/jobs/0/id");
    }
}
