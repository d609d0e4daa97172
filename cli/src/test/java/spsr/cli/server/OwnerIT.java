package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.Sky;
import spsr.core.testing.Oracles;
import tools.jackson.databind.json.JsonMapper;

/** With no setting, a service is for the Unix user who started it. */
class OwnerIT {
    private static final int OWNER = UnixUsers.ORDINARY;
    private static final int NEIGHBOUR = 54_321;

    @TempDir
    Path folder;

    @Test
    void theOwnerNeedsNoTokenAndNoOtherUserOfTheMachineGetsIn() throws IOException {
        Oracles.require(UnixUsers.IS_ROOT, "root, to act as several users");
        List<String> serve = UnixUsers.spsrAsAnOrdinaryUser(folder, "serve", "--data-dir", folder + "/home/data");
        String map = "map=@" + Files.copy(Sky.file("map.fits"), folder.resolve("map.fits"));
        try (Node node = new Node(serve, Map.of())) {
            String jobs = node.url() + "/jobs";
            String[] submission = {
                "-F", map, "-F", "fwhmArcmin=240", "-F", "frequencyGhz=23", "-F", "method=fit-c", jobs
            };
            String id = JsonMapper.shared()
                    .readTree(curl(OWNER, submission))
                    .get("id")
                    .asString();
            String job = jobs + "/" + id;
            assertThat(curl(OWNER, job + "?until=ended")).contains("COMPLETED");

            for (String[] request : List.of(
                    submission,
                    new String[] {jobs},
                    new String[] {job},
                    new String[] {job + "/results/fluxes.csv"},
                    new String[] {"-X", "DELETE", job},
                    new String[] {"-H", "X-Forwarded-For: 127.0.0.1", "--oauth2-bearer", "anonymous", job},
                    new String[] {node.url() + "/actuator/prometheus"})) {
                assertThat(curl(NEIGHBOUR, request))
                        .contains("403", "Only the user who started")
                        .doesNotContain(id);
            }
            new Client(node.url()).get("/jobs/" + id).expect(403);

            assertThat(curl(OWNER, "-H", "X-Forwarded-For: 192.0.2.1", job + "/results/fluxes.csv"))
                    .contains("flux_jy");
            assertThat(curl(NEIGHBOUR, node.url() + "/actuator/health/readiness"))
                    .contains("UP");
            assertThat(node.log()).doesNotContain("token");
        }
    }

    /** In a user namespace that maps nobody, every user of the machine has the same number. */
    @Test
    void whereOwnersCannotBeToldApartATokenIsPrintedAndNeeded() throws IOException {
        List<String> serve = Stream.concat(
                        Stream.of(Oracles.program("unshare").toString(), "--user"),
                        Node.command("serve", "--data-dir", folder.toString()).stream())
                .toList();
        try (Node node = new Node(serve, Map.of())) {
            Client user = new Client(node.url());
            String token = node.log().replaceFirst("(?s).*need this token.*?: (\\S+).*", "$1");

            user.get("/jobs").expect(401);
            user.withToken("another").get("/jobs").expect(401);
            user.withToken(token).get("/jobs").expect(200);
        }
    }

    private static String curl(int user, String... arguments) {
        return Oracles.run(UnixUsers.as(user, Uploads.curlCommand(arguments)).toArray());
    }
}
