package spsr.core.internal.pipeline.run;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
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
import spsr.core.Spsr;
import spsr.core.internal.formats.fits.FitsWriter;
import spsr.core.internal.inputs.beams.BeamChoice;
import spsr.core.internal.inputs.options.Task;
import spsr.core.testing.Oracles;

/** Ordinary beam files that are easy to misread. The sky's beam is a Gaussian of 360′. */
@Tag("slow")
class HardBeamsTest {
    private static final int LENGTH = 400;

    @TempDir
    Path folder;

    private Form form;

    @BeforeEach
    void paint() throws IOException {
        form = PaintedSky.in(folder).with("fwhmArcmin=", "beam=@beam.txt");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rising", "flat", "noisy", "repeated"})
    void aNumericalFloorIsCutOff(String floor) throws IOException {
        Random random = new Random(1);
        write(
                "# ell b_l",
                l -> ""
                        + switch (floor) {
                            case "rising" -> Math.max(b(l), 0.02 * l / LENGTH);
                            case "flat" -> Math.hypot(b(l), 0.01);
                            case "noisy" -> b(l) + (l > 60 ? 0.002 * random.nextGaussian() : 0);
                            default -> b(Math.min(l, 70));
                        });

        // The flat floor adds to the beam where that is still falling.
        assertWidth(form, 360, floor.equals("flat") ? 1 : 0.3);
        assertThat(form.fluxes()).containsExactly(new double[] {5, 8, 3}, within(0.05));
        assertThat(warnings(form)).contains("numerical floor");
    }

    @Test
    void theBeamOfAFilteredMapIsSplitIntoABeamAndAFilter() throws IOException {
        IntToDoubleFunction table = l -> b(l) * -Math.expm1(-l * l / 25.0);
        write("# ell b_l", l -> "" + table.applyAsDouble(l));
        BeamChoice split = Plan.of(form.request(), Task.CLEAN).beam();
        double[] beam = split.profile().transfer(90);

        assertThat(split.fwhmArcmin()).isCloseTo(360, withinPercentage(0.3));
        for (int l = 0; l <= 90; l++) {
            assertThat(beam[l] * split.filter().at(l, Double.NaN, Double.NaN))
                    .isCloseTo(table.applyAsDouble(l), within(1e-6));
        }
        Files.writeString(folder.resolve("transfer.txt"), "0 0\n5 0.6\n10 1\n");
        assertThat(form.with("transfer=@transfer.txt").refusal()).hasMessageContaining("given twice");
        double peak = IntStream.range(0, 90).mapToDouble(table).max().orElseThrow();
        write("# ell b_l", l -> "" + table.applyAsDouble(l) / peak);
        assertThat(form.refusal()).hasMessageContaining("scaled to its peak");
    }

    @Test
    void aProfileWithNegativeRingsIsRefusedWithItsCause() throws IOException {
        write("# theta[deg] response", deg -> "" + (gaussian(deg, 6) - gaussian(deg, 18) / 9.01));
        assertThat(form.refusal()).hasMessageContaining("high-pass");
    }

    @Test
    void aProfileThatEndsEarlyIsContinued() throws IOException {
        Files.writeString(
                folder.resolve("beam.txt"),
                IntStream.rangeClosed(0, 10)
                        .mapToObj(i -> i / 2.0 + " " + gaussian(i / 2.0, 6) + "\n")
                        .collect(joining("", "# theta[deg] response\n", "")));

        assertThat(form.fluxes()).containsExactly(new double[] {5, 8, 3}, within(0.1));
    }

    @Test
    void aCellThatASpreadsheetCouldNotComputeIsNamedAndNotTakenForAComment() throws IOException {
        Files.writeString(
                folder.resolve("beam.txt"),
                IntStream.range(0, LENGTH)
                        .mapToObj(l -> l == 9 ? "#DIV/0!\n" : b(l) + "\n")
                        .collect(joining()));

        assertThat(form.refusal()).hasMessageContainingAll("line 10", "#DIV/0!");
    }

    private static double gaussian(double angle, double fwhm) {
        return Math.pow(0.5, Math.pow(2 * angle / fwhm, 2));
    }

    @Test
    void theLobesOfATopHatAreKept() throws IOException {
        // 3 (sin x - x cos x) / x³ is the transform of a hemisphere, whose FWHM is √3 radii. Its edge is softened.
        write("# ell b_l", l -> {
            double x = (l + 0.5) * 0.1;
            return "" + 3 * (Math.sin(x) - x * Math.cos(x)) / (x * x * x) * Math.exp(-x * x / 400);
        });

        assertWidth(form, Math.toDegrees(0.1 * Math.sqrt(3)) * 60, 2);
        assertThat(understood(form)).doesNotContainKey("floorFromMultipole");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            '# Window function W_l = B_l^2;# ell W_ell'                                      | 2
            '# l wl'                                                                         | 2
            '# ell b_l^2'                                                                    | 2
            '# ell bl2'                                                                      | 2
            '# ell beam_squared'                                                             | 2
            '# The square of the beam transfer function'                                     | 2
            '# W(l)=B(l)^2, so that C_map(l) = C_sky(l) W(l)'                                | 2
            '# Beam Window Function B(l), to be squared before applying to power spectrum'   | 1
            '# Transfer function (amplitude). The window function is the square of this one' | 1
            '# The square of the beam amplitude'                                             | 2
            '# Least-squares fit;# ell b_l'                                                  | 1
            """)
    void aFileIsReadAsSquaredWhenItSaysSo(String header, int power) throws IOException {
        write(header.replace(';', '\n'), l -> "" + Math.pow(b(l), power));

        assertWidth(form, 360, 0.1);
        assertThat(understood(form)).containsEntry("kind", power == 2 ? "window" : "transfer");
    }

    @Test
    void doubtAboutTheSquareIsAskedAbout() throws IOException {
        write("# C_l is multiplied by b_l^2", l -> "" + b(l));
        assertThat(form.refusal()).hasMessageContaining("beamKind");
        assertWidth(form.with("beamKind=transfer"), 360, 0.1);

        write("# Take the square root for the beam", l -> "" + b(l) * b(l));
        assertThat(form.refusal()).hasMessageContaining("beamKind");

        write("", l -> "" + b(l) * b(l));
        Files.move(folder.resolve("beam.txt"), folder.resolve("Wl_100x100.txt"));
        assertThat(form.with("beam=@Wl_100x100.txt").refusal()).hasMessageContaining("beamKind");

        write("# ell window", l -> "" + b(l));
        assertThat(warnings(form)).contains("beamKind");
    }

    @Test
    void plancksWindowMatrixGivesTheRootOfItsFirstTerm() throws IOException {
        FitsWriter table = new FitsWriter().card("EXTNAME", "TT");
        ByteBuffer row = ByteBuffer.allocate(3 * LENGTH * Float.BYTES);
        Map<String, Double> heights = Map.of("TT_2_TT", 1.0, "TT_2_EE", 1e-5, "TT_2_TE", -2e-3);
        for (String name : List.of("TT_2_TT", "TT_2_EE", "TT_2_TE")) {
            table.column(name, LENGTH, 'E', "");
            IntStream.range(0, LENGTH).forEach(l -> row.putFloat((float) (heights.get(name) * b(l) * b(l))));
        }
        table.write(folder.resolve("beam.fits"), 1, out -> out.write(row.array()));

        assertWidth(form.with("beam=@beam.fits"), 360, 0.1);
    }

    @Test
    void theMultipolesAreFoundByNameInAnyColumn() throws IOException {
        write("row b_l ell", row -> b(2 * row + 2) + " " + (2 * row + 2));
        assertWidth(form, 360, 0.2);

        write("row b_l ell", row -> b(row) + " " + Math.max(row, 1));
        assertThat(form.refusal()).hasMessageContaining("do not rise");
    }

    @Test
    void severalBeamsAreAskedAbout() throws IOException {
        write("# ell BL_11 BL_17", l -> b(1.4 * l) + " " + b(l));

        assertThat(form.refusal()).hasMessageContainingAll("beamColumn", "'BL_11', 'BL_17'");
        assertWidth(form.with("beamColumn=bl_17"), 360, 0.1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"# ell E T", "# ell W_l transfer_function", "# ell sigma_b b", "# ell B_P B_T"})
    void theIntensitysBeamIsFoundAmongOtherColumns(String header) throws IOException {
        write(header, l -> b(l) * b(l) + " " + b(l));

        assertWidth(form, 360, 0.1);
    }

    /** The widths are rough. Taken for its square, a b_ℓ would be 29% narrower. */
    @ParameterizedTest
    @CsvSource({
        "instruments/Bl_TEB_npipe6v20_100GHzx100GHz.fits,, T, 9.7, false",
        "instruments/LFI_RIMO_R3.31.fits, BEAMWF_030X030, BL, 32.2, true",
        "instruments/LFI_RIMO_R3.31.fits, BEAMWF_044X044, BL, 27, true",
        "instruments/wmap_beam_Q.tbl,, B, 30, false",
        "data/planck/beam_likelihood_100hm1x100hm2.dat,, 2, 9.7, false",
        "data/wmap9/wmap_ampl_bl_K_9yr_v5p1.txt,, 2, 50, false"
    })
    void thePublicBeamsAreNotSquaredAndHaveOneCandidate(
            String file, String extension, String column, double fwhmArcmin, boolean highFloor) throws IOException {
        Form real =
                form.with("beam=@" + Oracles.publicData(file), "beamExtension=" + (extension == null ? "" : extension));

        assertThat(understood(real)).containsEntry("kind", "transfer").containsEntry("column", column);
        assertWidth(real, fwhmArcmin, 8);
        assertThat(warnings(real)).matches(highFloor ? ".*numerical floor.*" : "");
    }

    @Test
    void aGivenWidthOrBeamWinsOverThePreset() throws IOException {
        write("# ell b_l", l -> "" + b(l));

        assertThat(form.with("preset=wmap-w").fluxes()).isEqualTo(form.fluxes());
        assertWidth(form.with("preset=wmap-w", "beam=", "fwhmArcmin=360"), 360, 0);
    }

    @Test
    void aPresetsBeamHoldsNoPixelWindowToDivideOut() throws IOException {
        Form preset = form.with("preset=wmap-k", "beam=");

        assertThat(preset.with("beamHasPixelWindow=true").fluxes()).isEqualTo(preset.fluxes());
    }

    private static double b(double l) {
        return Math.exp(-l * (l + 1) * Math.pow(Math.toRadians(6), 2) / (16 * Math.log(2)));
    }

    private void write(String header, IntFunction<String> cells) throws IOException {
        Files.writeString(
                folder.resolve("beam.txt"),
                IntStream.range(0, LENGTH)
                        .mapToObj(l -> l + " " + cells.apply(l) + "\n")
                        .collect(joining("", header + "\n", "")));
    }

    @SuppressWarnings("unchecked")
    private static Map<String, Object> understood(Form form) throws IOException {
        return ((List<Map<String, Object>>)
                        Spsr.inspect(form.request()).inputs().get("beam"))
                .getFirst();
    }

    private static String warnings(Form form) throws IOException {
        return String.join(" ", Spsr.inspect(form.request()).warnings());
    }

    private static void assertWidth(Form form, double fwhmArcmin, double percent) throws IOException {
        Inspection inspection = Spsr.inspect(form.request());
        assertThat((double) inspection.parameters().get("fwhmArcmin")).isCloseTo(fwhmArcmin, withinPercentage(percent));
    }
}
