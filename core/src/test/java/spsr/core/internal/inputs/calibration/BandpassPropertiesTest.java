package spsr.core.internal.inputs.calibration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.sphere.units.MapUnit;

/** Flat bands, for which the integrals of power laws are known. */
class BandpassPropertiesTest {
    private static final MapUnit KELVIN_RJ = new MapUnit(MapUnit.Kind.RAYLEIGH_JEANS, 1);

    enum Rows {
        TWO_EDGES,
        TWO_NUMBERS,
        SHARP_EDGES,
        SAMPLED,
        MEASURED
    }

    private Path file;

    @BeforeProperty
    void makeFile() throws IOException {
        file = Files.createTempFile("spsr-property", "");
    }

    @AfterProperty
    void deleteFile() throws IOException {
        Files.delete(file);
    }

    @Property(seed = "1965", tries = 150)
    void aFlatBandGivesTheSameFluxHoweverItIsWritten(
            @ForAll Rows form,
            @ForAll @IntRange(min = 20, max = 600) int centre,
            @ForAll boolean falling,
            @ForAll long seed)
            throws IOException {
        Random random = new Random(seed);
        double low = centre * random.nextDouble(0.75, 0.92);
        double high = centre * random.nextDouble(1.08, 1.3);
        double height = Math.pow(10, random.nextInt(-3, 3));
        double step = (high - low) / 400;
        List<double[]> rows = switch (form) {
            case TWO_EDGES, TWO_NUMBERS -> List.of(new double[] {low, 1}, new double[] {high, 1});
            case SHARP_EDGES ->
                List.of(new double[] {low, 0}, new double[] {low, 1}, new double[] {high, 1}, new double[] {high, 0});
            case SAMPLED, MEASURED ->
                IntStream.range((int) (-low / step) + 1, 4000)
                        .mapToObj(i -> {
                            double ghz = low + (i + 0.5) * step;
                            // A spectrometer's noise has an offset, and grows toward zero frequency.
                            double noise = form == Rows.MEASURED
                                    ? random.nextGaussian(seed % 2 * 0.003, 0.01)
                                            * (1 + 30 / (1 + Math.pow(20 * ghz / centre, 2)))
                                    : 0;
                            return new double[] {ghz, (i >= 0 && i < 400 ? 1 : 0) + noise};
                        })
                        .toList();
        };
        boolean wavenumbers = random.nextBoolean();
        String separator = List.of(" ", "\t", ",", "; ").get(random.nextInt(4));
        String keywords = List.of("", "# name: f090\n", "# index = 3\n", "# Measured at 4 K\n")
                .get(random.nextInt(4));
        Files.writeString(
                file,
                (falling ? rows.reversed() : rows)
                        .stream()
                                .map(row -> row[0] / (wavenumbers ? 29.9792458 : 1)
                                        + (form == Rows.TWO_NUMBERS ? "" : separator + height * row[1]) + "\n")
                                .collect(Collectors.joining(
                                        "", keywords + (wavenumbers ? "# xunit: cm-1\n" : "# xunit: GHz\n"), "")));

        Passband band = read(centre);

        double expected = Math.log(high / low) / ((Math.pow(high / centre, 3) - Math.pow(low / centre, 3)) / 3);
        assertThat(band.perJansky(KELVIN_RJ) / KELVIN_RJ.perJansky(centre))
                .isCloseTo(expected, withinPercentage(form == Rows.MEASURED ? 0.3 : 0.01));
    }

    @Example
    void bothSidebandsOfAReceiverAreKept() throws IOException {
        Files.writeString(file, "GHz t\n200 0\n210 0\n210 1\n214 1\n214 0\n226 0\n226 1\n230 1\n230 0\n900 0\n");

        assertThat(((Bandpass) read(220)).centreGhz()).isCloseTo(220, within(1e-6));
    }

    private Passband read(double ghz) throws IOException {
        return Passband.of(
                List.of(Input.of("bandpass", file)),
                Options.parse(Map.of("frequencyGhz", "" + ghz, "bandpassKind", "intensity")));
    }
}
