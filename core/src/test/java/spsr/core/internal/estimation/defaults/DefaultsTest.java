package spsr.core.internal.estimation.defaults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.internal.inputs.maps.SkyMap;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Holes;
import spsr.core.testing.Oracles;
import spsr.core.testing.TestSky;

/** What stands in for a mask, a noise level and missing pixels. */
class DefaultsTest {
    @ParameterizedTest
    @ValueSource(ints = {32, 45})
    void holesInAGradientAreFilledWithThatGradient(int nside) {
        Direction hole = Direction.ofDegrees(359, 20);
        TestSky sky = new TestSky(nside, 2, 1)
                .plus(at -> at.y() + at.z())
                .missing(at -> at.angleTo(hole) < 0.2 || at.z() < -0.98);

        double[] filled = Holes.fill(sky.grid, sky.map);

        for (int p = 0; p < filled.length; p++) {
            Direction at = sky.grid.direction(p);
            assertThat(filled[p]).isCloseTo(at.y() + at.z(), within(Double.isNaN(sky.map[p]) ? 0.05 : 0));
        }
        assertThat(sky.map[sky.grid.pixel(hole)]).isNaN();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 16})
    void oneObservedPixelIsEnough(int nside) {
        Grid grid = new Grid(nside);
        double[] map = new double[grid.pixels()];
        Arrays.fill(map, Double.NaN);
        map[5] = 2.7;

        assertThat(Arrays.stream(Holes.fill(grid, map))).allMatch(value -> (float) value.doubleValue() == 2.7f);
        assertThat(DefaultMask.of(grid, map, 0).cardinality()).isZero();
        assertThat(NoiseLevel.estimate(grid, map, new BitSet())).isPositive().isLessThan(1e-6);
    }

    @Test
    void aMapOfZerosHasSomeNoise() {
        assertThat((float) NoiseLevel.estimate(new Grid(4), new double[192], new BitSet()))
                .isPositive();
    }

    @Test
    void theNoiseOfHalfASkyIsFoundUnderAMonopoleAndADiffuseSky() {
        TestSky sky = new TestSky(64, 3, 2)
                .diffuse(_ -> 10)
                .noise(at -> at.z() > 0.8 ? 30 : 3)
                .plus(_ -> 1e5)
                .missing(at -> at.x() < 0);
        Arrays.stream(sky.grid.disc(new Direction(0, 0, 1), 0.8)).forEach(sky.extended::set);

        assertThat(NoiseLevel.estimate(sky.grid, sky.map, sky.extended)).isCloseTo(3, withinPercentage(4));
    }

    @Test
    void theMaskIsTheEmissionThatStandsOutWithAMarginAndNoCompactSource() {
        Direction quasar = Direction.ofDegrees(40, 30);
        TestSky sky = new TestSky(64, 2, 3)
                .plus(at -> 1e3 + (at.latDeg() > 60 ? 20 : 0) + 1e5 * Math.exp(-at.chord2(quasar) / 1.1e-4))
                .noise(_ -> 1)
                .missing(at -> at.z() < 0);

        BitSet mask = DefaultMask.of(sky.grid, sky.map, Math.toRadians(1));

        assertThat(IntStream.range(0, sky.map.length)
                        .filter(pixel -> sky.grid.direction(pixel).latDeg() > 60))
                .allMatch(mask::get);
        assertThat(mask.stream()).allMatch(pixel -> sky.grid.direction(pixel).latDeg() > 57);
    }

    @Test
    void faintEmissionIsMaskedOnlyWhereItAdjoinsTheBright() {
        TestSky sky = new TestSky(64, 2, 4)
                .plus(at -> at.latDeg() > 80 ? 20 : Math.abs(at.latDeg()) > 70 ? 3.5 : 0)
                .noise(_ -> 1);

        BitSet mask = DefaultMask.of(sky.grid, sky.map, 0);

        assertThat(IntStream.range(0, sky.map.length)
                        .filter(pixel -> sky.grid.direction(pixel).latDeg() > 71))
                .allMatch(mask::get);
        assertThat(mask.stream()).allMatch(pixel -> sky.grid.direction(pixel).latDeg() > 65);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void aGaussianSkyHasNoMask(int seed) {
        TestSky sky = new TestSky(64, 2, seed).diffuse(_ -> 10).noise(_ -> 1);

        assertThat(DefaultMask.of(sky.grid, sky.map, Math.toRadians(2)).cardinality())
                .isZero();
    }

    @ParameterizedTest
    @ValueSource(doubles = {-2, -0.3})
    void aDipoleDoesNotMoveTheMask(double southernEdge) {
        TestSky sky = new TestSky(32, 2, 3)
                .plus(at -> 10 * (1.5 + at.x()) * Math.exp(-at.z() * at.z() / 0.02))
                .noise(_ -> 0.1)
                .missing(at -> at.y() < southernEdge);
        BitSet plain = DefaultMask.of(sky.grid, sky.map, 0);

        BitSet moved = DefaultMask.of(sky.grid, sky.plus(at -> 2725 + 300 * (at.z() - at.x())).map, 0);

        assertThat(plain.stream())
                .isNotEmpty()
                .allMatch(pixel -> Math.abs(sky.grid.direction(pixel).z()) < 0.35);
        moved.xor(plain);
        assertThat(moved.cardinality()).isLessThan(3);
    }

    @Test
    @Tag("slow")
    void theRealMapGetsAMaskOnTheGalaxyAndTheNoiseThatHealpyGives(@TempDir Path folder) throws IOException {
        Path file = Oracles.publicData("data/wmap9/wmap_band_smth_imap_r7_9yr_K_v5.fits");
        SkyMap map = SkyMap.read(file);
        Grid grid = (Grid) map.layout().grid();

        BitSet mask = DefaultMask.of(grid, map.values(), Math.toRadians(1));

        assertThat(mask.cardinality() / (double) grid.pixels()).isBetween(0.12, 0.2);
        assertThat(mask.stream())
                .allMatch(pixel -> Math.abs(grid.direction(pixel).latDeg()) < 40);
        assertThat(IntStream.range(-90, 90)).allMatch(lon -> mask.get(grid.pixel(Direction.ofDegrees(lon, 0))));
        double[] bright = IntStream.range(0, grid.pixels())
                .mapToDouble(p -> mask.get(p) ? 1 : 0)
                .toArray();
        String noise = Oracles.python("""
                import sys, healpy as hp, numpy as np
                y = hp.read_map(sys.argv[1], dtype=float)
                high = y - hp.alm2map(hp.map2alm(y, lmax=256), 128)
                print(high[np.fromfile(sys.argv[2]) == 0].std() / np.sqrt(1 - 257**2 / len(y)))
                """, file, Oracles.writeDoubles(folder.resolve("mask"), bright));
        assertThat(NoiseLevel.estimate(grid, map.values(), mask))
                .isCloseTo(Double.parseDouble(noise), withinPercentage(1));
    }
}
