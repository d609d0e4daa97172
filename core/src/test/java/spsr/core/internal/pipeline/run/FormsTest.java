package spsr.core.internal.pipeline.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.internal.inputs.maps.Band;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.sphere.units.MapUnit;
import spsr.core.testing.Oracles;

/** One sky, which healpy and astropy save in every form that is read. */
@Tag("slow")
class FormsTest {
    @TempDir
    Path folder;

    @TestFactory
    Stream<DynamicTest> everyFormGivesTheSameFluxesNoiseAndMask() throws IOException {
        String cases;
        try (InputStream script = getClass().getResourceAsStream("forms.py")) {
            cases = Oracles.python(new String(script.readAllBytes(), UTF_8), folder);
        }
        Form plain = new Form(
                folder,
                "map=@map.fits",
                "noise=@noise.fits",
                "mask=@mask.fits",
                "catalogue=@catalogue.csv",
                "fwhmArcmin=300",
                "frequencyGhz=94",
                "method=fit-l");
        double[] fluxJy = plain.fluxes();
        double[] truthJy = Oracles.readDoubles(folder.resolve("flux.f64"));
        assertClose(fluxJy, truthJy, 0.02);

        return cases.lines()
                .map(line -> line.split("\t", -1))
                .map(cells -> dynamicTest(cells[0], () -> {
                    Form form = plain.with(Arrays.copyOfRange(cells, 2, cells.length));
                    int missing = Integer.parseInt(form.fields().getOrDefault("missing", "0"));
                    assertPixels(form.with("missing="), missing);
                    assertClose(
                            form.with("missing=").fluxes(),
                            cells[0].endsWith("other pixels") ? truthJy : fluxJy,
                            Double.parseDouble(cells[1]));
                }));
    }

    private void assertPixels(Form form, int missing) throws IOException {
        Band band = Plan.of(form.request(), Task.CLEAN).band();
        Band.Values pixels = band.read();
        double[] sigmaMk = Oracles.readDoubles(folder.resolve("noise.f64"));
        double[] kept = Oracles.readDoubles(folder.resolve("mask.f64"));
        double scale = band.first().convert(MapUnit.MILLIKELVIN);
        int[] observed = IntStream.range(0, kept.length)
                .filter(p -> !Double.isNaN(pixels.map()[p]))
                .toArray();

        assertThat(observed).hasSize(kept.length - missing);
        assertThat(Arrays.stream(observed).filter(p -> !(Math.abs(pixels.sigma()[p] / scale / sigmaMk[p] - 1) < 1e-5)))
                .as("pixels with another noise")
                .isEmpty();
        assertThat(IntStream.range(0, kept.length).filter(p -> pixels.extended().get(p) != (kept[p] == 0)))
                .as("pixels with another mask")
                .isEmpty();
    }

    private static void assertClose(double[] actual, double[] expected, double precision) {
        assertThat(actual).hasSameSizeAs(expected);
        for (int i = 0; i < actual.length; i++) {
            assertThat(actual[i]).as("source %d", i).isCloseTo(expected[i], withinPercentage(100 * precision));
        }
    }
}
