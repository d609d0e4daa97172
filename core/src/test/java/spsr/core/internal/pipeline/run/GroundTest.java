package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.BadInputException;
import spsr.core.Monitor;
import spsr.core.Spsr;
import spsr.core.testing.Csv;
import spsr.core.testing.Oracles;

/** The default run on maps with an atmosphere, uneven depth and a map-maker's filter, which numpy and healpy make. */
@Tag("slow")
class GroundTest {
    @TempDir
    static Path folder;

    @BeforeAll
    static void write() {
        Oracles.python("""
                import sys, pathlib, numpy as np, healpy as hp, scipy.ndimage
                from astropy.io import fits
                from make_flat_sky import make_flat_sky
                from make_sky import make_sky
                out = pathlib.Path(sys.argv[1])
                make_flat_sky(out / "flat", 8, 5, -45, 1, True)

                make_flat_sky(out / "bands", 6, 5, -45, 2, False)
                first, header = fits.getdata(out / "bands/map.fits", header=True)
                sky, weights = (fits.getdata(out / f"bands/{name}.fits") for name in ("clean", "ivar"))
                noise = np.random.default_rng(1).standard_normal(sky.shape) / np.sqrt(np.maximum(weights, 1e-9))
                second = scipy.ndimage.gaussian_filter(sky, 4) + (first - sky) / 2 + noise
                fits.writeto(out / "bands/second.fits", np.where(weights > 0, second, 0), header)

                make_sky(out / "sphere", "K", 128, 1, 400)
                lost = np.exp(-((np.arange(384) / 60) ** 2))
                np.savetxt(out / "sphere/transfer.txt", np.c_[np.arange(384), 1 - lost], ["%d", "%.6f"])
                sky = hp.read_map(out / "sphere/map.fits", dtype=float)
                hp.write_map(out / "sphere/map.fits", sky - hp.smoothing(sky, beam_window=lost, lmax=256), coord="G",
                             column_units="mK", overwrite=True)
                """, folder);
    }

    @ParameterizedTest
    @ValueSource(strings = {"flat", "sphere"})
    void aFilteredMapGivesTheTrueFluxesAndKeepsNoRings(String sky) throws IOException {
        Path out = folder.resolve(sky + "/out");
        form(sky).with("transfer=@transfer.txt").clean(out);

        assertTrueFluxes(sky, out, 1);
        assertThat(new Planted.Run(out, List.of()).checks().at("/map/remains").asDouble())
                .isBetween(0.7, 1.2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"flat", "sphere"})
    void aFilterThatIsNotStatedIsRefused(String sky) {
        assertThatThrownBy(() -> form(sky).clean(folder.resolve(sky + "/refused")))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("negative rings", "'transfer'");
    }

    @Test
    void flatBandsAreFittedTogether() throws IOException {
        Path out = folder.resolve("bands/out");
        Form form = form("bands").with("map=", "map.A=@map.fits", "map.B=@second.fits", "method=joint");

        Spsr.run(form.request(), out, Monitor.NONE);

        assertTrueFluxes("bands", out.resolve("A"), 1);
        assertTrueFluxes("bands", out.resolve("B"), 0.5);
    }

    private static Form form(String sky) {
        Form form = new Form(folder.resolve(sky), "map=@map.fits", "catalogue=@catalogue.csv");
        return sky.equals("sphere")
                ? form.with("noise=@noise.fits", "mask=@mask.fits", "fwhmArcmin=52.8", "frequencyGhz=23")
                : form.with("noise=@ivar.fits", "fwhmArcmin=1.4", "frequencyGhz=150");
    }

    private static void assertTrueFluxes(String sky, Path out, double share) throws IOException {
        double[] truth = Csv.numbers(Files.readString(folder.resolve(sky + "/truth.csv")), "flux_jy");
        Planted.Run run = new Planted.Run(out, List.of());
        double[] jy = run.column("flux_jy"), errors = run.column("flux_err_jy"), pulls = new double[jy.length];
        double excess = 0, variance = 0;
        for (int i = 0; i < jy.length; i++) {
            pulls[i] = (jy[i] - share * truth[i]) / errors[i];
            excess += (jy[i] - share * truth[i]) * truth[i];
            variance += Math.pow(errors[i] * truth[i], 2);
        }
        assertThat(Planted.rms(pulls)).isBetween(0.75, 1.25);
        assertThat(excess / Math.sqrt(variance)).as("the scale, in errors").isBetween(-3.0, 3.0);
    }
}
