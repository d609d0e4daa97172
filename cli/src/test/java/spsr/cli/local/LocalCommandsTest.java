package spsr.cli.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static spsr.cli.terminal.Invocation.spsr;
import static spsr.cli.terminal.Invocation.table;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.cli.Main;
import spsr.cli.terminal.Invocation;
import spsr.core.Field;
import spsr.core.Request;
import spsr.core.testing.Oracles;

@Tag("slow")
class LocalCommandsTest {
    @TempDir
    private Path folder;

    @Test
    void helpExplainsEveryFieldWithItsDefault() {
        String help = spsr("clean", "--help").succeeded().out().replaceAll("\\s+", " ");
        assertThat(help)
                .contains(Request.fields().stream()
                        .filter(field -> field.stage() != Field.Stage.JOB)
                        .map(Field::flag)
                        .toList());
        assertThat(help)
                .contains("in arcmin. Required, unless", "Default: the extended emission that stands out in the map.");
        assertThat(spsr("detect", "--help").succeeded().out())
                .contains("--threshold-sigma")
                .doesNotContain("--max-iterations");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            claen                                                 | spsr clean
            clean --map JUNK                                      | --out
            clean --out OUT                                       | --map
            clean --map JUNK --fwhm 60 --out OUT                  | --fwhm-arcmin
            clean --map JUNK --fwhm-arcmin -3 --out OUT           | --fwhm-arcmin: '-3' is not accepted
            clean --map JUNK --method best --out OUT              | one of spsr
            clean --map JUNK --lmax 8 --lmax 9 --out OUT          | only once
            clean --map OUT --preset wmap-k --out OUT             | does not exist
            clean --map . --preset wmap-k --out OUT               | is a folder
            clean --map JUNK --preset wmap-k --out OUT            | --map:
            detect --map JUNK --preset wmap-k --out OUT           | --map:
            """)
    void badInputExitsWithTwoAndLeavesNothing(String line, String said) throws IOException {
        Path junk = Files.writeString(folder.resolve("junk.fits"), "This is no map.");
        Path out = folder.resolve("out");
        Invocation refused = spsr(List.of(line.split(" ", -1)).stream()
                .map(word -> word.equals("JUNK") ? junk : word.equals("OUT") ? out : word)
                .toArray());
        assertThat(refused.status()).isEqualTo(2);
        assertThat(refused.err()).contains(said).doesNotContain("Exception");
        assertThat(out).doesNotExist();
    }

    @ParameterizedTest
    @ValueSource(strings = {"clean", "detect"})
    void aRunThatCannotFitInMemoryIsRefusedAtOnce(String command) throws Exception {
        Path out = folder.resolve("out");
        spsr("simulate", "--band=K", "--nside=16", "--sources=10", "--out", folder)
                .succeeded();
        Path java = Path.of(System.getProperty("java.home"), "bin", "java");
        ProcessBuilder small =
                Invocation.process(java, "-Xmx24m", "-cp", System.getProperty("java.class.path"), Main.class.getName());
        small.command()
                .addAll(List.of(command, "--preset=wmap-k", "--map=" + folder.resolve("map.fits"), "--out=" + out));

        Invocation refused = Invocation.of(small);

        assertThat(refused.status()).isEqualTo(2);
        assertThat(refused.err()).contains("The run needs about", "-Xmx").doesNotContain("reading");
        assertThat(out).doesNotExist();
    }

    @Test
    void aRefusalNamesEveryFlagAtFault() {
        Invocation run =
                Invocation.spsr("clean", "--map=K.fits", "--method=magic", "--max-iterations=-3", "--out=never");

        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).contains("spsr clean: --method: ", "spsr clean: --max-iterations: ");
    }

    @Test
    void cleanMeasuresTheBrightestSourceAndDetectFindsIt() throws IOException {
        Path sky = Oracles.sky("K", 128, 100);
        Path out = folder.resolve("a new/folder");
        Invocation cleaned = run("clean", sky, out).succeeded();
        assertThat(cleaned.err()).contains("iteration 1,").doesNotContain("\033");
        assertThat(cleaned.out()).contains(out.toString(), "cleaned.fits");
        CSVRecord truth = table(sky.resolve("truth.csv")).stream()
                .max(Comparator.comparingDouble(row -> number(row, "flux_jy")))
                .orElseThrow();
        CSVRecord measured = table(out.resolve("fluxes.csv")).get((int) truth.getRecordNumber() - 1);
        assertThat(number(measured, "flux_err_jy")).isLessThan(0.1 * number(truth, "flux_jy"));
        assertThat(number(measured, "flux_jy"))
                .isCloseTo(number(truth, "flux_jy"), within(3 * number(measured, "flux_err_jy")));

        Invocation detected = run("detect", sky, out).succeeded();
        List<CSVRecord> found = table(out.resolve("catalogue.csv"));
        assertThat(detected.out()).contains("Sources found: " + found.size());
        assertThat(found)
                .anyMatch(row -> Math.abs(number(row, "glon") - number(truth, "glon")) < 0.5
                        && Math.abs(number(row, "glat") - number(truth, "glat")) < 0.5);
    }

    @Test
    void aFileInPlaceOfTheFolderIsRefusedBeforeTheWork() throws IOException {
        Path file = Files.writeString(folder.resolve("notes"), "mine");
        Invocation refused = run("clean", Oracles.sky("K", 128, 100), file);
        assertThat(refused.status()).isEqualTo(2);
        assertThat(refused.err()).contains("--out").doesNotContain("solving");
        assertThat(file).hasContent("mine");
    }

    private static Invocation run(String command, Path sky, Path out) {
        return spsr(
                command,
                "--map=" + sky.resolve("map.fits"),
                "--catalogue=" + sky.resolve("catalogue.csv"),
                "--noise=" + sky.resolve("noise.fits"),
                "--fwhm-arcmin=52.8",
                "--frequency-ghz=23",
                "--detect-in-mask",
                "--out=" + out);
    }

    private static double number(CSVRecord row, String column) {
        return Double.parseDouble(row.get(column));
    }
}
