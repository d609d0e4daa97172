package spsr.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.server.testing.Await.await;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Await;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Cluster;
import spsr.cli.server.testing.Form;
import spsr.cli.server.testing.Node;
import spsr.cli.server.testing.Sky;
import spsr.core.Simulation;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;

/** Measures a cluster of one API and one worker, and prints the figures. {@code bench/service} runs it; CI does not. */
class ServiceRun {
    private static final Map<String, String> DEFAULT_JVM = Map.of("SPSR_JAVA_OPTS", "");
    private static final int WARMING_JOBS = 2;
    private static final int LIKE_JOBS = 20;
    private static final int POLLERS = 20;
    private static final Duration POLL_INTERVAL = Duration.ofMillis(200);
    private static final Duration CHECKPOINT_INTERVAL = Duration.ofSeconds(60);

    @Test
    void dispatchPollingAndCheckpoints(@TempDir Path sky) throws Exception {
        Simulation.ofBand("Ka").nside(512).seed(1).writeTo(sky);
        try (Cluster cluster = Cluster.start()) {
            Node worker = cluster.worker(DEFAULT_JVM);
            Client user = new Client(cluster.api(DEFAULT_JVM).url());
            worker.awaitReady();
            report("From the job's commit to EXECUTING", dispatchMillis(user));

            String id = user.submit(new Form()
                    .file("map", sky.resolve("map.fits"))
                    .file("catalogue", sky.resolve("catalogue.csv"))
                    .file("noise", sky.resolve("noise.fits"))
                    .field("preset", "wmap-ka")
                    .field("tolerance", 0)
                    .field("maxIterations", 1_000_000));
            user.awaitIteration(id, 1);
            URI job = user.get("/jobs/" + id).response().uri();
            report("Polling a new API while a job runs", pollMillis(job));
            report("The same, once its code is compiled", pollMillis(job));

            await("a checkpoint")
                    .pollInterval(Duration.ofSeconds(1))
                    .until(() -> worker.metric("spsr_checkpoint_duration_seconds_count") > 0);
            double seconds = worker.metric("spsr_checkpoint_duration_seconds_max");
            System.out.printf(
                    "A checkpoint at nside 512: %.0f MB, %.2f s until it is stored, which is %.1f%% of the interval%n",
                    worker.metric("spsr_checkpoint_size_bytes_max") / 1e6,
                    seconds,
                    100 * seconds / CHECKPOINT_INTERVAL.toSeconds());
        }
    }

    private static List<Double> dispatchMillis(Client user) {
        List<Double> times = new ArrayList<>();
        for (int i = 0; i < 10; i++) {
            JsonNode job = user.awaitStatus(user.submit(Sky.quickJob()), "COMPLETED");
            times.add(Duration.between(
                                    Instant.parse(job.get("createdAt").asString()),
                                    Instant.parse(job.get("startedAt").asString()))
                            .toNanos()
                    / 1e6);
        }
        return times;
    }

    private static List<Double> pollMillis(URI job) {
        Queue<Double> times = new ConcurrentLinkedQueue<>();
        Instant end = Instant.now().plusSeconds(40);
        try (HttpClient http = HttpClient.newBuilder()
                        .version(HttpClient.Version.HTTP_1_1)
                        .build();
                ExecutorService pollers = Executors.newVirtualThreadPerTaskExecutor()) {
            IntStream.range(0, POLLERS)
                    .mapToObj(poller -> pollers.submit(() -> {
                        Thread.sleep(POLL_INTERVAL.multipliedBy(poller).dividedBy(POLLERS));
                        while (Instant.now().isBefore(end)) {
                            long start = System.nanoTime();
                            int status = http.send(
                                            HttpRequest.newBuilder(job).build(), HttpResponse.BodyHandlers.discarding())
                                    .statusCode();
                            times.add((System.nanoTime() - start) / 1e6);
                            assertThat(status).isEqualTo(200);
                            Thread.sleep(POLL_INTERVAL);
                        }
                        return true;
                    }))
                    .toList()
                    .forEach(poller -> assertThat(poller).succeedsWithin(Await.DEADLINE));
        }
        return List.copyOf(times);
    }

    @Test
    void likeJobsOnAWarmServiceAgainstTheCommand(@TempDir Path sky) throws Exception {
        Simulation.ofBand("Ka").nside(512).seed(1).writeTo(sky);
        Form job = new Form().field("fwhmArcmin", 39.6).field("frequencyGhz", 33);
        List<String> command =
                new ArrayList<>(List.of("clean", "--fwhm-arcmin=39.6", "--frequency-ghz=33", "--out=" + sky + "/out"));
        for (String file : List.of("map.fits", "noise.fits", "mask.fits", "catalogue.csv")) {
            String part = file.substring(0, file.indexOf('.'));
            job.file(part, sky.resolve(file));
            command.add("--" + part + "=" + sky.resolve(file));
        }
        List<Double> served = new ArrayList<>();
        List<String> drawing = new ArrayList<>(command);
        drawing.addAll(List.of("--pictures", "--write-mask"));
        List<Double> direct = new ArrayList<>();
        List<Double> drawn = new ArrayList<>();
        try (Cluster cluster = Cluster.start()) {
            Node worker = cluster.worker(DEFAULT_JVM);
            Client user = new Client(cluster.api(DEFAULT_JVM).url());
            worker.awaitReady();
            for (int i = -WARMING_JOBS; i < LIKE_JOBS; i++) {
                long start = System.nanoTime();
                String id = user.submit(job);
                JsonNode ended =
                        user.get("/jobs/" + id + "?wait=60&until=ended").json();
                assertThat(ended.get("status").asString()).isEqualTo("COMPLETED");
                long middle = System.nanoTime();
                user.result(id, "cleaned.png");
                if (i >= 0) {
                    served.add((middle - start) / 1e6);
                    boolean plain = i % 2 == 0;
                    (plain ? direct : drawn).add(commandMillis(plain ? command : drawing));
                }
            }
        }
        report("A job on a warm service, from its upload to its pictures", served);
        report("The command, between those jobs", direct);
        report("The command with the same pictures", drawn);
    }

    private static double commandMillis(List<String> arguments) {
        long start = System.nanoTime();
        Oracles.run(Node.command(arguments.toArray(String[]::new)).toArray());
        return (System.nanoTime() - start) / 1e6;
    }

    @Test
    void aPlanckSizedUploadOnASmallHeap(@TempDir Path folder) throws Exception {
        Path map = planckShaped(folder.resolve("planck.fits"));
        try (Cluster cluster = Cluster.start()) {
            String url = cluster.api(Map.of("SPSR_JAVA_OPTS", "-Xmx256m")).url();
            String answer = Uploads.curl(
                    "-w",
                    "%{http_code} after %{time_total} s",
                    "-F",
                    "map=@" + map,
                    "-F",
                    "catalogue=@" + Sky.file("catalogue.csv"),
                    "-F",
                    "preset=planck-143",
                    url + "/jobs");

            assertThat(answer).contains("}202 after", "II_COV");
            System.out.printf(
                    "%.2f GB on a heap of 256 MB: %s%n",
                    Files.size(map) / 1e9, answer.substring(answer.lastIndexOf('}') + 1));
        }
    }

    private static Path planckShaped(Path file) {
        Oracles.python("""
                import sys, numpy as np
                from astropy.io import fits
                names = 'I_STOKES Q_STOKES U_STOKES HITS II_COV IQ_COV IU_COV QQ_COV QU_COV UU_COV'.split()
                block = np.zeros(2048 ** 2 // 4, [(name, '>i4' if name == 'HITS' else '>f4') for name in names])
                block['I_STOKES'] = np.random.default_rng(1).normal(0, 3e-5, len(block))
                block['HITS'], block['II_COV'] = 100, 9e-10
                header = fits.BinTableHDU(block[:1]).header
                header.update(NAXIS2=48 * len(block), PIXTYPE='HEALPIX', ORDERING='NESTED', NSIDE=2048,
                              COORDSYS='GALACTIC', TUNIT1='K_CMB', TUNIT5='(K_CMB)^2')
                with open(sys.argv[1], 'wb') as out:
                    out.write((fits.PrimaryHDU().header.tostring() + header.tostring()).encode())
                    for _ in range(48):
                        out.write(block.tobytes())
                    out.write(bytes(-out.tell() % 2880))
                """, file);
        return file;
    }

    private static void report(String what, List<Double> millis) {
        List<Double> sorted = millis.stream().sorted().toList();
        System.out.printf(
                "%s: median %.0f ms, p99 %.0f ms, most %.0f ms, of %d%n",
                what,
                sorted.get(sorted.size() / 2),
                sorted.get(sorted.size() * 99 / 100),
                sorted.getLast(),
                sorted.size());
    }
}
