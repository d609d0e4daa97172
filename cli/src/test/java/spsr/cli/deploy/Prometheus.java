package spsr.cli.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import spsr.cli.server.testing.Await;
import spsr.cli.server.testing.Client;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.dataformat.yaml.YAMLMapper;

/** A real Prometheus with the project's configuration, which scrapes given ports in place of Compose's names. */
final class Prometheus implements AutoCloseable {
    static final Path MONITORING = Oracles.ROOT.resolve("monitoring");

    private final Process process;
    private final Client client;

    Prometheus(Path folder, List<Integer> ports) throws IOException {
        JsonNode config = YAMLMapper.shared().readTree(MONITORING.resolve("prometheus.yml"));
        config.withObject("/global").put("scrape_interval", "500ms").put("evaluation_interval", "500ms");
        ObjectNode job = config.withObject("/scrape_configs/0");
        job.remove("dns_sd_configs");
        ports.stream()
                .map(port -> "127.0.0.1:" + port)
                .forEach(job.putArray("static_configs").addObject().putArray("targets")::add);
        YAMLMapper.shared().writeValue(folder.resolve("prometheus.yml"), config);
        Files.copy(MONITORING.resolve("alerts.yml"), folder.resolve("alerts.yml"));

        String address = "127.0.0.1:" + Await.freePort();
        process = new ProcessBuilder(
                        Oracles.program("prometheus").toString(),
                        "--config.file=" + folder.resolve("prometheus.yml"),
                        "--storage.tsdb.path=" + folder.resolve("data"),
                        "--web.listen-address=" + address)
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
        client = new Client("http://" + address);
    }

    void awaitReady() {
        await("Prometheus")
                .ignoreExceptions()
                .until(() -> client.get("/-/ready").status() == 200);
    }

    /** Fails if Prometheus refuses the query. */
    List<Double> query(String promql) {
        return client.get("/api/v1/query?query=" + URLEncoder.encode(promql, UTF_8))
                .expect(200)
                .json()
                .at("/data/result")
                .valueStream()
                .map(series -> Double.valueOf(series.at("/value/1").asString()))
                .toList();
    }

    List<JsonNode> rules() {
        return client.get("/api/v1/rules")
                .expect(200)
                .json()
                .at("/data/groups/0/rules")
                .valueStream()
                .toList();
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
