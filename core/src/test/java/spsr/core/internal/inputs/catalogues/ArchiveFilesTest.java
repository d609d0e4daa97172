package spsr.core.internal.inputs.catalogues;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static spsr.core.internal.inputs.catalogues.Listed.raAndDec;
import static spsr.core.internal.inputs.catalogues.Listed.voTable;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import spsr.core.BadInputException;
import spsr.core.testing.Oracles;

class ArchiveFilesTest {
    private static final String ROWS = "3C 273,187.27792,2.05239\nCen A,201.36506,-43.01911\n";
    private static final String SPLIT = "3C 273,12,29,6.7,+,2,3,9\nCen A,13,25,27.6,-,43,1,9\n";
    private static final String RULE = "-".repeat(40) + "\n";

    @TempDir
    Path folder;

    private static String bytes(String columns, String rows) {
        return "Byte-by-byte Description of file: t.dat\n" + RULE + " Bytes Format Units Label Explanations\n" + RULE
                + "  1-  6 A6 --- Name Name\n" + columns + RULE + rows;
    }

    private static String unruled(String columns, String rows) {
        return bytes(columns, "").replaceFirst(RULE + "$", "") + rows;
    }

    private static String simbad(String script, String data) {
        String rule = ":".repeat(70) + "\n\n";
        return "::script" + rule + script + "\n\n::console" + rule
                + "C.D.S.  -  SIMBAD4 rel 1.8  -  2024.06.08CEST17:06:32\n"
                + "total execution time: 0.207 secs\nsimbatch done\n\n::data" + rule + data;
    }

    static Stream<String> plain() {
        String fluxFirst = "  8- 12 F5.2 Jy S Flux\n 14- 22 F9.5 deg RAdeg RA\n 24- 32 F9.5 deg DEdeg Dec\n";
        String fluxLast = "  8- 16 F9.5 deg RAdeg RA\n 18- 26 F9.5 deg DEdeg Dec\n";
        String lastRows = "3C 273 187.27792   2.05239 10.00\nCen A  201.36506 -43.01911 1330.00\n";
        return Stream.of(
                "name,RAh8,RAm8,RAs8,DE-8,DEd8,DEm8,DEs8\n" + SPLIT,
                "name,RA_h,RA_m,RA_s,Dec_sign,Dec_d,Dec_m,Dec_s\n" + SPLIT,
                "name,RAh,RAm,RAs,DE_,DEd,DEm,DEs\n" + SPLIT,
                "name,RA (h),RA (min),RA (sec),V,Dec (deg),Dec (arcmin),Dec (arcsec)\n" + SPLIT,
                "name,rah,ram,ras,decd,decm,decs\n3C 273,12,29,6.7,2,3,9\nCen A,13,25,27.6,-43,1,9\n",
                "name,RAh,RAm,RAds,DE-,DEd,DEm,DEs\n3C 273,12,29,67,,2,3,9\nCen A,13,25,276,-,43,1,9\n",
                "name,RAh,RAm,RAs,DE-,DEd,DEm,DEs\n3C 273,12,29.1117,,+,2,3.143,\nCen A,13,25,27.6,-,43,1,9\n",
                """
                name,RAh1950,RAm1950,RAs1950,DE-1950,DEd1950,DEm1950,DEs1950
                3C 273,12,26,33.24,+,2,19,43.6
                Cen A,13,22,31.61,-,42,45,32.8
                """,
                bytes("""
                  8-  9 I2 h RAh RA
                 10- 11 I2 min RAm RA
                 12- 15 I4 10ms RAs RA
                 17 A1 --- DE- Sign
                 18- 19 I2 deg DEd Dec
                 20- 23 I4 0.01arcmin DEdm Dec
                """, "3C 273 12290670 +020314\nCen A  13252760 -430115\n"),
                bytes(fluxLast + " 28- 22 F5.2 Jy S Flux\n", lastRows),
                bytes(fluxLast + " 18- 32 F5.2 Jy S Flux\n", lastRows),
                bytes(fluxLast + " 28- 32 F5,2 Jy S Flux\n" + RULE + "Note (1): in 2 bands\n", lastRows),
                bytes(fluxFirst, "3C 273 10.00 187.27792   2.05239\nCen A  1330.00 201.36506 -43.01911\n"),
                bytes(fluxFirst, "3C 273 ***** 187.27792   2.05239\nCen A 133.000 201.36506 -43.01911\n"),
                "name\tra\tdec\tz\n3C 273\t187.27792\t2.05239\t\0\nCen A\0\0\t201.36506\t-43.01911\t\0\n\0",
                "name,coordinates\n3C 273,12:29:06.7 +02:03:09\nCen A,13h25m27.6s-43d01m09s\n",
                "name;RA Dec\n3C 273;187.27792, 2.05239\nCen A;201.36506 -43.01911\n",
                "name,coord (Gal)\n3C 273,289.9508 64.36\nCen A,309.5159 +19.4173\n",
                "# name ra dec\n3C 273 12 29 06.7 +02 03 09\nCen A 13 25 27.6 -43 01 09\n",
                "name ra dec flux\n\"3C 273\" 12 29 6.7 2 3 9 23\n\"Cen A\" 13 25 27.6 -43 1 9 50\n",
                "name position flux\n3C 273 12 29 06.7 +02 03 09 23\nCen A 13 25 27.6 -43 01 09 50\n",
                "name,l,b,bmin\n3C 273,289.9508,64.36,12\nCen A,309.5159,19.4173,30\n",
                "PKS,ra,dec\n" + ROWS,
                unruled(fluxLast, "3C 273 187.27792   2.05239\nCen A  201.36506 -43.01911\n"),
                unruled(
                        fluxLast + RULE
                                + "Note (1): Seen in 2 or 3 bands of 1999 and\n    2001 10 times, 4 of them twice.\n",
                        lastRows),
                unruled(fluxLast + " ".repeat(25) + "as of 2000\nNote (1): in 2 bands\n", lastRows),
                simbad(
                        "format object \"%IDLIST(1)|%COO(A)|%COO(D)|%OTYPE(S)\"",
                        "3C 273|12 29 06.7|+02 03 09|BLL\nCen A|13 25 27.6|-43 01 09|BLL\n"),
                simbad(
                        "format obj f1 \"%-9MAIN_ID ; %COO(d;A D;GAL;2000;2000)\\n\"",
                        "3C 273 ; 289.9508 +64.3600\nCen A ; 309.5159 +19.4173\n"),
                simbad(
                        "format object \"%OBJECT\\t%COO(s;A D;FK4;B1950;1950)\"",
                        "3C 273\t12 26 33.24 +02 19 43.6\nCen A\t13 22 31.61 -42 45 32.8\n"),
                simbad(
                        "votable {main_id,coordinates}\n" + "query id 3C 273\n".repeat(4000),
                        "<?xml version='1.0'?>\n" + voTable("", raAndDec(""), ROWS, "")),
                "Flag,ID5,ra,dec\n" + ROWS.replaceAll("(?m)^", "M,"),
                """
                C.D.S.  -  SIMBAD4 rel 1.7  -  2020.11.09CET06:33:58

                coord 12 29 06 +02 03 09 (ICRS, J2000, 2000.0), radius: 50 deg
                ---------

                Number of objects : 2

                # |identifier|typ|  coord1 (ICRS,J2000/2000)  |Mag V |#bib
                --|----------|---|----------------------------|------|----
                1 |3C 273    |BLL|12 29 06.6998 +02 03 08.597 |14.83 |5000
                2 |Cen A     |BLL|13 25 27.615 -43 01 08.81   |     ~|4000
                ==========================================================
                """,
                """
                Results from heasarc_radio: Master Radio Catalog
                Coordinate system:  Equatorial
                |name  |ra        |dec      |flux|
                |3C 273|12 29 06.7|+02 03 09|    |
                |Cen A |13 25 27.6|-43 01 09|  50|
                """,
                """
                # Region file format: DS9 version 4.1
                global color=green font="helvetica 10 normal roman" include=1 source=1
                fk5
                circle(187.27792,2.05239,300") # color=red text={3C 273} tag={no background}
                # text(187,2) text={a label}
                x point 13:25:27.6 -43:01:09 # text="Cen A"
                """,
                "galactic;ellipse(289:57:02.9,+64:21:36,3',2',0) # text={3C 273}\npoint(309.5159d,0.338896r) # text={Cen A}",
                voTable("<INFO name='QUERY_STATUS' value='OK'/>", raAndDec(""), ROWS, ""),
                voTable(
                        "",
                        "<FIELD name='at' ucd='pos.eq' datatype='double' arraysize='2' unit='deg'/>",
                        "3C 273,187.27792 2.05239\nCen A,201.36506 -43.01911\n",
                        ""),
                voTable(
                        "",
                        "<FIELD name='x' ucd='POS_EQ_RA_MAIN' datatype='double'/>"
                                + "<FIELD name='y' ucd='POS_EQ_DEC_MAIN' datatype='double'/>",
                        ROWS,
                        ""));
    }

    @ParameterizedTest
    @MethodSource("plain")
    void positionsAndNamesAreReadWhole(String text) throws IOException {
        Listed listed = Listed.text(folder, text).isRight();

        assertThat(listed.names()).containsExactly("3C 273", "Cen A");
        assertThat(listed.warnings()).isEmpty();
    }

    static Stream<String> withMore() {
        String sources = "#Table\tsources:\nname\tra\tdec\n \tdeg\tdeg\n---\t---\t---\n" + ROWS.replace(',', '\t');
        String fixed = bytes(
                "  8- 16 F9.5 deg RAdeg RA\n 18- 26 F9.5 deg DEdeg Dec\n",
                "3C 273 187.27792   2.05239\nCen A  201.36506 -43.01911\n");
        String references = "\n#Table\trefs:\nRef\tYear\tPage\n---\t---\t---\nx\t1999\t12\n";
        String other =
                "<TABLE><FIELD name='year' datatype='int'/><DATA><TABLEDATA><TR><TD>1</TD></TR></TABLEDATA></DATA></TABLE>";
        return Stream.of(
                sources + references,
                fixed + RULE + "(End)\n",
                fixed + RULE + bytes("  8- 16 F9.5 Jy S Flux\n", "3C 273 100.00000   2.00000\n"),
                references + sources,
                "name,ra,dec\n" + ROWS + "\nRef,Year,Page\nx,1999,12\n",
                "name,ra,dec\n" + ROWS + "\nSearch returned 2 rows\n",
                "name    ra         dec\n3C 273  187.27792  2.05239\nCen A   201.36506  -43.01911\n\nFrom the survey at 5 GHz\n",
                "#INFO\tWarning=truncated result (maxtup=2)\n" + sources,
                voTable("", raAndDec(""), ROWS, other),
                voTable(other, raAndDec(""), ROWS, ""),
                voTable("", raAndDec(""), ROWS, "<TABLE><DATA><FITS><STREAM href='other.fits'/></FITS></DATA></TABLE>"),
                voTable("", raAndDec(""), ROWS, "<TABLE><FIELD name="),
                voTable("", raAndDec(""), ROWS, "<INFO name='QUERY_STATUS' value='OVERFLOW'/>"),
                "icrs\npoint(187.27792,2.05239) # text={3C 273}\n-circle(1,2,3')\npoint(201.36506,-43.01911) # text={Cen A}\n",
                "name,RA,,,Dec,,\n3C 273,12,29,6.7,2,3,9\nCen A,13,25,27.6,-43,1,9\n");
    }

    @ParameterizedTest
    @MethodSource("withMore")
    void whatIsLeftOutOrGuessedIsWarnedOf(String text) throws IOException {
        Listed listed = Listed.text(folder, text).isRight();

        assertThat(listed.names()).containsExactly("3C 273", "Cen A");
        assertThat(listed.warnings()).hasSize(1);
    }

    @Test
    @Tag("slow")
    void theTableOfPositionsIsFoundAmongAFitsFilesOthersEvenIfTheLastIsCutOff() throws IOException {
        Oracles.python("""
                import sys
                from astropy.io import fits
                from astropy.table import Table
                notes = fits.table_to_hdu(Table({'year': range(2000)}))
                sources = fits.table_to_hdu(Table({'name': ['A', 'B'], 'l': [289.9508, 309.5159], 'b': [64.36, 19.4173]}))
                fits.HDUList([fits.PrimaryHDU(), notes, sources, notes.copy()]).writeto(sys.argv[1] + '/list.fits')
                """, folder);
        byte[] whole = Files.readAllBytes(folder.resolve("list.fits"));
        Path cut = Files.write(folder.resolve("cut.fits"), Arrays.copyOf(whole, whole.length - 9000));

        assertThat(Listed.file(folder.resolve("list.fits")).isRight().warnings().getFirst())
                .contains("number 2");
        assertThat(Listed.file(cut).isRight().warnings().getFirst()).contains("cut off");
    }

    @ParameterizedTest
    @CsvSource({"RAh,DEd", "RAs,DE-", "3,8"})
    void aSplitPositionIsReadWholeWhicheverPartIsNamed(String lon, String lat) throws IOException {
        Listed listed = Listed.text(
                folder, "name,RAh,RAm,RAs,DE-,DEd,DEm,DEs\n" + SPLIT, "lonColumn=" + lon, "latColumn=" + lat);

        assertThat(listed.isRight().understood()).containsEntry("latColumn", "DE- DEd DEm DEs");
    }

    @Test
    void spacedPositionsMayLackTheirSeconds() throws IOException {
        Listed listed =
                Listed.text(folder, "name ra dec flux\nA 12 29.1117 +02 03.143 23\nB 13 25.4603 -43 01.147 5\n");

        assertThat(listed.isRight().warnings()).isEmpty();
    }

    @Test
    void theUserMayNameOneColumnThatHoldsBothOrThePlacesOfUnnamedParts() throws IOException {
        Listed.text(folder, "n,IAU\n1,J122906.7+020309\n2,J132527.6-430109\n", "lonColumn=IAU")
                .isRight();
        Listed.text(
                        folder,
                        "A 12 29 06.7 +02 03 09 23\nB 13 25 27.6 -43 01 09 50\n",
                        "lonColumn=2",
                        "latColumn=5",
                        "catalogueFrame=equatorial")
                .isRight();
    }

    static Stream<String> withABlank() {
        return Stream.of(
                "name,ra,dec\nX,,\n" + ROWS,
                "name,ra,dec\nX,NaN,5\n" + ROWS,
                "name,RAh,RAm,RAs,DE-,DEd,DEm,DEs\nX,,,,,,,\n" + SPLIT,
                "name,glon,glat,ra,dec\nX,,,,\n3C 273,,,187.27792,2.05239\nCen A,309.5159,19.4173,?,\n",
                "name|coord1 (ICRS,J2000/2000)\nX|No Coord.\n3C 273|12 29 06.7 +02 03 09\nCen A|13 25 27.6 -43 01 09\n",
                "name ra dec\nX -- --\n\"3C 273\" 12 29 06.7 +02 03 09\n\"Cen A\" 13 25 27.6 -43 01 09\n",
                "name    ra         dec\nX\n3C 273  187.27792  2.05239\nCen A   201.36506  -43.01911\n",
                """
                |  name|       ra|      dec|
                |  char|   double|   double|
                |      |      deg|      deg|
                |  null|     -999|     -999|
                      X      -999      -999
                 3C 273 187.27792   2.05239
                 Cen A  201.36506 -43.01911
                """,
                bytes(
                        "  8- 16 F9.5 deg RAdeg ? RA\n 18- 26 F9.5 deg DEdeg ? Dec\n",
                        "X\n3C 273 187.27792   2.05239\nCen A  201.36506 -43.01911\n"),
                voTable("", raAndDec(""), "X,,\n" + ROWS, ""));
    }

    @ParameterizedTest
    @MethodSource("withABlank")
    void aRowWithNoPositionKeepsItsPlace(String text) throws IOException {
        Listed listed = Listed.text(folder, text).isRight();

        assertThat(listed.names()).containsExactly("X", "3C 273", "Cen A");
        assertThat(listed.warnings()).singleElement().asString().contains("blank in 1 of 3");
    }

    @Test
    void generatedNamesAreOwnedUpToAndHaveNoMoreDigitsThanThePositions() throws IOException {
        Listed coarse = Listed.text(folder, "name,glon,glat\n,289.95,64.36\nCen A,309.52,19.42\n,5,\n");

        assertThat(coarse.names()).containsExactly("J1229+0203", "Cen A", "row 3");
        assertThat(coarse.understood()).containsEntry("generatedNames", 2);
        assertThat(coarse.warnings()).anyMatch(warning -> warning.contains("names are generated"));
        assertThat(Listed.text(folder, "glon,glat,ra,dec\n289.95,64.36,12:29:06.7,+02:03:08.6\n")
                        .names())
                .containsExactly("J122906+020308");
    }

    static Stream<String> refused() {
        String split =
                "  8-  9 I2 h RAh RA\n 11- 12 I2 min RAm RA\n%s\n 19- 21 I3 deg DEd Dec\n 23- 24 I2 arcmin DEm Dec\n";
        String row = "3C 273 12 29 06.7 +02 03\n";
        return Stream.of(
                "incomplete#" + voTable("", raAndDec(""), ROWS, "<INFO name='QUERY_STATUS' value='ERROR'>Late</INFO>"),
                "'ERROR Late'#"
                        + voTable("<INFO name='QUERY_STATUS' value='ERROR'>Late</INFO>", raAndDec(""), ROWS, ""),
                "No such object#<VOTABLE><INFO name='ERROR'>No such object</INFO></VOTABLE>",
                "incomplete#name,ra,dec\n" + ROWS + "#INFO\tQUERY_STATUS=ERROR\tTimed out\n",
                "misprinted#" + bytes(split.formatted(" 14- 11 F4.1 s RAs RA"), row),
                "misprinted#" + bytes(split.formatted(" l4- 17 F4.1 s RAs RA"), row),
                "not an angle#name,RAh,RAm,RAs,DEd,DEm\nA,12,,6.7,2,3\n",
                "not an angle#name,RAh,RAm,RAs,DEd,DEm\nA,12,29,67,2,3\n",
                "bad row#name ra dec flux\nA 12 29 06.7 +02 03 09 23\nB 13 25 27.6 -43 01 09\n",
                "cells#name ra dec flux density\nA 12 29 06.7 +02 03 09 23\nB 13 25 27.6 -43 01 09 50\n",
                "no data#::error::::::::\n\n[3] Identifier not found\n",
                "which frame#name,position\nA,10.5 20.5\n",
                "no position in any row#name,ra,dec,flux,error\nA,,,1,2\n",
                "not on the sky#image\ncircle(100,50,3)\n",
                "not on the sky#circle(100,50,3)\n",
                "one system#fk5;point(1,2)\ngalactic;point(1,2)\n",
                "binary data#name,ra,dec\n" + ROWS.repeat(100) + "\0".repeat(4096));
    }

    @ParameterizedTest
    @MethodSource("refused")
    void whatWouldGiveWrongOrMissingSourcesIsRefused(String causeAndText) {
        String[] both = causeAndText.split("#", 2);

        assertThatThrownBy(() -> Listed.text(folder, both[1]))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(both[0]);
    }
}
