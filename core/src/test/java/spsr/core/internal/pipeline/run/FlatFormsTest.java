package spsr.core.internal.pipeline.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.Cutouts;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.pictures.Folder;
import spsr.core.testing.Oracles;

/** Flat images as ACT, SPT, radio arrays and Herschel give them, which astropy writes and judges. */
@Tag("slow")
class FlatFormsTest {
    @TempDir
    Path folder;

    @TestFactory
    Stream<DynamicTest> everyFormGivesTheTrueFluxesAndComesBackAsItWas() throws IOException {
        String script;
        try (InputStream in = getClass().getResourceAsStream("flat_forms.py")) {
            script = new String(in.readAllBytes(), UTF_8);
        }
        List<String[]> cases = Oracles.python(script, folder)
                .lines()
                .map(line -> line.split("\t", -1))
                .toList();
        List<Object> done = new ArrayList<>(List.of(folder));
        Stream<DynamicTest> runs = cases.stream()
                .map(cells -> dynamicTest(cells[0], () -> {
                    Path own = folder.resolve(cells[0]), out = own.resolve("out");
                    Form form = new Form(own, Arrays.copyOfRange(cells, 1, cells.length))
                            .with("catalogue=@catalogue.csv", "writeMask=true", "pictures=true");
                    Sky sky = Sky.read(form.request());
                    assertPixels(sky.observation(), own, form.fields().containsKey("mask"));
                    form.clean(out);
                    done.add(cells[0]);
                    assertCutouts(sky, out);
                    for (String file : List.of("cleaned.fits", "mask.fits")) {
                        assertThat(Oracles.run(Oracles.program("fitsverify"), "-q", "-e", out.resolve(file)))
                                .contains("OK");
                    }
                }));
        return Stream.concat(
                runs, Stream.of(dynamicTest("astropy's verdict", () -> Oracles.python(script, done.toArray()))));
    }

    private static void assertPixels(Observation sky, Path own, boolean masked) throws IOException {
        double[] sigma = Oracles.readDoubles(own.resolve("sigma.f64")),
                kept = Oracles.readDoubles(own.resolve("kept.f64"));
        assertThat(IntStream.range(0, sigma.length)
                        .filter(p -> Double.isNaN(sigma[p])
                                ? !Double.isNaN(sky.map()[p])
                                : Double.isNaN(sky.map()[p]) || Math.abs(sky.sigma()[p] / sigma[p] - 1) > 0.001))
                .as("pixels with another noise")
                .isEmpty();
        assertThat(IntStream.range(0, kept.length)
                        .filter(p -> masked && sky.extended().get(p) != (kept[p] == 0)))
                .as("pixels with another mask")
                .isEmpty();
    }

    /** The brightest sample at a source is the input's pixel there, and the source is marked on that pixel in the view. */
    private static void assertCutouts(Sky sky, Path out) throws IOException {
        Source source = sky.plan().sources().orElseThrow().get(1);
        int pixel = sky.observation().grid().pixel(sky.imager().centre(source));
        for (String stokes : sky.plan().polarisation().isPresent() ? List.of("I", "Q") : List.of("I")) {
            List<?> before = (List<?>) Cutouts.read(
                            new Folder(out),
                            source.galactic().lonDeg(),
                            source.galactic().latDeg(),
                            OptionalDouble.empty(),
                            stokes)
                    .describe()
                    .get("before");
            assertThat(before.stream()
                            .filter(Objects::nonNull)
                            .mapToDouble(value -> (Float) value)
                            .max()
                            .orElseThrow())
                    .isCloseTo(
                            sky.observation().map()[pixel] * (stokes.equals("I") ? 1 : 0.1),
                            withinPercentage(stokes.equals("I") ? 0.01 : 3));
        }
        // The 130 rows fill the view's 800, and the source is in the pixel (86, 30).
        assertThat(Double.parseDouble(
                        Form.column(out.resolve("residuals.csv"), "view_x").get(1)))
                .isCloseTo(800 + 800 / 130.0, within(0.2));
        assertThat(Double.parseDouble(
                        Form.column(out.resolve("residuals.csv"), "view_y").get(1)))
                .isCloseTo(800 - 30.5 * 800 / 130, within(0.2));
    }
}
