package spsr.core.internal.outputs.pictures;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;

class LeftoversTest {
    private static final Grid GRID = new Grid(256);
    private static final double FWHM = Math.toRadians(3);
    private static final double NOISE = 0.01;
    private static final List<Direction> PLACES = IntStream.range(0, 6)
            .mapToObj(i -> Direction.ofDegrees(60 * i, 90 - 30 * i))
            .toList();

    @Test
    void noiseOnASteepSlopeLeavesARatioOfOne() {
        Leftovers residuals = new Leftovers(GRID, LeftoversTest::background, PLACES, FWHM);

        for (int row = 0; row < PLACES.size(); row++) {
            assertThat(residuals.get(row).ringRms()).isCloseTo(NOISE, withinPercentage(20));
            assertThat(residuals.get(row).ratio()).isBetween(0.7, 1.3);
        }
    }

    @Test
    void aHoleAWrongPositionAndAWrongWidthAreTheWorst() {
        IntToDoubleFunction cleaned = pixel -> background(pixel)
                - beam(pixel, PLACES.get(4), FWHM)
                + beam(pixel, PLACES.get(0).offset(0.3 * FWHM, 0), FWHM)
                - beam(pixel, PLACES.get(0), FWHM)
                + beam(pixel, PLACES.get(2), 1.1 * FWHM)
                - 1.1 * beam(pixel, PLACES.get(2), FWHM);

        Leftovers residuals = new Leftovers(GRID, cleaned, PLACES, FWHM);

        assertThat(residuals.worst(3)).containsExactly(4, 0, 2);
        assertThat(residuals.get(2).ratio()).isGreaterThan(2);
        // The mean of exp(-r²/σ²) over a disc of 0.75 FWHM is (1 - exp(-u)) / u, with u = 0.75² · 8 ln 2.
        double u = 0.75 * 0.75 * 8 * Math.log(2);
        assertThat(residuals.get(4).coreRms()).isCloseTo(Math.sqrt(-Math.expm1(-u) / u), withinPercentage(3));
    }

    @Test
    void aSourceOnMissingPixelsHasEmptyCellsAndComesLast(@TempDir Path folder) throws IOException {
        IntToDoubleFunction cleaned = pixel -> GRID.direction(pixel).latDeg() > 75 ? Double.NaN : background(pixel);

        Leftovers residuals = new Leftovers(GRID, cleaned, PLACES, FWHM);
        residuals.write(folder.resolve("residuals.csv"), View.of(new Grid(1)));

        assertThat(residuals.worst(10)).hasSize(6).endsWith(0);
        assertThat(Files.readAllLines(folder.resolve("residuals.csv")))
                .hasSize(7)
                .startsWith("row,lon,lat,core_rms,ring_rms,residual", "1,0.0,90.0,,,");
    }

    private static double background(int pixel) {
        return 2725 + GRID.direction(pixel).y() + NOISE * new SplittableRandom(pixel).nextGaussian();
    }

    private static double beam(int pixel, Direction centre, double fwhm) {
        return Math.exp(-4 * Math.log(2) * Math.pow(GRID.direction(pixel).angleTo(centre) / fwhm, 2));
    }
}
