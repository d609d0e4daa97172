package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.Monitor;
import spsr.core.Spsr;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.maps.SkyMap;
import spsr.core.internal.model.beam.BeamResponse;
import spsr.core.internal.model.polarisation.Convention;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;

/** Skies that have no spectrum worth the name, with each way of running the fit under it. */
@Tag("slow")
@Timeout(120)
class DegenerateSkiesTest {
    private static final Direction SOURCE = Direction.ofDegrees(30, 40);
    private static final List<String[]> RUNS = List.of(
            new String[] {"components=true", "stokes=IQU"},
            new String[] {"refinePositions=true", "fitSizes=true", "noiseSigma="},
            new String[] {"catalogue="},
            new String[] {"map=", "map.A=@map.fits", "map.B=@map.fits", "method=joint", "stokes=IQU"});

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({
        // nside, the noise, the source's flux, the radius in degrees that is observed, and the mask
        "1,  1, 50, 180, 1",
        "2,  1, 50, 180, 1",
        "3,  1, 50, 180, 1",
        "4,  1, 50, 180, 1",
        "8,  1, 50, 180, 1",
        "16, 1, 50, 180, 0",
        "16, 0, 50, 180, 1",
        "16, 0, 0,  180, 1",
        "16, 1, 0,  180, 1",
        "32, 1, 50, 6,   1",
        "32, 1, 50, 2,   1",
    })
    void everyRunEndsWithFiniteMapsAndTheFluxWithinItsError(
            int nside, double noise, double fluxJy, double radiusDeg, int mask) throws IOException {
        Grid grid = new Grid(nside);
        double fwhm = Math.min(2.5 * grid.pixelSide(), Math.toRadians(10));
        double[] source = new double[grid.pixels()];
        // A flux of 1 Jy is about as high as the noise.
        double level = 1 / Math.max(fwhm * fwhm, grid.pixelAreaSr());
        new SourceBeams(List.of(BeamResponse.gaussian(grid, fwhm, 1).column(SOURCE)))
                .apply(new double[] {fluxJy}, 1, source);
        Random random = new Random(1);
        List<MapWriter.Column> columns = Stream.of("T", "Q_STOKES", "U_STOKES")
                .map(name -> {
                    double[] map = new double[source.length];
                    Arrays.setAll(
                            map,
                            p -> grid.direction(p).angleTo(SOURCE) > Math.toRadians(radiusDeg)
                                    ? Double.NaN
                                    : level * noise * random.nextGaussian()
                                            + (name.equals("T") ? 3 * level + source[p] : 0));
                    return new MapWriter.Column(name, "Jy/sr", p -> map[p]);
                })
                .toList();
        new MapWriter(
                        folder.resolve("map.fits"),
                        MapLayout.of(grid, Frame.GALACTIC, false, "T", "Jy/sr"),
                        columns,
                        Convention.COSMO)
                .write(false);
        MapWriter.write(
                folder.resolve("mask.fits"),
                MapLayout.of(grid, Frame.GALACTIC, false, "MASK", ""),
                p -> mask == 1 || p == 0 ? 1 : 0);
        Files.writeString(folder.resolve("list.csv"), "glon,glat\n30,40\n");
        Form form = new Form(
                folder,
                "map=@map.fits",
                "mask=@mask.fits",
                "catalogue=@list.csv",
                "noiseSigma=" + level,
                "fwhmArcmin=" + Math.toDegrees(fwhm) * 60);

        for (String[] options : RUNS) {
            Path out = Files.createTempDirectory(folder, "out");
            Spsr.run(form.with(options).request(), out, Monitor.NONE);
            Planted.Run run = new Planted.Run(Files.exists(out.resolve("A")) ? out.resolve("A") : out, List.of());
            double[] input = SkyMap.read(folder.resolve("map.fits")).values();
            for (String name : List.of("cleaned.fits", "filled.fits")) {
                assertThat(Arrays.stream(run.map(name)).filter(Double::isFinite).count())
                        .as("%s with %s", name, options[0])
                        .isEqualTo(Arrays.stream(input).filter(Double::isFinite).count());
            }
            if (!options[0].equals("catalogue=")) {
                double error = run.column("flux_err_jy")[0];
                assertThat(error).isPositive().isFinite();
                assertThat(run.column("flux_jy")[0]).as(options[0]).isCloseTo(fluxJy, within(4 * error + 1e-3));
            }
        }
    }
}
