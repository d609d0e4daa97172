package spsr.core.internal.inputs.catalogues;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;

class CatalogueTest {
    /** 3C 273 and Centaurus A. */
    private static final List<Direction> EXPECTED =
            List.of(Direction.ofDegrees(289.9508, 64.3600), Direction.ofDegrees(309.5159, 19.4173));

    @TempDir
    Path folder;

    private Input input;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "\ufeffGLAT , Name,GLON\r\n64.36,3C 273,289.9508\r\n,,\r\n\r\n19.4173, Cen A ,-50.4841,\r\n",
                "name,l,b\r3C 273,289.9508,64.36\rCen A,309.5159,19.4173",
                "sep=;\nMy 2 sources; 2013;\n\nName;RA (deg);Dec [deg]\n3C 273;187,2779;2,0524\nCen A;201,3651;−43,0191",
                "\"# ra, dec in degrees\",,\nsource,ra_deg,dec_deg\n\"3C\n273\",\"187,2779\",2.0524\nCen A,201.3651,-43.0191",
                "name,RA [h],Dec,alpha\n3C 273,12.485194,2.0524,-0.7\nCen A,13.424340,-43.0191,0.1",
                "name\tra\tdec\n3C 273\t12h29m06.7s\t+02°03′09″\nCen A\t13 25 27.6\t-43:01:09",
                "name,RA,DEC\n3C 273,122906.7,+020309\nCen A,132527.6,-430109",
                "name,RAh,RAm,RAs,DE-,DEd,DEm,DEs\n3C 273,12,29,6.7,+,2,3,9\nCen A,13,25,27.6,-,43,1,9",
                "# Bright ones\n# name glon glat\n\"3C 273\" 289.9508 64.36 # a quasar\n\n\"Cen A\" 309.5159 19.4173",
                "name    glon      glat\n3C 273  289.9508  64.36\nCen A   309.5159  19.4173",
                "# name  RA          Dec\n3C 273  12 29 06.7  +02 03 09\nCen A   13 25 27.6  -43 01 09",
                " name     ra     dec\n          rad     rad\n------ -------- --------\n3C 273 3.268616  0.035821\nCen A  3.514484 -0.750825",
                "| name | glon | glat |\n|---|---|---|\n| 3C 273 | 289.9508 | 64.36 |\n| Cen A | 309.5159 | 19.4173 |",
                """
                #   VizieR Astronomical Server
                #Column\t_Glon\t(F8.4)\tGalactic longitude\t[ucd=pos.galactic.lon]

                _Glon\t_Glat\tName\tRAJ2000\tDEJ2000\tRA1950\tDE1950
                deg\tdeg\t \t"h:m:s"\t"d:m:s"\t"h:m:s"\t"d:m:s"
                --------\t--------\t------\t----------\t---------\t-----\t-----
                289.9508\t+64.3600\t3C 273\t12 29 06.7\t+02 03 09\t12 26\t+02 19
                309.5159\t+19.4173\tCen A \t13 25 27.6\t-43 01 09\t13 22\t-42 45
                """,
                """
                Name;RAJ2000;DEJ2000
                 ;"h:m:s";"d:m:s"
                ------;----------;---------
                3C 273;12 29 06.7;+02 03 09
                Cen A ;13 25 27.6;-43 01 09
                """,
                """
                #Byte-by-byte Description of file:
                #   1-  6  A6    ---     Name   Name
                #   8-  9  I2    h       RAh    Right ascension (J2000)
                #  10- 11  I2    min     RAm    Right ascension (J2000)
                #  12- 15  F4.1  s       RAs    Right ascension (J2000)
                #      17  A1    ---     DE-    Sign
                #  18- 19  I2    deg     DEd    Declination (J2000)
                #  20- 21  I2    arcmin  DEm    Declination (J2000)
                #  22- 23  I2    arcsec  DEs    Declination (J2000)
                3C 273 122906.7  020309
                Cen A  132527.6 -430109
                """
            })
    void aTableIsReadAsPeopleAndArchivesWriteIt(String text) throws IOException {
        List<Source> sources = read(text, UTF_8, Map.of());

        assertThat(sources).extracting(Source::name).containsExactly("3C 273", "Cen A");
        assertPositions(sources);
        assertThat(input.warnings()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "x-UTF-16LE-BOM", "X-UTF-32LE-BOM", "windows-1252"})
    void namesSurviveEveryEncoding(String charset) throws IOException {
        List<Source> sources = read("name\tl\tb\r\nBoötes é\t10\t20\r\n", Charset.forName(charset), Map.of());

        assertThat(sources).extracting(Source::name).containsExactly("Boötes é");
    }

    @Test
    void textThatHasNoMarkOfItsWideEncodingIsRefused() {
        assertThatThrownBy(() -> read("name,l,b\nA,10,20\n", StandardCharsets.UTF_16LE, Map.of()))
                .hasMessageContaining("save it as UTF-8");
    }

    @Test
    void aTableWithNoHeaderIsReadByColumnNumberAndNamedByPosition() throws IOException {
        List<Source> sources = read(
                "2.0524 187.2779\n-43.0191 201.3651\n",
                UTF_8,
                Map.of("lonColumn", "2", "latColumn", "1", "catalogueFrame", "icrs"));

        assertThat(sources).extracting(Source::name).containsExactly("J122906+020308", "J132527-430108");
        assertPositions(sources);
    }

    @Test
    void theSignOfADeclinationJustSouthOfTheEquatorIsKept() throws IOException {
        assertThat(read("ra,dec\n10:00:00,-00:30:00\n", UTF_8, Map.of()))
                .extracting(Source::name)
                .containsExactly("J100000-003000");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            name,x,y/A,10,20                             | Its columns are 'name', 'x', 'y' | 'lonColumn'
            10 20/30 40                                  | Its columns are '1', '2'         | 'lonColumn'
            lon,lat/10,20                                | which frame                      | 'catalogueFrame'
            glon,glat,ra,dec/10,20,10,20                 | differ                           | 'catalogueFrame'
            glon,glon,glat/10,50,20                      | differ                           | 'lonColumn'
            ra,dec/1,1/2,-1/3,0.5/4,0/6,1.5              | radians                          | 'catalogueUnit'
            ra,dec/1,50/7,-10/13,5/18,-60/23,15          | hours                            | 'catalogueUnit'
            ra[deg],dec/1:00,50/7:30,-9/13:10,5/18:00,-60/23:00,15 | hours                  | 'catalogueUnit'
            # note/name,l,b/A,abc,def/B,1,2              | line 3                           | Correct
            name,l,b/A,10,20//B,10,91                    | line 4                           | Correct
            name,l,b/A,10,20/B,10,5,20,5                 | line 3                           | quotes
            name,l,b/"A,10,20/B,10,20                    | line 2                           | Correct
            ra,dec/12:75:00,10:00:00                     | line 2                           | Correct
            ra,dec/187:16:40,10:00:00                    | line 2                           | 'catalogueUnit'
            """)
    void whatIsAmbiguousOrBadIsRefusedWithItsCause(String lines, String cause, String remedy) {
        assertThatThrownBy(() -> read(lines.replace('/', '\n'), UTF_8, Map.of()))
                .isInstanceOfSatisfying(BadInputException.class, refusal -> {
                    assertThat(refusal.reason()).contains(cause);
                    assertThat(refusal.remedy()).contains(remedy);
                });
    }

    @Test
    void designationsAreKeptUnderAnyHeading() throws IOException {
        assertThat(read("ra,dec,date,PKS\n187.3,2.1,1970-01-02,1226+02\n", UTF_8, Map.of()))
                .extracting(Source::name)
                .containsExactly("1226+02");
    }

    @Test
    void aCommentThatLooksLikeARowIsNotDroppedInSilence() throws IOException {
        assertThat(read("name,l,b\n#3C 1,10,20\nB,30,40\n", UTF_8, Map.of())).hasSize(1);
        assertThat(input.warnings()).singleElement().asString().contains("line 2");
        assertThat(read("id,l,b\n#1,10,20\n2,30,40\n", UTF_8, Map.of())).hasSize(1);
        assertThatThrownBy(() -> read("name,l,b\n#1,10,20\nB,30,40\n", UTF_8, Map.of()))
                .hasMessageContaining("line 2");
    }

    private List<Source> read(String text, Charset charset, Map<String, String> fields) throws IOException {
        input = Input.of("catalogue", Files.writeString(folder.resolve("list"), text, charset));
        return Catalogue.read(input, Options.parse(fields)).sources();
    }

    private static void assertPositions(List<Source> sources) {
        for (int i = 0; i < EXPECTED.size(); i++) {
            assertThat(Math.toDegrees(sources.get(i).galactic().angleTo(EXPECTED.get(i))) * 3600)
                    .isLessThan(1.5);
        }
    }
}
