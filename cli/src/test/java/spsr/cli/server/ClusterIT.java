package spsr.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Cluster;
import spsr.cli.server.testing.Line;
import spsr.cli.server.testing.Node;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ClusterIT implements Behaviour {
    @AutoClose
    private IdentityProvider provider;

    @AutoClose
    private Cluster cluster;

    private Deployment service;

    @BeforeAll
    void start() throws Exception {
        cluster = Cluster.start();
        provider = new IdentityProvider();
        Map<String, String> settings = Deployment.settings(provider);
        service = new Deployment(cluster.api(settings), cluster.worker(settings), cluster.bucket(), cluster.scratch());
        service.worker().awaitReady();
    }

    @AfterAll
    void noSecretWasLogged() {
        if (cluster != null) {
            assertThat(cluster.logs()).doesNotContain("token-secret", " ERROR ").doesNotContain(cluster.secrets());
        }
    }

    @Override
    public Deployment service() {
        return service;
    }

    @Override
    public IdentityProvider provider() {
        return provider;
    }

    @Test
    void theActuatorHasAPortOfItsOwn() {
        service.newUser().get("/actuator/prometheus").expect(404);
        new Client(service.api().actuatorUrl()).get("/prometheus").expect(200);
        for (Node node : List.of(service.api(), service.worker())) {
            assertThat(new Client(node.actuatorUrl().replace("/actuator", ""))
                            .get("/sample")
                            .status())
                    .isEqualTo(404);
        }
    }

    @Test
    void aSessionTokenIsSentWithItsOwnKeyOnlyAndAStalledUploadIsSaidToHaveStalled() throws Exception {
        Map<String, String> variables = cluster.environment();
        variables.put("AWS_ACCESS_KEY_ID", "another-key");
        variables.put("AWS_SESSION_TOKEN", "temporary-token");
        variables.put("SERVER_TOMCAT_CONNECTION_TIMEOUT", "2s");
        cluster.s3().allowSessionTokens(true);
        try (Line line = new Line(cluster.s3().endpoint())) {
            variables.put("SPSR_S3_ENDPOINT", line.endpoint().toString());
            try (Node api = Node.api(variables);
                    Socket stalled = Uploads.half(api.url(), "")) {
                assertThat(line.heard("x-amz-security-token")).isEmpty();
                assertThat(new String(stalled.getInputStream().readAllBytes(), UTF_8))
                        .startsWith("HTTP/1.1 408")
                        .contains("The upload stalled", "No job was made");
            }

            variables.put("AWS_ACCESS_KEY_ID", variables.remove("SPSR_S3_ACCESS_KEY"));
            variables.put("AWS_SECRET_ACCESS_KEY", variables.remove("SPSR_S3_SECRET_KEY"));
            try (Node api = Node.api(variables).awaitReady()) {
                assertThat(line.heard("x-amz-security-token: temporary-token")).isNotEmpty();
                assertThat(api.log()).doesNotContain("temporary-token");
            }
        } finally {
            cluster.s3().allowSessionTokens(false);
        }
    }

    @Test
    void aMissingOrWrongSettingIsNamedAtStartUp() throws IOException {
        Map<String, Node> refused = Map.of(
                "SPRING_DATASOURCE_URL, SPRING_RABBITMQ_HOST, SPSR_S3_BUCKET",
                cluster.api(Map.of("SPRING_DATASOURCE_URL", "", "SPRING_RABBITMQ_HOST", "", "SPSR_S3_BUCKET", "")),
                "SPRING_DATASOURCE_PASSWORD",
                cluster.worker(Map.of("SPRING_DATASOURCE_PASSWORD", "mistyped")),
                "SPRING_RABBITMQ_PASSWORD",
                cluster.api(Map.of("SPRING_RABBITMQ_PASSWORD", "mistyped")),
                "SPSR_S3_SECRET_KEY",
                cluster.api(Map.of("SPSR_S3_SECRET_KEY", "mistyped")),
                "SPSR_CHECKPOINT_INTERVAL",
                cluster.worker(Map.of("SPSR_CHECKPOINT_INTERVAL", "often")),
                "SPSR_AUTH_TOKENS",
                cluster.api(Map.of("SPSR_AUTH_TOKENS", "mistyped")));

        refused.forEach((variable, node) -> {
            assertThat(node.awaitExit()).as(node.log()).isEqualTo(2);
            assertThat(node.log()).contains(variable).doesNotContain("mistyped", "\tat ");
        });
    }
}
