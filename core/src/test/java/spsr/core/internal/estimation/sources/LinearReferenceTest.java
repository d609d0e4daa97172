package spsr.core.internal.estimation.sources;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.InputFile;
import spsr.core.Limits;
import spsr.core.Monitor;
import spsr.core.Request;
import spsr.core.Spsr;
import spsr.core.testing.Csv;
import spsr.core.testing.Oracles;

/** The linear estimators beside the reference's, on a sky that shares no code with them. */
@Tag("slow")
class LinearReferenceTest {
    @TempDir
    Path out;

    @Test
    void theLocalFitsGiveTheReferencesFluxesAndGlsIsAsGood() throws IOException {
        Path sky = Oracles.sky("K", 128, 1000);
        Oracles.python("""
                import sys
                sys.path.insert(0, sys.argv[1])
                import linear, model
                sky = model.Sky(sys.argv[2])
                linear.local_fit(sky, 0).tofile(sys.argv[3] + "/fit-c")
                linear.local_fit(sky, 1).tofile(sys.argv[3] + "/fit-l")
                linear.gls(sky)[0].tofile(sys.argv[3] + "/gls")
                """, Oracles.REFERENCE, sky, out);
        double[] truth = column(sky.resolve("truth.csv"));

        for (String method : List.of("fit-c", "fit-l")) {
            // The reference ignores the wings of sources in other groups, which reach a few mJy.
            assertThat(fluxes(sky, method)).containsExactly(Oracles.readDoubles(out.resolve(method)), within(0.01));
        }
        assertThat(rmse(fluxes(sky, "gls"), truth))
                .isLessThan(1.03 * rmse(Oracles.readDoubles(out.resolve("gls")), truth));
    }

    private double[] fluxes(Path sky, String method) throws IOException {
        Request request = new Request(
                Map.of(
                        "map", List.of(InputFile.of(sky.resolve("map.fits"))),
                        "noise", List.of(InputFile.of(sky.resolve("noise.fits"))),
                        "mask", List.of(InputFile.of(sky.resolve("mask.fits"))),
                        "catalogue", List.of(InputFile.of(sky.resolve("catalogue.csv")))),
                Map.of("method", method, "fwhmArcmin", "52.8", "frequencyGhz", "23"),
                Limits.DEFAULT);
        Spsr.clean(request, out.resolve("run"), Monitor.NONE);
        return column(out.resolve("run/fluxes.csv"));
    }

    private static double[] column(Path table) throws IOException {
        return Csv.numbers(Files.readString(table), "flux_jy");
    }

    private static double rmse(double[] flux, double[] truth) {
        return Math.sqrt(IntStream.range(0, flux.length)
                .mapToDouble(i -> Math.pow(flux[i] - truth[i], 2))
                .average()
                .orElseThrow());
    }
}
