package spsr.core.internal.inputs.catalogues;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.source.Quantity;
import spsr.core.testing.Oracles;

/** The numbers beside a catalogue's positions: their units, and the values that stand for none. */
class QuantitiesTest {
    private static final double NONE = Double.NaN;

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            ``                                            | S              | 1
            ``                                            | fluxmJy        | 1e-3
            ``                                            | S20MJY         | 1e-3
            ``                                            | flux_uJy_150   | 1e-6
            ``                                            | S_nuJy         | 1
            ``                                            | PeakJy         | 1
            ``                                            | sumJy          | 1
            ``                                            | Sp (mJy/beam)  | 1e-3
            ``                                            | Sp [mJy beam-1]| 1e-3
            ``                                            | peak_mjy_beam  | 1e-3
            `# Fluxes are in mJy`                         | S              | 1e-3
            `# All flux densities in millijansky.`        | S              | 1e-3
            `# Units: deg, deg, uJy`                      | S              | 1e-6
            `# S: peak at 5 GHz (mJy/beam)`               | S              | 1e-3
            `# Column 3 is S, in mJy`                     | S              | 1e-3
            `# rms is in uJy, and S in mJy`               | S              | 1e-3
            `# Sources with a flux above 100 mJy`         | S              | 1
            `# The map's flux unit is MJy/sr`             | S              | 1
            `# Fluxes are in mJy`                         | S_Jy           | 1
            """)
    void aFluxHasTheUnitThatItsTableStatesAnywhere(String comment, String name, double jansky) throws IOException {
        Listed listed =
                Listed.text(folder, comment + "\nglon,glat," + name + "\n10,20,7\n", "method=given", "fluxColumn=3");

        assertThat(values(listed, Quantity.FLUX_JY)).containsExactly(new double[] {7 * jansky}, within(1e-12));
    }

    @Test
    void aRowOfUnitsMayHoldNothingButAFlux() throws IOException {
        Listed listed = Listed.text(folder, "glon,glat,S\n,,mJy\n10,20,7\n", "method=given", "fluxColumn=S");

        assertThat(values(listed, Quantity.FLUX_JY)).containsExactly(0.007);
    }

    @Test
    void commentsThatDisagreeOnTheUnitAreRefused() {
        assertThatThrownBy(() -> Listed.text(
                        folder,
                        "# Fluxes in Jy\n# Fluxes at 5 GHz in mJy\nglon,glat,S\n10,20,7\n",
                        "method=given",
                        "fluxColumn=S"))
                .hasMessageContaining("'fluxUnit'");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            1 -9.9 2                   | -9.9
            1 -9.899999618530273 2     | -9.899999618530273
            -9.9 -9.9 -9.9             | -9.9
            1 -99 -999 2               | -99 -999
            1 -1 2                     | -1
            1 -88 -88 -88              | -88
            1 2 99.99 9999             | 9999
            -0.3 2 -999 0.4            | -999
            -0.3 -12 -9.9 -9.9 -9.9 2  | -9.9
            1 -1.6375e30 #VALUE!       | -1.6375e30 #VALUE!
            9 -2 9.9 0                 |
            -1 -2 -9.9 -8 3            |
            -10 -10 -10                |
            400 999 800                |
            """)
    void aFluxThatStandsForNoneIsMissingAndAnyOtherIsKept(String cells, String marks) throws IOException {
        List<String> all = List.of(cells.split(" ", -1));
        Listed listed = Listed.text(
                folder,
                all.stream()
                        .map(cell -> "10,20," + cell + "\n")
                        .collect(Collectors.joining("", "glon,glat,flux_jy\n", "")),
                "method=given");

        assertThat(values(listed, Quantity.FLUX_JY))
                .containsExactly(all.stream()
                        .mapToDouble(cell ->
                                marks != null && List.of(marks.split(" ", -1)).contains(cell)
                                        ? NONE
                                        : Double.parseDouble(cell))
                        .toArray());
    }

    @Test
    void anUpperLimitIsNoFluxAndANegativeErrorOrWidthIsNone() throws IOException {
        Listed listed = Listed.text(
                folder,
                "glon,glat,l_S,S,flux_err_jy,w\n10,20,<,3,0.1,30\n30,40,,5,-1,-1\n",
                "method=given",
                "fluxColumn=S",
                "fwhmColumn=w");

        assertThat(values(listed, Quantity.FLUX_JY)).containsExactly(NONE, 5);
        assertThat(values(listed, Quantity.FLUX_ERROR_JY)).containsExactly(0.1, NONE);
        assertThat(listed.sources().getLast().beam()).isNull();
    }

    @Test
    @Tag("slow")
    void wmapsOwnMarksOfNoDetectionAreMissing() throws IOException {
        Path file = Oracles.publicData("data/wmap9/wmap_ptsrc_catalog_9yr_v5p1.txt");

        double[] fluxJy = values(Listed.file(file, "method=given", "fluxColumn=Flux_W"), Quantity.FLUX_JY);

        assertThat(Arrays.stream(fluxJy).filter(Double::isNaN)).hasSize(209);
        assertThat(Arrays.stream(fluxJy)).noneMatch(flux -> flux <= 0);
    }

    /** At a declination of 60 degrees, a second of time is 7.5 arcsec. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            ``                                              | err         | 60
            ``                                              | errDeg      | 3600
            ``                                              | poserrarcsec| 1
            ``                                              | err_mas     | 0.001
            ``                                              | e_RAs       | 7.5
            ``                                              | e_DEs       | 1
            `# err is the error of a position, in degrees`  | err         | 3600
            `# Positions in degrees, errors in arcsec`      | sig         | 1
            `# Positions are in degrees`                    | err         | 60
            `# Errors are in seconds of time`               | sig         | 7.5
            """)
    void aPositionsErrorHasTheUnitThatItsTableStatesAnywhere(String comment, String name, double arcsec)
            throws IOException {
        Listed listed =
                Listed.text(folder, comment + "\nra,dec," + name + "\n100,60,2\n100,60,-1\n", "positionErrorColumn=3");

        assertThat(values(listed, Quantity.POSITION_ERROR_RAD)[0])
                .isCloseTo(Math.toRadians(2 * arcsec / 3600), withinPercentage(1e-4));
        assertThat(values(listed, Quantity.POSITION_ERROR_RAD)[1]).isNaN();
    }

    @ParameterizedTest
    @CsvSource({"0.07, true", "4, false", "240, true"})
    void errorsWithNoUnitMustSuitTheBeamInArcmin(double error, boolean refused) throws IOException {
        Input input =
                Input.of("catalogue", Files.writeString(folder.resolve("list"), "ra,dec,err\n100,60," + error + "\n"));
        Listings listings = Listings.read(List.of(input), Options.parse(Map.of("positionErrorColumn", "err")));

        assertThat(catchThrowable(() -> listings.merged(Math.toRadians(1), 30)) != null)
                .isEqualTo(refused);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            I,Q,U                               | 10,0.6,0.8
            I_mJy,Stokes_Q,Stokes_U             | 10000,600,800
            I_30,Q_44,U_44,Q_30,U_30            | 10,1,1,0.6,0.8
            S,QmJy,UmJy                         | 10,600,800
            S,Q_flux [Jy],U_flux [Jy]           | 10,0.6,0.8
            S,P,EVPA                            | 10,1,26.565051
            S,pol_flux_mJy,pol_angle_rad        | 10,1000,0.4636476
            S,P (%),PA                          | 10,10,206.565051
            S,pol_frac,chi                      | 10,0.1,26.565051
            """)
    void polarisationIsReadAsQAndUOrAsPAndItsAngle(String names, String cells) throws IOException {
        Listed listed = Listed.text(
                folder, "glon,glat," + names + "\n10,20," + cells + "\n", "method=given", "fluxColumn=3", "stokes=IQU");

        assertThat(values(listed, Quantity.Q_JY)[0]).isCloseTo(0.6, within(1e-6));
        assertThat(values(listed, Quantity.U_JY)[0]).isCloseTo(0.8, within(1e-6));
    }

    /** At the Galactic centre, Galactic north lies 58.6 degrees west of celestial north. */
    @Test
    void anAngleCountsFromTheNorthOfTheCataloguesFrame() throws IOException {
        String[] fields = {"method=given", "fluxColumn=S", "stokes=IQU"};
        Listed listed = Listed.text(folder, "ra,dec,S,P,EVPA\n266.405,-28.936,10,1,-58.6\n", fields);

        assertThat(values(listed, Quantity.Q_JY)[0]).isCloseTo(1, within(0.005));
        assertThat(values(listed, Quantity.U_JY)[0]).isCloseTo(0, within(0.005));
        assertThatThrownBy(() -> Listed.text(folder, "ra,dec,glon,glat,S,P,EVPA\n266.405,-28.936,0,0,10,1,0\n", fields))
                .hasMessageContaining("which north");
        assertThatThrownBy(() -> Listed.text(folder, "ra,dec,S,Flux_K,Flux_Q\n266.4,-28.9,10,1,1\n", fields))
                .hasMessageContaining("q_jy and u_jy");
    }

    @ParameterizedTest
    @ValueSource(strings = {"#N/A", "#REF!", "#NAME?", "#DIV/0!", "\"#WERT!\""})
    void aNameThatASpreadsheetCouldNotComputeIsMadeFromThePosition(String name) throws IOException {
        Listed listed = Listed.text(folder, "name,ra,dec\n" + name + ",187.27792,2.05239\nCen A,201.36506,-43.01911\n");

        assertThat(listed.isRight().names()).containsExactly("J122906+020308", "Cen A");
    }

    private static double[] values(Listed listed, Quantity quantity) {
        return listed.sources().stream()
                .mapToDouble(source -> source.get(quantity))
                .toArray();
    }
}
