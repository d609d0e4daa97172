package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

/** The default run on sources that are not quite the stated beam at their listed places. */
@Tag("slow")
class ShapesTest {
    private static final String DEFAULT = "method=";
    private static final double FWHM = Math.toRadians(Planted.FWHM_ARCMIN / 60);

    /** A disc has 23 pixels, so a fit of all 15 amplitudes takes two thirds of its noise, and seldom twice all of it. */
    private static final double MOST_REMAINS = 2;

    @TempDir
    Path folder;

    @Test
    void ellipsesAtRoughPositionsAreRemovedWholeAndWithHonestErrors() throws IOException {
        Planted sky = new Planted(folder).rough();

        Planted.Run run = sky.run(DEFAULT);

        assertRemoved(sky, run);
        assertThat(run.warnings()).isEmpty();
        assertThat(run.cells("flags")).containsOnly("");
        assertThat(run.checks().at("/map/remains").asDouble()).isLessThan(1.2);
        assertThat(run.places().getFirst().angleTo(sky.listed.getFirst())).isLessThan(1e-7);
        Planted.Run plain = sky.run(DEFAULT, "fitShapes=false");
        assertThat(sky.remains(plain.map("cleaned.fits"), 0)).isGreaterThan(20 * MOST_REMAINS);
        assertThat(plain.warnings()).anyMatch(warning -> warning.contains("can still be seen"));
    }

    @Test
    void anIdealSkyKeepsThePlainBeam() throws IOException {
        Planted sky = new Planted(folder).grid(i -> i % 4 == 0 ? 100 : 3, 0);

        Planted.Run run = sky.run(DEFAULT), plain = sky.run(DEFAULT, "fitShapes=false");

        assertThat(run.cells("shape")).containsOnly("");
        assertThat(sky.pulls(run)).containsExactly(sky.pulls(plain), within(0.1));
    }

    @Test
    void oneBrightSourceOffItsPlaceIsFollowedAndNoOther() throws IOException {
        Planted sky = new Planted(folder).grid(i -> i % 8 == 0 ? 30 : 1, 0);
        sky.listed.set(16, sky.places.get(16).offset(0.3 * FWHM, 0));

        Planted.Run run = sky.run(DEFAULT);

        assertRemoved(sky, run);
        assertThat(run.cells("shape").get(16)).isNotEmpty();
        assertThat(run.summary().at("/solver/shapedSources").asInt()).isLessThan(5);
    }

    @Test
    void shapesAreFittedAtAPoleBesideAHoleAndInQAndU() throws IOException {
        Direction hole = Direction.ofDegrees(75, 0);
        Planted sky = new Planted(folder)
                .polarised()
                .rough(Direction.ofDegrees(0, 90), 100)
                .rough(Direction.ofDegrees(50, -89.7), 100)
                .rough(hole.offset(0, 1.6 * FWHM), 100);
        sky.listed.set(0, Direction.ofDegrees(0, 90));
        sky.rough();
        Arrays.stream(Planted.GRID.disc(hole, 1.2 * FWHM)).forEach(p -> sky.map[p] = Double.NaN);

        Planted.Run run = sky.run(DEFAULT, "stokes=IQU");

        assertRemoved(sky, run);
        double[] q = run.column("q_jy"),
                qError = run.column("q_err_jy"),
                u = run.column("u_jy"),
                uError = run.column("u_err_jy");
        // At a pole, Q and U are in axes that turn with the listed position.
        double[] pulls = IntStream.range(2, q.length)
                .mapToObj(i ->
                        new double[] {(q[i] - Planted.POLARISED_SHARE * sky.fluxes.get(i)) / qError[i], u[i] / uError[i]
                        })
                .flatMapToDouble(Arrays::stream)
                .toArray();
        assertThat(Planted.rms(pulls)).isBetween(0.8, 1.25);
        for (int i = 0; i < 2; i++) {
            assertThat(Math.hypot(q[i], u[i]))
                    .isCloseTo(Planted.POLARISED_SHARE * 100, within(4 * Math.hypot(qError[i], uError[i])));
        }
    }

    @Test
    void shapesAreFittedAboutAMeasuredBeamWithAHalo() throws IOException {
        Planted sky = new Planted(folder).rough();
        for (int i = 0; i < sky.places.size(); i++) {
            sky.paint(sky.places.get(i), sky.fluxes.get(i) / 4, 400, 400);
            sky.fluxes.set(i, 1.25 * sky.fluxes.get(i));
        }
        Files.writeString(
                folder.resolve("beam.txt"),
                IntStream.range(0, 400)
                        .mapToObj(l -> l + " "
                                + (0.8 * PlacingTest.gaussian(150, l) + 0.2 * PlacingTest.gaussian(400, l)) + "\n")
                        .collect(Collectors.joining()));

        assertRemoved(sky, sky.run(DEFAULT, "fwhmArcmin=", "beam=@beam.txt"));
    }

    @Test
    void shapesAreFittedAboutEachSourcesOwnBeam() throws IOException {
        Planted sky = new Planted(folder);
        for (Direction place : sky.spaced(3)) {
            int i = sky.places.size();
            sky.source(place, place, 0, 0)
                    .paint(place, 100, 160 + i / 3.0, 120 + i / 3.0, 0.2 * sky.random.nextGaussian());
            sky.fluxes.set(i, 100.0);
        }

        assertRemoved(
                sky,
                sky.run(sky.form(",major,minor,angle", i -> "," + (160 + i / 3.0) + "," + (120 + i / 3.0) + ",0")
                        .with(DEFAULT, "fwhmColumn=major", "fwhmMinorColumn=minor", "angleColumn=angle")));
    }

    @ParameterizedTest
    @CsvSource({"135, wider, 0", "165, narrower, 0", "135, wider, 10"})
    void aBeamThatIsStatedATenthOffIsMeasuredAndUsed(double stated, String said, double errorArcmin)
            throws IOException {
        Planted sky = new Planted(folder).grid(i -> i % 8 == 0 ? 60 : 3, errorArcmin);

        Planted.Run run = sky.run(DEFAULT, "fwhmArcmin=" + stated);

        double[] flux = run.column("flux_jy");
        for (double truthJy : new double[] {60, 3}) {
            assertThat(IntStream.range(0, flux.length)
                            .filter(i -> sky.fluxes.get(i) == truthJy)
                            .mapToDouble(i -> flux[i])
                            .average()
                            .orElseThrow())
                    .isCloseTo(truthJy, withinPercentage(3));
        }
        assertThat(run.summary().at("/solver/fwhmArcmin").asDouble())
                .isCloseTo(Planted.FWHM_ARCMIN, withinPercentage(0.5));
        assertThat(run.warnings()).singleElement().asString().contains(said + " than the stated beam");
    }

    @ParameterizedTest
    @CsvSource({
        "GALACTIC, fitShapes=true",
        "GALACTIC, refinePositions=true",
        "GALACTIC, fitSizes=true",
        "GALACTIC, fwhmArcmin=135",
        "ECLIPTIC, stokes=IQU"
    })
    void ourOwnTableTakesTheSameShapesOutAgain(Frame frame, String option) throws IOException {
        Planted sky = new Planted(folder).polarised();
        sky.frame = frame;
        sky.spaced(1).forEach(place -> sky.rough(place, 100));
        sky.source(Direction.ofDegrees(0, 80), Direction.ofDegrees(0, 80), 200, 170);
        Planted.Run fitted = sky.run(DEFAULT, option);

        Planted.Run again = sky.run(
                "method=given",
                "catalogue=@" + fitted.out().resolve("fluxes.csv"),
                option.matches("(fit|refine).*") ? "fitShapes=" : option);

        assertThat(sky.remains(fitted.map("cleaned.fits"), 0)).isLessThan(MOST_REMAINS);
        for (int column = 0; column < (option.contains("IQU") ? 3 : 1); column++) {
            assertThat(again.map("cleaned.fits", column))
                    .containsExactly(fitted.map("cleaned.fits", column), within(1e-4 * Planted.NOISE));
        }
    }

    /** Where both are off their places, one may end with all of the flux, and the errors are then too small by 1.7. */
    @ParameterizedTest
    @CsvSource({"false, 0, 1.25", "true, 0, 1.25", "true, 15, 2"})
    void pairsAThirdOfABeamApartHaveErrorsOfTheSizeOfTheirMisses(boolean refined, double errorArcmin, double most)
            throws IOException {
        Planted sky = new Planted(folder);
        double error = Math.toRadians(errorArcmin / 60);
        sky.spaced(1).stream()
                .map(place -> place.offset(0.17, 0))
                .forEach(place -> sky.source(
                        place,
                        place.offset(error * sky.random.nextGaussian(), error * sky.random.nextGaussian()),
                        30,
                        0));
        for (Direction first : sky.spaced(3)) {
            double angle = sky.random.nextDouble(2 * Math.PI);
            for (Direction place :
                    List.of(first, first.offset(0.3 * FWHM * Math.cos(angle), 0.3 * FWHM * Math.sin(angle)))) {
                sky.source(
                        place,
                        place.offset(error * sky.random.nextGaussian(), error * sky.random.nextGaussian()),
                        sky.random.nextDouble(5, 25),
                        0);
            }
        }

        Planted.Run run =
                refined ? sky.run(DEFAULT, "refinePositions=true", "positionErrorArcmin=15") : sky.run(DEFAULT);

        double[] pulls = Arrays.stream(sky.pulls(run)).filter(Double::isFinite).toArray();
        assertThat(pulls).hasSizeGreaterThan(200);

        assertThat(Planted.rms(pulls)).isBetween(0.8, most);
    }

    @Test
    void aDenseClusterHasErrorsThatCoverItsFluxesAndIsRemoved() throws IOException {
        Planted sky = new Planted(folder);
        Direction centre = Direction.ofDegrees(100, 40);
        for (int i = 0; i < 1000; i++) {
            Direction place = centre.offset(2 * FWHM * sky.random.nextGaussian(), 2 * FWHM * sky.random.nextGaussian());
            sky.source(place, place, 1, 0);
        }

        Planted.Run run = sky.run(DEFAULT, "refinePositions=true");

        double[] cleaned = run.map("cleaned.fits"), filled = run.map("filled.fits");
        assertThat(Arrays.stream(run.column("flux_err_jy")).filter(error -> !Double.isNaN(error)))
                .hasSizeGreaterThan(100)
                .allMatch(error -> error > 0 && error < 20);
        assertThat(Planted.rms(
                        Arrays.stream(sky.pulls(run)).filter(Double::isFinite).toArray()))
                .isLessThan(1.5);
        assertThat(Arrays.stream(run.column("flux_jy")).sum()).isCloseTo(1000, withinPercentage(5));
        assertThat(cleaned).containsExactly(sky.background, within(5 * Planted.NOISE));
        assertThat(filled).containsExactly(sky.background, within(7 * Planted.NOISE));
    }

    @ParameterizedTest
    @CsvSource({"45, true", "90, true", "90, false"})
    void aBeamUnderTwoPixelsWideGivesTheWholeFlux(double fwhmArcmin, boolean shapes) throws IOException {
        Planted sky = new Planted(folder);
        for (Direction place : sky.spaced(3)) {
            sky.source(place, place, 0, 0).paint(place, 30, fwhmArcmin, fwhmArcmin);
        }

        double[] flux = sky.run(DEFAULT, "fwhmArcmin=" + fwhmArcmin, "fitShapes=" + shapes)
                .column("flux_jy");

        assertThat(Arrays.stream(flux).average().orElseThrow()).isCloseTo(30, withinPercentage(0.2));
    }

    private static void assertRemoved(Planted sky, Planted.Run run) throws IOException {
        double[] cleaned = run.map("cleaned.fits"), pulls = sky.pulls(run);
        for (int i = 0; i < pulls.length; i++) {
            assertThat(sky.remains(cleaned, i)).as("remains of %d", i).isLessThan(MOST_REMAINS);
            assertThat(pulls[i]).as("flux of %d", i).isCloseTo(0, within(4.5));
        }
        assertThat(Planted.rms(pulls)).isBetween(0.8, 1.25);
    }
}
