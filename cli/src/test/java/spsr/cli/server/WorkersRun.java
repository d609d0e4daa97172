package spsr.cli.server;

import static spsr.cli.terminal.Invocation.spsr;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Cluster;
import spsr.cli.server.testing.Form;
import spsr.cli.server.testing.Node;
import spsr.core.testing.Oracles;

/** Two workers with one core each against one, on a queue of maps with one set-up. {@code bench/workers} runs it, and CI does not. */
class WorkersRun {
    private static final int NSIDE = Integer.getInteger("workers.nside", 512);

    // By each worker: the maps that are timed, and those before them, in which its code is compiled.
    private static final int TIMED = Integer.getInteger("workers.maps", 20);
    private static final int WARMING = TIMED / 2;

    @Test
    void measure(@TempDir Path data) throws Exception {
        Path sky = Oracles.sky("Ka", NSIDE, 1000 * NSIDE / 512);
        spsr(
                        "clean",
                        "--keep-setup",
                        "--fwhm-arcmin=39.6",
                        "--frequency-ghz=33",
                        "--map=" + sky.resolve("map.fits"),
                        "--noise=" + sky.resolve("noise.fits"),
                        "--mask=" + sky.resolve("mask.fits"),
                        "--catalogue=" + sky.resolve("catalogue.csv"),
                        "--out=" + data)
                .succeeded();
        try (Cluster cluster = Cluster.start()) {
            Client user = new Client(
                    cluster.api(Map.of("SPSR_MAX_QUEUED_JOBS", "10000")).url());
            Form form = new Form().file("setup", data.resolve("setup.spsr")).file("map", sky.resolve("map.fits"));
            double one = mapsPerMinute(cluster, user, form, 1), two = mapsPerMinute(cluster, user, form, 2);
            System.out.printf(
                    "nside %d: one worker does %.1f maps a minute, and two do %.1f, which is %.2f times as many.%n",
                    NSIDE, one, two, two / one);
        }
    }

    /** The queue is filled first, so that uploads take nothing from the workers' cores. */
    private static double mapsPerMinute(Cluster cluster, Client user, Form form, int workers) throws IOException {
        List<String> jobs = IntStream.range(0, workers * (WARMING + TIMED))
                .mapToObj(_ -> user.submit(form))
                .toList();
        List<Node> nodes = new ArrayList<>();
        for (int core = 0; core < workers; core++) {
            nodes.add(cluster.launch(
                    Stream.concat(Stream.of("taskset", "-c", "" + core), Node.command("worker").stream())
                            .toList(),
                    Map.of("SPSR_JAVA_OPTS", "")));
        }
        List<Instant> ends = jobs.stream()
                .map(job -> Instant.parse(
                        user.awaitStatus(job, "COMPLETED").get("endedAt").asString()))
                .sorted()
                .toList();
        nodes.forEach(Node::kill);
        Duration timed = Duration.between(ends.get(workers * WARMING - 1), ends.getLast());
        return workers * TIMED * 60_000.0 / timed.toMillis();
    }
}
