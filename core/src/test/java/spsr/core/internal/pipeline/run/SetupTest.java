package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static spsr.core.internal.pipeline.run.Planted.FWHM_ARCMIN;
import static spsr.core.internal.pipeline.run.Planted.GRID;
import static spsr.core.internal.pipeline.run.Planted.NOISE;
import static spsr.core.internal.pipeline.run.Planted.rms;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Random;
import java.util.SequencedMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.BadInputException;
import spsr.core.Monitor;
import spsr.core.Setup;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.testing.Oracles;
import spsr.core.testing.Recorder;

@Tag("slow")
class SetupTest {
    @TempDir
    private static Path folder;

    private static Planted sky;
    private static Planted.Run run;
    private static Form further;
    private static Setup setup;

    @BeforeAll
    static void keep() throws IOException {
        sky = new Planted(folder).grid(i -> i % 8 == 0 ? 100 : 3, 0);
        run = sky.run("keepSetup=true", "method=spsr");
        further = new Form(folder, "setup=@" + run.out().resolve("setup.spsr"), "map=@further.fits");
        setup = Setup.load(further.request());
    }

    private static Planted.Run apply(IntToDoubleFunction map, String... fields) throws IOException {
        sky.write("further.fits", "T", "Jy/sr", map);
        return apply(further.with(fields));
    }

    private static Planted.Run apply(Form form) throws IOException {
        Path out = Files.createTempDirectory(folder, "out");
        return new Planted.Run(
                out, setup.apply(form.request(), out, Monitor.NONE).understood().warnings());
    }

    private static double[] noise(long seed) {
        Random random = new Random(seed);
        return IntStream.range(0, GRID.pixels())
                .mapToDouble(_ -> NOISE * random.nextGaussian())
                .toArray();
    }

    /** How far some fluxes are from others, in the run's errors. */
    private static double[] distances(double[] fluxJy, IntToDoubleFunction expectedJy) throws IOException {
        double[] errorJy = run.column("flux_err_jy");
        return IntStream.range(0, errorJy.length)
                .mapToDouble(i -> Math.abs(fluxJy[i] - expectedJy.applyAsDouble(i)) / errorJy[i])
                .toArray();
    }

    private static double worst(double[] distances) {
        return Arrays.stream(distances).max().orElseThrow();
    }

    @Test
    void theDataGetTheRunsFluxesAndLoseTheirSources() throws IOException {
        Planted.Run again = apply(p -> sky.map[p]);

        double[] runJy = run.column("flux_jy");
        assertThat(worst(distances(again.column("flux_jy"), i -> runJy[i]))).isLessThan(0.5);
        assertThat(rms(sky.pulls(again))).isBetween(0.8, 1.2);
        assertThat(sky.remains(again.map("cleaned.fits"), 0)).isLessThan(0.5);
        assertThat(again.cells("name")).isEqualTo(run.cells("name"));
    }

    @Test
    void theMeanOfTwoMapsGivesTheMeanOfTheirResultsWithSignedFluxes() throws IOException {
        double[] noise = noise(1);
        IntToDoubleFunction opposite = p -> noise[p] - (sky.map[p] - sky.background[p]) / 2;
        Planted.Run first = apply(p -> sky.map[p]), second = apply(opposite);
        Planted.Run mean = apply(p -> (sky.map[p] + opposite.applyAsDouble(p)) / 2);

        double[] firstJy = first.column("flux_jy"), secondJy = second.column("flux_jy");
        assertThat(rms(distances(secondJy, i -> -sky.fluxes.get(i) / 2))).isLessThan(1.2);
        assertThat(worst(distances(mean.column("flux_jy"), i -> (firstJy[i] + secondJy[i]) / 2)))
                .isLessThan(0.001);
        double[] one = first.map("cleaned.fits"), other = second.map("cleaned.fits");
        Arrays.setAll(one, p -> (one[p] + other[p]) / 2);
        assertThat(mean.map("cleaned.fits")).containsExactly(one, within(0.001 * NOISE));
    }

    @Test
    void aFilledMapHasThePowerThatTheFitTookFromTheCleanedOne() throws IOException {
        Planted.Run blank = apply(p -> sky.background[p]);

        double[] cleaned = blank.map("cleaned.fits"), filled = blank.map("filled.fits");
        double taken = rms(IntStream.range(0, cleaned.length)
                .mapToDouble(p -> sky.background[p] - cleaned[p])
                .toArray());
        double drawn = rms(IntStream.range(0, cleaned.length)
                .mapToDouble(p -> filled[p] - cleaned[p])
                .toArray());
        assertThat(drawn / taken).isBetween(0.8, 1.25);
    }

    @Test
    void aMapInAnotherUnitAndOrderingGivesTheSameFluxes() throws IOException {
        double[] plainJy = apply(p -> sky.map[p]).column("flux_jy");
        MapWriter.write(
                folder.resolve("further.fits"),
                MapLayout.of(GRID, Frame.GALACTIC, true, "I", "MJy/sr"),
                p -> sky.map[p] / 1e6);

        Planted.Run other = apply(further);

        assertThat(worst(distances(other.column("flux_jy"), i -> plainJy[i]))).isLessThan(0.001);
        assertThat(rms(other.map("cleaned.fits")) * 1e6 / rms(sky.background)).isCloseTo(1, within(0.01));
    }

    /** The sky that the epochs share is noisy too, so an error that counted it would give about half of the χ². */
    @ParameterizedTest
    @CsvSource({"1, 0", "2, 1"})
    void onlyASourceThatVariesStandsOutOverEpochs(double understated, int warnings) throws IOException {
        Planted flare = new Planted(folder).source(sky.places.get(5), sky.places.get(5), 5, 0);
        SequencedMap<String, Path> epochs = new LinkedHashMap<>();
        for (int epoch = 0; epoch < 10; epoch++) {
            double[] noise = noise(100 + epoch);
            double level = epoch % 2 == 0 ? 1 : 2, flaring = epoch == 4 ? 1 : 0;
            Planted.Run one = apply(
                    p -> sky.map[p] + level * noise[p] + flaring * (flare.map[p] - flare.background[p]),
                    "noiseSigma=" + level * NOISE / understated,
                    "fill=false");
            epochs.put("epoch-" + epoch, one.out());
        }
        Planted.Run table = new Planted.Run(Files.createTempDirectory(folder, "table"), List.of());
        Recorder monitor = new Recorder();

        Setup.collect(epochs, table.out().resolve("fluxes.csv"), monitor);

        double[] chi2 = table.column("variability_chi2"), chance = table.column("variability_p");
        int[] steady = IntStream.range(0, sky.places.size()).filter(i -> i != 5).toArray();
        assertThat(table.cells("map")).hasSize(10 * sky.places.size()).startsWith("epoch-0");
        assertThat(table.column("variability_dof")).containsOnly(9);
        assertThat(Arrays.stream(steady).mapToDouble(i -> chi2[i] / 9).average().orElseThrow())
                .isBetween(0.9, 1.1);
        assertThat(chance[5]).isLessThan(1e-6);
        assertThat(monitor.warnings).hasSize(warnings);
    }

    @Test
    void copiesOfOneMapKeepTheirErrors(@TempDir Path own) throws IOException {
        Planted.Run one = apply(p -> sky.map[p], "noiseSigma=" + NOISE);
        SequencedMap<String, Path> copies = new LinkedHashMap<>();
        IntStream.range(0, 12).forEach(copy -> copies.put("copy-" + copy, one.out()));

        Setup.collect(copies, own.resolve("fluxes.csv"), Monitor.NONE);

        assertThat(new Planted.Run(own, List.of()).column("flux_noise_err_jy"))
                .startsWith(one.column("flux_noise_err_jy"));
    }

    @Test
    void aColdSpotStaysInEveryMapAndDoesNotBiasItsNeighbour(@TempDir Path own) throws IOException {
        Direction place = Direction.ofDegrees(50, 40), spot = Direction.ofDegrees(50, 42);
        Planted cold = new Planted(own).source(place, place, 10, 0).paint(spot, -30, FWHM_ARCMIN, FWHM_ARCMIN);
        Files.writeString(own.resolve("negative.csv"), "glon,glat,flux_jy\n50,42,-30\n");
        Path kept = cold.run("keepSetup=true", "retained=@negative.csv").out().resolve("setup.spsr");
        cold.paint(spot, -30, FWHM_ARCMIN, FWHM_ARCMIN).write("deeper.fits", "T", "Jy/sr", p -> cold.map[p]);

        Planted.Run deeper = cold.run(new Form(own, "setup=@" + kept, "map=@deeper.fits"));

        assertThat(cold.pulls(deeper)).hasSize(1);
        assertThat(cold.pulls(deeper)[0]).isBetween(-3.0, 3.0);
        double[] expected = new Planted(own).paint(spot, -60, FWHM_ARCMIN, FWHM_ARCMIN).map;
        assertThat(deeper.map("cleaned.fits")).containsExactly(expected, within(2 * NOISE));
    }

    @Test
    void aMapThatLacksPixelsOrLiesOnOthersIsRefused() throws IOException {
        assertThatThrownBy(() -> apply(p -> p < 7 ? Double.NaN : sky.map[p]))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("lacks 7 of the pixels");
        PaintedSky.write(folder.resolve("further.fits"), PaintedSky.values());
        assertThat(further.refusal()).hasMessageContaining("not the pixels of the set-up");
        MapWriter.write(folder.resolve("further.fits"), MapLayout.of(GRID, Frame.EQUATORIAL, false, "T", ""), _ -> 0);
        assertThat(further.refusal()).hasMessageContaining("not the pixels of the set-up");
    }

    @ParameterizedTest
    @CsvSource({"method=gls, method", "catalogue=@list.csv, catalogue", "keepSetup=true, keepSetup"})
    void aFieldThatWouldBeIgnoredIsRefused(String field, String part) {
        assertThat(further.with("map=@map.fits", field).refusal().part()).isEqualTo(part);
    }

    @ParameterizedTest
    @CsvSource({"method=fit-l", "diffusePrior=sparse", "subtractExtended=true"})
    void aRunThatCannotBeRepeatedKeepsNoSetup(String field) throws IOException {
        Form form = sky.form("", _ -> "").with("keepSetup=true", "method=spsr", field);
        assertThat(form.refusal().part()).isEqualTo("keepSetup");
    }

    @Test
    void aFileThatIsNoWholeSetupOfAKnownVersionIsRefused() throws IOException {
        Form form = further.with("map=@map.fits", "setup=@other.spsr");
        Path other = folder.resolve("other.spsr");
        byte[] whole = Files.readAllBytes(run.out().resolve("setup.spsr"));

        assertThat(form.with("setup=@map.fits").refusal()).hasMessageContaining("is not a set-up");
        Files.write(other, Arrays.copyOf(whole, whole.length / 2));
        assertThat(form.refusal()).hasMessageContaining("cut short or changed");
        whole[whole.length / 2] ^= 1;
        Files.write(other, whole);
        assertThat(form.refusal()).hasMessageContaining("cut short or changed");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(other))) {
            zip.putNextEntry(new ZipEntry("setup.json"));
            zip.write("{\"formatVersion\": 99}".getBytes(StandardCharsets.UTF_8));
        }
        assertThat(form.refusal()).hasMessageContaining("this release does not know");
    }

    @Test
    void theStoredSampleOfVersion1GivesThePaintedFluxes(@TempDir Path own) throws IOException {
        Path sample = Oracles.ROOT.resolve("core/src/test/resources/spsr/core/internal/pipeline/run/setup-1.spsr");
        PaintedSky.write(own.resolve("map.fits"), PaintedSky.values());

        assertThat(new Form(own, "setup=@" + sample, "map=@map.fits").fluxes())
                .containsExactly(new double[] {5, 8, 3}, within(0.05));
    }
}
