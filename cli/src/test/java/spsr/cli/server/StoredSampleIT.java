package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.util.FileSystemUtils;
import spsr.cli.server.postgres.EmbeddedPostgres;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Folders;
import spsr.cli.server.testing.Node;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;

/**
 * Opens the rows and objects that a service of format 1 stored. They stand for what users have: never write them again,
 * and add another sample when the format changes.
 */
class StoredSampleIT {
    private static final Path SAMPLE = Oracles.ROOT.resolve("cli/src/test/stored/1");
    private static final List<String> TABLES = List.of("installation", "job", "job_iteration", "turn");

    @TempDir
    static Path data;

    @AutoClose
    static Node service;

    private static Client user;

    @BeforeAll
    static void restore() throws IOException {
        try (EmbeddedPostgres postgres = new EmbeddedPostgres(data.resolve("postgres"))) {
            postgres.start();
            DataSource database =
                    new DriverManagerDataSource(postgres.jdbcUrl(), EmbeddedPostgres.USER, postgres.password());
            Flyway.configure().dataSource(database).target("1").load().migrate();
            JdbcClient sql = JdbcClient.create(database);
            sql.sql("delete from installation").update();
            for (String table : TABLES) {
                sql.sql("insert into %1$s select * from json_populate_recordset(null::%1$s, ?::json)".formatted(table))
                        .param(Files.readString(SAMPLE.resolve(table + ".json")))
                        .update();
            }
        }
        FileSystemUtils.copyRecursively(SAMPLE.resolve("objects"), data.resolve("objects"));
        service = Node.serve(data, Map.of());
        user = new Client(service.url());
    }

    @Test
    void aCompletedJobGivesItsResultsItsHistoryAndItsCutouts() throws IOException {
        String id = idOf("completed");
        JsonNode job = user.job(id);
        assertThat(job.at("/inputs/map/0/unit").asString()).startsWith("mK");
        Path results = SAMPLE.resolve("objects/jobs/" + id + "/attempt-1/results");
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

        String unbroken = idOf("aborted");
        user.post("/jobs/" + unbroken + "/retry").expect(202);
        user.awaitStatus(unbroken, "COMPLETED");
        assertThat(user.fluxes(resumed)).containsExactly(user.fluxes(unbroken), within(1e-3));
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
