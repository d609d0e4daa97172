package spsr.cli.deploy;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import spsr.api.access.Access;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Cluster;
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.Sky;
import spsr.cli.terminal.Invocation;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Real processes, with the environments that the chart and the Compose file declare. */
class DeploymentIT {
    /** What says where a server is, and how to log in to it. Only these are replaced, and none is added. */
    private static final Set<String> OF_THE_SITE = Set.of(
            "SPRING_DATASOURCE_URL",
            "SPRING_DATASOURCE_USERNAME",
            "SPRING_DATASOURCE_PASSWORD",
            "SPRING_RABBITMQ_HOST",
            "SPRING_RABBITMQ_PORT",
            "SPRING_RABBITMQ_PASSWORD",
            "SPSR_S3_ENDPOINT",
            "SPSR_S3_REGION",
            "SPSR_S3_BUCKET",
            "SPSR_S3_ACCESS_KEY",
            "SPSR_S3_SECRET_KEY");

    @TempDir
    private Path folder;

    @Test
    void theChartsProcessesPassTheirProbesRunJobsAndAnswerEveryQuery() throws Exception {
        Manifests chart = Manifests.render(Map.of(
                "secrets.apiTokens", "ada:chart-token",
                "s3.endpoint", "http://s3",
                "env.SPSR_S3_CREATE_BUCKET", true,
                "env.SPSR_CHECKPOINT_INTERVAL", "500ms"));
        try (Cluster cluster = Cluster.start();
                Node api = start(cluster, chart.container("api").get("args"), chart.environment("api"));
                Node worker = start(cluster, chart.container("worker").get("args"), chart.environment("worker"));
                Prometheus prometheus = new Prometheus(folder, List.of(managementPort(api), managementPort(worker)))) {
            Map.of("api", api, "worker", worker).forEach((role, node) -> {
                JsonNode container = chart.container(role);
                assertThat(container.at("/ports/0/containerPort").asString())
                        .isEqualTo(chart.environment(role).get("MANAGEMENT_SERVER_PORT"));
                assertThat(container.findValues("httpGet")).hasSize(3).allSatisfy(probe -> {
                    assertThat(probe.get("port").asString())
                            .isEqualTo(container.at("/ports/0/name").asString());
                    assertThat(getByPodAddress(node, probe.get("path").asString()))
                            .startsWith("HTTP/1.1 200");
                });
            });
            new Client(api.url()).get("/jobs").expect(401);
            Client client = new Client(api.url()).withToken("chart-token");

            // A rate needs a sample from before the event.
            prometheus.awaitReady();
            await("a scrape of both").until(() -> prometheus.query("sum(up)").equals(List.of(2.0)));
            client.awaitStatus(client.submit(Sky.quickJob()), "COMPLETED");
            String running = client.submit(Sky.endlessJob());
            client.awaitIteration(running, 1);
            answersEveryQuery(prometheus);
            client.post("/jobs/" + running + "/abort");
        }
    }

    @Test
    void composesProcessesPassTheirHealthChecksAndRunAJob() throws Exception {
        Compose compose = Compose.resolveIn(folder);
        JsonNode services = compose.services();
        Map<String, String> declared = compose.environment("api");
        assertThat(compose.environment("postgres"))
                .containsEntry("POSTGRES_USER", declared.get("SPRING_DATASOURCE_USERNAME"))
                .containsEntry("POSTGRES_PASSWORD", declared.get("SPRING_DATASOURCE_PASSWORD"));
        assertThat(compose.environment("rabbitmq"))
                .containsEntry("RABBITMQ_DEFAULT_USER", declared.get("SPRING_RABBITMQ_USERNAME"))
                .containsEntry("RABBITMQ_DEFAULT_PASS", declared.get("SPRING_RABBITMQ_PASSWORD"));
        assertThat(compose.environment("s3"))
                .containsEntry("AWS_ACCESS_KEY_ID", declared.get("SPSR_S3_ACCESS_KEY"))
                .containsEntry("AWS_SECRET_ACCESS_KEY", declared.get("SPSR_S3_SECRET_KEY"));

        try (Cluster cluster = Cluster.start();
                Node api = start(cluster, services.at("/api/command"), declared);
                Node worker = start(cluster, services.at("/worker/command"), compose.environment("worker"))) {
            for (Node node : List.of(api, worker)) {
                ProcessBuilder check = Invocation.process(services.at("/api/healthcheck/test")
                        .valueStream()
                        .skip(1)
                        .map(word -> word.asString().replace("$$", "$"))
                        .toArray());
                check.environment().put("MANAGEMENT_SERVER_PORT", Integer.toString(managementPort(node)));
                Invocation.of(check).succeeded();
                assertThat(getByPodAddress(node, "/actuator/prometheus")).contains("spsr_queue_depth");
            }
            new Client(api.url()).get("/jobs").expect(401);
            Client client = new Client(api.url())
                    .withToken(declared.get("SPSR_AUTH_TOKENS").replace("anonymous:", ""));
            client.awaitStatus(client.submit(Sky.quickJob()), "COMPLETED");
        }
    }

    @Test
    void theAlertsFireWhenTheyShouldAndNotOtherwise() {
        Path promtool = Oracles.program("promtool");
        assertThat(Oracles.run(promtool, "check", "config", Prometheus.MONITORING.resolve("prometheus.yml")))
                .contains("SUCCESS");
        assertThat(Oracles.run(promtool, "test", "rules", Prometheus.MONITORING.resolve("alerts.test.yml")))
                .contains("SUCCESS");
    }

    private static void answersEveryQuery(Prometheus prometheus) {
        List<String> panels = JsonMapper.shared()
                .readTree(Prometheus.MONITORING.resolve("grafana/dashboard.json"))
                .findValuesAsString("expr");
        assertThat(panels).isNotEmpty();
        for (String query : panels) {
            await(query).until(() -> prometheus.query(query).stream().anyMatch(Double::isFinite));
        }
        // A healthy cluster's alerts are empty, as a misspelt one would be, so each of their metrics is asked for too.
        assertThat(prometheus.rules()).isNotEmpty().allSatisfy(rule -> {
            String query = rule.get("query").asString();
            assertThat(rule.get("health").asString()).isEqualTo("ok");
            await(query).until(() -> prometheus.query(query).isEmpty());
            assertThat(Pattern.compile("spsr_\\w+").matcher(query).results().map(MatchResult::group))
                    .isNotEmpty()
                    .allMatch(metric -> !prometheus.query(metric).isEmpty());
        });
    }

    private static Node start(Cluster cluster, JsonNode arguments, Map<String, String> declared) throws IOException {
        String role = arguments.get(0).asString();
        if (role.equals("api")) {
            // The process will listen on loopback, so it would not say whether the declared address is allowed.
            StandardEnvironment settings = new StandardEnvironment();
            settings.getPropertySources()
                    .addFirst(new SystemEnvironmentPropertySource("declared", new HashMap<>(declared)));
            Access.of(settings);
        }
        Map<String, String> environment = new HashMap<>(declared);
        assertThat(environment)
                .containsKeys(OF_THE_SITE.toArray(String[]::new))
                .containsEntry("SERVER_ADDRESS", "0.0.0.0");
        OF_THE_SITE.forEach(name -> environment.put(name, cluster.environment().get(name)));
        environment.putAll(Map.of("SERVER_ADDRESS", "127.0.0.1", "SERVER_PORT", "0", "MANAGEMENT_SERVER_PORT", "0"));
        // The jobs are tiny, and without the optimising compiler a process starts in half the time.
        environment.put("JDK_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1");
        return new Node(Node.command(role), environment);
    }

    private static int managementPort(Node node) {
        return URI.create(node.actuatorUrl()).getPort();
    }

    /** The kubelet and Prometheus put a container's own address in Host, which the JDK's client cannot do. */
    private static String getByPodAddress(Node node, String path) throws IOException {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), managementPort(node))) {
            socket.getOutputStream()
                    .write(("GET " + path + " HTTP/1.0\r\nHost: pod.invalid:8081\r\n\r\n").getBytes(US_ASCII));
            return new String(socket.getInputStream().readAllBytes(), US_ASCII);
        }
    }
}
