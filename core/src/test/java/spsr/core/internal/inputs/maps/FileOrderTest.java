package spsr.core.internal.inputs.maps;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Faces;
import spsr.core.internal.sphere.healpix.Grid;

class FileOrderTest {
    @ParameterizedTest
    @ValueSource(ints = {8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096})
    void noiseThatVariesOnlyWithLatitudeIsBelieved(int nside) {
        Grid grid = new Grid(nside);
        for (boolean nested : new boolean[] {false, true}) {
            FileOrder order = new FileOrder(grid, nested);

            assertThat(order.isContradictedBy(p -> grid.direction(p).z())).isFalse();
            assertThat(order.isContradictedBy(p -> p)).isFalse();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {64, 128, 256, 512, 1024, 2048, 4096})
    void noiseThatVariesOnlyWithLatitudeShowsAWrongOrdering(int nside) {
        Grid grid = new Grid(nside);

        assertShowsAWrongOrdering(grid, p -> grid.direction(p).z());
    }

    @ParameterizedTest
    @ValueSource(ints = {16, 32, 64, 128, 256, 512, 1024, 2048})
    void aNoisySkyShowsAWrongOrderingAndNoOther(int nside) {
        Grid grid = new Grid(nside);
        IntToDoubleFunction sky = p -> Math.sin(nside / 4.0 * grid.direction(p).x())
                + Math.cos(nside / 5.0 * grid.direction(p).z())
                + 0.2 * new SplittableRandom(p).nextGaussian();

        assertShowsAWrongOrdering(grid, sky);
        assertThat(new FileOrder(grid, false).isContradictedBy(sky)).isFalse();
        assertThat(new FileOrder(grid, true).isContradictedBy(sky)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"128, 0, 0", "128, 33, 51", "512, 200, -70", "512, 100, 90", "2048, 300, 20"})
    void aPatchShowsAWrongOrderingAndNoOther(int nside, double lon, double lat) {
        Grid grid = new Grid(nside);
        Direction centre = Direction.ofDegrees(lon, lat);
        IntToDoubleFunction patch = p -> grid.direction(p).angleTo(centre) > 0.4
                ? Double.NaN
                : Math.sin(nside / 4.0 * grid.direction(p).x());

        assertShowsAWrongOrdering(grid, patch);
        assertThat(new FileOrder(grid, false).isContradictedBy(patch)).isFalse();
        assertThat(new FileOrder(grid, true).isContradictedBy(patch)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"16, 32", "16, 128", "4, 512", "16, 2048", "64, 128", "128, 2048"})
    void aMapThatWasUpgradedIsBelieved(int from, int to) {
        Grid coarse = new Grid(from);
        Grid grid = new Grid(to);
        IntToDoubleFunction z = p -> coarse.direction(
                        Faces.fromNested(coarse, Faces.toNested(grid, p) / (grid.pixels() / coarse.pixels())))
                .z();
        for (boolean nested : new boolean[] {false, true}) {
            assertThat(new FileOrder(grid, nested).isContradictedBy(z)).isFalse();
            assertThat(new FileOrder(grid, nested).isContradictedBy(p -> Math.abs(z.applyAsDouble(p)) > 0.17 ? 1 : 0))
                    .isFalse();
        }
    }

    private static void assertShowsAWrongOrdering(Grid grid, IntToDoubleFunction ringMap) {
        assertThat(new FileOrder(grid, true).isContradictedBy(p -> ringMap.applyAsDouble(Faces.toNested(grid, p))))
                .as("RING, read as NESTED")
                .isTrue();
        assertThat(new FileOrder(grid, false).isContradictedBy(p -> ringMap.applyAsDouble(Faces.fromNested(grid, p))))
                .as("NESTED, read as RING")
                .isTrue();
    }
}
