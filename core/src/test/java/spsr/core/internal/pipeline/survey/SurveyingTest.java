package spsr.core.internal.pipeline.survey;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.within;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Inspection;
import spsr.core.Limits;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Progress;
import spsr.core.Request;
import spsr.core.Score;
import spsr.core.Simulation;
import spsr.core.Spsr;
import spsr.core.internal.outputs.results.Csv;

@Tag("slow")
class SurveyingTest {
    private static final String BANDS = "map.low=@low/map.fits noise.low=@low/noise.fits fwhmArcmin.low=300"
            + " frequencyGhz.low=30 map.high=@high/map.fits noise.high=@high/noise.fits fwhmArcmin.high=200"
            + " frequencyGhz.high=44 mask=@low/mask.fits ";
    private static final String LISTED = BANDS + "catalogue=@low/catalogue.csv ";

    @TempDir
    private static Path skies;

    @TempDir
    private Path out;

    @BeforeAll
    static void simulate() throws IOException {
        Simulation.of(300, 30, 0.002).nside(32).sources(40).fluxesJy(100, 900).writeTo(skies.resolve("low"));
        Simulation.of(200, 44, 0.002).nside(32).sources(40).fluxesJy(100, 900).writeTo(skies.resolve("high"));
    }

    @Test
    void jointWritesEachBandAndATableWithTheirCovariance() throws IOException {
        Outcome outcome = Spsr.clean(request(LISTED + "method=joint"), out, Monitor.NONE);

        assertThat(outcome.files()).contains("low/cleaned.fits", "high/fluxes.csv", "survey.csv", "summary.json");
        assertThat(outcome.files()).allMatch(name -> Files.isRegularFile(out.resolve(name)));
        assertThat(outcome.understood().parameters())
                .containsEntry("method", "joint")
                .containsEntry("bands", List.of("low", "high"))
                .containsEntry("fwhmArcmin.high", 200.0);
        Csv.Cells table = Csv.read(out.resolve("survey.csv"));
        assertThat(String.join(",", table.header()))
                .isEqualTo("name,glon,glat,ra,dec,flux_jy_low,flux_err_jy_low,flags_low,flux_jy_high,flux_err_jy_high,"
                        + "flags_high,spectral_index,spectral_index_err,flux_cov_jy2_low_high,kind");
        double low = number(table, "flux_jy_low");
        double high = number(table, "flux_jy_high");
        double variance = Math.pow(number(table, "flux_err_jy_low") / low, 2)
                + Math.pow(number(table, "flux_err_jy_high") / high, 2)
                - 2 * number(table, "flux_cov_jy2_low_high") / (low * high);
        assertThat(number(table, "flux_cov_jy2_low_high")).isPositive();
        assertThat(number(table, "spectral_index_err") * Math.log(44.0 / 30) / Math.sqrt(variance))
                .isCloseTo(1, within(1e-3));
        assertThat(Score.of(skies.resolve("high/truth.csv"), out.resolve("high/fluxes.csv"))
                        .ranges()
                        .getLast()
                        .pullScatter())
                .isBetween(0.5, 1.5);
    }

    @Test
    void withAnotherMethodEachBandIsCleanedAsItWouldBeAlone() throws IOException {
        Spsr.clean(request(LISTED + "method=gls method.high=fit-l"), out, Monitor.NONE);

        Spsr.clean(
                request("map=@high/map.fits noise=@high/noise.fits fwhmArcmin=200 frequencyGhz=44 mask=@low/mask.fits"
                        + " catalogue=@low/catalogue.csv method=fit-l"),
                out.resolve("alone"),
                Monitor.NONE);
        assertThat(out.resolve("high/fluxes.csv")).hasSameBinaryContentAs(out.resolve("alone/fluxes.csv"));
        assertThat(Csv.read(out.resolve("survey.csv")).header())
                .endsWith("spectral_index_err", "flux_cov_jy2_low_high", "kind");
    }

    @Test
    void withNoCatalogueTheBandsAreSearchedAndShareOneList() throws IOException {
        Outcome found = Spsr.run(request(BANDS + "method=joint task=detect"), out.resolve("found"), Monitor.NONE);
        Spsr.clean(request(BANDS + "method=joint"), out, Monitor.NONE);

        assertThat(found.files())
                .containsExactly(
                        "low/detection/negative.csv",
                        "low/detection/catalogue.csv",
                        "high/detection/negative.csv",
                        "high/detection/catalogue.csv",
                        "negative.csv",
                        "catalogue.csv");
        assertThat(out.resolve("catalogue.csv")).hasSameBinaryContentAs(out.resolve("found/catalogue.csv"));
        assertThat(Score.of(skies.resolve("low/truth.csv"), out.resolve("low/fluxes.csv"), 100)
                        .missed())
                .isLessThan(8);
        assertThat(Csv.read(out.resolve("survey.csv")).header()).contains("seen_in");
    }

    @Test
    void aRowWithNoPositionShiftsNoCovarianceAndOneBandsListIsMergedWithTheOthersDetections() throws IOException {
        List<String> rows = new ArrayList<>(Files.readAllLines(skies.resolve("low/catalogue.csv")));
        rows.add(1, "nowhere" + ",".repeat(rows.getFirst().split(",", -1).length - 1));
        Files.write(skies.resolve("gap.csv"), rows);

        Spsr.clean(request(LISTED + "method=joint"), out.resolve("whole"), Monitor.NONE);
        Spsr.clean(request(BANDS + "method=joint catalogue=@gap.csv"), out.resolve("gap"), Monitor.NONE);
        Spsr.clean(request(BANDS + "method=joint catalogue.low=@gap.csv"), out.resolve("mixed"), Monitor.NONE);

        List<List<String>> whole = Csv.read(out.resolve("whole/survey.csv")).rows();
        assertThat(Csv.read(out.resolve("gap/survey.csv")).rows()).hasSize(41).containsAll(whole);
        Csv.Cells mixed = Csv.read(out.resolve("mixed/survey.csv"));
        assertThat(mixed.text(0, "name")).isEqualTo(whole.getFirst().getFirst());
        assertThat(mixed.rows()).anyMatch(row -> row.contains("low|high"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"joint", "fit-l"})
    void aSourceIsRefinedOnceAndSubtractedAtOnePlaceInEveryBand(String method) throws IOException {
        Csv.Cells truth = Csv.read(skies.resolve("low/truth.csv"));
        Csv.write(
                skies.resolve("rough.csv"),
                List.of("name", "glon", "glat"),
                truth.rows().size(),
                row -> List.of(
                        truth.text(row, "name"),
                        truth.text(row, "glon"),
                        Double.toString(0.99 * Double.parseDouble(truth.text(row, "glat")))));

        Spsr.clean(
                request(BANDS + "catalogue=@rough.csv refinePositions=true fitSizes=true method=" + method),
                out,
                Monitor.NONE);

        Csv.Cells low = Csv.read(out.resolve("low/fluxes.csv"));
        Csv.Cells high = Csv.read(out.resolve("high/fluxes.csv"));
        double before = 0;
        double after = 0;
        for (int row = 0; row < truth.rows().size(); row++) {
            assertThat(high.text(row, "glat")).isEqualTo(low.text(row, "glat"));
            double latitude = Double.parseDouble(truth.text(row, "glat"));
            before += Math.abs(0.01 * latitude);
            after += Math.abs(Double.parseDouble(low.text(row, "glat")) - latitude);
        }
        assertThat(after).isLessThan(before / 2);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            fwhmArcmin.high=wide                  | fwhmArcmin.high       | not accepted
            map.high=@low/truth.csv               | map.high              | Band high
            fwhmArcmin.high=                      | .high                 | Band high
            mask=@low/truth.csv                   | mask                  | Band low
            preset.HIGH=wmap-q                    | preset.HIGH           | only in case
            preset.Q=wmap-q                       | map.Q                 | has no map
            map=@low/map.fits                     | map                   | would not be used
            map.../up=@low/map.fits               | map.../up             | folder
            map.survey.csv=@low/map.fits          | map.survey.csv        | folder
            fwhm.high=1                           | fwhm.high             | no field
            task.high=detect                      | task.high             | share one
            fitSizes.high=true                    | fitSizes              | differs
            method.high=joint                     | method.low            | another method
            method=joint frame.high=equatorial    | map.high              | one frame
            """)
    void aRefusalNamesTheBand(String change, String part, String reason) {
        BadInputException refusal =
                catchThrowableOfType(BadInputException.class, () -> Spsr.inspect(request(LISTED + change)));

        assertThat(refusal.part()).endsWith(part);
        assertThat(refusal.reason()).contains(reason);
    }

    @Test
    void theMemoryEstimateCountsEveryBand() throws IOException {
        Inspection two = Spsr.inspect(request(LISTED + "method=joint"));
        Inspection three =
                Spsr.inspect(request(LISTED + "method=joint map.more=@low/map.fits fwhmArcmin=300 frequencyGhz=30"));

        assertThat(three.memoryBytes() - two.memoryBytes()).isGreaterThan(16L * 12 * 32 * 32);
        assertThat(three.warnings()).anyMatch(warning -> warning.startsWith("Band more: No noise"));
        assertThat(three.inputs()).containsKeys("map.low", "map.more");
    }

    @Test
    void aSurveyThatIsStoppedInItsSecondBandGoesOnFromThere() throws IOException {
        Request request = request(LISTED + "maxIterations=6 tolerance=0");
        Spsr.clean(request, out.resolve("whole"), Monitor.NONE);
        Breaker first = new Breaker(8, List.of());
        assertThatThrownBy(() -> Spsr.clean(request, out.resolve("broken"), first))
                .isInstanceOf(CancellationException.class);
        assertThat(out.resolve("broken")).isEmptyDirectory();

        Breaker second = new Breaker(99, List.of(() -> new ByteArrayInputStream(first.snapshot)));
        Outcome outcome = Spsr.clean(request, out.resolve("broken"), second);

        assertThat(second.iterations).containsExactly(9, 10, 11, 12);
        assertThat(outcome.iterations()).isEqualTo(12);
        for (String file : List.of("survey.csv", "low/convergence.csv", "high/cleaned.fits")) {
            assertThat(out.resolve("broken").resolve(file))
                    .hasSameBinaryContentAs(out.resolve("whole").resolve(file));
        }
    }

    @Test
    void aTableIsReadBackCellForCellOrRefused() throws IOException {
        Path file = out.resolve("table.csv");
        List<String> cells = List.of("a,\"b\"\nc", "", "#é");
        Csv.write(file, List.of("x", "y", "z"), 1, _ -> cells);
        assertThat(Csv.read(file).rows()).containsExactly(cells);

        for (String damaged : List.of("", "x,y\n1,", "x,y\n1,2", "x,y\n1\n", "x,y\n1,\"2\n")) {
            Files.writeString(file, damaged);
            assertThatThrownBy(() -> Csv.read(file)).hasMessageContaining("cut short");
        }
    }

    private static double number(Csv.Cells table, String column) {
        return Double.parseDouble(table.text(0, column));
    }

    /** Fields as curl writes them; a later one replaces an earlier. */
    private static Request request(String fields) {
        Map<String, List<InputFile>> files = new LinkedHashMap<>();
        Map<String, String> options = new LinkedHashMap<>();
        for (String field : fields.strip().split(" +", -1)) {
            String[] pair = field.split("=", 2);
            if (pair[1].startsWith("@")) {
                files.put(pair[0], List.of(InputFile.of(skies.resolve(pair[1].substring(1)))));
            } else {
                options.put(pair[0], pair[1]);
            }
        }
        return new Request(files, options, Limits.DEFAULT);
    }

    /** Keeps the checkpoint of one iteration, and then stops the run. */
    private static final class Breaker implements Monitor {
        final List<Integer> iterations = new ArrayList<>();
        byte[] snapshot = new byte[0];

        private final int last;
        private final List<Checkpoint> stored;

        Breaker(int last, List<Checkpoint> stored) {
            this.last = last;
            this.stored = stored;
        }

        @Override
        public void iteration(Progress progress, Snapshot state) throws IOException {
            iterations.add(progress.iteration());
            if (progress.iteration() == last) {
                ByteArrayOutputStream bytes = new ByteArrayOutputStream();
                state.writeTo(bytes);
                snapshot = bytes.toByteArray();
            }
        }

        @Override
        public boolean cancelled() {
            return snapshot.length > 0;
        }

        @Override
        public List<Checkpoint> checkpoints() {
            return stored;
        }
    }
}
