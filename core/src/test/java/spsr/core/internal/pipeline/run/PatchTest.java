package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.Cutouts;
import spsr.core.Limits;
import spsr.core.Outcome;
import spsr.core.Simulation;
import spsr.core.internal.inputs.maps.SkyMap;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.outputs.pictures.Folder;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Subset;
import spsr.core.testing.Oracles;

/** Small parts of a HEALPix sky or of a large image, which healpy and astropy write and read back. */
@Tag("slow")
class PatchTest {
    private static final String WRITE = """
            import os, sys
            import healpy as hp, numpy as np
            from astropy.io import fits
            os.chdir(sys.argv[1])
            rng, lon, lat, flux = np.random.default_rng(1), np.array([0, 30.3, -28]), np.array([0, 20.2, -15]), [5, 8, 3]

            def patch(nside):
                "A disc of 70 pixels' radius across longitude 0, with a hole. The beam is three pixels wide."
                side, centre = hp.nside2resol(nside, True) / 60, hp.ang2vec(0, 20, True)
                pixels = np.setdiff1d(hp.query_disc(nside, centre, np.radians(70 * side)),
                                      hp.query_disc(nside, hp.ang2vec(0, 20 + 40 * side, True), np.radians(2 * side)))
                with open(f'{nside}.csv', 'w') as file:
                    print('glon,glat', *(f'{x * side},{20 + y * side}' for x, y in zip(lon, lat)), sep='\\n', file=file)
                at = np.array(hp.pix2vec(16 * nside, 256 * hp.ring2nest(nside, pixels)[:, None] + np.arange(256), nest=True))
                sigma = np.radians(3 * side) / np.sqrt(8 * np.log(2))
                chord2 = [((at.T - source) ** 2).sum(-1) for source in hp.ang2vec(lon * side, 20 + lat * side, True)]
                sky = sum(total * np.exp(-0.5 * c / sigma**2).mean(0) for total, c in zip(flux, chord2)) / (2 * np.pi * sigma**2)
                return pixels, sky + rng.normal(0, sky.max() / 2000, len(sky))

            def listed(name, nside, ordering, pixels, values):
                hdu = fits.BinTableHDU.from_columns([fits.Column('PIXEL', 'K', array=pixels), fits.Column('T', 'E', 'Jy/sr', array=values)])
                hdu.header.update(PIXTYPE='HEALPIX', NSIDE=nside, ORDERING=ordering, INDXSCHM='EXPLICIT', COORDSYS='G')
                hdu.writeto(name)

            pixels, values = patch(8192)
            listed('fine.fits', 8192, 'NESTED', hp.ring2nest(8192, pixels), values)
            pixels, values = patch(256)
            full = np.full(12 * 256**2, hp.UNSEEN)
            full[pixels] = values
            keys = dict(coord='G', column_units='Jy/sr', dtype='f4')
            hp.write_map('partial.fits', full, partial=True, **keys)
            full[pixels] += rng.normal(0, values.max() / 2000, len(values))
            hp.write_map('full.fits', hp.reorder(full, r2n=True), nest=True, **keys)
            hp.write_map('whole.fits', rng.normal(size=12 * 64**2), **keys)
            for nside in 256, 512:
                x, y, z = hp.pix2vec(nside, np.arange(12 * nside**2))
                hp.write_map(f'sigma-{nside}.fits', nside * (2 + y + z / 2), **keys)
            hp.write_map('scrambled.fits', hp.read_map('sigma-256.fits'), nest=True, **keys)
            hp.write_map('mask.fits', 1.0 * (hp.pix2vec(32, np.arange(12288))[1] < 0.2), coord='G')

            image = np.zeros((300, 400), 'f4')
            image[100:180, 250:350] = rng.normal(size=(80, 100))
            fits.writeto('image.fits', image, fits.Header(dict(CTYPE1='GLON-TAN', CTYPE2='GLAT-TAN', CDELT1=-0.1, CDELT2=0.1,
                         CRPIX1=300.0, CRPIX2=140.0, CRVAL2=20.0, BUNIT='Jy/sr')))
            """;
    private static final String READ = """
            import sys
            import numpy as np
            from astropy.io import fits
            given, cleaned, sources = (fits.open(name, checksum=True)[-1] for name in sys.argv[1:])
            assert cleaned.header.get('INDXSCHM') == given.header.get('INDXSCHM')
            before, after, model = (hdu.data if hdu.is_image else hdu.data.field(-1).ravel() for hdu in (given, cleaned, sources))
            if given.header.get('INDXSCHM') == 'EXPLICIT':
                np.testing.assert_array_equal(cleaned.data['PIXEL'], np.sort(given.data['PIXEL']))
                before = before[np.argsort(given.data['PIXEL'])]
            np.testing.assert_array_equal(before < -1e30, after < -1e30)
            np.testing.assert_allclose((after + model)[before > -1e30], before[before > -1e30], atol=1e-6 * before.max())
            """;

    @TempDir
    static Path folder;

    private final Form form = new Form(
            folder, "map=@partial.fits", "catalogue=@256.csv", "fwhmArcmin=41.2258", "method=gls", "pictures=true");

    @BeforeAll
    static void write() {
        Oracles.python(WRITE, folder);
    }

    @ParameterizedTest
    @CsvSource({"partial, 256, 41.2258", "full, 256, 41.2258", "fine, 8192, 1.2883"})
    void aPatchCostsItsOwnPixelsAndComesBackAsItWasStored(String name, int nside, double fwhmArcmin)
            throws IOException {
        Form own = form.with("map=@" + name + ".fits", "catalogue=@" + nside + ".csv", "fwhmArcmin=" + fwhmArcmin);
        Path out = folder.resolve(name);
        Outcome outcome = own.clean(out);

        assertThat(Plan.of(own.request(), Task.CLEAN).grid().pixels())
                .isCloseTo((int) (Math.PI * 70 * 70), withinPercentage(1));
        assertThat(outcome.understood().memoryBytes()).isLessThan(100 << 20);
        assertThat(Form.column(out.resolve("fluxes.csv"), "flux_jy").stream()
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .containsExactly(new double[] {5, 8, 3}, within(0.02));
        Oracles.python(READ, folder.resolve(name + ".fits"), out.resolve("cleaned.fits"), out.resolve("sources.fits"));
        // The source in the disc's middle is in the view's, and its cut-out peaks as high as its Gaussian.
        assertThat(Double.parseDouble(
                        Form.column(out.resolve("residuals.csv"), "view_x").getFirst()))
                .isCloseTo(800, within(6.0));
        List<?> model = (List<?>) Cutouts.read(new Folder(out), 0, 20, OptionalDouble.empty())
                .describe()
                .get("model");
        assertThat(model.stream()
                        .filter(Objects::nonNull)
                        .mapToDouble(value -> (Float) value)
                        .max()
                        .orElseThrow())
                .isCloseTo(0.85 * 5 / (1.133 * Math.pow(Math.toRadians(fwhmArcmin / 60), 2)), withinPercentage(15));
    }

    @ParameterizedTest
    @ValueSource(ints = {256, 512})
    void aWholeSkysNoiseAndMaskAreReadOnThePatch(int nside) throws IOException {
        Observation sky = Sky.read(form.with("noise=@sigma-" + nside + ".fits", "noiseKind=sigma", "mask=@mask.fits")
                        .request())
                .observation();

        Grid coarse = new Grid(32);
        for (int p = 0; p < sky.map().length; p++) {
            Direction at = sky.grid().direction(p);
            assertThat(sky.extended().get(p))
                    .isEqualTo(coarse.direction(coarse.pixel(at)).y() >= 0.2);
            if (!Double.isNaN(sky.map()[p])) {
                assertThat((double) sky.sigma()[p]).isCloseTo(256 * (2 + at.y() + at.z() / 2), withinPercentage(0.01));
            }
        }
        assertThatThrownBy(() -> Sky.read(form.with("noise=@scrambled.fits").request()))
                .hasMessageContaining("plainly RING");
    }

    @Test
    void theLimitCountsThePixelsThatAreHeld() throws IOException {
        Form small = form.within(new Limits(1 << 30, 64, 10));
        assertThat(small.refusal()).isNull();
        assertThat(small.with("method=spsr-paper").refusal()).hasMessageContaining("nside 256, and the limit is 64");
        assertThat(form.within(new Limits(1 << 30, 32, 10)).refusal().isTooLarge())
                .isTrue();

        Form image = small.with("map=@image.fits", "fwhmArcmin=18");
        assertThat(Plan.of(image.request(), Task.CLEAN).grid().pixels()).isEqualTo(80 * 100);
        assertThat(image.within(new Limits(1 << 30, 16, 10)).refusal().isTooLarge())
                .isTrue();
        image.clean(folder.resolve("image"));
        Oracles.python(
                READ,
                folder.resolve("image.fits"),
                folder.resolve("image/cleaned.fits"),
                folder.resolve("image/sources.fits"));
    }

    @Test
    void sourcesArePlantedInAnImageThroughItsFilter() throws IOException {
        // With no multipole left whole, a source keeps half of its integral.
        Files.writeString(folder.resolve("half.txt"), "0 0.5\n100 0.5\n200 0.5\n");
        Path sky = folder.resolve("planted");
        Simulation.plant(
                new Form(folder, "map=@image.fits", "fwhmArcmin=18", "transfer=@half.txt").request(), 1, 1, 2, 3, sky);

        double[] map = SkyMap.read(sky.resolve("map.fits")).values();
        SkyMap clean = SkyMap.read(sky.resolve("clean.fits"));
        double added = IntStream.range(0, map.length)
                .mapToDouble(p -> (map[p] - clean.values()[p]) * Math.pow(Math.toRadians(0.1), 2))
                .sum();
        assertThat(added)
                .isCloseTo(
                        Double.parseDouble(Form.column(sky.resolve("truth.csv"), "flux_jy")
                                        .getFirst())
                                / 2,
                        withinPercentage(2));
        assertThat(sky.resolve("transfer")).hasSameBinaryContentAs(folder.resolve("half.txt"));
    }

    @Test
    void bandsThatAreFittedTogetherHoldOneKindOfPixels() throws IOException {
        Form joint = form.with(
                "map=",
                "map.a=@partial.fits",
                "map.b=@full.fits",
                "method=joint",
                "frequencyGhz.a=30",
                "frequencyGhz.b=44",
                "pictures=");
        assertThat(RunPlan.of(joint.request(), Task.CLEAN, List.of()).plans())
                .allMatch(plan -> plan.grid() instanceof Subset);
        joint.clean(folder.resolve("joint"));
        assertThat(Form.column(folder.resolve("joint/b/fluxes.csv"), "flux_jy").stream()
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .containsExactly(new double[] {5, 8, 3}, within(0.02));
        assertThat(RunPlan.of(joint.with("map.b=@whole.fits").request(), Task.CLEAN, List.of())
                        .plans())
                .allMatch(plan -> plan.grid() instanceof Grid);
        assertThat(joint.with("map.b=@image.fits").refusal()).hasMessageContaining("share one WCS");
        assertThat(form.with("map=@image.fits", "method=spsr-paper").refusal())
                .hasMessageContaining("needs a HEALPix map");
    }

    @Test
    void aSubsetAnswersAsItsGridDoes() {
        Grid grid = new Grid(32);
        int[] kept = new SplittableRandom(1)
                .ints(3000, 100, 9000)
                .sorted()
                .distinct()
                .toArray();
        Subset subset = new Subset(grid, Arrays.stream(kept), 0);
        IntUnaryOperator own = pixel -> Math.max(Arrays.binarySearch(kept, pixel), -1);

        assertThat(IntStream.range(0, grid.pixels()).map(subset::fromWhole).toArray())
                .isEqualTo(IntStream.range(0, grid.pixels()).map(own).toArray());
        for (int p = 0; p < kept.length; p++) {
            Direction at = grid.direction(kept[p]);
            assertThat(subset.direction(p)).isEqualTo(at);
            assertThat(subset.beside(p, 1, -2)).isEqualTo(own.applyAsInt(grid.beside(kept[p], 1, -2)));
            assertThat(subset.disc(at, 0.1))
                    .isEqualTo(Arrays.stream(grid.disc(at, 0.1))
                            .map(own)
                            .filter(pixel -> pixel >= 0)
                            .toArray());
        }
    }
}
