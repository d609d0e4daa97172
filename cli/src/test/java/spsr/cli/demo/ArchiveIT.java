package spsr.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.terminal.Invocation.process;
import static spsr.cli.terminal.Invocation.table;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.server.testing.Client;
import spsr.cli.server.testing.Node;
import spsr.cli.terminal.Invocation;
import spsr.core.Spsr;
import spsr.core.testing.Oracles;

/** The archive, unpacked far from the checkout and started through a link, as a new user would. */
class ArchiveIT {
    @TempDir
    private static Path folder;

    @BeforeAll
    static void unpack() throws IOException {
        String name = "spsr-" + Spsr.version();
        Path home = Files.createDirectories(folder.resolve("my programs"));
        Oracles.run("tar", "-xzf", Oracles.ROOT.resolve("cli/target/" + name + ".tar.gz"), "-C", home);
        Files.createSymbolicLink(folder.resolve("link"), Path.of("my programs", name, "spsr"));
    }

    @Test
    void theDemoCleansASkyThroughTheServiceAndLeavesNoProcess() throws Exception {
        Path out = folder.resolve("the demo");
        String said = spsr("", "demo", "--out", "the demo").succeeded().out();

        List<CSVRecord> truth = table(out.resolve("sky/truth.csv"));
        List<CSVRecord> fluxes = table(out.resolve("results/fluxes.csv"));
        double squares = 0;
        for (int i = 0; i < truth.size(); i++) {
            squares += Math.pow(flux(fluxes.get(i)) - flux(truth.get(i)), 2);
        }
        assertThat(Math.sqrt(squares / truth.size()))
                .as("RMSE in Jy; the paper has 0.335")
                .isLessThan(0.335);
        assertThat(said).contains("RMSE", "the demo/results", "curl -F 'map=@/", "localhost:8080/jobs");
        assertThat(out.resolve("results/cleaned.fits")).isNotEmptyFile();
        assertThat(ProcessHandle.allProcesses().flatMap(process -> process.info().commandLine().stream()))
                .noneMatch(line -> line.contains(folder.toString()));
    }

    @Test
    void cleanStartsFromStoredClassesNeverLoadsSpringAndExitsWithTwoForBadInput() throws Exception {
        Invocation refused = spsr("-Xlog:class+load:stdout", "clean", "--map", "absent.fits", "--out", "out");
        assertThat(refused.status()).isEqualTo(2);
        assertThat(refused.out())
                .contains("spsr.cli.local.CleanCommand source: shared objects file")
                .doesNotContain("org.springframework");
    }

    @Test
    void theServiceStartsFromStoredClassesWithAHeapOfItsOwnSize() throws Exception {
        Path cache = folder.resolve("the image's cache");
        ProcessBuilder store = process("./link", "store-classes").directory(folder.toFile());
        store.environment().put("JAVA_HOME", System.getProperty("java.home"));
        store.environment().put("XDG_CACHE_HOME", cache.toString());
        store.environment().put("JAVA_TOOL_OPTIONS", "-Xmx2g");
        assertThat(Invocation.of(store).succeeded().out()).contains(cache.toString());

        Path loaded = folder.resolve("loaded.log");
        List<String> serve = List.of(folder.resolve("link").toString(), "serve", "--data-dir", folder + "/data");
        String flags = "-Xmx1g -Xlog:class+load:file=" + loaded + ":none:filecount=0";
        try (Node node = new Node(serve, Map.of("XDG_CACHE_HOME", cache.toString(), "SPSR_JAVA_OPTS", flags))) {
            new Client(node.url()).get("/jobs").expect(200);
        }
        assertThat(Files.readAllLines(loaded))
                .contains(
                        "org.springframework.boot.SpringApplication source: shared objects file",
                        "org.hibernate.SessionFactory source: shared objects file");
    }

    @Test
    void theNoticesNameEveryLibraryThatIsShipped() throws IOException {
        Path home = folder.resolve("link").toRealPath().getParent();
        String notices = Files.readString(home.resolve("THIRD-PARTY.txt"));
        try (Stream<Path> jars = Files.list(home.resolve("lib"))) {
            assertThat(jars.map(jar -> jar.getFileName().toString()).filter(jar -> !jar.startsWith("spsr-")))
                    .anyMatch(jar -> jar.startsWith("stil-"))
                    .allSatisfy(jar ->
                            assertThat(notices.replace(':', '-')).contains(jar.replaceFirst("(-\\d+)[.-].*", "$1")));
        }
        assertThat(home.resolve("licences/LGPL-3.txt")).isNotEmptyFile();
    }

    private static Invocation spsr(String javaOptions, String... arguments) throws Exception {
        ProcessBuilder builder = process("./link").directory(folder.toFile());
        builder.command().addAll(List.of(arguments));
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().put("XDG_CACHE_HOME", folder.resolve("my cache").toString());
        builder.environment().put("SPSR_JAVA_OPTS", javaOptions);
        return Invocation.of(builder);
    }

    private static double flux(CSVRecord row) {
        return Double.parseDouble(row.get("flux_jy"));
    }
}
