package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.BadInputException;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;

@Tag("slow")
class ChecksTest {
    @TempDir
    Path folder;

    private Planted sky(double errorArcmin) {
        return new Planted(folder).grid(i -> i % 8 == 0 ? 30 : 1, errorArcmin);
    }

    @ParameterizedTest
    @ValueSource(strings = {"fit-c", "fit-l", "gls", "spsr"})
    void rightInputsPassEveryCheck(String method) throws IOException {
        Planted.Run run = sky(0).run("method=" + method);

        assertThat(run.warnings()).isEmpty();
        assertThat(run.checks().at("/beam/widthFactor").asDouble()).isCloseTo(1, within(0.01));
        assertThat(run.checks().at("/noise/scatterOverStated").asDouble()).isCloseTo(1, within(0.07));
        assertThat(run.checks().findValues("passed")).hasSize(4).allMatch(JsonNode::asBoolean);
        assertThat(run.cells("flags")).noneMatch(flags -> flags.contains("poorFit"));
    }

    @ParameterizedTest
    @CsvSource({"140, wider, low", "165, narrower, high", "2.5, wider, low", "400, narrower, high"})
    void aWrongBeamIsMeasuredWithItsEffectOnTheFluxes(double stated, String shape, String effect) throws IOException {
        Planted.Run run = sky(0).run("method=fit-l", "fwhmArcmin=" + stated);
        double[] flux = run.column("flux_jy");
        double ratio = IntStream.range(0, 24)
                .mapToDouble(i -> flux[8 * i] / 30)
                .average()
                .orElseThrow();

        assertThat(run.warnings())
                .anyMatch(warning ->
                        warning.contains("are " + shape + " than the beam") && warning.contains("too " + effect));
        assertThat(run.checks().at("/beam/fwhmArcmin").asDouble()).isCloseTo(Planted.FWHM_ARCMIN, withinPercentage(2));
        assertThat(run.checks().at("/beam/fluxRatio").asDouble()).isCloseTo(ratio, withinPercentage(5));
    }

    @Test
    void theFiguresLieWithinTheirErrorsOfTheTruth() throws IOException {
        Planted sky = sky(0);
        sky.listed.replaceAll(place -> place.offset(0, Math.toRadians(5 / 60.0)));
        JsonNode checks = sky.run("method=fit-l").checks();

        Map.of(
                        "/beam/fluxRatio%s",
                        1.0,
                        "/noise/scatterOverStated%s",
                        1.0,
                        "/positions/rmsOffset%sArcmin",
                        5.0,
                        "/positions/shift%sArcmin",
                        5.0)
                .forEach((key, truth) -> {
                    double error = checks.at(key.formatted("Error")).asDouble();
                    assertThat(error).as(key).isBetween(0.002 * truth, 0.1 * truth);
                    assertThat(checks.at(key.formatted("")).asDouble()).as(key).isCloseTo(truth, within(3 * error));
                });
    }

    @Test
    void aMaskThatStatesNoFrameAndIsInAnotherIsRefused() throws IOException {
        Planted sky = sky(0);
        Form form = sky.form("", _ -> "").with("method=fit-l");
        for (Frame frame : List.of(Frame.GALACTIC, Frame.EQUATORIAL)) {
            sky.write(
                    "mask.fits",
                    "MASK",
                    "",
                    p -> Math.abs(frame.to(Frame.GALACTIC, Planted.GRID.direction(p))
                                            .latDeg())
                                    < 10
                            ? 0
                            : 1);
            Path mask = folder.resolve("mask.fits");
            Files.writeString(
                    mask,
                    Files.readString(mask, StandardCharsets.ISO_8859_1).replace("COORDSYS", "UNSTATED"),
                    StandardCharsets.ISO_8859_1);
            if (frame == Frame.GALACTIC) {
                assertThat(sky.run(form).cells("flags")).anyMatch(flags -> flags.contains("masked"));
            } else {
                assertThatThrownBy(() -> sky.run(form))
                        .hasMessageStartingWith("mask")
                        .hasMessageContaining("equatorial");
            }
        }
    }

    @Test
    void roughPositionsAreMeasuredAndAreNotTakenForAWideBeam() throws IOException {
        Planted.Run run = sky(25).run("fitShapes=false");

        assertThat(run.warnings())
                .satisfiesExactly(
                        first -> assertThat(first).contains("offset", "'refinePositions'"),
                        second -> assertThat(second).contains("can still be seen"));
        assertThat(run.checks().at("/positions/rmsOffsetArcmin").asDouble())
                .isCloseTo(25 * Math.sqrt(2), withinPercentage(25));
    }

    @Test
    void oneBrightSourceOffItsPlaceIsNamedAndFlagged() throws IOException {
        Planted sky = sky(0);
        sky.listed.set(16, sky.places.get(16).offset(Math.toRadians(0.8), 0));
        Planted.Run run = sky.run("fitShapes=false");

        assertThat(run.warnings().getFirst()).contains("offset", "'S16'.");
        assertThat(run.cells("flags").get(16)).isEqualTo("poorFit");
        assertThat(run.checks().at("/sources/poorFit").asInt()).isOne();
    }

    @ParameterizedTest
    @CsvSource({
        "EQUATORIAL, GALACTIC, 40, catalogueFrame, from the equatorial frame to the galactic",
        "GALACTIC, EQUATORIAL, 3, frame, the map is equatorial",
        "GALACTIC, ECLIPTIC, 40, frame, the map is ecliptic"
    })
    void positionsThatFitAnotherFrameAreRefusedBeforeAnyResult(
            Frame from, Frame to, int count, String field, String said) throws IOException {
        Form form = scattered(count, place -> to.to(from, place)).form("", _ -> "");

        BadInputException refusal =
                catchThrowableOfType(BadInputException.class, () -> form.clean(folder.resolve("out")));

        assertThat(refusal.part()).isEqualTo(field);
        assertThat(refusal.reason()).contains(said);
        assertThat(folder.resolve("out")).doesNotExist();
    }

    @ParameterizedTest
    @CsvSource({"15, hours", "57.29578, rad"})
    void aFewPositionsInAnotherUnitAreRefusedWhenTheMapShowsIt(double degrees, String unit) throws IOException {
        Planted sky = scattered(4, place -> place);
        Form form = sky.form("", _ -> "");
        Files.writeString(
                folder.resolve("list.csv"),
                sky.places.stream()
                        .map(place -> Frame.GALACTIC.to(Frame.EQUATORIAL, place))
                        .map(place -> place.lonDeg() / degrees + ","
                                + place.latDeg() / (unit.equals("rad") ? degrees : 1) + "\n")
                        .collect(Collectors.joining("", "ra,dec\n", "")));

        assertThatThrownBy(() -> sky.run(form)).hasMessageContaining("'catalogueUnit' to " + unit);
    }

    @Test
    void givenFluxesThatTheMapCannotHoldAreRefusedUnlessTheirUnitIsStated() throws IOException {
        Planted sky = scattered(4, place -> place);
        Form millijansky = sky.form(",S", _ -> ",10000").with("method=given", "fluxColumn=S");

        assertThatThrownBy(() -> sky.run(millijansky)).hasMessageStartingWith("fluxUnit");
        assertThat(sky.run(millijansky.with("fluxUnit=Jy")).column("flux_jy")).containsOnly(10000);
        assertThat(sky.run(sky.form(",S", _ -> ",20").with("method=given", "fluxColumn=S"))
                        .column("flux_jy"))
                .containsOnly(20);
    }

    @Test
    void positionsThatFitNoFrameAreQuestionedInAMapWithSources() throws IOException {
        assertThat(scattered(40, place -> place.offset(0.3, 0.2)).run().warnings())
                .anyMatch(warning -> warning.contains("no more flux than blank sky"));
    }

    @Test
    void aMapWithNoSourcesSaysNothingOfThePositions() throws IOException {
        Planted.Run run = new Planted(folder).grid(_ -> 0, 0).run();

        assertThat(run.warnings()).isEmpty();
        assertThat(run.checks().at("/positions").has("passed")).isFalse();
    }

    private Planted scattered(int count, UnaryOperator<Direction> listed) {
        Planted sky = new Planted(folder);
        Random random = new Random(1);
        for (int i = 0; i < count; i++) {
            Direction place = Direction.along(random.nextGaussian(), random.nextGaussian(), random.nextGaussian());
            sky.source(place, listed.apply(place), 10, 0);
        }
        return sky;
    }

    @ParameterizedTest
    @CsvSource({"fit-c, 0.5", "fit-l, 10", "gls, 2", "spsr, 2"})
    void everyMethodQuestionsAWrongNoise(String method, double factor) throws IOException {
        Planted.Run run = sky(0).run("method=" + method, "noiseSigma=" + factor * Planted.NOISE);

        assertThat(run.warnings()).singleElement().asString().contains("stated noise disagrees");
        assertThat(run.checks().at("/noise/scatterOverStated").asDouble()).isCloseTo(1 / factor, withinPercentage(7));
    }

    @ParameterizedTest
    @CsvSource({"2, variance", "-2, inverse-variance"})
    void aNoiseMapThatFitsOnlyAsAnotherKindIsRefusedUnlessItsKindIsGiven(int power, String kind) throws IOException {
        Planted sky = sky(0);
        sky.write("noise.fits", "T", "", _ -> Math.pow(Planted.NOISE, power));

        assertThatThrownBy(() -> sky.run("method=fit-l", "noiseSigma=", "noise=@noise.fits"))
                .hasMessageContaining("'noiseKind' to " + kind + ",");
        assertThat(sky.run("method=fit-l", "noiseSigma=", "noise=@noise.fits", "noiseKind=sigma")
                        .warnings())
                .anyMatch(warning -> warning.endsWith("set 'noiseKind' to " + kind + "."))
                .noneMatch(warning -> warning.contains("blank sky"));
    }

    @Test
    void aSourceWithAnUnlistedCompanionIsAPoorFit() throws IOException {
        Planted sky = sky(0);
        sky.paint(sky.places.get(5).offset(Math.toRadians(2), 0), 6, Planted.FWHM_ARCMIN, Planted.FWHM_ARCMIN);
        List<String> flags = sky.run("method=fit-l").cells("flags");

        assertThat(IntStream.range(0, flags.size()).filter(i -> flags.get(i).contains("poorFit")))
                .containsExactly(5);
    }

    @Test
    void aLocalFitOnThePoleWidensItsDiscUntilItCanTellTheSourceFromTheSky() throws IOException {
        Planted sky = new Planted(folder).paint(new Direction(0, 0, 1), 100, 52.8, 52.8);
        sky.listed.add(new Direction(0, 0, 1));
        Planted.Run run = sky.run("method=fit-l", "fwhmArcmin=52.8");

        assertThat(run.column("flux_jy")[0]).isCloseTo(100, within(1.0));
        assertThat(run.column("flux_err_jy")[0]).isLessThan(1);
    }

    @ParameterizedTest
    @CsvSource({"fwhmArcmin=60, true", "fwhmArcmin=52.8, false", "preset=wmap-k, false"})
    void theRealSmoothedMapShowsItsOwnBeam(String beam, boolean right) throws IOException {
        Form form = new Form(
                Oracles.publicData("data/wmap9"),
                "map=@wmap_band_smth_imap_r7_9yr_K_v5.fits",
                "catalogue=@wmap_ptsrc_catalog_9yr_v5p1.txt",
                "frequencyGhz=22.8",
                "method=fit-l",
                beam);
        Planted.Run run =
                new Planted.Run(folder, form.clean(folder).understood().warnings());

        assertThat(run.checks().at("/beam/fwhmArcmin").asDouble()).isCloseTo(60, withinPercentage(3));
        assertThat(run.warnings().stream().anyMatch(warning -> warning.contains("wider than the beam")))
                .isEqualTo(!right);
        assertThat(run.checks().at("/positions/passed").asBoolean()).isTrue();
    }
}
