package spsr.core.internal.pipeline.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.Spsr;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.model.polarisation.PolarisedNoise;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.testing.Csv;
import spsr.core.testing.Oracles;

/** One polarised sky, which healpy turns to other axes, and astropy saves in every form that is read. */
@Tag("slow")
class PolarisedFormsTest {
    /** The sources have a P of 3,000 to 6,000 Jy, and errors near 10. */
    private static final double CLOSE_JY = 50;

    @TempDir
    static Path folder;

    private static String cases;
    private static String truth;
    private static Form plain;

    @BeforeAll
    static void writeTheForms() throws IOException {
        try (InputStream script = PolarisedFormsTest.class.getResourceAsStream("polarised_forms.py")) {
            cases = Oracles.python(new String(script.readAllBytes(), UTF_8), folder);
        }
        truth = Files.readString(folder.resolve("truth.csv"));
        plain = new Form(
                folder,
                "map=@plain.fits",
                "mask=@mask.fits",
                "catalogue=@truth.csv",
                "nameColumn=glon",
                "fwhmArcmin=540",
                "frequencyGhz=22.8",
                "stokes=IQU",
                "method=fit-l");
    }

    @TestFactory
    Stream<DynamicTest> everyFormGivesTheSameFluxesAndNoise() throws IOException {
        String expected = table(plain);
        assertClose(expected, truth, CLOSE_JY, "q_jy", "u_jy");
        return cases.lines()
                .map(line -> line.split("\t", -1))
                .map(cells -> dynamicTest(cells[0], () -> {
                    Form form = plain.with(Arrays.copyOfRange(cells, 2, cells.length));
                    if (cells[1].equals("all")) {
                        assertClose(
                                table(form), expected, 0.01, "q_jy", "u_jy", "q_err_jy", "u_err_jy", "p_jy", "flux_jy");
                    } else {
                        assertClose(table(form), expected, 5, "q_jy", "u_jy");
                    }
                    assertNoise(form, cells[1]);
                }));
    }

    /** A level that was estimated is right to some percent, and one that was stated to single precision. */
    private static void assertNoise(Form form, String kept) throws IOException {
        Plan plan = Plan.of(form.request(), Task.CLEAN);
        PolarisedNoise noise =
                plan.polarisation().orElseThrow().read(new BitSet()).noise();
        boolean estimated = kept.equals("shape") || kept.equals("none");
        assertThat(Inspections.warnings(plan).stream().anyMatch(text -> text.matches(".*Q and U.*estimated.*")))
                .isEqualTo(estimated);
        double[] stated = Oracles.readDoubles(folder.resolve("covariance.f64"));
        double toMk2 = plan.band().first().unitText().startsWith("K") ? 1e6 : 1;
        int pixels = stated.length / 3;
        for (int p = 0; p < pixels && !kept.equals("none"); p += 97) {
            Matrix2 found = noise.covariance(p).times(toMk2 / stated[p]);
            assertThat(found.qq()).isCloseTo(1, within(estimated ? 0.15 : 1e-5));
            if (!estimated) {
                assertThat(found.uu()).isCloseTo(stated[2 * pixels + p] / stated[p], within(1e-5));
                assertThat(found.qu()).isCloseTo(kept.equals("all") ? stated[pixels + p] / stated[p] : 0, within(1e-5));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"plain,gls", "equatorial,gls", "ecliptic,gls", "equatorial,fit-c", "ecliptic,fit-l"})
    void theTableIsInGalacticAxesWhateverTheMapsAre(String map, String method) throws IOException {
        String found = table(plain.with("map=@" + map + ".fits", "method=" + method));
        assertClose(found, truth, CLOSE_JY, "q_jy", "u_jy");
        assertClose(found, truth, 0.5, "pol_angle_eq_deg");
        assertThat(Csv.cells(found, "p_upper_jy")).containsOnly("");
    }

    @Test
    void healpyReadsThreeColumnsInTheInputsConvention() throws IOException {
        Path out = folder.resolve("maps");
        plain.with("map=@IAU.fits", "method=spsr", "maxIterations=3").clean(out);
        assertThat(Oracles.python("""
                        import sys, json, healpy as hp, numpy as np
                        read = lambda name: hp.read_map(f"{sys.argv[1]}/{name}.fits", field=(0, 1, 2), dtype=float, h=True)
                        (given, _), (cleaned, header), (sources, other) = map(read, ("IAU", "maps/cleaned", "maps/sources"))
                        clean = np.fromfile(f"{sys.argv[1]}/clean.f64").reshape(3, -1) * [[1], [1], [-1]]
                        print(dict(header)["POLCCONV"], dict(other)["POLCCONV"], dict(header)["TTYPE3"],
                              np.allclose(cleaned + sources, given, atol=1e-4),
                              (cleaned - clean)[1:].std() < 0.01 * (given - clean)[1:].std(),
                              json.load(open(f"{sys.argv[1]}/maps/summary.json"))["polarisation"]["method"])
                        """, folder).strip()).isEqualTo("IAU IAU U_STOKES True True gls");
    }

    @Test
    void theTableOfOneRunTakesTheSameSourcesOutAgain() throws IOException {
        Form form = plain.with("map=@ecliptic.fits", "preset=wmap-k", "spectralIndex=-3");
        form.clean(folder.resolve("fitted"));
        String fitted = Files.readString(folder.resolve("fitted/fluxes.csv"));
        String uncorrected = table(form.with("spectralIndex="));
        double colour = Csv.numbers(fitted, "flux_jy")[0] / Csv.numbers(uncorrected, "flux_jy")[0];
        assertThat(colour).isLessThan(0.95);
        for (String column : new String[] {"q_jy", "u_err_jy", "p_jy"}) {
            assertThat(Csv.numbers(fitted, column)[0] / Csv.numbers(uncorrected, column)[0])
                    .isCloseTo(colour, within(1e-9));
        }

        form.with("method=given", "catalogue=@fitted/fluxes.csv", "nameColumn=").clean(folder.resolve("given"));
        assertClose(Files.readString(folder.resolve("given/fluxes.csv")), fitted, 1e-6, "q_jy", "u_jy", "q_err_jy");
        assertThat(Oracles.python("""
                        import sys, healpy as hp, numpy as np
                        a, b = (hp.read_map(f"{sys.argv[1]}/{run}/sources.fits", field=(1, 2)) for run in ("fitted", "given"))
                        print(a.std() > 0.1, np.allclose(a, b, atol=1e-4))
                        """, folder).strip()).isEqualTo("True True");
    }

    @Test
    void aBeamFileGivesQAndUTheirOwnBeam() throws IOException {
        assertClose(
                table(plain.with("map=@wide.fits", "fwhmArcmin=", "beam=@Bl_TEB.fits")),
                truth,
                CLOSE_JY,
                "q_jy",
                "u_jy");
    }

    /** A beam 1.2 times as wide as stated is that of a source 0.663 times its width. */
    @Test
    void qAndUAreFittedAtTheSizeThatTheIntensityShows() throws IOException {
        String found = table(plain.with("fwhmArcmin=450", "fitSizes=true"));
        assertThat(Arrays.stream(Csv.numbers(found, "size_arcmin")))
                .allSatisfy(size -> assertThat(size).isCloseTo(298, within(20.0)));
        assertClose(found, truth, 3 * CLOSE_JY, "q_jy", "u_jy");
    }

    @ParameterizedTest
    @CsvSource({"fit-l", "gls"})
    void sourcesInAHoleOfQHaveAnIntensityAndNoPolarisation(String method) throws IOException {
        Path out = folder.resolve("hole-" + method);
        assertThat(plain.with("map=@hole.fits", "method=" + method)
                        .clean(out)
                        .understood()
                        .warnings())
                .anyMatch(text -> text.startsWith("5 of 20 sources lie where Q and U are missing"));
        String found = Files.readString(out.resolve("fluxes.csv"));
        assertThat(Csv.cells(found, "flux_jy")).doesNotContain("");
        for (int row = 0; row < 20; row++) {
            String cell = Csv.cells(found, "u_jy").get(row);
            if (Csv.numbers(truth, "glat")[row] < -50) {
                assertThat(cell).isEmpty();
            } else {
                assertThat(Double.parseDouble(cell)).isCloseTo(Csv.numbers(truth, "u_jy")[row], within(CLOSE_JY));
            }
        }
    }

    @Test
    void onlyAnUnstatedConventionIsWarnedOf() throws IOException {
        assertThat(Spsr.inspect(plain.request()).warnings()).isEmpty();
        Form unstated = plain.with("map=@WMAP.fits");
        assertThat(Spsr.inspect(unstated.request()).warnings())
                .singleElement()
                .asString()
                .contains("taken as COSMO");
        assertThat(Spsr.inspect(unstated.with("polConvention=COSMO").request()).warnings())
                .isEmpty();
        assertThat(Spsr.inspect(unstated.with("stokes=").request()).warnings()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "map=@intensity.fits,has no columns of Q and U",
        "map=@strange.fits,a convention that is not known",
        "column=Q_STOKES,which is polarisation"
    })
    void whatCannotGiveQAndUIsRefused(String field, String cause) {
        assertThat(plain.with(field).refusal()).hasMessageContaining(cause);
    }

    @Test
    void withoutTheFieldTheIntensityIsTheSameAndThereIsNoMore() throws IOException {
        String alone = table(plain.with("stokes="));
        assertThat(alone).doesNotContain("q_jy");
        assertThat(Csv.cells(table(plain), "flux_jy")).isEqualTo(Csv.cells(alone, "flux_jy"));
    }

    private static String table(Form form) throws IOException {
        Path out = Files.createTempDirectory(folder, "out");
        form.clean(out);
        return Files.readString(out.resolve("fluxes.csv"));
    }

    private static void assertClose(String found, String expected, double tolerance, String... columns) {
        for (String column : columns) {
            assertThat(Csv.numbers(found, column))
                    .as(column)
                    .containsExactly(Csv.numbers(expected, column), within(tolerance));
        }
    }
}
