package spsr.core.internal.sphere.healpix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import spsr.core.testing.Oracles;

class GeometryTest {
    private static final String RANDOM_DIRECTIONS = """
            import healpy as hp, numpy as np
            rng = np.random.default_rng(1)
            def directions(count):
                v = rng.standard_normal((count, 3))
                v[:count // 4, :2] *= 1e-3
                v[count // 4:count // 2, 1] *= 1e-4
                return v / np.linalg.norm(v, axis=1)[:, None]
            """;

    @Test
    @Tag("slow")
    void pixelsOfAnyNsideAreWhereHealpyPutsThem() {
        for (double[] row : healpy("""
                for nside in (1, 2, 3, 5, 12, 64, 1000, 8192):
                    for v in directions(400):
                        pixel = hp.vec2pix(nside, *v)
                        print(nside, *v, pixel, *hp.pix2vec(nside, pixel))
                """)) {
            Grid grid = new Grid((int) row[0]);
            assertThat(grid.pixel(direction(row, 1))).isEqualTo((int) row[4]);
            assertThat(grid.direction((int) row[4]).angleTo(direction(row, 5))).isLessThan(1e-13);
        }
    }

    @Test
    @Tag("slow")
    void discsHoldThePixelsThatHealpyFinds() {
        for (double[] row : healpy("""
                for nside, radius in ((1, 1.1), (4, 3.2), (7, 0.5), (64, 0.05), (64, 0.004), (2048, 0.003)):
                    for v in [*directions(40), (0, 0, 1), (0, 0, -1), (1, 0, 0)]:
                        print(nside, radius, *v, *hp.query_disc(nside, v, radius))
                """)) {
            int[] expected = Arrays.stream(row).skip(5).mapToInt(p -> (int) p).toArray();
            assertThat(new Grid((int) row[0]).disc(direction(row, 2), row[1])).isEqualTo(expected);
        }
    }

    @Test
    @Tag("slow")
    void thePixelRadiusBoundsHealpys() {
        for (double[] row : healpy("for n in (1, 2, 16, 8192): print(n, hp.max_pixrad(n))")) {
            assertThat(new Grid((int) row[0]).pixelRadius()).isBetween(row[1], 1.3 * row[1]);
        }
    }

    @Test
    @Tag("slow")
    void subPixelsAreThePixelsOfAFinerGrid() {
        for (double[] row : healpy("""
                for nside in (1, 2, 32, 2048):
                    for v in directions(60):
                        nested = hp.vec2pix(nside, *v, nest=True)
                        fine = np.array(hp.pix2vec(4 * nside, 16 * nested + np.arange(16), nest=True))
                        print(nside, hp.nest2ring(nside, nested), *fine.T.ravel())
                """)) {
            double[] xyz = new double[48];
            new Grid((int) row[0]).points((int) row[1], new double[] {0.125, 0.375, 0.625, 0.875}, xyz);
            for (int i = 0; i < 16; i++) {
                Direction expected = direction(row, 2 + 3 * i);
                assertThat(IntStream.range(0, 16)).anyMatch(j -> expected.angleTo(direction(xyz, 3 * j)) < 1e-12);
            }
        }
    }

    /** astropy ties the Galactic frame to FK5, which is 0.03 arcsec from the Hipparcos definition. */
    @Test
    @Tag("slow")
    void framesAgreeWithAstropy() {
        for (double[] row : healpy("""
                from astropy.coordinates import SkyCoord
                v = directions(50)
                icrs = SkyCoord(*hp.vec2ang(v, lonlat=True), unit='deg')
                g, e = icrs.galactic, icrs.barycentricmeanecliptic
                for row in zip(icrs.ra.deg, icrs.dec.deg, g.l.deg, g.b.deg, e.lon.deg, e.lat.deg): print(*row)
                """)) {
            Direction galactic = Frame.EQUATORIAL.to(Frame.GALACTIC, Direction.ofDegrees(row[0], row[1]));
            Direction ecliptic = Frame.GALACTIC.to(Frame.ECLIPTIC, galactic);
            double tenthOfArcsec = Math.toRadians(0.1 / 3600);
            assertThat(galactic.angleTo(Direction.ofDegrees(row[2], row[3]))).isLessThan(tenthOfArcsec);
            assertThat(ecliptic.angleTo(Direction.ofDegrees(row[4], row[5]))).isLessThan(tenthOfArcsec);
            assertThat(galactic.lonDeg()).isCloseTo(row[2], within(1e-3));
            assertThat(galactic.latDeg()).isCloseTo(row[3], within(1e-4));
        }
    }

    /** healpix-java is GPL, so it is loaded at run time and is no dependency of the build. */
    @Test
    @Tag("slow")
    void orderingsAndCentresAgreeWithHealpixJava() throws IOException, ReflectiveOperationException {
        Path jar = Path.of("/usr/share/java/healpix.jar");
        Oracles.require(Files.exists(jar), "healpix-java at " + jar);
        try (URLClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()})) {
            Class<?> base = loader.loadClass("healpix.essentials.HealpixBase");
            Class<?> scheme = loader.loadClass("healpix.essentials.Scheme");
            for (int nside = 1; nside <= Grid.MAX_NSIDE; nside *= 2) {
                Grid grid = new Grid(nside);
                Object oracle = base.getConstructor(long.class, scheme)
                        .newInstance(nside, scheme.getField("RING").get(null));
                IntStream pixels = nside <= 16
                        ? IntStream.range(0, grid.pixels())
                        : new Random(nside).ints(2000, 0, grid.pixels());
                for (int pixel : pixels.toArray()) {
                    long nested = (long) base.getMethod("ring2nest", long.class).invoke(oracle, pixel);
                    assertThat(Faces.toNested(grid, pixel)).isEqualTo(nested);
                    assertThat(Faces.fromNested(grid, (int) nested)).isEqualTo(pixel);
                    Object centre = base.getMethod("pix2vec", long.class).invoke(oracle, pixel);
                    Direction expected = new Direction(field(centre, "x"), field(centre, "y"), field(centre, "z"));
                    assertThat(grid.direction(pixel).angleTo(expected)).isLessThan(1e-13);
                    assertThat(grid.pixel(expected)).isEqualTo(pixel);
                }
            }
        }
    }

    private static double field(Object vector, String name) throws ReflectiveOperationException {
        return vector.getClass().getField(name).getDouble(vector);
    }

    private static Direction direction(double[] row, int at) {
        return new Direction(row[at], row[at + 1], row[at + 2]);
    }

    private static List<double[]> healpy(String script) {
        List<double[]> rows = Oracles.python(RANDOM_DIRECTIONS + script)
                .lines()
                .map(line -> Stream.of(line.split(" "))
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .toList();
        assertThat(rows).isNotEmpty();
        return rows;
    }
}
