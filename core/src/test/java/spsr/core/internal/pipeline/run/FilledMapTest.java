package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import spsr.core.internal.inputs.maps.SkyMap;
import tools.jackson.databind.JsonNode;

/** The maps that the default run writes beside the cleaned one, and what it says of them. */
@Tag("slow")
class FilledMapTest {
    private static final String DEFAULT = "method=";

    @TempDir
    Path folder;

    @Test
    void aSeedRepeatsItsDrawsHoweverManyThereAreAndChangesNothingElse() throws IOException {
        Planted sky = new Planted(folder).rough();

        Path two = sky.run(DEFAULT, "draws=2", "seed=7").out(),
                one = sky.run(DEFAULT, "seed=7").out(),
                other = sky.run(DEFAULT, "seed=8").out();

        assertThat(one.resolve("filled.fits")).hasSameBinaryContentAs(two.resolve("filled.fits"));
        assertThat(one.resolve("filled-2.fits")).doesNotExist();
        assertThat(other.resolve("cleaned.fits")).hasSameBinaryContentAs(two.resolve("cleaned.fits"));
        assertThat(SkyMap.read(two.resolve("filled.fits")).values())
                .isNotEqualTo(SkyMap.read(two.resolve("filled-2.fits")).values())
                .isNotEqualTo(SkyMap.read(other.resolve("filled.fits")).values());
    }

    @Test
    void aDrawPutsBackThePowerThatTheFitTook() throws IOException {
        Planted sky = new Planted(folder).rough();

        Planted.Run run = sky.run(DEFAULT);

        double truth = finestPower(sky, sky.background);
        assertThat(finestPower(sky, run.map("cleaned.fits"))).isLessThan(0.85 * truth);
        assertThat(finestPower(sky, run.map("filled.fits"))).isCloseTo(truth, withinPercentage(12));
    }

    /** Each fitted amplitude takes one mode of the map, and their power is Σ S² / 4π. */
    @Test
    void theSummaryGivesTheSourcesPoissonPowerAndTheModesThatTheFitTook() throws IOException {
        Planted sky = new Planted(folder).grid(_ -> 10, 0);

        JsonNode power = sky.run(DEFAULT).summary().get("power");

        assertThat(power.get("poisson").asDouble()).isCloseTo(192 * 100 / (4 * Math.PI), withinPercentage(1));
        assertThat(power.get("bias")
                        .valueStream()
                        .mapToDouble(bin -> bin.get("share").asDouble()
                                * (Math.pow(bin.get("toEll").asInt() + 1, 2)
                                        - Math.pow(bin.get("fromEll").asInt(), 2)))
                        .sum())
                .isCloseTo(-192, withinPercentage(30));
    }

    @Test
    void whatIsLeftOfADoubleSourceIsFilledFromTheSkyAround() throws IOException {
        Planted sky = new Planted(folder).grid(_ -> 10, 0);
        sky.paint(sky.places.get(70).offset(Math.toRadians(1.5), 0), 20, Planted.FWHM_ARCMIN, Planted.FWHM_ARCMIN);

        Planted.Run run = sky.run(DEFAULT, "fitShapes=false");

        assertThat(run.checks().at("/map/standingOut").asInt()).isOne();
        assertThat(run.cells("flags").get(70)).isEqualTo("poorFit");
        assertThat(sky.remains(run.map("cleaned.fits"), 70)).isGreaterThan(50);
        // The noise that was there and the noise that is drawn differ by twice its variance.
        assertThat(sky.remains(run.map("filled.fits"), 70)).isBetween(0.8, 4.0);
    }

    @Test
    void extendedSourcesMendTheFluxesInTheMaskAloneAndTheirMapsChangeNoFlux() throws IOException {
        Planted sky = new Planted(folder).grid(_ -> 20, 0);
        int[] masked = IntStream.range(0, 192)
                .filter(i -> Math.abs(sky.places.get(i).latDeg()) < 15)
                .toArray();
        for (int i : masked) {
            sky.paint(
                    sky.places.get(i).offset(0.03 * sky.random.nextGaussian(), 0.03 * sky.random.nextGaussian()),
                    100,
                    300,
                    300);
        }
        sky.write(
                "plane.fits",
                "MASK",
                "",
                p -> Math.abs(Planted.GRID.direction(p).latDeg()) < 25 ? 0 : 1);

        Planted.Run gls = sky.run("mask=@plane.fits"),
                run = sky.run(DEFAULT, "mask=@plane.fits"),
                parts = sky.run(DEFAULT, "mask=@plane.fits", "components=true");

        double[] flux = run.column("flux_jy"), plain = gls.column("flux_jy"), pulls = sky.pulls(run);
        assertThat(parts.column("flux_jy")).isEqualTo(flux);
        assertThat(IntStream.range(0, 192)
                        .filter(i -> Math.abs(sky.places.get(i).latDeg()) > 26))
                .isNotEmpty()
                .allMatch(i -> flux[i] == plain[i]);
        assertThat(Planted.rms(
                        Arrays.stream(masked).mapToDouble(i -> flux[i] - 20).toArray()))
                .isLessThan(0.5
                        * Planted.rms(Arrays.stream(masked)
                                .mapToDouble(i -> plain[i] - 20)
                                .toArray()));
        assertThat(Planted.rms(Arrays.stream(masked).mapToDouble(i -> pulls[i]).toArray()))
                .isLessThan(1.4);
        double[] diffuse = parts.map("diffuse.fits"),
                extended = parts.map("extended.fits"),
                left = parts.map("cleaned.fits");
        Arrays.setAll(left, p -> left[p] - diffuse[p] - extended[p]);
        assertThat(Planted.rms(left)).isCloseTo(Planted.NOISE, withinPercentage(10));
        assertThat(Arrays.stream(extended).sum() * Planted.GRID.pixelAreaSr())
                .isCloseTo(100 * masked.length, withinPercentage(30));
    }

    /** The scatter about their mean of the pixels under the bright sources. */
    private static double finestPower(Planted sky, double[] map) {
        return IntStream.range(0, sky.places.size())
                .filter(i -> sky.fluxes.get(i) > 10)
                .mapToObj(i -> Planted.GRID.disc(sky.places.get(i), Math.toRadians(Planted.FWHM_ARCMIN / 60)))
                .mapToDouble(disc -> StatUtils.variance(
                        Arrays.stream(disc).mapToDouble(p -> map[p]).toArray()))
                .sum();
    }
}
