package spsr.cli.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static spsr.cli.server.testing.Await.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Await;
import spsr.cli.server.testing.Cluster;
import spsr.cli.server.testing.Form;
import spsr.cli.server.testing.Node;
import spsr.cli.terminal.Invocation;
import spsr.core.Simulation;
import spsr.core.testing.Csv;
import tools.jackson.databind.JsonNode;

/** Many jobs on a cluster whose processes keep dying. Its name keeps it out of CI; {@code bench/load} runs it. */
class LoadRun {
    private static final int JOBS = Integer.getInteger("load.jobs", 200);
    private static final int KILL_SECONDS = Integer.getInteger("load.killSeconds", 20);
    private static final int CLIENTS = 20;
    private static final int SKIES = 7;
    private static final int ITERATIONS = 30;
    private static final List<String> ROLES = List.of("worker", "api", "worker", "api");

    private record Sky(Form form, String fluxes) {}

    private record Ended(LoadClient client, Sky sky, JsonNode job) {}

    @TempDir
    private Path folder;

    private int kills;

    @Test
    void noJobIsLostOrFinishedTwiceAndNothingIsLeftOver() throws Exception {
        List<Sky> skies = new ArrayList<>();
        for (int seed = 1; seed <= SKIES; seed++) {
            skies.add(sky(seed));
        }
        List<Integer> ports = List.of(Await.freePort(), Await.freePort());
        try (Cluster cluster = Cluster.start()) {
            List<Node> nodes = new ArrayList<>();
            for (int node = 0; node < ROLES.size(); node++) {
                nodes.add(start(cluster, node, ports));
            }
            nodes.forEach(Node::awaitReady);

            Instant started = Instant.now();
            List<LoadClient> clients = IntStream.range(0, CLIENTS)
                    .mapToObj(number -> new LoadClient(number, ports, started.plusSeconds(120 + 5L * JOBS)))
                    .toList();
            List<Ended> ended = runWhileKilling(cluster, nodes, ports, clients, skies);
            Duration took = Duration.between(started, Instant.now());

            assertThat(ended).hasSize(JOBS);
            assertThat(cluster.sql()
                            .sql("select count(*) from job")
                            .query(Integer.class)
                            .single())
                    .isEqualTo(JOBS);
            await("only inputs and results to be left")
                    .untilAsserted(() -> assertThat(cluster.objects())
                            .hasSize(ended.stream()
                                    .mapToInt(end -> end.job().get("files").size()
                                            + end.job().get("results").size())
                                    .sum()));
            String logs = cluster.logs();
            for (Ended end : ended) {
                check(end, logs);
            }
            report(ended, clients, took);
        }
    }

    private List<Ended> runWhileKilling(
            Cluster cluster, List<Node> nodes, List<Integer> ports, List<LoadClient> clients, List<Sky> skies)
            throws Exception {
        List<Future<List<Ended>>> work = new ArrayList<>();
        try (ExecutorService users = Executors.newFixedThreadPool(CLIENTS)) {
            for (LoadClient client : clients) {
                int first = clients.indexOf(client);
                work.add(users.submit(() -> {
                    List<Ended> own = new ArrayList<>();
                    for (int job = first; job < JOBS; job += CLIENTS) {
                        Sky sky = skies.get(job % SKIES);
                        own.add(new Ended(client, sky, client.run(sky.form(), "job-" + job)));
                    }
                    return own;
                }));
            }
            users.shutdown();
            while (!users.awaitTermination(KILL_SECONDS, TimeUnit.SECONDS)) {
                int victim = kills++ % nodes.size();
                nodes.get(victim).kill();
                nodes.set(victim, start(cluster, victim, ports));
                System.out.println("kill -9 of " + ROLES.get(victim) + " " + (victim / 2 + 1));
            }
        }
        List<Ended> ended = new ArrayList<>();
        for (Future<List<Ended>> own : work) {
            ended.addAll(own.get());
        }
        return ended;
    }

    private static void check(Ended end, String logs) throws InterruptedException {
        String id = end.job().get("id").asString();
        assertThat(end.job().get("status").asString()).as(end.job()::toString).isEqualTo("COMPLETED");
        // A worker may be killed between finishing a job and logging that, so the line may be missing.
        assertThat(logs.lines().filter(line -> line.contains("Job " + id + " is COMPLETED")))
                .hasSizeLessThan(2);
        assertThat(end.client().get("/jobs/" + id).at("/endedAt"))
                .isEqualTo(end.job().get("endedAt").asString());
        assertThat(fluxes(
                        end.client().get("/jobs/" + id + "/results/fluxes.csv").text()))
                .containsExactly(fluxes(end.sky().fluxes()), within(1e-6));
        assertThat(end.client().get("/jobs/" + id + "/results/convergence.csv").text())
                .hasLineCount(1 + ITERATIONS);
    }

    private void report(List<Ended> ended, List<LoadClient> clients, Duration took) {
        List<Double> millis = clients.stream()
                .flatMap(client -> client.pollMillis().stream())
                .sorted()
                .toList();
        System.out.printf(
                "%d jobs from %d clients in %d s, with %d kills. None lost, none finished twice, no orphan.%n",
                ended.size(), CLIENTS, took.toSeconds(), kills);
        System.out.printf(
                "%d jobs took more than one attempt, and %d of them resumed from a checkpoint. All fluxes are right.%n",
                ended.stream()
                        .filter(end -> end.job().get("attempts").asInt() > 1)
                        .count(),
                ended.stream()
                        .filter(end ->
                                end.job().at("/progress/resumedFromIteration").asInt(0) > 0)
                        .count());
        System.out.printf(
                "%d polls: median %.0f ms, p99 %.0f ms, slowest %.0f ms. %d requests were sent again to the other API.%n",
                millis.size(),
                millis.get(millis.size() / 2),
                millis.get((int) (0.99 * millis.size())),
                millis.getLast(),
                clients.stream().mapToInt(LoadClient::unanswered).sum());
    }

    private static Node start(Cluster cluster, int node, List<Integer> ports) throws IOException {
        Map<String, String> settings = new HashMap<>(Map.of(
                "SPSR_LEASE", "10s",
                "SPSR_CHECKPOINT_INTERVAL", "50ms",
                "SPSR_SWEEP_INTERVAL", "10s",
                "SPSR_UPLOAD_TIMEOUT", "15s"));
        if (ROLES.get(node).equals("worker")) {
            return cluster.worker(settings);
        }
        settings.put("SERVER_PORT", ports.get(node / 2).toString());
        settings.put(
                "SPSR_AUTH_TOKENS",
                IntStream.range(0, CLIENTS).mapToObj(LoadClient::account).collect(Collectors.joining(",")));
        return cluster.api(settings);
    }

    /** A sky, with the fluxes of an unbroken run. Skies differ, so that results given to the wrong job would show. */
    private Sky sky(int seed) throws IOException {
        Path sky = folder.resolve("sky" + seed);
        Simulation.ofBand("K").nside(16).sources(20).seed(seed).writeTo(sky);
        Path map = sky.resolve("map.fits");
        Path catalogue = sky.resolve("catalogue.csv");
        Invocation.spsr(
                        "clean",
                        "--map=" + map,
                        "--catalogue=" + catalogue,
                        "--preset=wmap-k",
                        "--tolerance=0",
                        "--max-iterations=" + ITERATIONS,
                        "--out=" + sky)
                .succeeded();
        Form form = new Form()
                .file("map", map)
                .file("catalogue", catalogue)
                .field("preset", "wmap-k")
                .field("tolerance", 0)
                .field("maxIterations", ITERATIONS)
                .field("pictures", false);
        return new Sky(form, Files.readString(sky.resolve("fluxes.csv")));
    }

    private static double[] fluxes(String csv) {
        return Csv.numbers(csv, "flux_jy");
    }
}
