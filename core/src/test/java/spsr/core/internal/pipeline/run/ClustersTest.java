package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static spsr.core.testing.Csv.numbers;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.maps.SkyMap;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.testing.TestSky;

/** A cold spot of twice the beam's area, with a source on its ring, and another source far away. */
@Tag("slow")
class ClustersTest {
    private static final Direction CLUSTER = Direction.ofDegrees(40, 50);
    private static final double CLUSTER_JY = -600, SOURCE_JY = 40;

    @TempDir
    Path folder;

    private TestSky sky;
    private Form form;

    @BeforeEach
    void paint() throws IOException {
        sky = new TestSky(64, 3, 1).diffuse(_ -> 10).noise(_ -> 1);
        sky.source(CLUSTER.offset(2.5 * sky.fwhm, 0), SOURCE_JY).source(Direction.ofDegrees(200, -40), SOURCE_JY);
        double squaredFwhm = 2 * sky.fwhm * sky.fwhm, beamSr = 1.133 * sky.fwhm * sky.fwhm;
        MapWriter.write(
                folder.resolve("plain.fits"),
                MapLayout.of(sky.grid, Frame.GALACTIC, false, "T", "Jy/sr"),
                p -> sky.map[p] / beamSr);
        sky.plus(place -> CLUSTER_JY / 2 * Math.pow(16, -place.chord2(CLUSTER) / squaredFwhm));
        MapWriter.write(
                folder.resolve("map.fits"),
                MapLayout.of(sky.grid, Frame.GALACTIC, false, "T", "Jy/sr"),
                p -> sky.map[p] / beamSr);
        MapWriter.write(folder.resolve("mask.fits"), MapLayout.of(sky.grid, Frame.GALACTIC, false, "MASK", ""), _ -> 1);
        form = new Form(
                folder,
                "map=@map.fits",
                "mask=@mask.fits",
                "fwhmArcmin=" + 60 * Math.toDegrees(sky.fwhm),
                "noiseSigma=" + 1 / beamSr);
    }

    @ParameterizedTest
    @ValueSource(strings = {"spsr", "fit-l"})
    void aClusterIsListedApartStaysInTheMapAndNeitherMakesNorBiasesASource(String method) throws IOException {
        form.with("method=" + method).clean(folder.resolve("out"));

        assertThat(fluxes("out/fluxes.csv"))
                .containsExactly(
                        form.with("method=" + method, "map=@plain.fits").fluxes(), within(SOURCE_JY / 20));
        assertThat(fluxes("out/negative.csv")).containsExactly(new double[] {CLUSTER_JY}, within(30.0));
        assertThat(shareLeft()).isCloseTo(1, within(1e-3));
        assertThat(form.with("method=" + method, "catalogue=@out/catalogue.csv", "retained=@out/negative.csv")
                        .fluxes())
                .containsExactly(fluxes("out/fluxes.csv"), within(0.5));
    }

    @ParameterizedTest
    @CsvSource({"negative, 1", "both, 3"})
    void theSignSaysWhatIsSubtracted(String sign, int rows) throws IOException {
        form.with("detectSign=" + sign).clean(folder.resolve("out"));

        assertThat(fluxes("out/fluxes.csv")).hasSize(rows);
        assertThat(fluxes("out/fluxes.csv")[0]).isCloseTo(CLUSTER_JY, withinPercentage(10));
        assertThat(shareLeft()).isCloseTo(0, within(0.15));
        assertThat(folder.resolve("out/negative.csv")).doesNotExist();
    }

    private double[] fluxes(String file) throws IOException {
        return numbers(Files.readString(folder.resolve(file)), "flux_jy");
    }

    private double shareLeft() throws IOException {
        int pixel = sky.grid.pixel(CLUSTER);
        return SkyMap.read(folder.resolve("out/cleaned.fits")).values()[pixel]
                / SkyMap.read(folder.resolve("map.fits")).values()[pixel];
    }
}
