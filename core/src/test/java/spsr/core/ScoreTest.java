package spsr.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScoreTest {
    @TempDir
    Path folder;

    private Path truth;

    @BeforeEach
    void writeTruth() throws IOException {
        truth = Files.writeString(folder.resolve("truth.csv"), """
                name,glon,glat,flux_jy
                a,10,10,0.5
                b,20,10,0.9
                c,30,10,1
                real,40,10,
                unmeasured,50,10,7
                lost,60,10,8
                """);
    }

    @Test
    void rowsAreMatchedByPositionAndScoredByTheirTrueFlux() throws IOException {
        Score score = Score.of(truth, fluxes("""
                w,30,10,0.9,0.1
                x,20.1,10,1.2,0.1
                y,10,10,0.4,0.1
                twice,10.1,10,9,0.1
                z,40,10,3,0.1
                u,50,10,,
                """));

        Score.Range faint = score.ranges().getFirst();
        assertThat(score.ranges()).extracting(Score.Range::count).containsExactly(2, 1, 0);
        assertThat(faint.biasMjy()).isCloseTo(100, within(1e-6));
        assertThat(faint.rmseMjy()).isCloseTo(Math.sqrt(50_000), within(1e-6));
        assertThat(faint.madMjy()).isCloseTo(200, within(1e-6));
        assertThat(faint.pullScatter()).isCloseTo(Math.sqrt(8), within(1e-6));
        assertThat(score.missed()).isEqualTo(2);
        assertThat(score.spurious()).isEqualTo(1);
        assertThat(Score.table(Map.of("run", score)))
                .containsPattern("run +\\| +2 +100 +224 +200 +2.83 \\| +1 +-100 +100 +100 +- \\| +0 +- ")
                .contains("2 missed, 1 spurious");
    }

    @Test
    void aRealMapsOwnSourcesAreNotSpurious() throws IOException {
        Simulation.of(300, 30, 0.002).nside(32).sources(5).writeTo(folder.resolve("real"));
        Request request = new Request(
                Map.of("map", List.of(InputFile.of(folder.resolve("real/map.fits")))),
                Map.of("fwhmArcmin", "300", "frequencyGhz", "30"),
                Limits.DEFAULT);
        Simulation.plant(request, 2, 3, 1, 10, folder.resolve("trial"));
        Path planted = folder.resolve("trial/truth.csv"), own = folder.resolve("real/truth.csv");
        Path both = Files.writeString(
                folder.resolve("both.csv"),
                Files.readString(planted) + Files.readString(own).split("\n", 2)[1]);

        assertThat(Score.of(planted, both).spurious()).isZero();
        assertThat(Score.table(Map.of("run", Score.of(planted, both)))).contains("0 missed, 5 of the map's own");
        assertThat(Score.of(own, both).spurious()).isEqualTo(3);
    }

    @Test
    void aRunOfAnotherSkyOrATableWithNoFluxesIsRefused() throws IOException {
        Path elsewhere = fluxes("x,200,-10,1,0.1\n");
        Path catalogue = Files.writeString(folder.resolve("catalogue.csv"), "name,glon,glat\na,10,10\n");

        assertThatThrownBy(() -> Score.of(truth, elsewhere))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("of this sky");
        assertThatThrownBy(() -> Score.of(truth, catalogue))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("flux_jy");
    }

    private Path fluxes(String rows) throws IOException {
        return Files.writeString(folder.resolve("fluxes.csv"), "name,glon,glat,flux_jy,flux_err_jy\n" + rows);
    }
}
