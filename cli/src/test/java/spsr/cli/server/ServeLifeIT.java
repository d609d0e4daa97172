package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static spsr.cli.server.testing.Await.await;

import com.nimbusds.jose.JOSEException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.cli.server.postgres.EmbeddedPostgres;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Folders;
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.Sky;

/** How {@code spsr serve} starts, stops, and treats its folder. */
class ServeLifeIT {
    private static final Map<String, String> CHECKPOINTING = Map.of("SPSR_CHECKPOINT_INTERVAL", "200ms");

    @TempDir
    Path folder;

    @Test
    void everyJobSurvivesAKillAndARunningOneResumes() throws IOException {
        Path data = folder.resolve("données d'été");
        String done;
        String running;
        double[] fluxes;
        try (Node killed = Node.serve(data, CHECKPOINTING)) {
            Client user = new Client(killed.url());
            done = user.submit(Sky.quickJob());
            user.awaitStatus(done, "COMPLETED");
            fluxes = user.fluxes(done);
            running = user.submit(Sky.endlessJob());
            Set<String> checkpoints = new HashSet<>();
            await("a second checkpoint, so that the first is pointed at").until(() -> {
                Folders.files(data.resolve("objects"), "jobs/").stream()
                        .filter(key -> key.matches(".*checkpoint-\\d+"))
                        .forEach(checkpoints::add);
                return checkpoints.size() > 1;
            });
            killed.kill();
        }
        await("PostgreSQL's own stop").until(() -> !Files.exists(data.resolve("postgres/data/postmaster.pid")));

        int reached;
        try (Node stopped = Node.serve(data, Map.of("SPSR_CHECKPOINT_INTERVAL", "1h"))) {
            Client user = new Client(stopped.url());
            assertThat(user.fluxes(done)).containsExactly(fluxes);
            int resumed = resumedFrom(user, running, 2);
            reached = user.awaitIteration(running, resumed + 1)
                    .at("/progress/iteration")
                    .asInt();
        }
        assertThat(data.resolve("postgres/data/postmaster.pid")).doesNotExist();

        // As after a power cut, the recorded process id is now another program's.
        Files.writeString(
                data.resolve("postgres/data/postmaster.pid"),
                ProcessHandle.current().pid() + "\n");
        try (Node again = Node.serve(data, Map.of())) {
            assertThat(resumedFrom(new Client(again.url()), running, 3))
                    .as("SIGTERM's checkpoint")
                    .isGreaterThanOrEqualTo(reached);
        }
    }

    @Test
    void itsOwnPostgresIsStartedAgainWhenItIsKilled() throws IOException {
        Path pidFile = folder.resolve("postgres/data/postmaster.pid");
        try (Node node = Node.serve(folder, Map.of())) {
            Client user = new Client(node.url());
            String running = user.submit(Sky.endlessJob());
            user.awaitIteration(running, 1);

            ProcessHandle.of(Long.parseLong(Files.readAllLines(pidFile).getFirst()))
                    .orElseThrow()
                    .destroyForcibly();

            await("the new start").until(() -> node.log().contains("was started again"));
            await("the API's return").until(() -> user.get("/jobs").status() == 200);
            user.awaitIteration(
                    running, user.job(running).at("/progress/iteration").asInt() + 1);
            assertThat(user.post("/jobs/" + running + "/abort").expect(200).at("/attempts"))
                    .isEqualTo("1");
            user.awaitStatus(user.submit(Sky.quickJob()), "COMPLETED");
        }
        assertThat(pidFile).doesNotExist();
    }

    @Test
    void aFolderThatItDidNotMakeIsRefused() throws IOException {
        Path own = Files.writeString(
                Files.createDirectory(folder.resolve("postgres")).resolve("password"), "mine");

        assertRefused(Node.serve(folder, Map.of()), 2, "did not make");

        assertThat(Folders.files(folder, "")).containsExactly("postgres/password");
        assertThat(own).hasContent("mine");
    }

    private static int resumedFrom(Client user, String id, int attempt) {
        user.awaitJob(id, job -> job.get("attempts").asInt() == attempt);
        return user.awaitJob(id, job -> job.at("/progress/resumedFromIteration").isNumber())
                .at("/progress/resumedFromIteration")
                .asInt();
    }

    @Test
    void anOrdinaryUserGetsAPrivateAndDurableServiceOnLoopback() throws IOException, SQLException {
        Path data = folder.resolve("home/data");
        List<String> serve = UnixUsers.spsrAsAnOrdinaryUser(folder, "serve", "--data-dir", data.toString());
        try (Node node = new Node(serve, Map.of("SPSR_AUTH_ALLOW_ANONYMOUS", "true"))) {
            Client user = new Client(node.url());
            user.awaitStatus(user.submit(Sky.quickJob()), "COMPLETED");

            try (Stream<Path> entries = Files.list(data)) {
                for (Path entry : entries.toList()) {
                    assertThat(Files.getPosixFilePermissions(entry))
                            .map(PosixFilePermission::name)
                            .allMatch(name -> name.startsWith("OWNER"));
                }
            }
            checkTheDatabase(data.resolve("postgres"));

            user.with("Origin", node.url()).get("/jobs").expect(200);
            user.with("Origin", "http://elsewhere.example").post(Sky.quickJob()).expect(403);
            user.with("Origin", "null").get("/jobs").expect(403);
            assertThat(Uploads.list(node.url(), "Host: elsewhere.example\r\nX-Forwarded-Host: localhost"))
                    .startsWith("HTTP/1.1 403")
                    .contains("SPSR_ALLOWED_HOSTS");
            assertThat(Uploads.list(node.url(), "Host: 127.0.0.1:1")).startsWith("HTTP/1.1 200");
            user.get("/actuator/prometheus").expect(200);

            assertRefused(Node.serve(data, Map.of()), 1, "is in use by another 'spsr serve'");
            String port = String.valueOf(URI.create(node.url()).getPort());
            assertRefused(
                    Node.serve(folder.resolve("other"), Map.of("SERVER_PORT", port)), 1, "Port " + port + " is in use");
            assertThat(user.get("/jobs").at("/total")).isEqualTo("1");
        }
    }

    private static void checkTheDatabase(Path home) throws IOException, SQLException {
        String url = "jdbc:postgresql://127.0.0.1:"
                + Files.readAllLines(home.resolve("data/postmaster.pid")).get(3) + "/postgres";
        assertThatThrownBy(() -> DriverManager.getConnection(url, EmbeddedPostgres.USER, "")
                        .close())
                .isInstanceOf(SQLException.class);
        try (Connection connection = DriverManager.getConnection(
                        url, EmbeddedPostgres.USER, Files.readString(home.resolve("password")));
                ResultSet row = connection.createStatement().executeQuery("""
                        select concat_ws(' ', current_setting('fsync'), current_setting('synchronous_commit'),
                            current_setting('listen_addresses'), current_setting('unix_socket_directories'))
                        """)) {
            row.next();
            assertThat(row.getString(1).strip()).isEqualTo("on on 127.0.0.1");
        }
    }

    @Test
    void withoutAuthenticationItRefusesToListenBeyondLoopback() throws IOException {
        assertRefused(Node.serve(folder.resolve("data"), Map.of("SERVER_ADDRESS", "0.0.0.0")), 2, "SPSR_AUTH_TOKENS");
        assertThat(folder).isEmptyDirectory();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " , "})
    void anIssuerWithoutAnAudienceIsRefused(String audiences) throws IOException, JOSEException {
        String jwt = "SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_";
        try (IdentityProvider provider = new IdentityProvider()) {
            Map<String, String> settings = new HashMap<>(Map.of(jwt + "ISSUER_URI", provider.issuer()));
            if (!audiences.isEmpty()) {
                settings.put(jwt + "AUDIENCES", audiences);
            }

            assertRefused(Node.serve(folder.resolve("data"), settings), 2, jwt + "AUDIENCES must be set");
        }
    }

    private static void assertRefused(Node node, int status, String message) {
        try (node) {
            assertThat(node.awaitExit()).as(node.log()).isEqualTo(status);
            assertThat(node.log()).contains(message).doesNotContain("\tat ");
        }
    }
}
