package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.testing.Oracles;

/** Flat images with stripes, clouds, wings and coarse pixels, which numpy paints. A pixel's noise is 1 mJy/beam. */
@Tag("slow")
class HardImagesTest {
    private static final String PAINT = """
            import sys, pathlib, numpy as np
            from scipy.ndimage import gaussian_filter
            from astropy.io import fits
            from astropy.table import Table
            from astropy.wcs import WCS
            own, rng = pathlib.Path(sys.argv[1]), np.random.default_rng(1)

            def field(shape, sigma):
                smooth = gaussian_filter(rng.standard_normal(shape), sigma)
                return smooth / smooth.std()

            def spaced(columns, rows, step):
                return step * (np.argwhere(np.ones((columns, rows))) + rng.uniform(0.3, 0.7, (columns * rows, 2)))

            def save(sky, centres, flux, fwhm=3, wings=0, filtered=lambda image: image):
                (y, x), image = np.indices(sky.shape), sky.copy()
                for (column, row), peak in zip(centres, flux):
                    squares = ((x - column) ** 2 + (y - row) ** 2) / (fwhm / 2) ** 2
                    image += peak * (0.5**squares + wings / 25 * 0.5 ** (squares / 25))
                header = fits.Header(dict(CTYPE1="RA---CAR", CTYPE2="DEC--CAR", CRVAL1=150, CRVAL2=0, CRPIX1=150, CRPIX2=150,
                    CDELT1=-0.01, CDELT2=0.01, BUNIT="Jy/beam", BMAJ=0.01 * fwhm, BMIN=0.01 * fwhm, RESTFRQ=1.4e9))
                fits.writeto(own / "map.fits", 1e-3 * filtered(image), header)
                fits.writeto(own / "sky.fits", 1e-3 * filtered(sky), header)
                Table([*WCS(header).all_pix2world(centres, 0).T, 1e-3 * flux], names=["ra", "dec", "flux_jy"]).write(own / "truth.csv")
            """;

    private static final String JUDGE = """
            import sys, pathlib, numpy as np
            from astropy.coordinates import SkyCoord
            from astropy.io import fits
            from astropy.table import Table
            own = pathlib.Path(sys.argv[1])
            found, truth = Table.read(own / "out/fluxes.csv"), Table.read(own / "truth.csv")
            nearest, apart, _ = SkyCoord(truth["ra"], truth["dec"], unit="deg").match_to_catalog_sky(
                SkyCoord(found["ra"], found["dec"], unit="deg"))
            ratios = found["flux_jy"][nearest] / truth["flux_jy"]
            left = 1e3 * np.abs(fits.getdata(own / "out/cleaned.fits") - fits.getdata(own / "sky.fits"))
            print(eval(sys.argv[2]))
            """;

    @TempDir
    Path folder;

    @Test
    void aFiltersStripesGoRightAcrossTheImage() throws IOException {
        List<String> warnings =
                clean("""
                sky = rng.standard_normal((301, 1307)) + 3 * field((301, 1307), 8)
                kx, ky = np.meshgrid(np.fft.rfftfreq(1307), np.fft.fftfreq(301))
                kept = (kx > 0.003) * (abs(ky) > 0.005) * np.exp(-((kx + ky) ** 2) / 0.5)
                fits.writeto(own / "transfer.fits", kept, fits.Header(dict(CRPIX2=1)))
                save(sky, spaced(12, 3, 100), 10 ** rng.uniform(1, 4, 36),
                     filtered=lambda image: np.fft.irfft2(kept * np.fft.rfft2(image), sky.shape))
                """, "catalogue=@truth.csv", "transfer=@transfer.fits", "noiseSigma=0.001", "keepSetup=true");
        new Form(folder, "map=@map.fits", "setup=@out/setup.spsr").clean(folder.resolve("again"));

        // The brightest source's stripes reach 200.
        assertThat(figure("left.max()")).isLessThan(3);
        assertThat(figure("np.quantile(left, 0.99)")).isLessThan(0.1);
        assertThat(
                        figure(
                                "np.max(abs(Table.read(own / 'again/fluxes.csv')['flux_jy'] - found['flux_jy']) / found['flux_err_jy'])"))
                .as("the set-up's fluxes from the run's, in errors")
                .isLessThan(1);
        assertThat(warnings).noneMatch(warning -> warning.contains("stated noise"));
    }

    @Test
    void aBrightSourceThatTheEdgeCutsHasItsWholeFlux() throws IOException {
        clean("""
                sky = rng.standard_normal((400, 400)) + 3 * field((400, 400), 10) + field((400, 400), 3)
                save(sky, np.r_[spaced(10, 10, 40), [[398.3, 10]]], np.r_[10 ** rng.uniform(1, 2, 100), 1000], fwhm=4)
                """, "catalogue=@truth.csv");

        assertThat(figure("ratios[-1]")).isBetween(0.996, 1.004);
    }

    @Test
    void aSetupServesASkyThatIsFarAboveItsNoiseWithSourcesOnItsEdges() throws IOException {
        clean("""
                sky = rng.standard_normal((160, 160)) + 300 * field((160, 160), 3)
                centres = np.r_[spaced(4, 4, 40), np.c_[rng.uniform(0, 3, 8), 10 + 20 * np.arange(8)]]
                save(sky, centres, np.full(24, 500.0), fwhm=4)
                """, "catalogue=@truth.csv", "keepSetup=true");
        new Form(folder, "map=@map.fits", "setup=@out/setup.spsr").clean(folder.resolve("again"));

        assertThat(
                        figure(
                                "np.sqrt(np.mean(((Table.read(own / 'again/fluxes.csv')['flux_jy'] - 0.5) / found['flux_err_jy']) ** 2))"))
                .as("the scatter over the errors")
                .isBetween(0.5, 1.5);
    }

    @Test
    void cloudsOverMostOfAnImageHideNoSourceInTheRest() throws IOException {
        clean("""
                clouds = 30 * field((128, 400), 1.27) * np.clip((np.arange(128)[:, None] - 35) / 20, 0, 1)
                save(rng.standard_normal((128, 400)) + clouds, spaced(16, 1, 25), np.full(16, 60.0))
                """, "noiseSigma=0.001");

        assertThat(figure("np.sum(apart.arcmin < 0.5)")).isEqualTo(16);
    }

    @Test
    void aSearchBehindABeamOfLittleMoreThanAPixelGivesTrueFluxes() throws IOException {
        List<String> warnings = clean("""
                rng = np.random.default_rng(3)
                sky = rng.standard_normal((400, 400)) + field((400, 400), 1)
                save(sky, spaced(10, 10, 40), np.r_[3000, np.minimum(8 * rng.uniform(size=99) ** -1.25, 5000)], fwhm=1.3)
                """);

        assertThat(figure("np.abs(ratios - 1)[truth['flux_jy'] > 0.3].max()")).isLessThan(0.01);
        assertThat(warnings).noneMatch(warning -> warning.contains("stated beam"));
    }

    @Test
    void wingsThatTheStatedBeamLacksAreNamed() throws IOException {
        List<String> warnings = clean("""
                sky = rng.standard_normal((400, 400)) + 3 * field((400, 400), 3)
                save(sky, spaced(8, 8, 50), 10 ** rng.uniform(1, 3, 64), wings=0.25)
                """, "catalogue=@truth.csv");

        assertThat(warnings).anyMatch(warning -> warning.contains("wings") && warning.contains("'beam'"));
    }

    @Test
    void oneResolvedSourceAmongAFewPointsHasItsWholeFlux() throws IOException {
        clean("""
                y, x = np.indices((300, 300))
                sky, centres = field((300, 300), 1.2), spaced(6, 5, 50)
                wide = 0.5 ** (((x - centres[14, 0]) ** 2 + (y - centres[14, 1]) ** 2) / 4.1**2)
                save(sky + 30 * wide, centres, np.where(np.arange(30) == 14, 1e-9, 10 ** rng.uniform(1, 2, 30)), fwhm=4)
                """, "catalogue=@truth.csv");

        assertThat(figure("1e3 * found['flux_jy'][14] / (30 * (8.2 / 4) ** 2)")).isBetween(0.9, 1.1);
    }

    private List<String> clean(String painting, String... fields) throws IOException {
        Oracles.python(PAINT + painting, folder);
        return new Form(folder, "map=@map.fits")
                .with(fields)
                .clean(folder.resolve("out"))
                .understood()
                .warnings();
    }

    private double figure(String expression) {
        return Double.parseDouble(Oracles.python(JUDGE, folder, expression).strip());
    }
}
