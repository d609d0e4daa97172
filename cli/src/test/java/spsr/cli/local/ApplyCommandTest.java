package spsr.cli.local;

import static org.assertj.core.api.Assertions.assertThat;
import static spsr.cli.terminal.Invocation.spsr;
import static spsr.cli.terminal.Invocation.table;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.cli.terminal.Invocation;
import spsr.core.testing.Oracles;

@Tag("slow")
class ApplyCommandTest {
    private static final int SOURCES = 100;

    @TempDir
    private static Path data;

    private static Path sky, setup;

    @TempDir
    private Path folder;

    @BeforeAll
    static void keep() {
        sky = Oracles.sky("K", 64, SOURCES);
        spsr(
                        "clean",
                        "--keep-setup",
                        "--fwhm-arcmin=52.8",
                        "--frequency-ghz=23",
                        "--map=" + sky.resolve("map.fits"),
                        "--noise=" + sky.resolve("noise.fits"),
                        "--mask=" + sky.resolve("mask.fits"),
                        "--catalogue=" + sky.resolve("catalogue.csv"),
                        "--out=" + data)
                .succeeded();
        setup = data.resolve("setup.spsr");
    }

    private Path copy(String file, String name) throws IOException {
        Files.createDirectories(folder.resolve(name).getParent());
        return Files.copy(sky.resolve(file), folder.resolve(name));
    }

    @Test
    void aBadMapFailsAloneAndASecondCallDoesOnlyWhatIsMissing() throws IOException {
        Path first = copy("map.fits", "sim-1.fits"), last = copy("clean.fits", "sim-3.fits");
        Path junk = Files.writeString(folder.resolve("sim-2.fits"), "This is no map."), out = folder.resolve("sims");

        Invocation broken = spsr("apply", "--setup", setup, "--out", out, first, junk, last);

        assertThat(broken.status()).isEqualTo(2);
        assertThat(broken.err()).contains("sim-2 failed");
        assertThat(out.resolve("sim-2")).doesNotExist();
        assertThat(out.resolve("sim-3").toFile().list())
                .containsOnly("cleaned.fits", "filled.fits", "fluxes.csv", "summary.json");
        List<CSVRecord> rows = table(out.resolve("fluxes.csv")), truth = table(sky.resolve("truth.csv"));
        assertThat(rows.stream().map(row -> row.get(0)).distinct()).containsExactly("sim-1", "sim-3");
        // The two maps differ by the sources alone.
        assertThat(IntStream.range(0, SOURCES)
                        .mapToDouble(i -> flux(rows.get(i)) - flux(rows.get(SOURCES + i)) - flux(truth.get(i))))
                .allMatch(missJy -> Math.abs(missJy) < 0.1);

        Files.delete(junk);
        Files.delete(last);
        copy("map.fits", "sim-2.fits");
        copy("map.fits", "sim-3.fits");
        Invocation again = spsr("apply", "--setup", setup, "--out", out, first, junk, last);

        assertThat(again.succeeded().out()).contains("3 of 3", "1 had been done before");
        assertThat(out.resolve("sim-3/cleaned.fits")).hasSameBinaryContentAs(out.resolve("sim-1/cleaned.fits"));
        spsr("collect", "--out", folder, out.resolve("sim-1"), out.resolve("sim-2"), out.resolve("sim-3"))
                .succeeded();
        assertThat(folder.resolve("fluxes.csv")).hasSameBinaryContentAs(out.resolve("fluxes.csv"));
    }

    @Test
    void mapsOfOneNameAreToldApartByTheirFolders() throws IOException {
        Path out = folder.resolve("out");
        spsr("apply", "--setup", setup, "--out", out, copy("map.fits", "a/map.fits"), copy("map.fits", "b/map.fits"))
                .succeeded();
        assertThat(out.toFile().list()).containsOnly("a-map", "b-map", "fluxes.csv");
    }

    @Test
    void theRunsOwnResultsAreNeverReplaced() throws IOException {
        String before = Files.readString(data.resolve("fluxes.csv"));
        Path named = copy("clean.fits", data.getFileName() + ".fits");

        assertThat(spsr("apply", "--setup", setup, "--out", data, named).err()).contains("holds a run");
        assertThat(spsr("apply", "--setup", setup, "--out", data.getParent(), named)
                        .err())
                .contains("holds a run");
        assertThat(data.resolve("fluxes.csv")).hasContent(before);
    }

    private static double flux(CSVRecord row) {
        return Double.parseDouble(row.get("flux_jy"));
    }
}
