package spsr.core.internal.pipeline.run;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.Monitor;
import spsr.core.Outcome;
import spsr.core.Progress;
import spsr.core.Simulation;
import spsr.core.Spsr;
import spsr.core.internal.inputs.calibration.Calibration;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.maps.SkyMap;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.testing.Csv;
import spsr.core.testing.Oracles;

class CalibrationTest {
    @TempDir
    Path folder;

    private Form form;

    @BeforeEach
    void paint() throws IOException {
        form = PaintedSky.in(folder);
    }

    @ParameterizedTest
    @CsvSource({"100, 244.0960", "143, 371.7327", "217, 483.6874", "353, 287.4517", "545, 58.0356", "857, 2.2681"})
    void hfiConvertsKelvinWithTheBandsOwnCoefficient(int ghz, double megaJyPerSr) throws IOException {
        Form hfi = form.with("preset=planck-" + ghz);
        double[] inJyPerSr = hfi.fluxes();

        assertThat(inJyPerSr).containsExactly(new double[] {5, 8, 3}, within(0.1));
        assertThat(hfi.with("unit=uK_CMB").fluxes()[1] / inJyPerSr[1]).isCloseTo(megaJyPerSr, withinPercentage(1e-3));
        assertThat(calibration(hfi).summary().convention()).hasToString("nuInuConstant");
        // Noise in the other unit is converted alike.
        assertThat((double) Sky.read(hfi.with("noiseUnit=uK_CMB").request())
                        .observation()
                        .sigma()[0])
                .isCloseTo(0.29 * megaJyPerSr, withinPercentage(1e-3));
    }

    @Test
    void anotherFrequencyWinsOverTheCoefficientWithAWarning() throws IOException {
        Form plain = form.with("unit=K_CMB", "frequencyGhz=850");

        assertThat(plain.with("preset=planck-857").fluxes()).isEqualTo(plain.fluxes());
        assertThat(warnings(plain.with("preset=planck-857"))).contains("leave 'frequencyGhz' out");
    }

    /** A top hat from 80 to 120 GHz, whose integrals of power laws are known. The map is in K_RJ. */
    @ParameterizedTest
    @CsvSource({
        "freq t,                  , intensity,      0",
        "nu[MHz] t,               , rayleigh-jeans, 2",
        "wavenumber_cm-1 t,       , photons,        1",
        "wavelength_um t,         , intensity,      0",
        "x t,                   Hz, intensity,      0",
        "GHz gain_dB,             , rayleigh-jeans, 2"
    })
    void aBandpassInAnyUnitAndWeightingGivesTheAnalyticCorrection(String header, String unit, String kind, int tilt)
            throws IOException {
        DoubleUnaryOperator abscissa = ghz -> switch (header.split(" ", -1)[0]) {
            case "nu[MHz]" -> ghz * 1e3;
            case "wavenumber_cm-1" -> ghz / 29.9792458;
            case "wavelength_um" -> 299_792.458 / ghz;
            case "x" -> ghz * 1e9;
            default -> ghz;
        };
        write(header, abscissa, ghz -> header.contains("dB") ? 10 * tilt * Math.log10(ghz) - 50 : Math.pow(ghz, tilt));
        Form radio = form.with("unit=K_RJ", "frequencyGhz=100");
        Form band =
                radio.with("bandpass=@band.txt", "bandpassKind=" + kind, "bandpassUnit=" + (unit == null ? "" : unit));
        DoubleUnaryOperator integral = a -> (Math.pow(1.2, a + 1) - Math.pow(0.8, a + 1)) / (a + 1);
        double narrow = radio.fluxes()[1];

        assertThat(band.fluxes()[1] / narrow).isCloseTo(integral.applyAsDouble(2) / Math.log(1.5), within(1e-4));
        assertThat(band.with("spectralIndex=4").fluxes()[1] / narrow)
                .isCloseTo(integral.applyAsDouble(2) / integral.applyAsDouble(4), within(1e-4));
        assertThat(calibration(band.with("unit=", "spectralIndex=4")).factors()[0])
                .isCloseTo(Math.log(1.5) / integral.applyAsDouble(4), within(1e-4));
    }

    /** The presets' corrections are published ones, and the tables are measured, so each checks the other. */
    @ParameterizedTest
    @CsvSource(textBlock = """
            wmap-k,     wmap_bandpass_K.tbl,     , intensity,      1
            wmap-ka,    wmap_bandpass_Ka.tbl,    , intensity,      1
            wmap-q,     wmap_bandpass_Q.tbl,     , intensity,      1
            wmap-v,     wmap_bandpass_V.tbl,     , intensity,      1
            wmap-w,     wmap_bandpass_W.tbl,     , intensity,      1
            planck-30,  LFI_RIMO_R3.31.fits, BANDPASS_030, intensity, 1
            planck-44,  planck_bandpass_044.tbl, , rayleigh-jeans, 1
            planck-70,  planck_bandpass_070.tbl, , rayleigh-jeans, 1
            planck-100, planck_bandpass_100.tbl, , rayleigh-jeans, 1
            planck-143, planck_bandpass_143.tbl, , rayleigh-jeans, 1
            planck-217, planck_bandpass_217.tbl, , rayleigh-jeans, 1
            planck-353, planck_bandpass_353.tbl, , rayleigh-jeans, 1
            planck-545, planck_bandpass_545.tbl, , rayleigh-jeans, 1
            # This table is too coarse for the steep fall of dB/dT.
            planck-857, planck_bandpass_857.tbl, , rayleigh-jeans, 5
            """)
    @Tag("slow")
    void aPresetAgreesWithItsBandsPublicTable(String preset, String file, String extension, String kind, double percent)
            throws IOException {
        Form published = form.with("unit=K_CMB", "preset=" + preset);
        Form measured = published.with(
                "bandpass=@" + Oracles.publicData("instruments/" + file),
                "bandpassExtension=" + (extension == null ? "" : extension),
                "bandpassKind=" + kind);

        for (int index : new int[] {-1, 0, 2}) {
            assertThat(scale(measured, index)).isCloseTo(scale(published, index), withinPercentage(percent));
        }
    }

    @Test
    void eachRowIsCorrectedByItsOwnIndexAndTheMapsAreNot() throws IOException {
        Files.writeString(
                folder.resolve("list.csv"), "name,glon,glat,alpha\nA,30,40,3.5\nB,200,-35,\nC,120,-60,-9.9\n");
        Form plain = form.with("preset=planck-353");
        Form own = plain.with("spectralIndexColumn=alpha");
        plain.clean(folder.resolve("plain"));

        own.with("spectralIndex=0").clean(folder.resolve("own"));

        // Peel et al.'s quadratic at 3.5 and at 0.
        double[] factors = {0.884599, 0.984793, 0.984793};
        assertThat(numbers("own", "colour_correction")).containsExactly(factors, within(1e-6));
        assertThat(numbers("own", "spectral_index")).containsExactly(3.5, 0, 0);
        for (String column : List.of("flux_jy", "flux_err_jy")) {
            for (int row = 0; row < 3; row++) {
                assertThat(numbers("own", column)[row] / numbers("plain", column)[row])
                        .isCloseTo(factors[row], within(1e-6));
            }
        }
        assertThat(folder.resolve("own/cleaned.fits")).hasSameBinaryContentAs(folder.resolve("plain/cleaned.fits"));
        assertThat(folder.resolve("own/summary.json")).content().contains("colourCorrected", "0.984793");
        assertThat(folder.resolve("plain/fluxes.csv")).content().doesNotContain("colour");
        assertThat(calibration(own).factors()).containsExactly(new double[] {factors[0], 1, 1}, within(1e-6));
        assertThat(warnings(own)).contains("2 of 3 sources", "not colour-corrected");
    }

    @Test
    void correctedFluxesGivenBackMakeTheSameMap() throws IOException {
        Form measured = form.with("preset=planck-545", "spectralIndex=4");
        measured.clean(folder.resolve("first"));
        Form given = measured.with("method=given", "catalogue=@first/fluxes.csv");

        given.clean(folder.resolve("again"));

        assertThat(numbers("again", "flux_jy")).containsExactly(numbers("first", "flux_jy"), within(1e-9));
        assertThat(SkyMap.read(folder.resolve("again/cleaned.fits")).values())
                .containsExactly(
                        SkyMap.read(folder.resolve("first/cleaned.fits")).values(), within(1e-3));
    }

    @Test
    void aSkyPlantedThroughAPresetIsToBeReadThroughIt() throws IOException {
        Simulation.plant(
                form.with("fwhmArcmin=", "preset=wmap-w", "method=").request(), 1, 5, 1, 10, folder.resolve("sky"));

        assertThat(folder.resolve("sky/sky.json")).content().contains("wmap-w").doesNotContain("fwhmArcmin");
    }

    @Test
    void whatIsLeftOpenIsWarnedOfOrRefused() throws IOException {
        write("freq t", ghz -> ghz, _ -> 1);
        Form band = form.with("bandpass=@band.txt", "frequencyGhz=100");

        assertThat(warnings(form.with("spectralIndex=2"))).contains("No bandpass is known");
        assertThat(band.refusal()).isNull();
        assertThat(band.with("unit=K_CMB").refusal().part()).isEqualTo("bandpassKind");
        assertThat(band.with("frequencyGhz=").refusal()).hasMessageContainingAll("frequencyGhz", "80.00 to 120.0");
        assertThat(band.with("frequencyGhz=143").refusal()).hasMessageContaining("but the map's frequency is 143");
        write("freq t", ghz -> ghz, ghz -> -Math.abs(ghz - 100));
        assertThat(band.refusal()).hasMessageContaining("decibels");
        Files.writeString(folder.resolve("band.txt"), "freq K11 K12\n90 1 0.5\n100 1 1\n110 0.5 1\n");
        assertThat(band.refusal()).hasMessageContaining("bandpassColumn");
        assertThat(band.with("bandpassColumn=K12").refusal()).isNull();
        Files.writeString(folder.resolve("band.txt"), "freq,t,remarks,\n90,1,low,\n100,1,,\n110,1,,\n");
        assertThat(band.refusal()).isNull();
        Files.writeString(folder.resolve("band.txt"), "freq,t\nNaN,1\n90,1\n100,1\n110,1\n");
        assertThat(band.refusal()).hasMessageContaining("line 2");
    }

    /** The file holds iteration 3 of this request with the preset, as the release with Gaussian presets stored it. */
    @ParameterizedTest
    @CsvSource({"preset=wmap-k, 0", "fwhmArcmin=52.8, 3"})
    void aCheckpointFromBeforeThePresetsRealBeamsIsNotResumedWithThem(String beam, int resumedFrom) throws IOException {
        MapLayout layout = MapLayout.of(new Grid(8), Frame.GALACTIC, false, "T", "Jy/sr");
        MapWriter.write(folder.resolve("map.fits"), layout, p -> Math.sin(0.37 * p * p) + (p == 100 ? 500 : 0));
        MapWriter.write(folder.resolve("mask.fits"), layout, p -> p / 64 == 6 ? 0 : 1);
        Files.writeString(folder.resolve("list.csv"), "glon,glat\n212.1,48.1\n");
        Form request = form.with("fwhmArcmin=", beam, "diffusePrior=sparse", "method=spsr", "maxIterations=3");
        int[] resumed = {0};
        Monitor store = new Monitor() {
            @Override
            public List<Checkpoint> checkpoints() {
                return List.of(() -> CalibrationTest.class.getResourceAsStream("preset-1.checkpoint"));
            }

            @Override
            public void resumed(List<Progress> history) {
                resumed[0] = history.size();
            }
        };

        Outcome outcome = Spsr.clean(request.request(), folder.resolve("out"), store);

        assertThat(resumed).containsExactly(resumedFrom);
        assertThat(outcome.understood().warnings().toString().contains("earlier release"))
                .isEqualTo(resumedFrom == 0);
        assertThat(numbers("out", "flux_jy"))
                .containsExactly(resumedFrom == 0 ? request.fluxes() : new double[] {8.170031}, within(1e-5));
    }

    private void write(String header, DoubleUnaryOperator abscissa, DoubleUnaryOperator response) throws IOException {
        Files.writeString(
                folder.resolve("band.txt"),
                IntStream.rangeClosed(0, 200)
                        .mapToDouble(i -> 80 + i / 5.0)
                        .mapToObj(ghz -> String.format(
                                Locale.ROOT, "%.9e %.9e%n", abscissa.applyAsDouble(ghz), response.applyAsDouble(ghz)))
                        .collect(joining("", "# " + header + "\n", "")));
    }

    private double[] numbers(String run, String column) throws IOException {
        return Csv.numbers(Files.readString(folder.resolve(run).resolve("fluxes.csv")), column);
    }

    /** Jy/sr for one of the map's unit. */
    private static double scale(Form form, int index) throws IOException {
        Calibration calibration = calibration(form.with("spectralIndex=" + index));
        return calibration.summary().jyPerSrPerMapUnit() * calibration.factors()[0];
    }

    private static Calibration calibration(Form form) throws IOException {
        Plan plan = Plan.of(form.request(), Task.CLEAN);
        return plan.calibration(plan.sources().orElseThrow());
    }

    private static String warnings(Form form) throws IOException {
        return String.join(" ", Spsr.inspect(form.request()).warnings());
    }
}
