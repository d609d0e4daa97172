package spsr.core.internal.sphere.harmonics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Oracles;

class HarmonicsTest {
    private static final String HEALPY = """
            import sys, healpy as hp, numpy as np
            rng = np.random.default_rng(1)
            for case in sys.argv[2:]:
                nside, lmax = map(int, case.split('-'))
                def save(name, values): values.tofile(f'{sys.argv[1]}/{case}.{name}')
                alm = rng.standard_normal(2 * hp.Alm.getsize(lmax)).view(complex)
                alm[:lmax + 1] = alm[:lmax + 1].real
                pixels = rng.standard_normal(12 * nside**2)
                save('alm', alm)
                save('synthesis', hp.alm2map(alm, nside))
                save('map', pixels)
                save('analysis', hp.map2alm(pixels, lmax=lmax, iter=0))
                if nside == 16: save('refined', hp.map2alm(pixels, lmax=lmax, iter=3))
            """;

    /** {@code -Dspsr.maxNside=2048} takes the comparison to Planck's size. */
    @Test
    @Tag("slow")
    void bothKernelsAgreeWithHealpy(@TempDir Path folder) throws IOException {
        int largest = Integer.getInteger("spsr.maxNside", 512);
        List<String> cases = Stream.concat(
                        Stream.of("1-0", "2-5", "3-7", "8-23", "12-24", "64-191", "64-17", "100-255"),
                        IntStream.iterate(1, n -> n <= largest, n -> 2 * n).mapToObj(n -> n + "-" + 2 * n))
                .toList();
        Oracles.python(HEALPY, Stream.concat(Stream.of(folder), cases.stream()).toArray());
        for (String name : cases) {
            Grid grid = new Grid(Integer.parseInt(name.substring(0, name.indexOf('-'))));
            Alm alm = new Alm(Integer.parseInt(name.substring(name.indexOf('-') + 1)));
            System.arraycopy(
                    Oracles.readDoubles(folder.resolve(name + ".alm")), 0, alm.values(), 0, alm.values().length);
            double[] pixels = Oracles.readDoubles(folder.resolve(name + ".map"));
            for (Kernels<?> kernels : List.of(KernelChoice.inDouble(), new ScalarKernels())) {
                Harmonics harmonics = new Harmonics(grid, alm.lmax(), 0, kernels);
                double[] map = new double[grid.pixels()];
                harmonics.synthesis(alm, map);
                assertClose(map, folder.resolve(name + ".synthesis"));
                assertClose(harmonics.analyse(pixels, alm.lmax(), 0).values(), folder.resolve(name + ".analysis"));
                if (grid.nside() == 16) {
                    assertClose(harmonics.analyse(pixels, alm.lmax(), 3).values(), folder.resolve(name + ".refined"));
                }
            }
        }
    }

    @Test
    @Tag("slow")
    void theSimdKernelsAreInUse() {
        Oracles.require(KernelChoice.inDouble().lanes() > 1, "a processor with SIMD and fused multiply-add");
        assertThat(KernelChoice.inDouble().getClass().getSimpleName()).isEqualTo("DoubleKernels");
    }

    @Test
    void withoutTheOptimisingCompilerTheKernelsFallBackAndSayWhy() throws IOException {
        Process java = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--add-modules=jdk.incubator.vector",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        Stream.of(KernelChoice.class, PrintKernels.class)
                                .map(type -> Path.of(URI.create(type.getProtectionDomain()
                                                .getCodeSource()
                                                .getLocation()
                                                .toString()))
                                        .toString())
                                .collect(Collectors.joining(File.pathSeparator)),
                        PrintKernels.class.getName())
                .redirectErrorStream(true)
                .start();
        assertThat(new String(java.getInputStream().readAllBytes(), UTF_8))
                .contains("optimising compiler is off", "ScalarKernels");
    }

    static final class PrintKernels {
        public static void main(String[] arguments) {
            System.out.println(KernelChoice.inDouble().getClass().getSimpleName());
        }
    }

    /** Evenly spaced colatitudes, an even number of them, with the first eleven rings shifted. */
    private record Cylinder(int rings, int length) implements RingTable {
        @Override
        public int ringLength(int ring) {
            return length;
        }

        @Override
        public int ringStart(int ring) {
            return ring * length;
        }

        @Override
        public boolean ringShifted(int ring) {
            return Math.min(ring, rings - 1 - ring) < 11;
        }

        @Override
        public double ringZ(int ring) {
            return Math.cos(Math.PI * (ring + 0.5) / rings);
        }

        @Override
        public double ringSin(int ring) {
            return Math.sin(Math.PI * (ring + 0.5) / rings);
        }

        @Override
        public double pixelAreaSr() {
            return 4 * Math.PI / rings / length;
        }
    }

    @ParameterizedTest
    @CsvSource({"48,16", "42,32", "10,12"})
    void anyTableOfRingsGetsTheHarmonicsOfTheTextbook(int rings, int length) {
        Cylinder table = new Cylinder(rings, length);
        Alm alm = new Alm(3);
        alm.values()[alm.index(3, 2) + 1] = 1;
        double[] expected = IntStream.range(0, rings * length)
                .mapToDouble(pixel -> {
                    int ring = pixel / length;
                    double phi = 2 * Math.PI * (pixel + (table.ringShifted(ring) ? 0.5 : 0)) / length;
                    double sin = table.ringSin(ring);
                    return -Math.sqrt(105 / (8 * Math.PI)) * sin * sin * table.ringZ(ring) * Math.sin(2 * phi);
                })
                .toArray();
        double[] map = new double[expected.length];
        Harmonics harmonics = new Harmonics(table, 3);
        harmonics.synthesis(alm, map);
        assertThat(largestError(map, expected)).isLessThan(1e-12);
        Alm projected = new Alm(3);
        harmonics.adjoint(harmonics.source(expected), projected);
        assertThat(dot(alm, projected))
                .isCloseTo(Arrays.stream(expected).map(x -> x * x).sum(), withinPercentage(1e-9));
    }

    @ParameterizedTest
    @CsvSource({"1,2", "2,4", "5,14", "16,32", "33,70", "64,128"})
    void theAdjointIsTheAdjoint(int nside, int lmax) {
        Grid grid = new Grid(nside);
        Harmonics harmonics = new Harmonics(grid, lmax);
        Alm alm = randomAlm(lmax);
        double[] pixels = new Random(2).doubles(grid.pixels(), -1, 1).toArray();
        double[] map = new double[grid.pixels()];
        Alm projected = new Alm(lmax);
        harmonics.synthesis(alm, map);
        harmonics.adjoint(harmonics.source(pixels), projected);
        double inPixels = IntStream.range(0, map.length)
                .mapToDouble(i -> map[i] * pixels[i])
                .sum();
        assertThat(dot(alm, projected)).isCloseTo(inPixels, withinPercentage(1e-9));
    }

    /** The double-precision transform is the oracle here, since it agrees with healpy to 10⁻¹⁰. */
    @ParameterizedTest
    @CsvSource({"256,512,1", "256,512,1e-40", "256,512,1e40", "128,512,1", "200,599,1"})
    void theFastTransformErrsLittleInAnyUnitAndUnderAMonopole(int nside, int lmax, double unit) {
        Grid grid = new Grid(nside);
        Alm alm = new Alm(lmax).add(unit, randomAlm(lmax));
        double[] sky = new double[grid.pixels()];
        Harmonics exact = new Harmonics(grid, lmax);
        Harmonics fast = Harmonics.fast(grid, lmax);
        exact.synthesis(alm, sky);
        assertThat(largestError(
                        fast.analyse(sky, lmax, 0).values(),
                        exact.analyse(sky, lmax, 0).values()))
                .isLessThan(2e-4);

        double monopole = 1e7 * unit;
        alm.values()[0] += monopole * Math.sqrt(4 * Math.PI);
        double[] map = new double[grid.pixels()];
        fast.synthesis(alm, map);
        assertThat(largestError(Arrays.stream(map).map(x -> x - monopole).toArray(), sky))
                .isLessThan(5e-4);
    }

    /** Plain steps of the recurrence would leave errors of 5·10⁻³ in these rings. */
    @Test
    @Tag("slow")
    void theFastTransformHoldsAtThePolesAndTheEquator() {
        Grid grid = new Grid(1024);
        Alm alm = randomAlm(2048);
        BitSet rings = new BitSet();
        rings.set(0, 8);
        rings.set(2040, 2048);
        List<double[]> maps = Stream.of(new Harmonics(grid, 2048), Harmonics.fast(grid, 2048))
                .map(harmonics -> {
                    double[][] byRing = new double[grid.rings()][];
                    harmonics.synthesis(
                            alm, rings, (ring, values) -> byRing[ring] = Arrays.copyOf(values, grid.ringLength(ring)));
                    return rings.stream()
                            .mapToObj(ring -> byRing[ring])
                            .flatMapToDouble(Arrays::stream)
                            .toArray();
                })
                .toList();
        assertThat(largestError(maps.getLast(), maps.getFirst())).isLessThan(2e-4);
    }

    @ParameterizedTest
    @CsvSource({"1", "1e-40", "1e40"})
    void aFastAnalysisIsRefinedInAnyUnitAndWithRingsOfAnySize(double unit) {
        Grid grid = new Grid(200);
        Random random = new Random(3);
        double[] map = new double[grid.pixels()];
        Arrays.setAll(map, p -> unit * random.nextGaussian() * Math.pow(10, -grid.ringOf(p) / 10.0));
        assertThat(largestError(
                        Harmonics.fast(grid, 512).analyse(map, 512, 1).values(),
                        new Harmonics(grid, 512).analyse(map, 512, 1).values()))
                .isLessThan(2e-4);
    }

    @Test
    void aLowerLmaxGivesWhatItsOwnTransformGives() {
        Grid grid = new Grid(64);
        Harmonics wide = new Harmonics(grid, 150);
        Harmonics narrow = new Harmonics(grid, 37);
        double[] expected = new double[grid.pixels()];
        double[] actual = new double[grid.pixels()];
        wide.synthesis(randomAlm(150), actual);
        narrow.synthesis(randomAlm(37), expected);
        wide.synthesis(randomAlm(37), actual);
        assertThat(largestError(actual, expected)).isLessThan(1e-12);
        assertThat(largestError(
                        wide.analyse(expected, 37, 0).values(),
                        narrow.analyse(expected, 37, 0).values()))
                .isLessThan(1e-12);
    }

    @Test
    void chosenRingsAreThoseOfTheWholeMap() {
        Grid grid = new Grid(64);
        Harmonics harmonics = new Harmonics(grid, 128);
        BitSet rings = new BitSet();
        rings.set(3);
        rings.set(170, 180);
        double[] whole = new double[grid.pixels()];
        double[] part = new double[grid.pixels()];
        harmonics.synthesis(randomAlm(128), whole);
        harmonics.synthesis(randomAlm(128), rings, (ring, values) -> {
            if (rings.get(ring)) {
                System.arraycopy(values, 0, part, grid.ringStart(ring), grid.ringLength(ring));
            }
        });
        IntStream.range(0, whole.length).filter(i -> !rings.get(grid.ringOf(i))).forEach(i -> whole[i] = 0);
        assertThat(part).isEqualTo(whole);

        Alm fromWhole = new Alm(128);
        Alm fromPart = new Alm(128);
        harmonics.adjoint(harmonics.source(whole), fromWhole);
        harmonics.adjoint(
                (ring, values) -> System.arraycopy(part, grid.ringStart(ring), values, 0, grid.ringLength(ring)),
                rings,
                fromPart);
        assertThat(largestError(fromPart.values(), fromWhole.values())).isLessThan(1e-12);
    }

    /** The inner product of two fields. A coefficient of m > 0 stands for two. */
    static double dot(Alm a, Alm b) {
        return IntStream.range(0, a.length())
                .mapToDouble(i -> (i <= 2 * a.lmax() + 1 ? 1 : 2) * a.values()[i] * b.values()[i])
                .sum();
    }

    static Alm randomAlm(int lmax) {
        Alm alm = new Alm(lmax);
        Random random = new Random(1);
        for (int i = 0; i < alm.values().length; i++) {
            alm.values()[i] = i <= 2 * lmax + 1 && i % 2 == 1 ? 0 : random.nextGaussian();
        }
        return alm;
    }

    static void assertClose(double[] actual, Path expected) throws IOException {
        double error = largestError(actual, Oracles.readDoubles(expected));
        if (actual.length > 1 << 20) {
            System.out.printf("%s: the largest error is %.1e of the rms%n", expected.getFileName(), error);
        }
        assertThat(error).as("%s", expected.getFileName()).isLessThan(1e-10);
    }

    /** As a fraction of the rms. */
    static double largestError(double[] actual, double[] expected) {
        assertThat(actual.length).isEqualTo(expected.length);
        double largest = 0;
        double squares = 0;
        for (int i = 0; i < expected.length; i++) {
            largest = Math.max(largest, Math.abs(actual[i] - expected[i]));
            squares += expected[i] * expected[i];
        }
        return largest / Math.sqrt(squares / expected.length);
    }
}
