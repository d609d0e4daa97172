package spsr.core.internal.sphere.harmonics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static spsr.core.internal.sphere.harmonics.HarmonicsTest.assertClose;
import static spsr.core.internal.sphere.harmonics.HarmonicsTest.largestError;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Oracles;

class SpinHarmonicsTest {
    private static final String HEALPY = """
            import sys, healpy as hp, numpy as np
            rng = np.random.default_rng(1)
            for case in sys.argv[2:]:
                nside, lmax = map(int, case.split('-'))
                def save(name, pair):
                    for i in 0, 1: pair[i].tofile(f'{sys.argv[1]}/{case}.{name}{i}')
                alm = rng.standard_normal((2, 2 * hp.Alm.getsize(lmax))).view(complex)
                alm[:, :lmax + 1] = alm[:, :lmax + 1].real
                pixels = rng.standard_normal((2, 12 * nside**2))
                save('alm', alm)
                save('synthesis', hp.alm2map_spin(list(alm), nside, 2, lmax))
                save('map', pixels)
                save('analysis', hp.map2alm_spin(list(pixels), 2, lmax))
                if nside == 16: save('refined', hp.map2alm([pixels[0], *pixels], lmax=lmax, iter=3)[1:])
            """;

    /** {@code -Dspsr.spinNside=512} takes the comparison to WMAP's size. */
    @Test
    @Tag("slow")
    void bothKernelsAgreeWithHealpy(@TempDir Path folder) throws IOException {
        int largest = Integer.getInteger("spsr.spinNside", 128);
        List<String> cases =
                List.of("1-2", "2-5", "3-7", "8-23", "16-32", "64-3", "64-191", "100-255", largest + "-" + 2 * largest);
        Oracles.python(HEALPY, Stream.concat(Stream.of(folder), cases.stream()).toArray());
        for (String name : cases) {
            Grid grid = new Grid(Integer.parseInt(name.substring(0, name.indexOf('-'))));
            SpinAlm alm = new SpinAlm(Integer.parseInt(name.substring(name.indexOf('-') + 1)));
            int length = alm.e().values().length;
            System.arraycopy(
                    Oracles.readDoubles(folder.resolve(name + ".alm0")),
                    0,
                    alm.e().values(),
                    0,
                    length);
            System.arraycopy(
                    Oracles.readDoubles(folder.resolve(name + ".alm1")),
                    0,
                    alm.b().values(),
                    0,
                    length);
            double[] q = Oracles.readDoubles(folder.resolve(name + ".map0"));
            double[] u = Oracles.readDoubles(folder.resolve(name + ".map1"));
            for (Kernels<?> kernels : List.of(KernelChoice.inDouble(), new ScalarKernels())) {
                SpinHarmonics harmonics = new SpinHarmonics(grid, alm.lmax(), kernels);
                double[][] maps = new double[2][grid.pixels()];
                harmonics.synthesis(alm, maps[0], maps[1]);
                assertClose(maps[0], folder.resolve(name + ".synthesis0"));
                assertClose(maps[1], folder.resolve(name + ".synthesis1"));
                assertBothClose(harmonics.analyse(q, u, 0), folder, name + ".analysis");
                if (grid.nside() == 16) {
                    assertBothClose(harmonics.analyse(q, u, 3), folder, name + ".refined");
                }
            }
        }
    }

    /** The harmonics of spin ±2 and ℓ = m = 2 are √(5/64π) (1 ∓ cos θ)² exp(2iφ). */
    @Test
    void aQuadrupoleOfEIsThatOfTheTextbook() {
        Grid grid = new Grid(8);
        SpinAlm alm = new SpinAlm(5);
        alm.e().values()[alm.e().index(2, 2)] = 1;
        double[][] expected = new double[2][grid.pixels()];
        for (int pixel = 0; pixel < grid.pixels(); pixel++) {
            Direction at = grid.direction(pixel);
            double phi = Math.atan2(at.y(), at.x());
            double norm = Math.sqrt(5 / (16 * Math.PI));
            expected[0][pixel] = -norm * (1 + at.z() * at.z()) * Math.cos(2 * phi);
            expected[1][pixel] = norm * 2 * at.z() * Math.sin(2 * phi);
        }
        double[][] maps = new double[2][grid.pixels()];
        new SpinHarmonics(grid, 5).synthesis(alm, maps[0], maps[1]);
        assertThat(largestError(maps[0], expected[0])).isLessThan(1e-13);
        assertThat(largestError(maps[1], expected[1])).isLessThan(1e-13);
    }

    @ParameterizedTest
    @CsvSource({"1,2", "5,14", "33,70"})
    void theAdjointIsTheAdjoint(int nside, int lmax) {
        Grid grid = new Grid(nside);
        SpinHarmonics harmonics = new SpinHarmonics(grid, lmax);
        Random random = new Random(2);
        SpinAlm alm = new SpinAlm(
                HarmonicsTest.randomAlm(lmax),
                HarmonicsTest.randomAlm(lmax).filter(random.doubles(lmax + 1).toArray()));
        double[] q = random.doubles(grid.pixels(), -1, 1).toArray();
        double[] u = random.doubles(grid.pixels(), -1, 1).toArray();
        double[][] maps = new double[2][grid.pixels()];
        harmonics.synthesis(alm, maps[0], maps[1]);
        double inPixels = IntStream.range(0, q.length)
                .mapToDouble(i -> maps[0][i] * q[i] + maps[1][i] * u[i])
                .sum();
        SpinAlm found = harmonics.analyse(q, u, 0);
        assertThat((HarmonicsTest.dot(alm.e(), found.e()) + HarmonicsTest.dot(alm.b(), found.b())) / grid.pixelAreaSr())
                .isCloseTo(inPixels, withinPercentage(1e-9));
    }

    private static void assertBothClose(SpinAlm actual, Path folder, String name) throws IOException {
        assertClose(actual.e().values(), folder.resolve(name + 0));
        assertClose(actual.b().values(), folder.resolve(name + 1));
    }
}
