package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.BadInputException;
import spsr.core.Spsr;
import spsr.core.testing.Oracles;

/** Radio images with a tilted beam of 3 to 1, which numpy paints. The noise has been through the beam, and is 1 mJy/beam. */
@Tag("slow")
class ElongatedBeamTest {
    private static final Path SAMPLES = Oracles.ROOT.resolve("core/src/test/resources/spsr/core/internal/pipeline/run");

    private static final String PAINT = """
            import sys, pathlib, numpy as np
            from astropy.io import fits
            from astropy.table import Table
            from astropy.wcs import WCS
            own, rng = pathlib.Path(sys.argv[1]), np.random.default_rng(1)

            def beam(x, y, size=0):
                along, across = np.hypot([9, 3], size)
                u, v = y * np.cos(0.6) - x * np.sin(0.6), x * np.cos(0.6) + y * np.sin(0.6)
                return 27 / (along * across) * 0.5 ** (4 * ((u / along) ** 2 + (v / across) ** 2))

            def save(count, step, flux, sizes=0, noise_power=1, pixel=0.001):
                side = count * step
                (y, x), wrapped = np.indices((side, side)), np.fft.fftfreq(side) * side
                waves = abs(np.fft.rfft2(beam(wrapped, wrapped[:, None]))) ** (noise_power / 2)
                sky = np.fft.irfft2(waves * np.fft.rfft2(rng.standard_normal(x.shape)))
                sky = sky / sky.std() + 0.05 * rng.standard_normal(x.shape)
                centres = step * (np.argwhere(np.ones((count, count))) + rng.uniform(0.4, 0.6, (count**2, 2)))
                sizes = sizes + 0 * flux
                image = sky + sum(jy * beam(x - a, y - b, size) for (a, b), jy, size in zip(centres, flux, sizes))
                header = fits.Header(dict(CTYPE1="RA---SIN", CTYPE2="DEC--SIN", CRVAL1=150, CRVAL2=30, CRPIX1=side / 2, CRPIX2=side / 2,
                    CDELT1=-pixel, CDELT2=pixel, BUNIT="Jy/beam", BMAJ=9 * pixel, BMIN=3 * pixel, BPA=np.degrees(0.6), RESTFRQ=1.4e9))
                fits.writeto(own / "map.fits", 1e-3 * image, header)
                fits.writeto(own / "sky.fits", 1e-3 * sky, header)
                Table([*WCS(header).all_pix2world(centres, 0).T, 1e-3 * flux, sizes, *centres.T],
                      names=["ra", "dec", "true", "pixels", "column", "row"]).write(own / "truth.csv")
                rough = Table([*WCS(header).all_pix2world(centres + rng.normal(0, 0.4, centres.shape), 0).T], names=["ra", "dec"])
                rough["psf_a"], rough["psf_b"], rough["psf_pa"] = 540 * pixel, 180 * pixel, np.degrees(0.6)
                rough.write(own / "rough.csv")
            """;

    private static final String JUDGE = """
            import sys, pathlib, numpy as np
            from scipy.ndimage import map_coordinates
            from astropy.coordinates import SkyCoord
            from astropy.io import fits
            from astropy.table import Table
            own = pathlib.Path(sys.argv[1])
            found, truth = Table.read(own / "out/fluxes.csv"), Table.read(own / "truth.csv")
            nearest, apart, _ = SkyCoord(truth["ra"], truth["dec"], unit="deg").match_to_catalog_sky(
                SkyCoord(found["ra"], found["dec"], unit="deg"))
            misses, errors = 1e3 * (found["flux_jy"][nearest] - truth["true"]), 1e3 * found["flux_err_jy"][nearest]
            rms = lambda values: np.sqrt(np.mean(values**2))
            cleaned_less = lambda name: 1e3 * (fits.getdata(own / "out/cleaned.fits") - fits.getdata(own / name))
            at_centres = lambda image: map_coordinates(image.astype(float), [truth["row"], truth["column"]])
            print(eval(sys.argv[2]))
            """;

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void resolvedSourcesAtRoughPositionsHaveTheirFluxesAndLeaveNothing(boolean beamInCatalogue) throws IOException {
        String[] beam = beamInCatalogue
                ? new String[] {"fwhmColumn=psf_a", "fwhmMinorColumn=psf_b", "angleColumn=psf_pa"}
                : new String[0];
        paint(
                "save(10, 44, 10 ** rng.uniform(1.3, 3, 100), sizes=np.where(np.arange(100) % 4, 0, rng.uniform(1.5, 5, 100)))");

        assertThat(form("catalogue=@rough.csv")
                        .with(beam)
                        .clean(folder.resolve("out"))
                        .understood()
                        .warnings())
                .noneMatch(warning -> warning.contains("sources"));

        // Under this noise, the best flux of a point at a known place is off by the noise at its centre.
        assertThat(figure("rms((misses - at_centres(1e3 * fits.getdata(own / 'sky.fits')))[truth['pixels'] == 0])"))
                .as("the points' fluxes from those, in mJy")
                .isLessThan(0.7);
        assertThat(figure("rms(misses[truth['pixels'] > 0])"))
                .as("the miss of the resolved")
                .isLessThan(4);
        // That of 25 sources scatters by 0.14.
        assertThat(figure("rms((misses / errors)[truth['pixels'] > 0])")).isBetween(0.6, 1.4);
        assertThat(figure("abs(cleaned_less('sky.fits')).max()")).isLessThan(5);
    }

    @Test
    void theTableOfShapesGivesTheSameSubtraction() throws IOException {
        paint("save(5, 44, np.full(25, 1000.0), sizes=np.arange(25) % 3 * 2.0)");
        form("catalogue=@rough.csv").clean(folder.resolve("out"));

        form("catalogue=@out/fluxes.csv", "method=given").clean(folder.resolve("given"));

        // The table rounds positions to 0.001 pixel, and a source falls by 470 in a pixel.
        assertThat(figure("abs(cleaned_less('given/cleaned.fits')).max()")).isLessThan(0.33);
    }

    @Test
    void aSearchIsAsDeepAsBehindARoundBeam() throws IOException {
        paint("save(12, 36, np.full(144, 6.0))");

        form().clean(folder.resolve("out"));

        // The best filter has errors of 1 mJy, so 84% of these sources rise above 5σ. That share of 144 scatters by 3%.
        assertThat(figure("np.mean(apart.deg < 0.003)")).isGreaterThan(0.72);
        assertThat(figure("len(found) - np.sum(apart.deg < 0.003)"))
                .as("false sources")
                .isLessThan(3);
    }

    @Test
    void qAndUOfAFineImageNeedLittleMemory() throws IOException {
        paint("""
                save(4, 36, np.full(16, 30.0), pixel=1e-4)
                image, header = fits.getdata(own / "map.fits", header=True)
                header.update(CTYPE3="STOKES", CRVAL3=1, CRPIX3=1, CDELT3=1, POLCCONV="IAU")
                fits.writeto(own / "map.fits", np.array([image, image / 10, image / 20]), header, overwrite=True)
                """);

        assertThat(Spsr.inspect(form("stokes=IQU").request()).memoryBytes()).isLessThan(100 << 20);
    }

    @Test
    void bandsWhoseBeamsPointOtherWaysHaveTrueErrorsTogether() throws IOException {
        paint("""
                flux = 10 ** rng.uniform(1.3, 2, 144)
                save(12, 44, flux)
                image, header = fits.getdata(own / "map.fits", header=True)
                sky, header["BPA"] = fits.getdata(own / "sky.fits"), -header["BPA"]
                (y, x), places = np.indices(sky.shape), Table.read(own / "truth.csv")
                mirrored = sum(row["true"] * beam(row["column"] - x, y - row["row"]) for row in places)
                fits.writeto(own / "other.fits", np.roll(sky[:, ::-1], 200, 0) + mirrored, header)
                """);

        new Form(folder, "map.A=@other.fits", "map.B=@map.fits", "catalogue=@truth.csv", "method=joint")
                .clean(folder.resolve("both"));
        Files.move(folder.resolve("both/B"), folder.resolve("out"));

        assertThat(figure("rms(misses / errors)")).isBetween(0.75, 1.3);
    }

    @ParameterizedTest
    @ValueSource(strings = {"setup-1-elongated.spsr", "setup-2.spsr"})
    void aStoredSetupGivesThePaintedFluxesAndDrawsThemWithinTheirErrors(String name) throws IOException {
        paint("save(8, 30, np.full(64, 30.0), noise_power=2, pixel=0.04)");

        form("setup=@" + SAMPLES.resolve(name)).clean(folder.resolve("out"));

        assertThat(figure("rms(misses / errors)")).isBetween(0.7, 1.4);
        assertThat(figure("rms(at_centres(cleaned_less('out/filled.fits')) / errors)"))
                .as("what the filled map gets back, over the errors")
                .isBetween(0.7, 1.3);
    }

    @Test
    void storedShapesWithNoVersionAreDrawnAsTheirRunDrewThem() throws IOException {
        paint("save(3, 30, np.full(9, 300.0), pixel=0.01)");
        Files.copy(SAMPLES.resolve("shapes-1.fits.gz"), folder.resolve("drawn.fits.gz"));

        form("catalogue=@" + SAMPLES.resolve("shapes-1.csv"), "method=given").clean(folder.resolve("out"));

        // The sources' peaks are up to 300, and modes that follow their ellipses would be off by 23.
        assertThat(
                        figure(
                                "1e3 * abs(fits.getdata(own / 'out/sources.fits') - fits.getdata(own / 'drawn.fits.gz')).max()"))
                .isLessThan(0.05);
    }

    @Test
    void aSetupOfABeamOfArcsecondsIsSmallAndOpens() throws IOException {
        paint("save(4, 36, np.full(16, 30.0), pixel=6e-5)");
        form("catalogue=@truth.csv", "keepSetup=true").clean(folder.resolve("first"));

        form("setup=@first/setup.spsr").clean(folder.resolve("out"));

        assertThat(Files.size(folder.resolve("first/setup.spsr"))).isLessThan(Files.size(folder.resolve("map.fits")));
        assertThat(figure("abs(misses).max()")).isLessThan(4);
    }

    @Test
    void anImageInAnotherProjectionIsNotToldThatItHasNoBeam() {
        paint("save(2, 30, np.ones(4)); fits.setval(own / 'map.fits', 'CTYPE1', value='RA---AZP')");

        assertThat(form().refusal().all()).extracting(BadInputException::part).containsExactly("map");
    }

    private void paint(String painting) {
        Oracles.python(PAINT + painting, folder);
    }

    private Form form(String... fields) {
        return new Form(folder, "map=@map.fits").with(fields);
    }

    private double figure(String expression) {
        return Double.parseDouble(Oracles.python(JUDGE, folder, expression).strip());
    }
}
