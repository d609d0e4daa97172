package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.Monitor;
import spsr.core.Progress;
import spsr.core.Request;
import spsr.core.Spsr;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;

@Tag("slow")
class PlacingTest {
    private static final String[] REFINED = {"refinePositions=true", "positionErrorArcmin=30"};
    private static final double DEGREE = Math.toRadians(1);

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"gls", "fit-l", "spsr"})
    void roughPositionsAreRefinedWithHonestErrors(String method) throws IOException {
        Planted sky = new Planted(folder).grid(i -> i % 2 == 0 ? 40 : 2, 30);
        Planted.Run run = sky.run(sky.form("", _ -> "").with(REFINED).with("method=" + method, "fitSizes=true"));

        assertThat(Planted.rms(sky.pulls(run))).isBetween(0.8, 1.25);
        assertThat(Planted.rms(sky.misses(run))).isBetween(0.8, 1.25);
        assertThat(run.column("position_err_arcmin")[0]).isLessThan(1);
        assertThat(run.column("offset_arcmin")[0])
                .isCloseTo(Math.toDegrees(sky.listed.getFirst().angleTo(sky.places.getFirst())) * 60, within(2.0));
        assertThat(run.cells("flags")).containsOnly("");
        assertThat(run.warnings()).isEmpty();
    }

    @Test
    void faintSourcesGainNoFlux() throws IOException {
        Planted sky = new Planted(folder).grid(_ -> 0.5, 30);
        double[] pulls = sky.pulls(sky.run(sky.form("", _ -> "").with(REFINED).with("allowNegative=true")));

        assertThat(Arrays.stream(pulls).average().orElseThrow()).isCloseTo(0, within(0.2));
    }

    @Test
    void sourcesAreFoundAtAPoleBesideAHoleAndBesideEachOther() throws IOException {
        Direction pole = new Direction(0, 0, 1);
        Direction edge = Direction.ofDegrees(100, 10);
        Direction pair = Direction.ofDegrees(200, -20);
        Planted sky = new Planted(folder)
                .source(pole.offset(0.3 * DEGREE, 0.3 * DEGREE), pole, 30, 0)
                .source(edge, edge.offset(-0.4 * DEGREE, 0.4 * DEGREE), 30, 0)
                .source(pair, pair.offset(-0.3 * DEGREE, 0.4 * DEGREE), 40, 0)
                .source(pair.offset(2.2 * DEGREE, 0), pair.offset(1.7 * DEGREE, 0), 10, 0);
        Arrays.stream(Planted.GRID.disc(edge.offset(6 * DEGREE, 0), 5 * DEGREE)).forEach(p -> sky.map[p] = Double.NaN);
        Planted.Run run = sky.run(REFINED);

        assertThat(Arrays.stream(sky.misses(run))).allMatch(miss -> miss < 3);
        assertThat(Arrays.stream(sky.pulls(run))).allMatch(pull -> Math.abs(pull) < 3.5);
        assertThat(Arrays.stream(run.column("position_err_arcmin"))).allMatch(error -> error < 6);
    }

    @Test
    void aSourceDoesNotWalkOntoABrightCloudBeyondItsPrior() throws IOException {
        Direction place = Direction.ofDegrees(10, 20);
        Planted sky =
                new Planted(folder).source(place, place, 2, 0).paint(place.offset(2.5 * DEGREE, 0), 500, 220, 220);
        Planted.Run run = sky.run("refinePositions=true", "positionErrorArcmin=10", "fitSizes=true");

        assertThat(run.column("offset_arcmin")[0]).isLessThan(0.01);
        assertThat(run.cells("flags").getFirst()).contains("poorFit").doesNotContain("extended");
    }

    @Test
    void aRepeatedRowMovesWithTheFirstAndTakesNoFlux() throws IOException {
        Direction place = Direction.ofDegrees(10, 20);
        Direction listed = place.offset(0.5 * DEGREE, 0);
        Planted.Run run = new Planted(folder)
                .source(place, listed, 30, 0)
                .source(place, listed, 0, 0)
                .run(REFINED);

        assertThat(run.column("flux_jy")).containsExactly(new double[] {30, 0}, within(0.8));
        assertThat(run.cells("flags").get(1)).contains("duplicate");
    }

    @Test
    void sourcesWithTheirOwnEllipticalBeamsArePlacedAndStayPoints() throws IOException {
        Planted sky = new Planted(folder);
        for (int i = 0; i < 12; i++) {
            Direction place = Direction.ofDegrees(30 * i, 10 * i - 55);
            sky.source(place, place.offset(0.4 * DEGREE, -0.4 * DEGREE), 0, 0)
                    .paint(place, 30, 180 + 5 * i, 100 + 5 * i);
            sky.fluxes.set(i, 30.0);
        }
        Planted.Run run = sky.run(sky.form(",major,minor,angle", i -> "," + (180 + 5 * i) + "," + (100 + 5 * i) + ",0")
                .with(REFINED)
                .with("fwhmColumn=major", "fwhmMinorColumn=minor", "angleColumn=angle", "fitSizes=true"));

        assertThat(Planted.rms(sky.misses(run))).isLessThan(1.5);
        assertThat(Planted.rms(sky.pulls(run))).isLessThan(1.5);
        assertThat(run.column("size_arcmin")).containsOnly(0);
    }

    @Test
    void aMeasuredBeamWithAHaloPlacesAndSizesItsSources() throws IOException {
        Planted sky = new Planted(folder);
        for (int i = 0; i < 8; i++) {
            Direction place = Direction.ofDegrees(45 * i, 12 * i - 40);
            double size = i < 2 ? 200 : 0;
            sky.source(place, place.offset(0.4 * DEGREE, 0.3 * DEGREE), 80, size)
                    .paint(place, 20, Math.hypot(400, size), Math.hypot(400, size));
            sky.fluxes.set(i, 100.0);
        }
        Files.writeString(
                folder.resolve("beam.txt"),
                IntStream.range(0, 400)
                        .mapToObj(l -> l + " " + (0.8 * gaussian(150, l) + 0.2 * gaussian(400, l)) + "\n")
                        .collect(Collectors.joining()));
        Planted.Run run =
                sky.run(sky.form("", _ -> "").with(REFINED).with("fwhmArcmin=", "beam=@beam.txt", "fitSizes=true"));

        assertThat(Planted.rms(sky.misses(run))).isLessThan(1.6);
        assertThat(run.column("size_arcmin")).containsExactly(new double[] {200, 200, 0, 0, 0, 0, 0, 0}, within(6.0));
        assertThat(Arrays.stream(run.column("flux_jy"))).allMatch(flux -> Math.abs(flux - 100) < 3);
    }

    @Test
    void aColumnGivesEachSourceItsOwnPrior() throws IOException {
        Planted sky = new Planted(folder);
        for (int i = 0; i < 3; i++) {
            Direction place = Direction.ofDegrees(60 * i, 0);
            sky.source(place, place.offset(0.5 * DEGREE, 0), 40, 0);
        }
        Form form = sky.form(",err", i -> "," + List.of("30", "0", "").get(i))
                .with("refinePositions=true", "positionErrorColumn=err");

        assertThat(sky.run(form).column("offset_arcmin")).containsExactly(new double[] {30, 0, 30}, within(2.0));
    }

    @ParameterizedTest
    @ValueSource(strings = {"gls", "fit-l", "spsr"})
    void extendedSourcesGetTheirSizeAndTheirWholeFlux(String method) throws IOException {
        Planted sky = new Planted(folder);
        Grid spaced = new Grid(2);
        double[] sizes = IntStream.range(0, spaced.pixels())
                .mapToDouble(i -> i % 4 == 0 ? 80 + 4 * i : 0)
                .toArray();
        IntStream.range(0, sizes.length)
                .forEach(i -> sky.source(spaced.direction(i), spaced.direction(i), sizes[i] > 0 ? 100 : 10, sizes[i]));
        Planted.Run run = sky.run("fitSizes=true", "method=" + method);
        double[] found = run.column("size_arcmin");
        double[] errors = run.column("size_err_arcmin");

        assertThat(run.cells("flags"))
                .isEqualTo(Arrays.stream(sizes)
                        .mapToObj(size -> size > 0 ? "extended" : "")
                        .toList());
        assertThat(Planted.rms(IntStream.range(0, 12)
                        .mapToDouble(i -> (found[4 * i] - sizes[4 * i]) / errors[4 * i])
                        .toArray()))
                .isBetween(0.4, 1.7);
        assertThat(Planted.rms(sky.pulls(run))).isLessThan(1.4);
        assertThat(run.column("flux_jy")[44]).isCloseTo(100, withinPercentage(5));
        assertThat(run.places().get(4).angleTo(spaced.direction(4))).isLessThan(1e-7);
    }

    @Test
    void aResumedRunEqualsAnUnbrokenOne() throws IOException {
        Request request = new Planted(folder)
                .grid(_ -> 10, 30)
                .form("", _ -> "")
                .with(REFINED)
                .with("fitSizes=true", "method=spsr", "maxIterations=10")
                .request();
        ByteArrayOutputStream stored = new ByteArrayOutputStream();
        List<Integer> resumedAt = new ArrayList<>();
        Spsr.clean(request, folder.resolve("unbroken"), new Monitor() {
            @Override
            public void iteration(Progress progress, Snapshot state) throws IOException {
                if (progress.iteration() == 4) {
                    state.writeTo(stored);
                }
            }
        });
        Spsr.clean(request, folder.resolve("resumed"), new Monitor() {
            @Override
            public List<Checkpoint> checkpoints() {
                return List.of(() -> new ByteArrayInputStream(stored.toByteArray()));
            }

            @Override
            public void resumed(List<Progress> history) {
                resumedAt.add(history.size());
            }
        });

        assertThat(resumedAt).containsExactly(4);
        assertThat(folder.resolve("resumed/fluxes.csv")).hasSameBinaryContentAs(folder.resolve("unbroken/fluxes.csv"));
    }

    @ParameterizedTest
    @CsvSource({
        "positionErrorArcmin=4, method=gls, positionErrorArcmin",
        "fitSizes=true, method=given, fitSizes",
        "fluxColumn=name, method=gls, fluxColumn"
    })
    void anOptionThatWouldBeIgnoredIsRefused(String option, String method, String part) throws IOException {
        Form form = new Planted(folder)
                .source(new Direction(1, 0, 0), new Direction(1, 0, 0), 1, 0)
                .form(",flux_jy", _ -> ",1");

        assertThat(form.with(option, method).refusal().part()).isEqualTo(part);
    }

    static double gaussian(double fwhmArcmin, int l) {
        return Math.exp(-l * (l + 1.0) * Math.pow(Math.toRadians(fwhmArcmin / 60), 2) / (16 * Math.log(2)));
    }
}
