package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.testing.Oracles;

/** Flat images with what real ones have: glitches, noisy rims, no noise map, and bright sources at the edge. astropy judges. */
@Tag("slow")
class RealImagesTest {
    private static final String MATCH = """
            import sys, pathlib, numpy as np
            from astropy.coordinates import SkyCoord
            from astropy.io import fits
            from astropy.table import Table
            own = pathlib.Path(sys.argv[1])
            found, truth = Table.read(own / "out/fluxes.csv"), Table.read(own / "truth.csv")
            places = SkyCoord(found["ra"], found["dec"], unit="deg")
            nearest, apart, _ = SkyCoord(truth["ra"], truth["dec"], unit="deg").match_to_catalog_sky(places)
            errors = found["flux_err_jy"][nearest]
            pulls = (found["flux_jy"][nearest] - truth["flux_jy"]) / errors
            """;

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"ZEA", "TAN"})
    void theParkesFieldLosesItsSources(String projection) throws IOException {
        Oracles.python("""
                import sys, pathlib, parkes
                parkes.parkes(pathlib.Path(sys.argv[1]), sys.argv[2], 1)
                """, folder, projection);

        new Form(folder, "map=@map.fits").clean(folder.resolve("out"));

        double[] found = figures("""
                image, filled = fits.getdata(own / "map.fits"), fits.getdata(own / "out/filled.fits")
                # PKS B1934-638, which lies 1.4 beams from the edge. In Jy/beam its flux is the highest pixel.
                brightest = places.separation(SkyCoord("19h39m25s -63d42m46s")).argmin()
                print(apart.arcmin.max(), np.abs(pulls * errors).max(), len(found) - len(truth),
                      found["flux_jy"][brightest] / np.nanmax(image), np.abs(filled[image > 3]).max())
                """);
        assertThat(found[0]).as("a planted source's distance, in arcmin").isLessThan(3);
        // They are planted on pixels under 0.25 Jy, which may be a faint source of the field.
        assertThat(found[1]).as("their largest miss, in Jy").isLessThan(0.25);
        assertThat(found[2]).as("the field's own sources").isGreaterThan(50);
        assertThat(found[3]).as("the brightest").isBetween(0.9, 1.1);
        assertThat(found[4]).as("what is left of pixels above 3 Jy").isLessThan(0.5);
    }

    @Test
    void glitchesAreNoSourcesAndSourcesOnTheEdgeAreFound() throws IOException {
        Oracles.python("""
                import sys, pathlib, numpy as np, scipy.ndimage
                from astropy.io import fits
                from astropy.table import Table
                from astropy.wcs import WCS
                own, rng, (y, x) = pathlib.Path(sys.argv[1]), np.random.default_rng(1), np.indices((300, 300))
                header = fits.Header(dict(CTYPE1="RA---SIN", CTYPE2="DEC--SIN", CRVAL1=150, CRVAL2=20, CRPIX1=150,
                    CRPIX2=150, CDELT1=-0.004, CDELT2=0.004, BUNIT="Jy/beam", BMAJ=0.012, BMIN=0.012, RESTFRQ=1.4e9))
                image = rng.standard_normal(x.shape) + 10 * scipy.ndimage.gaussian_filter(rng.standard_normal(x.shape), 3)
                centres = np.r_[rng.uniform(-9, 9, (36, 2)) + 25 + 50 * np.argwhere(np.ones((6, 6))), [[1.2, 100], [200, 297.6]]]
                flux = np.r_[10 ** rng.uniform(1, 2.3, 36), 40, 200]
                for (column, row), peak in zip(centres, flux):
                    image += peak * 0.5 ** (((x - column) ** 2 + (y - row) ** 2) / 1.5**2)
                glitches = rng.integers(-8, 9, (25, 2)) + 50 + 50 * np.argwhere(np.ones((5, 5)))
                image[tuple(glitches.T)] += rng.choice([-1, 1], 25) * 10 ** rng.uniform(1.3, 4, 25)
                fits.writeto(own / "map.fits", 1e-3 * image, header)
                Table([*WCS(header).all_pix2world(centres, 0).T, 1e-3 * flux], names=["ra", "dec", "flux_jy"]).write(own / "truth.csv")
                """, folder);

        new Form(folder, "map=@map.fits").clean(folder.resolve("out"));

        double[] found = figures("""
                print(apart.arcmin.max(), np.sqrt(np.mean(pulls**2)), len(found) - len(truth), np.median(found["flux_err_jy"]))
                """);
        assertThat(found[0]).as("a source's distance, in arcmin").isLessThan(0.15);
        assertThat(found[1]).as("their scatter over the errors").isBetween(0.7, 1.3);
        assertThat(found[2]).as("false sources").isZero();
        assertThat(found[3]).as("the error, against a pixel's noise of 1 mJy").isLessThan(1e-3);
    }

    @ParameterizedTest
    @CsvSource({"5, 5", "9, 3"})
    void noiseThatHasBeenThroughTheBeamGivesTrueErrorsAndNoBias(int along, int across) throws IOException {
        Oracles.python("""
                import sys, pathlib, numpy as np, scipy.ndimage
                from astropy.io import fits
                from astropy.table import Table
                from astropy.wcs import WCS
                own, rng, (y, x) = pathlib.Path(sys.argv[1]), np.random.default_rng(1), np.indices((480, 480))
                along, across = map(float, sys.argv[2:])
                header = fits.Header(dict(CTYPE1="RA---SIN", CTYPE2="DEC--SIN", CRVAL1=150, CRVAL2=20, CRPIX1=240, CRPIX2=240,
                    CDELT1=-0.004, CDELT2=0.004, BUNIT="Jy/beam", BMAJ=0.004 * along, BMIN=0.004 * across, BPA=0, RESTFRQ=1.4e9))
                image = scipy.ndimage.gaussian_filter(rng.standard_normal(x.shape), np.array([along, across]) / 3.33, truncate=8)
                image /= image.std()
                centres = rng.uniform(-5, 5, (144, 2)) + 20 + 40 * np.argwhere(np.ones((12, 12)))
                flux = 10 ** rng.uniform(1, 2, 144)
                for (column, row), peak in zip(centres, flux):
                    image += peak * 0.5 ** ((x - column) ** 2 / (across / 2) ** 2 + (y - row) ** 2 / (along / 2) ** 2)
                fits.writeto(own / "map.fits", 1e-3 * image, header)
                Table([*WCS(header).all_pix2world(centres, 0).T, 1e-3 * flux], names=["ra", "dec", "flux_jy"]).write(own / "truth.csv")
                """, folder, along, across);
        Path out = folder.resolve("out");
        new Form(folder, "map=@map.fits", "catalogue=@truth.csv", "keepSetup=true").clean(out);
        new Form(folder, "map=@map.fits", "setup=@out/setup.spsr").clean(folder.resolve("again"));

        double[] found = figures("""
                again = Table.read(own / "again/fluxes.csv")["flux_jy"]
                print(np.sqrt(np.mean(pulls**2)), pulls.mean(), np.mean((again - truth["flux_jy"]) / errors))
                """);
        assertThat(found[0]).as("the scatter over the errors").isBetween(0.8, 1.25);
        // The mean of 144 scatters by 0.083.
        assertThat(found[1]).as("the mean miss, in errors").isBetween(-0.25, 0.25);
        assertThat(found[2]).as("the same with the set-up").isBetween(-0.25, 0.25);
    }

    private double[] figures(String script) {
        return Arrays.stream(Oracles.python(MATCH + script, folder).strip().split(" "))
                .mapToDouble(Double::parseDouble)
                .toArray();
    }
}
