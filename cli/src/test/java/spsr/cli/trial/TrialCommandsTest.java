package spsr.cli.trial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.w3c.dom.Document;
import spsr.cli.terminal.Invocation;
import spsr.core.Score;

@Tag("slow")
class TrialCommandsTest {
    @TempDir
    Path out;

    @Test
    void oneCommandScoresEachMethodInFiveBandsAndDrawsThem() throws Exception {
        String report = succeed("compare --nside 32 --sources 60 --method fit-l,gls --out OUT");

        assertThat(report).contains("K fit-l", "Ka gls", "W gls", "RMSE");
        assertThat(Files.readAllLines(out.resolve("scores.csv"))).hasSize(1 + 5 * 2 * 3);
        Document plots = DocumentBuilderFactory.newDefaultInstance()
                .newDocumentBuilder()
                .parse(out.resolve("errors.svg").toFile());
        assertThat(plots.getDocumentElement().getTextContent()).contains("Ka", "fit-l", "1 to 2 Jy", " sources: ");
    }

    @Test
    void jointIsComparedOnBandsOfOneSkyAndItsSurveyIsScoredBandByBand() {
        succeed("simulate --band K,W --nside 32 --sources 30 --out OUT/sky");
        succeed("simulate --band Q --nside 32 --sources 30 --seed 2 --out OUT/other");

        assertThat(succeed("compare --sky OUT/sky/K OUT/sky/W --method gls,joint --out OUT/runs"))
                .contains("K gls", "K joint", "W joint");
        assertThat(succeed("score --truth OUT/sky OUT/runs/joint")).contains("K " + out, "W " + out);
        assertThat(invoke("compare --sky OUT/sky/K OUT/other --method joint --out OUT/runs")
                        .err())
                .contains("bands of one sky");
    }

    @Test
    void detectedSourcesAreMergedAndScoredByPosition() throws IOException {
        succeed("simulate --band K,Ka --nside 128 --sources 40 --min-flux-jy 8 --out OUT");

        succeed("compare --detect --sky OUT/K OUT/Ka --method gls --out OUT/scores");

        Score score = Score.of(out.resolve("Ka/truth.csv"), out.resolve("scores/Ka/gls/fluxes.csv"), 26);
        assertThat(score.missed()).isLessThanOrEqualTo(1);
        assertThat(score.ranges().getLast().rmseMjy()).isLessThan(1000);
    }

    @Test
    void sourcesPlantedInAUsersMapComeBackWithTheirFluxes() throws IOException {
        succeed("simulate --fwhm-arcmin 150 --frequency-ghz 30 --noise-mk 0.002 --nside 64 --sources 30 --out OUT/own");

        succeed("simulate --map OUT/own/map.fits --catalogue OUT/own/catalogue.csv --fwhm-arcmin 150 --frequency-ghz 30"
                + " --seed 2 --sources 100 --min-flux-jy 50 --max-flux-jy 90 --out OUT/planted");
        succeed("compare --sky OUT/planted --method fit-l,gls --out OUT/runs");
        String report = succeed("score --truth OUT/planted OUT/runs/planted/gls OUT/runs/planted/fit-l/fluxes.csv");

        List<String> truth = Files.readAllLines(out.resolve("planted/truth.csv"));
        assertThat(truth).hasSize(131).filteredOn(row -> row.endsWith(",,")).hasSize(30);
        Score.Range bright = Score.of(out.resolve("planted/truth.csv"), out.resolve("runs/planted/gls/fluxes.csv"))
                .ranges()
                .getLast();
        assertThat(bright.count()).isEqualTo(100);
        assertThat(bright.biasMjy()).isCloseTo(0, within(400.0));
        assertThat(report).contains("planted/gls", "planted/fit-l").doesNotContain("missed");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            simulate --band X --out OUT/x                                | K, Ka, Q, V, W
            simulate --nside 0 --out OUT/x                               | nside
            simulate --min-flux-jy 50 --out OUT/x                        | Give 50 to
            simulate --fwhm-arcmin 30 --out OUT/x                        | --noise-mk
            simulate --band K --noise-mk 1 --out OUT/x                   | --band
            simulate --mask m.fits --out OUT/x                           | needs --map
            simulate --map OUT/no.fits --fwhm-arcmin 30 --out OUT/x      | does not exist
            score --truth OUT/no.csv OUT                                 | does not exist
            compare --method best --out OUT/x                            | fit-l
            compare --sky OUT --out OUT/x                                | sky.json
            """)
    void aMistakeIsExplainedAndLeavesNothing(String line, String explanation) {
        Invocation run = invoke(line);

        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).contains(explanation);
        assertThat(out).isEmptyDirectory();
    }

    @Test
    void thePapersSolverIsComparedBesideTheDefault() throws IOException {
        succeed("simulate --band K --nside 16 --sources 20 --out OUT/K");

        assertThat(succeed("compare --sky OUT/K --out OUT/runs")).contains("\nspsr-sparse ", "\nspsr ");
        assertThat(Files.readString(out.resolve("runs/K/spsr-sparse/summary.json")))
                .containsPattern("diffusePrior\\W+sparse");
        assertThat(Files.readString(out.resolve("runs/K/spsr/summary.json")))
                .containsPattern("diffusePrior\\W+spectrum");
    }

    private String succeed(String line) {
        Invocation run = invoke(line);
        assertThat(run.status()).as(run.err()).isZero();
        return run.out();
    }

    private Invocation invoke(String line) {
        return Invocation.spsr(List.of(line.split(" ", -1)).stream()
                .map(word -> word.replace("OUT", out.toString()))
                .toArray());
    }
}
