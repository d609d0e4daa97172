package spsr.core.internal.estimation.detection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.InputFile;
import spsr.core.Limits;
import spsr.core.Monitor;
import spsr.core.Request;
import spsr.core.Spsr;
import spsr.core.internal.estimation.sky.SkyMaps;
import spsr.core.internal.inputs.options.DetectionOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.testing.Estimates;
import spsr.core.testing.Oracles;
import spsr.core.testing.TestSky;

@Tag("slow")
class DetectorTest {
    private static final Direction SOMEWHERE = Direction.ofDegrees(0.2, 25);

    @Test
    void sourcesArePlacedFarBetterThanAPixelWithTheSignalToNoiseOfAMatchedFilter() {
        TestSky sky = new TestSky(64, 3, 1).noise(_ -> 1).spacedSources(3, 20);

        List<Detection> found = detect(sky, Map.of());

        assertThat(found).hasSize(108).isSortedAccordingTo(Comparator.comparingDouble(one -> -one.snr()));
        assertThat(sky.places).allMatch(place -> distance(place, found) < 0.2 * sky.fwhm / 3);
        // In white noise, a matched filter gives the root of the sum of the source's squared pixels.
        double squares = 0;
        for (float value : sky.beams().columns().getFirst().values()) {
            squares += 400 * value * value;
        }
        assertThat(found.get(found.size() / 2).snr()).isCloseTo(Math.sqrt(squares), withinPercentage(10));
    }

    @Test
    void aVeryBrightSourceNeitherRingsNorHidesItsFaintNeighbour() {
        TestSky sky = new TestSky(64, 3, 2).diffuse(_ -> 10).noise(_ -> 1).source(SOMEWHERE, 3000);
        sky.source(SOMEWHERE.offset(2.5 * sky.fwhm, 0), 20);

        List<Detection> found = detect(sky, Map.of());

        assertThat(found).hasSize(2);
        assertThat(sky.places).allMatch(place -> distance(place, found) < 0.2 * sky.fwhm);
    }

    @Test
    void aSkyWithNoSourcesGivesNoMoreThanChanceWhereverItIsNoisyBrightOrMissing() {
        TestSky sky = new TestSky(128, 3, 3)
                .diffuse(at -> 5 + 40 * Math.exp(-20 * at.z() * at.z()))
                .noise(at -> at.x() > 0.3 ? 5 : 1)
                .plus(_ -> 1e5)
                .missing(at -> Math.sin(9 * at.x()) * Math.sin(9 * at.y()) > 0.7);

        // By Rice's formula, a Gaussian field of so many beams has 0.5 peaks beyond 5σ, and 0.04 beyond 5.5σ.
        assertThat(detect(sky, Map.of())).hasSizeLessThan(2).allMatch(one -> Math.abs(one.snr()) < 5.5);
    }

    @Test
    void aHoleHidesWhatIsInItButNoBrightSourceBesideIt() {
        TestSky sky = new TestSky(64, 3, 4)
                .noise(_ -> 1)
                .missing(at -> at.z() < 0 || at.hashCode() % 20 == 0)
                .source(Direction.ofDegrees(100, 1), 50)
                .source(Direction.ofDegrees(200, -1.5), 200)
                .source(Direction.ofDegrees(300, -3), 2000);
        for (int lon = 0; lon < 360; lon += 30) {
            sky.source(Direction.ofDegrees(lon, 40), 20);
        }

        List<Detection> found = detect(sky, Map.of());

        assertThat(found.getFirst().galactic().angleTo(Direction.ofDegrees(100, 1)))
                .isLessThan(Math.toRadians(0.1));
        assertThat(found.subList(1, found.size()))
                .hasSizeGreaterThanOrEqualTo(11)
                .allMatch(one -> Math.abs(one.galactic().latDeg() - 40) < 1);
    }

    @Test
    void theMaskAndTheThresholdChooseWhatIsReported() {
        TestSky sky = new TestSky(32, 3, 5).noise(_ -> 1).source(SOMEWHERE, 40).source(new Direction(0, 0, -1), 6);
        Arrays.stream(sky.grid.disc(SOMEWHERE, 0.3)).forEach(sky.extended::set);

        assertThat(detect(sky, Map.of()))
                .singleElement()
                .matches(one -> one.galactic().z() < -0.99);
        assertThat(detect(sky, Map.of("detectInMask", "true")))
                .extracting(Detection::masked)
                .containsExactly(true, false);
        assertThat(detect(sky, Map.of("thresholdSigma", "20"))).isEmpty();
    }

    @Test
    void closeSourcesAreSeparated() {
        TestSky sky = new TestSky(64, 4, 6).diffuse(_ -> 10).noise(_ -> 1).source(SOMEWHERE, 60);
        sky.source(SOMEWHERE.offset(0, 1.3 * sky.fwhm), 40);

        List<Detection> found = detect(sky, Map.of());

        assertThat(found).hasSize(2);
        assertThat(sky.places).allMatch(place -> distance(place, found) < 0.1 * sky.fwhm);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.1, 0.5, 1, 1.5})
    void aBeamThatThePixelsDoNotResolveGivesOneDetectionForEachSource(double fwhmPixels) {
        TestSky sky =
                new TestSky(64, fwhmPixels, 7).diffuse(_ -> 1).noise(_ -> 1).spacedSources(2, 300);

        List<Detection> found = detect(sky, Map.of());

        assertThat(found).hasSize(48);
        assertThat(sky.places).allMatch(place -> distance(place, found) < sky.grid.pixelRadius());
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 16})
    void anEmptyMapHasNoSources(int nside) {
        assertThat(detect(new TestSky(nside, 1, 1), Map.of())).isEmpty();
    }

    @Test
    void theBrightSourcesOfTheRealMapAreFound(@TempDir Path out) throws IOException {
        Path map = Oracles.publicData("data/wmap9/wmap_band_smth_imap_r7_9yr_K_v5.fits");
        List<Direction> bright =
                Files.readAllLines(Oracles.publicData("data/wmap9/wmap_ptsrc_catalog_9yr_v5p1.txt")).stream()
                        .filter(line -> !line.startsWith("#") && !line.isBlank())
                        .map(line -> line.strip().split(" +", -1))
                        .filter(cells -> Double.parseDouble(cells[4]) > 3)
                        .map(cells -> Direction.ofDegrees(Double.parseDouble(cells[2]), Double.parseDouble(cells[3])))
                        .toList();

        Spsr.detect(
                new Request(Map.of("map", List.of(InputFile.of(map))), Map.of("fwhmArcmin", "60"), Limits.DEFAULT),
                out,
                Monitor.NONE);

        List<Direction> found = Files.readAllLines(out.resolve("catalogue.csv")).stream()
                .skip(1)
                .map(line -> line.split(",", -1))
                .map(cells -> Direction.ofDegrees(Double.parseDouble(cells[1]), Double.parseDouble(cells[2])))
                .toList();
        assertThat(bright)
                .hasSize(40)
                .filteredOn(known -> found.stream().anyMatch(one -> one.angleTo(known) < Math.toRadians(0.5)))
                .hasSizeGreaterThanOrEqualTo(37);
    }

    private static List<Detection> detect(TestSky sky, Map<String, String> options) {
        return new Detector(
                        List.of(Estimates.band(sky.observation(), new SourceBeams(List.of()))),
                        SkyMaps.Layout.of(sky.observation()),
                        List.of(new double[] {1}),
                        DetectionOptions.search(Options.parse(options)))
                .detect(Monitor.NONE);
    }

    private static double distance(Direction place, List<Detection> found) {
        return found.stream()
                .mapToDouble(one -> one.galactic().angleTo(place))
                .min()
                .orElse(Math.PI);
    }
}
