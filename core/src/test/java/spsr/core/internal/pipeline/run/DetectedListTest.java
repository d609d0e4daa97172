package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static spsr.core.testing.Csv.numbers;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hipparchus.special.Erf;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.Monitor;
import spsr.core.Spsr;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.maps.SkyMap;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.testing.TestSky;

/** On white noise, where a flux's scatter and the chance to pass a threshold follow from the beam alone. */
@Tag("slow")
class DetectedListTest {
    private static final int SOURCES = 900;
    private static final double FAINTEST = 0.5, BRIGHTEST = 50;

    @TempDir
    static Path folder;

    private static TestSky sky;
    private static Form form;
    private static double sigmaJy;
    private static List<Direction> found;

    /** dN/dS goes as S⁻². */
    @BeforeAll
    static void search() throws IOException {
        sky = new TestSky(256, 2.5, 1).noise(_ -> 1);
        new Random(2)
                .doubles(SOURCES)
                .forEach(u -> sky.sources(1, 1 / (1 / FAINTEST - u * (1 / FAINTEST - 1 / BRIGHTEST))));
        double beamSr = 1.133 * sky.fwhm * sky.fwhm;
        MapWriter.write(
                folder.resolve("map.fits"),
                MapLayout.of(sky.grid, Frame.GALACTIC, false, "T", "Jy/sr"),
                p -> sky.map[p] / beamSr);
        float[] image = sky.beams().columns().getFirst().values();
        sigmaJy = 1
                / Math.sqrt(IntStream.range(0, image.length)
                        .mapToDouble(i -> image[i] * image[i])
                        .sum());
        Files.writeString(
                folder.resolve("outside.csv"),
                IntStream.range(0, SOURCES)
                        .mapToObj(i -> "S" + i + "," + sky.places.get(i).lonDeg() + ","
                                + sky.places.get(i).latDeg())
                        .collect(Collectors.joining("\n", "name,glon,glat\n", "\n")));
        form = new Form(
                folder,
                "map=@map.fits",
                "fwhmArcmin=" + 60 * Math.toDegrees(sky.fwhm),
                "noiseSigma=" + 1 / beamSr,
                "detectInMask=true");
        Spsr.detect(
                form.with("characterise=true", "counterparts=@outside.csv").request(),
                folder.resolve("out"),
                Monitor.NONE);
        double[] lon = column("catalogue.csv", "glon"), lat = column("catalogue.csv", "glat");
        found = IntStream.range(0, lon.length)
                .mapToObj(i -> Direction.ofDegrees(lon[i], lat[i]))
                .toList();
    }

    @Test
    void deboostingTakesAwayWhatTheThresholdAdds() throws IOException {
        double[] snr = column("catalogue.csv", "snr"),
                raw = column("catalogue.csv", "flux_jy"),
                fair = column("catalogue.csv", "flux_deboosted_jy");
        int[] faint = IntStream.range(0, snr.length)
                .filter(i -> snr[i] < 8 && isReal(i))
                .toArray();

        assertThat(faint).hasSizeGreaterThan(50);
        assertThat(Arrays.stream(faint)
                        .mapToDouble(i -> raw[i] / sky.fluxes.get(nearest(i)))
                        .average()
                        .orElseThrow())
                .isGreaterThan(1.05);
        assertThat(Arrays.stream(faint)
                        .mapToDouble(i -> fair[i] / sky.fluxes.get(nearest(i)))
                        .average()
                        .orElseThrow())
                .isCloseTo(1, within(0.05));
    }

    @Test
    void positionsMissByTheirErrors() throws IOException {
        double[] errors = column("catalogue.csv", "position_err_arcmin");
        double[] pulls = IntStream.range(0, errors.length)
                .filter(DetectedListTest::isReal)
                .mapToDouble(i -> missArcmin(i) / errors[i])
                .toArray();

        // In two dimensions, the median of a Gaussian's distance is √(2 ln 2).
        assertThat(StatUtils.percentile(pulls, 50)).isCloseTo(1.177, withinPercentage(15));
    }

    @Test
    void theCompletenessAndTheDepthAreThoseOfAThresholdInGaussianNoise() throws IOException {
        double[] low = column("selection.csv", "low"),
                high = column("selection.csv", "high"),
                share = column("selection.csv", "share");
        List<String> kinds = Form.column(folder.resolve("out/selection.csv"), "kind");

        assertThat(kinds.indexOf("purity")).isGreaterThan(8);
        for (int i = 0; i < kinds.size(); i++) {
            double expected = kinds.get(i).equals("purity") ? 1 : passing(low[i], high[i]);
            assertThat(share[i]).as("%s from %s", kinds.get(i), low[i]).isCloseTo(expected, within(0.08));
        }
        assertThat(StatUtils.percentile(
                        SkyMap.read(folder.resolve("out/depth.fits")).values(), 50))
                .isCloseTo(sigmaJy * Math.sqrt(6.28 * 6.28 - 2), withinPercentage(6));
        assertThat(folder.resolve("out/summary.json")).content().containsPattern("\"searchedAreaSr\" : 12\\.56");
    }

    @Test
    void theCountsFollowThePlantedLaw() throws IOException {
        double[] low = column("counts.csv", "low_jy"), high = column("counts.csv", "high_jy");
        double[] counts = column("counts.csv", "dn_ds_per_jy_sr"), errors = column("counts.csv", "dn_ds_err_per_jy_sr");
        double scale = SOURCES / (4 * Math.PI * (1 / FAINTEST - 1 / BRIGHTEST));

        assertThat(low[0]).isLessThan(5.5 * sigmaJy);
        assertThat(errors[0] / counts[0] * Math.sqrt(column("counts.csv", "sources")[0]))
                .as("the error over a Poisson count's")
                .isBetween(0.9, 1.5);
        assertThat(IntStream.range(0, 5)
                        .mapToDouble(i -> Math.pow((counts[i] - scale / (low[i] * high[i])) / errors[i], 2))
                        .average()
                        .orElseThrow())
                .isLessThan(2);
    }

    @Test
    void aCounterpartIsTheNearestRowWithTheChanceOfAUniformSky() throws IOException {
        List<String> names = Form.column(folder.resolve("out/catalogue.csv"), "counterpart");
        List<String> separations = Form.column(folder.resolve("out/catalogue.csv"), "counterpart_sep_arcmin");
        List<String> chances = Form.column(folder.resolve("out/catalogue.csv"), "counterpart_chance");
        double[] overUniform = IntStream.range(0, names.size())
                .filter(DetectedListTest::isReal)
                .mapToDouble(i -> {
                    assertThat(names.get(i)).isEqualTo("S" + nearest(i));
                    assertThat(Double.parseDouble(separations.get(i))).isCloseTo(missArcmin(i), within(0.01));
                    return Double.parseDouble(chances.get(i))
                            / (SOURCES * Math.pow(Math.toRadians(missArcmin(i) / 60), 2) / 4);
                })
                .toArray();

        assertThat(StatUtils.mean(overUniform)).isCloseTo(1, within(0.15));
    }

    @Test
    void whatDescribesACatalogueStaysOrGoesWithIt(@TempDir Path own) throws IOException {
        Form small = PaintedSky.in(own), search = small.with("catalogue=", "characterise=true");
        Path out = own.resolve("out");

        assertThat(small.with("characterise=true").refusal()).hasMessageContaining("nothing is detected");
        Spsr.detect(search.request(), out, Monitor.NONE);
        Spsr.detect(search.with("characterise=").request(), out, Monitor.NONE);
        assertThat(out.resolve("counts.csv")).doesNotExist();

        Spsr.detect(search.request(), out, Monitor.NONE);
        small.with("catalogue=@out/catalogue.csv").clean(out);
        assertThat(out.resolve("counts.csv")).exists();
        assertThatThrownBy(() -> Spsr.detect(search.request(), out, Monitor.NONE))
                .hasMessageContaining("results of a cleaning");
        assertThat(out.resolve("cleaned.fits")).exists();
    }

    /** Under the law, 1/S is uniform. The fit of the position adds 2 to the square of a peak's height. */
    private static double passing(double lowJy, double highJy) {
        return new Random(3)
                .doubles(1000, 1 / highJy, 1 / lowJy)
                .map(inverse -> Erf.erfc((5 - Math.sqrt(Math.pow(inverse * sigmaJy, -2) + 2)) / Math.sqrt(2)) / 2)
                .average()
                .orElseThrow();
    }

    private static double[] column(String file, String name) throws IOException {
        return numbers(Files.readString(folder.resolve("out").resolve(file)), name);
    }

    private static int nearest(int row) {
        return IntStream.range(0, SOURCES)
                .boxed()
                .min(Comparator.comparingDouble(i -> sky.places.get(i).chord2(found.get(row))))
                .orElseThrow();
    }

    private static double missArcmin(int row) {
        return 60 * Math.toDegrees(sky.places.get(nearest(row)).angleTo(found.get(row)));
    }

    private static boolean isReal(int row) {
        return missArcmin(row) < 30 * Math.toDegrees(sky.fwhm);
    }
}
