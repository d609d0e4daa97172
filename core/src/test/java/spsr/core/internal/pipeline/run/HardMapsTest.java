package spsr.core.internal.pipeline.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.Inspection;
import spsr.core.internal.formats.fits.FitsWriter;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.model.polarisation.PolarisedNoise;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.sphere.healpix.Direction;

/** Ordinary map files that are easy to misread. */
@Tag("slow")
class HardMapsTest {
    private static final int PIXELS = PaintedSky.GRID.pixels();
    private static final double[] SKY = PaintedSky.values();

    private record Column(String name, String unit, IntToDoubleFunction values) {}

    @TempDir
    Path folder;

    private final List<Column> columns = new ArrayList<>();
    private Form form;

    @BeforeEach
    void paint() throws IOException {
        form = PaintedSky.in(folder);
    }

    @ParameterizedTest
    @ValueSource(strings = {"MASK", "TMASK", "inp_mask", "MASK_T", "WEIGHT"})
    void aMaskOrAWeightIsNeverTakenForTheSky(String name) throws IOException {
        column(name, "", _ -> 1).column("CMB", "Jy/sr", p -> SKY[p]).write("IMPLICIT");

        assertRight(form);
        assertThat(warnings(form)).isEmpty();
    }

    @Test
    void aMapsOwnMaskIsUsedOnlyOnRequest() throws IOException {
        column("I_STOKES", "Jy/sr", p -> SKY[p])
                .column("TMASK", "", p -> p < 100 ? 0 : 1)
                .write("IMPLICIT");

        assertThat(warnings(form.with("mask="))).contains("'TMASK', which is not used");
        assertThat(read(form.with("mask=@map.fits")).extended().stream())
                .containsExactlyElementsOf(IntStream.range(0, 100).boxed().toList());
    }

    @Test
    void aMaskAloneIsRefusedAsTheMap() {
        assertThat(form.with("map=@mask.fits", "unit=Jy/sr").refusal()).hasMessageContaining("is a mask, not a sky");
    }

    @ParameterizedTest
    @CsvSource({"-32768, 50", "-999, 84", "9999, 50", "1e10, 50"})
    void aFillValueFarFromTheSkyIsMissing(double fill, double fromLatitude) throws IOException {
        column("T", "Jy/sr", p -> latitude(p) > fromLatitude ? fill : SKY[p]).write("IMPLICIT");

        double[] map = read(form).map();

        assertThat(IntStream.range(0, PIXELS)).allMatch(p -> Double.isNaN(map[p]) == latitude(p) > fromLatitude);
        assertRight(form.with("method=gls"));
        assertThat(warnings(form)).contains("one value " + (long) fill, "count as missing");
    }

    @ParameterizedTest
    @ValueSource(strings = {"0", "-0.25"})
    void anAreaOfOneValueThatTheSkyCouldHaveIsMissing(String fill) throws IOException {
        column("T", "Jy/sr", p -> latitude(p) > 73 ? Double.parseDouble(fill) : SKY[p])
                .write("IMPLICIT");

        double[] map = read(form).map();

        assertThat(IntStream.range(0, PIXELS)).allMatch(p -> Double.isNaN(map[p]) == latitude(p) > 73);
        assertThat(warnings(form)).contains("one value " + fill, "count as missing");
    }

    @ParameterizedTest
    @ValueSource(strings = {"few", "scattered", "patch", "apodised", "positive"})
    void zerosInAnObservedSkyAreMissing(String kind) throws IOException {
        IntToDoubleFunction weight = p -> switch (kind) {
            case "few" -> p % 1000 == 7 ? 0 : 1;
            case "scattered" -> new SplittableRandom(p).nextInt(3) == 0 ? 0 : 1;
            case "apodised" -> Math.pow(Math.max(0, latitude(p) / 90), 3);
            default -> latitude(p) > 20 ? 1 : 0;
        };
        column("T", "Jy/sr", p -> weight.applyAsDouble(p) * (SKY[p] + (kind.equals("positive") ? 100 : 0)))
                .write("IMPLICIT");

        double[] map = read(form).map();

        assertThat(IntStream.range(0, PIXELS)).allMatch(p -> Double.isNaN(map[p]) == (weight.applyAsDouble(p) == 0));
    }

    @ParameterizedTest
    @ValueSource(ints = {10, 360})
    void theZerosBetweenTheSourcesOfAMapWithNothingElseAreTrue(int fwhmArcmin) throws IOException {
        form.with("fwhmArcmin=" + fwhmArcmin).clean(folder.resolve("out"));

        assertThat(read(form.with("map=@out/sources.fits")).map()).contains(0).doesNotContain(Double.NaN);
    }

    @ParameterizedTest
    @CsvSource({"0, false", "1, true"})
    void zerosOfQAreMissingOnlyWhereUHasThemToo(int uInNorth, boolean observed) throws IOException {
        column("I", "Jy/sr", p -> SKY[p])
                .column("Q", "Jy/sr", p -> latitude(p) > 10 ? 0 : SKY[p])
                .column("U", "Jy/sr", p -> SKY[p] * (latitude(p) > 10 ? uInNorth : 1))
                .write("IMPLICIT");

        form.with("stokes=IQU").clean(folder.resolve("out"));

        assertThat(Form.column(folder.resolve("out/fluxes.csv"), "q_jy")
                        .getFirst()
                        .isEmpty())
                .isEqualTo(!observed);
    }

    @Test
    void aQOfNothingButZerosIsObserved() throws IOException {
        column("I", "Jy/sr", p -> SKY[p])
                .column("Q", "Jy/sr", _ -> 0)
                .column("U", "Jy/sr", _ -> 0)
                .write("IMPLICIT");

        assertThat(warnings(form.with("stokes=IQU"))).doesNotContain("one value");
    }

    @ParameterizedTest
    @CsvSource({
        "%s, TT",
        "%s_WEIGHT, II",
        "W_%s, II",
        "weight_%s, TT",
        "W%s, TT",
        "%s_ivar, II",
        "INVCOV_%s, II",
        "%sweight, II"
    })
    void sixWeightsAreReadUnderTheirUsualNames(String name, String first) throws IOException {
        List.of("I", "Q", "U").forEach(letter -> column(letter, "Jy/sr", p -> SKY[p]));
        char i = first.charAt(0);
        Map<String, Double> weights = Map.of(first, 16.0, "QQ", 4.0, "UU", 25.0);
        for (String pair : List.of(first, i + "Q", i + "U", "QQ", "QU", "UU")) {
            column(name.formatted(pair), "", _ -> weights.getOrDefault(pair, 0.0));
        }
        write("IMPLICIT");

        for (String noise : List.of("noise=", "noise=@map.fits")) {
            Plan plan = Plan.of(form.with("noiseSigma=", noise, "stokes=IQU").request(), Task.CLEAN);
            PolarisedNoise qu = plan.polarisation().orElseThrow().band().read().noise();
            assertThat(plan.band().read().sigma()).containsOnly(0.25f);
            assertThat(qu.sigmaQ()).containsOnly(0.5f);
            assertThat(qu.sigmaU()).containsOnly(0.2f);
        }
    }

    @Test
    void aMapOfFewDigitsHasNoFillValue() throws IOException {
        column("T", "Jy/sr", p -> Math.rint(SKY[p] * 5) / 5).write("IMPLICIT");

        assertThat(warnings(form)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFullSkyThatIsCalledExplicitIsReadWhole(boolean twoColumns) throws IOException {
        column("T", "Jy/sr", p -> SKY[p]);
        (twoColumns ? column("OTHER", "Jy/sr", _ -> 1) : this).write("EXPLICIT");

        assertRight(form);
        assertThat(warnings(form)).contains("INDXSCHM");
    }

    @Test
    void anExplicitIndexOfAnyNameIsStillFollowed() throws IOException {
        column("CELL", "", row -> PIXELS - 1 - row)
                .column("T", "Jy/sr", row -> SKY[PIXELS - 1 - row])
                .write("EXPLICIT");

        assertRight(form);
        assertThat(warnings(form)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "I_STOKES, Q_STOKES, true",
        "TEMPERATURE, U_POLARISATION, true",
        "T, Stokes_U, true",
        "I, Q, true",
        "KA, Q, false",
        "I, QUIET, false"
    })
    void polarisationAsTheMapHasSignedFluxes(String first, String second, boolean signed) throws IOException {
        column(first, "Jy/sr", p -> SKY[p])
                .column(second, "Jy/sr", p -> -SKY[p])
                .write("IMPLICIT");

        assertThat(form.with("column=" + second).fluxes())
                .containsExactly(signed ? new double[] {-5, -8, -3} : new double[3], within(0.1));
        assertThat(form.with("column=" + second, "catalogue=").refusal() != null)
                .isEqualTo(signed);
    }

    @ParameterizedTest
    @CsvSource({"I_STOKES, 0.5", "Q_STOKES, 0.25", "U_STOKES, 0.2"})
    void quijotesWeightsAreInverseVariances(String stokes, float sigmaMk) throws IOException {
        List.of("I", "Q", "U").forEach(letter -> column(letter + "_STOKES", "mK_CMB", p -> SKY[p]));
        column("NHITS_I", "", _ -> 900)
                .column("NHITS_QU", "", _ -> 800)
                .column("WEI_I", "(mK_CMB)^(-2)", _ -> 4)
                .column("WEI_Q", "(mK_CMB)^(-2)", _ -> 16)
                .column("WEI_U", "(mK_CMB)^(-2)", _ -> 25)
                .column("COV_QU", "(mK_CMB)^2", _ -> -0.01)
                .write("IMPLICIT");
        Form quijote = form.with("noiseSigma=", "frequencyGhz=11.1", "column=" + stokes);

        assertThat(read(quijote).sigma()).containsOnly(sigmaMk);
        assertThat(read(quijote.with("noise=@map.fits")).sigma()).containsOnly(sigmaMk);
    }

    @Test
    void aDipoleLeftInMasksNoSource() throws IOException {
        Direction apex = Direction.ofDegrees(30, 40);
        IntToDoubleFunction galaxy = p -> 4000 * Math.exp(-Math.pow(latitude(p) / 10, 2));
        IntToDoubleFunction dipole = p -> 1 - PaintedSky.GRID.direction(p).chord2(apex) / 2;
        column("T", "Jy/sr", p -> SKY[p] + galaxy.applyAsDouble(p) + 3000 * dipole.applyAsDouble(p))
                .write("IMPLICIT");

        assertThat(read(form.with("mask=")).extended().stream()).isNotEmpty().allMatch(p -> Math.abs(latitude(p)) < 33);
    }

    private static double latitude(int pixel) {
        return PaintedSky.GRID.direction(pixel).latDeg();
    }

    private HardMapsTest column(String name, String unit, IntToDoubleFunction values) {
        columns.add(new Column(name, unit, values));
        return this;
    }

    private void write(String scheme) throws IOException {
        FitsWriter table = new FitsWriter();
        columns.forEach(column -> table.column(column.name, 1, 'E', column.unit));
        ByteBuffer rows = ByteBuffer.allocate(PIXELS * columns.size() * Float.BYTES);
        IntStream.range(0, PIXELS)
                .forEach(p -> columns.forEach(column -> rows.putFloat((float) column.values.applyAsDouble(p))));
        table.card("NSIDE", PaintedSky.GRID.nside())
                .card("ORDERING", "RING")
                .card("COORDSYS", "G")
                .card("INDXSCHM", scheme)
                .write(folder.resolve("map.fits"), PIXELS, out -> out.write(rows.array()));
    }

    private static Observation read(Form form) throws IOException {
        return Sky.read(form.request()).observation();
    }

    /** Those of the map's file. */
    private String warnings(Form form) throws IOException {
        Inspection understood =
                form.clean(Files.createTempDirectory(folder, "out")).understood();
        return String.join(
                "\n",
                understood.warnings().stream()
                        .filter(warning -> warning.contains("map.fits"))
                        .toList());
    }

    private static void assertRight(Form form) throws IOException {
        assertThat(form.fluxes()).containsExactly(new double[] {5, 8, 3}, within(0.1));
    }
}
