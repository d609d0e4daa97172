package spsr.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.harmonics.SpinAlm;
import spsr.core.internal.sphere.harmonics.SpinHarmonics;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Csv;
import spsr.core.testing.Oracles;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Needs nothing but a JDK: its expected values are those that {@code reference/store_oracles.py} stored. */
class StoredOraclesTest {
    private static final Path FOLDER = Oracles.ROOT.resolve("core/src/test/resources/spsr/core/stored");
    private static final JsonNode STORED = JsonMapper.shared().readTree(FOLDER.resolve("values.json"));

    @TempDir
    Path out;

    @Test
    void theTransformsAreHealpys() {
        assertThat(STORED.get("transforms")).isNotEmpty().allSatisfy(stored -> {
            Grid grid = new Grid(stored.get("nside").asInt());
            int lmax = stored.get("lmax").asInt();
            double[][] pixels = {numbers(stored.at("/pixels/0")), numbers(stored.at("/pixels/1"))};
            SpinAlm alm = new SpinAlm(alm(lmax, stored.at("/alm/0")), alm(lmax, stored.at("/alm/1")));
            double[][] maps = new double[2][grid.pixels()];

            Harmonics harmonics = new Harmonics(grid, lmax);
            harmonics.synthesis(alm.e(), maps[0]);
            assertSame(maps[0], stored.get("synthesis"));
            assertSame(harmonics.analyse(pixels[0], lmax, 3).values(), stored.get("analysis"));

            SpinHarmonics spin = new SpinHarmonics(grid, lmax);
            spin.synthesis(alm, maps[0], maps[1]);
            assertSame(maps[0], stored.at("/spinSynthesis/0"));
            assertSame(maps[1], stored.at("/spinSynthesis/1"));
            SpinAlm analysed = spin.analyse(pixels[0], pixels[1], 0);
            assertSame(analysed.e().values(), stored.at("/spinAnalysis/0"));
            assertSame(analysed.b().values(), stored.at("/spinAnalysis/1"));
        });
    }

    @Test
    void pixelsAndDiscsAreHealpysAndFramesAstropys() {
        double tenthOfArcsec = Math.toRadians(0.1 / 3600);
        assertThat(STORED.get("places")).isNotEmpty().allSatisfy(stored -> {
            Grid grid = new Grid(stored.get("nside").asInt());
            Direction place = direction(stored.get("equatorial"));
            int pixel = stored.get("pixel").asInt();
            assertThat(grid.pixel(place)).isEqualTo(pixel);
            assertThat(grid.direction(pixel).angleTo(direction(stored.get("centre"))))
                    .isLessThan(1e-11);
            assertThat(grid.disc(place, stored.get("radius").asDouble()))
                    .isEqualTo(stored.get("disc")
                            .valueStream()
                            .mapToInt(JsonNode::asInt)
                            .toArray());
            assertThat(Frame.EQUATORIAL.to(Frame.GALACTIC, place).angleTo(direction(stored.get("galactic"))))
                    .isLessThan(tenthOfArcsec);
            assertThat(Frame.EQUATORIAL.to(Frame.ECLIPTIC, place).angleTo(direction(stored.get("ecliptic"))))
                    .isLessThan(tenthOfArcsec);
        });
    }

    /** These do the reference's own sums, with images of the sources that are sampled otherwise. */
    @ParameterizedTest
    @ValueSource(strings = {"fit-c", "fit-l", "spsr-paper"})
    void theFixedAlgorithmsGiveTheReferencesFluxes(String method) throws IOException {
        Map<String, String> options = method.equals("spsr-paper")
                ? Map.of("method", method, "maxIterations", "100")
                : Map.of("method", method);
        assertThat(rms(Csv.numbers(fluxTable(options), "flux_jy"), stored(method)))
                .isLessThan(0.1 * rms(stored(method), stored("truth")));
    }

    /** These weigh and stop in their own ways, so on 70 sources their errors scatter about the reference's. */
    @ParameterizedTest
    @CsvSource({"gls, 1.1", "spsr, 1.25"})
    void theOthersComeAsNearTheTruthAsTheReference(String method, double ratio) throws IOException {
        Map<String, String> options =
                method.equals("spsr") ? Map.of("diffusePrior", "sparse") : Map.of("method", method);
        assertThat(rms(Csv.numbers(fluxTable(options), "flux_jy"), stored("truth")))
                .isLessThan(ratio * rms(stored(method), stored("truth")))
                .isLessThan(rms(stored("fit-l"), stored("truth")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"fit-c", "gls"})
    void polarisedFluxesComeAsNearTheTruthAsTheReferences(String method) throws IOException {
        String table = fluxTable(Map.of("method", method, "stokes", "IQU"));
        for (String stokes : List.of("q", "u")) {
            double[] truth = stored("truth " + stokes);
            assertThat(rms(Csv.numbers(table, stokes + "_jy"), truth))
                    .isLessThan(1.1 * rms(stored(method + " " + stokes), truth));
        }
    }

    @Test
    void theJointFitComesAsNearTheTruthAsTheReference() throws IOException {
        Map<String, List<InputFile>> files = Map.of(
                "map.low", file("low.fits.gz"),
                "map.high", file("high.fits.gz"),
                "mask", file("mask.fits.gz"),
                "catalogue", file("catalogue.csv"));
        Map<String, String> options = Map.of(
                "method", "joint",
                "fwhmArcmin.low", "210",
                "frequencyGhz.low", "23",
                "fwhmArcmin.high", "160",
                "frequencyGhz.high", "33");
        Spsr.run(new Request(files, options, Limits.DEFAULT), out, Monitor.NONE);
        double[] flux = Csv.numbers(Files.readString(out.resolve("low/fluxes.csv")), "flux_jy");
        assertThat(rms(flux, stored("truth"))).isLessThan(1.1 * rms(stored("joint"), stored("truth")));
    }

    private String fluxTable(Map<String, String> more) throws IOException {
        Map<String, String> options = new HashMap<>(more);
        options.putAll(Map.of("fwhmArcmin", "210", "frequencyGhz", "23"));
        Map<String, List<InputFile>> files =
                Map.of("map", file("low.fits.gz"), "mask", file("mask.fits.gz"), "catalogue", file("catalogue.csv"));
        Spsr.clean(new Request(files, options, Limits.DEFAULT), out, Monitor.NONE);
        return Files.readString(out.resolve("fluxes.csv"));
    }

    private static double[] stored(String fluxes) {
        return numbers(STORED.get("fluxes").get(fluxes));
    }

    /** Over the sources that lie outside the mask and have no close neighbour. */
    private static double rms(double[] first, double[] second) {
        double[] scored = stored("scored");
        return Math.sqrt(IntStream.range(0, scored.length)
                .filter(i -> scored[i] == 1)
                .mapToDouble(i -> Math.pow(first[i] - second[i], 2))
                .average()
                .orElseThrow());
    }

    private static List<InputFile> file(String name) {
        return List.of(InputFile.of(FOLDER.resolve(name)));
    }

    private static void assertSame(double[] values, JsonNode stored) {
        assertThat(values).containsExactly(numbers(stored), within(1e-10));
    }

    private static Alm alm(int lmax, JsonNode stored) {
        Alm alm = new Alm(lmax);
        System.arraycopy(numbers(stored), 0, alm.values(), 0, alm.values().length);
        return alm;
    }

    private static Direction direction(JsonNode degrees) {
        return Direction.ofDegrees(degrees.get(0).asDouble(), degrees.get(1).asDouble());
    }

    private static double[] numbers(JsonNode array) {
        return array.valueStream().mapToDouble(JsonNode::asDouble).toArray();
    }
}
