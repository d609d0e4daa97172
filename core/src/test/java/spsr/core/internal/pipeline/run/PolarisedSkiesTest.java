package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.Monitor;
import spsr.core.Score;
import spsr.core.Simulation;
import spsr.core.Spsr;
import spsr.core.testing.Csv;
import spsr.core.testing.Oracles;

/** Q and U over a Galaxy, the CMB and uneven noise. */
@Tag("slow")
class PolarisedSkiesTest {
    @TempDir
    Path folder;

    @Test
    @Tag("slow")
    void bothEstimatorsDoAsWellAsTheReferenceAndKnowTheirErrors() throws IOException {
        List<String> reference = Oracles.python("""
                        import sys, pathlib, numpy as np
                        from make_survey import make_survey
                        from polarisation import PolarisedSky, gls, local_fit
                        make_survey(pathlib.Path(sys.argv[1]), ["K"], 128, 1, 500, 10)
                        sky = PolarisedSky(sys.argv[1] + "/K")
                        truth = sky.truth("q_jy") - 1j * sky.truth("u_jy")
                        for method in local_fit, gls:
                            print(np.sqrt(np.mean(np.abs(method(sky) - truth)[sky.scored()] ** 2) / 2))
                        print(*np.flatnonzero(sky.scored()))
                        """, folder).lines().toList();
        int[] scored = Arrays.stream(reference.get(2).split(" ", -1))
                .mapToInt(Integer::parseInt)
                .toArray();
        String truth = Files.readString(folder.resolve("K/truth.csv"));
        Form form = new Form(
                folder.resolve("K"),
                "map=@map.fits",
                "mask=@mask.fits",
                "catalogue=@catalogue.csv",
                "fwhmArcmin=52.8",
                "frequencyGhz=23",
                "stokes=IQU");
        List<String> methods = List.of("fit-c", "gls");
        for (String method : methods) {
            form.with("method=" + method).clean(folder.resolve(method));
            String found = Files.readString(folder.resolve(method + "/fluxes.csv"));
            double squares = 0;
            for (String part : List.of("q", "u")) {
                double[] known = Csv.numbers(truth, part + "_jy");
                double[] jy = Csv.numbers(found, part + "_jy");
                List<String> errors = Csv.cells(found, part + "_err_jy");
                double[] pulls = Arrays.stream(scored)
                        .mapToDouble(i -> (jy[i] - known[i]) / Double.parseDouble(errors.get(i)))
                        .toArray();
                squares += Arrays.stream(scored)
                        .mapToDouble(i -> Math.pow(jy[i] - known[i], 2))
                        .sum();
                assertThat(Math.sqrt(
                                Arrays.stream(pulls).map(x -> x * x).average().orElseThrow()))
                        .as("%s of %s", part, method)
                        .isBetween(0.85, 1.15);
                assertThat(scored).as("the sources beside the poles").startsWith(0, 1);
                assertThat(Math.max(Math.abs(pulls[0]), Math.abs(pulls[1]))).isLessThan(4);
            }
            assertThat(Math.sqrt(squares / (2 * scored.length)))
                    .as(method)
                    .isLessThan(1.03 * Double.parseDouble(reference.get(methods.indexOf(method))));
        }
    }

    @Test
    void aSimulatedSkyIsCleanedAndScoredInQAndU() throws IOException {
        Simulation sky = Simulation.of(200, 30, 0.002).nside(64).sources(200).fluxesJy(50, 500);
        sky.writeTo(folder.resolve("alone"));
        sky.polarised(true).writeTo(folder);
        assertThat(Csv.cells(Files.readString(folder.resolve("truth.csv")), "flux_jy"))
                .isEqualTo(Csv.cells(Files.readString(folder.resolve("alone/truth.csv")), "flux_jy"));
        Form form = new Form(
                folder,
                "map=@map.fits",
                "noise=@noise.fits",
                "mask=@mask.fits",
                "catalogue=@catalogue.csv",
                "fwhmArcmin=200",
                "frequencyGhz=30",
                "stokes=IQU",
                "method=gls");
        assertScored(form, folder);

        Path planted = folder.resolve("planted");
        Simulation.plant(
                form.with("map=@clean.fits", "catalogue=", "method=", "polConvention=IAU")
                        .request(),
                2,
                200,
                50,
                500,
                planted);
        assertScored(new Form(planted, form.fields(), form.limits()), planted);
    }

    @Test
    @Tag("slow")
    void aJointFitFromRoughPositionsGivesQAndUInEveryBand() throws IOException {
        Simulation.of(200, 30, 0.002)
                .nside(64)
                .sources(60)
                .fluxesJy(500, 2000)
                .polarised(true)
                .writeTo(folder.resolve("A"));
        Simulation.of(150, 44, 0.002)
                .nside(64)
                .sources(60)
                .fluxesJy(500, 2000)
                .polarised(true)
                .writeTo(folder.resolve("B"));
        String exact = Files.readString(folder.resolve("A/catalogue.csv"));
        double[] lon = Csv.numbers(exact, "glon");
        double[] lat = Csv.numbers(exact, "glat");
        Files.write(
                folder.resolve("rough.csv"),
                IntStream.range(-1, lon.length)
                        .mapToObj(i -> i < 0 ? "glon,glat" : lon[i] + "," + (lat[i] - Math.signum(lat[i]) / 2))
                        .toList());
        Form form = new Form(
                folder,
                "map.A=@A/map.fits",
                "noise.A=@A/noise.fits",
                "fwhmArcmin.A=200",
                "frequencyGhz.A=30",
                "map.B=@B/map.fits",
                "noise.B=@B/noise.fits",
                "fwhmArcmin.B=150",
                "frequencyGhz.B=44",
                "mask=@A/mask.fits",
                "catalogue=@rough.csv",
                "refinePositions=true",
                "positionErrorArcmin=30",
                "stokes=IQU",
                "method=joint");
        Spsr.run(form.request(), folder.resolve("run"), Monitor.NONE);
        for (String band : List.of("A", "B")) {
            Score score = Score.of(folder.resolve(band + "/truth.csv"), folder.resolve("run/" + band + "/fluxes.csv"));
            assertThat(score.polarisation()).hasSize(2).allSatisfy(range -> {
                assertThat(range.count()).isEqualTo(60);
                assertThat(range.pullScatter()).isBetween(0.7, 1.3);
            });
        }
    }

    /** There are two sources in every square of a beam's width. */
    @Test
    void inACrowdTheLocalFitsQAndUAreBetterThanNone() throws IOException {
        Simulation.of(960, 30, 0.003)
                .nside(16)
                .sources(300)
                .fluxesJy(5000, 50_000)
                .polarised(true)
                .writeTo(folder);
        new Form(
                        folder,
                        "map=@map.fits",
                        "noise=@noise.fits",
                        "mask=@mask.fits",
                        "catalogue=@catalogue.csv",
                        "fwhmArcmin=960",
                        "frequencyGhz=30",
                        "stokes=IQU",
                        "method=fit-l")
                .clean(folder.resolve("run"));
        double[] truth = Csv.numbers(Files.readString(folder.resolve("truth.csv")), "q_jy");
        double[] found = Csv.numbers(Files.readString(folder.resolve("run/fluxes.csv")), "q_jy");
        assertThat(IntStream.range(0, truth.length)
                        .mapToDouble(i -> Math.pow(found[i] - truth[i], 2))
                        .sum())
                .isLessThan(Arrays.stream(truth).map(q -> q * q).sum() / 2);
    }

    @Test
    void bandsTogetherGiveQAndUNoWorseThanEachAloneAndKnowTheirErrors() throws IOException {
        Simulation.of(240, 23, 0.0002)
                .nside(64)
                .sources(200)
                .fluxesJy(20, 100)
                .polarised(true)
                .writeTo(folder.resolve("A"));
        Simulation.of(140, 30, 0.0002)
                .nside(64)
                .sources(200)
                .fluxesJy(20, 100)
                .polarised(true)
                .writeTo(folder.resolve("B"));
        Form form = new Form(
                folder,
                "map.A=@A/map.fits",
                "noise.A=@A/noise.fits",
                "fwhmArcmin.A=240",
                "frequencyGhz.A=23",
                "map.B=@B/map.fits",
                "noise.B=@B/noise.fits",
                "fwhmArcmin.B=140",
                "frequencyGhz.B=30",
                "mask=@A/mask.fits",
                "catalogue=@A/catalogue.csv",
                "stokes=IQU",
                "fill=false");

        for (String method : List.of("joint", "gls")) {
            Spsr.run(form.with("method=" + method).request(), folder.resolve(method), Monitor.NONE);
        }

        for (String band : List.of("A", "B")) {
            Path truth = folder.resolve(band + "/truth.csv");
            List<Score.Range> together = Score.of(truth, folder.resolve("joint/" + band + "/fluxes.csv"))
                    .polarisation();
            List<Score.Range> alone = Score.of(truth, folder.resolve("gls/" + band + "/fluxes.csv"))
                    .polarisation();
            for (int part = 0; part < 2; part++) {

                assertThat(together.get(part).rmseMjy())
                        .isLessThan((band.equals("A") ? 0.7 : 1.02)
                                * alone.get(part).rmseMjy());
                assertThat(together.get(part).pullScatter()).isBetween(0.8, 1.25);
            }
        }
        assertThat(Files.readAllLines(folder.resolve("joint/survey.csv")).getFirst())
                .contains("q_jy_A", "u_err_jy_B");
    }

    private static void assertScored(Form form, Path sky) throws IOException {
        form.clean(sky.resolve("run"));
        Score score = Score.of(sky.resolve("truth.csv"), sky.resolve("run/fluxes.csv"));
        assertThat(score.polarisation()).extracting(Score.Range::label).containsExactly("Q", "U");
        double[] q = Csv.numbers(Files.readString(sky.resolve("truth.csv")), "q_jy");
        double rmsMjy = 1e3
                * Math.sqrt(IntStream.range(0, q.length)
                                .mapToDouble(i -> q[i] * q[i])
                                .sum()
                        / q.length);
        for (Score.Range range : score.polarisation()) {
            assertThat(range.count()).isEqualTo(200);
            assertThat(range.rmseMjy()).isLessThan(0.2 * rmsMjy);
            assertThat(range.pullScatter()).isBetween(0.8, 1.2);
        }
        assertThat(Score.table(Map.of("run", score))).containsPattern("\\| Q +\\| U");
    }
}
