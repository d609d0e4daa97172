package spsr.core.internal.inputs.maps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.calibration.Passband;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.sphere.healpix.Faces;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;

class NoisePropertiesTest {
    private static final Map<NoiseKind, List<String>> NAMES = Map.of(
            NoiseKind.SIGMA, List.of("SIGMA", "rms", "I_ERROR", "sigma_T"),
            NoiseKind.VARIANCE, List.of("II_COV", "VARIANCE", "cov_TT", "II"),
            NoiseKind.INVERSE_VARIANCE, List.of("IVAR", "WEI_I", "II_WEIGHT", "TT", "inv_cov"),
            NoiseKind.HITS, List.of("N_OBS", "HITS", "nhits"));

    private Path file;

    @BeforeProperty
    void makeFile() throws IOException {
        file = Files.createTempFile("spsr-property", "");
    }

    @AfterProperty
    void deleteFile() throws IOException {
        Files.delete(file);
    }

    /** The map is RING, in mK, at nside 4. White noise halves its σ in pixels that are twice as wide. */
    @Property(seed = "2003", tries = 200)
    void aNoiseMapOfAnyKindUnitOrderAndNsideGivesTheSameSigma(
            @ForAll NoiseKind kind,
            @ForAll boolean nested,
            @ForAll boolean microkelvin,
            @ForAll @IntRange(min = 1, max = 3) int order,
            @ForAll long seed)
            throws IOException {
        Random random = new Random(seed);
        Grid grid = new Grid(4);
        Grid own = new Grid(1 << order);
        double[] byFace = random.doubles(12, 0.1, 10).toArray();
        int hole = random.nextInt(12);
        double scale = (microkelvin ? 1000.0 : 1.0) * own.nside() / grid.nside();
        String unit = microkelvin ? "uK" : "mK";
        String name = NAMES.get(kind).get(random.nextInt(NAMES.get(kind).size()));
        IntToDoubleFunction sigma = p -> scale * byFace[face(own, p)];
        MapWriter.write(
                file,
                MapLayout.of(
                        own,
                        Frame.GALACTIC,
                        nested,
                        name,
                        switch (kind) {
                            case SIGMA -> unit;
                            case VARIANCE -> unit + "^2";
                            case INVERSE_VARIANCE -> "1/" + unit + "^2";
                            case HITS -> "";
                        }),
                p -> face(own, p) == hole
                        ? 0
                        : Math.pow(
                                sigma.applyAsDouble(p),
                                kind == NoiseKind.SIGMA ? 1 : kind == NoiseKind.VARIANCE ? 2 : -2));
        Path sky = Path.of(file + ".fits");
        MapWriter.write(sky, MapLayout.of(grid, Frame.GALACTIC, false, "T", "mK"), _ -> random.nextGaussian());
        Options options = Options.parse(kind == NoiseKind.HITS ? Map.of("sigma0", "1", "noiseUnit", unit) : Map.of());

        Band.Values pixels = new Band(
                        List.of(Input.of("map", sky)),
                        List.of(Input.of("noise", file)),
                        List.of(),
                        new Passband.OneFrequency(30),
                        options,
                        true,
                        true)
                .read();
        Files.delete(sky);

        for (int p = 0; p < grid.pixels(); p++) {
            assertThat(Double.isNaN(pixels.map()[p])).isEqualTo(face(grid, p) == hole);
            if (face(grid, p) != hole) {
                assertThat((double) pixels.sigma()[p]).isCloseTo(byFace[face(grid, p)], withinPercentage(1e-3));
            }
        }
    }

    private static int face(Grid grid, int pixel) {
        return Faces.toNested(grid, pixel) / (grid.nside() * grid.nside());
    }
}
