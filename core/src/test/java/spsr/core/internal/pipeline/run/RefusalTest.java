package spsr.core.internal.pipeline.run;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import spsr.core.BadInputException;
import spsr.core.Limits;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;

class RefusalTest {
    private static final String VOTABLE = """
            <VOTABLE><RESOURCE><TABLE><FIELD name="name" datatype="char" arraysize="*"/>
            <FIELD name="ra" datatype="double"/><FIELD name="dec" datatype="double"/>
            <DATA>ROWS</DATA></TABLE></RESOURCE></VOTABLE>""";
    private static final String ROW = "<TABLEDATA><TR><TD>NAME</TD><TD>100</TD><TD>2</TD></TR></TABLEDATA>";

    @TempDir
    static Path folder;

    private static Form form;

    @BeforeAll
    static void writeWrongFiles() throws IOException {
        form = PaintedSky.in(folder);
        form.clean(folder);
        byte[] map = Files.readAllBytes(folder.resolve("map.fits"));
        Files.write(folder.resolve("cut.fits"), Arrays.copyOf(map, 2 * 2880 + 40_000));
        Files.write(folder.resolve("cut-header.fits"), Arrays.copyOf(map, 4000));
        byte[] packed = Files.readAllBytes(gzip("whole.gz", map));
        Files.write(folder.resolve("cut.gz"), Arrays.copyOf(packed, packed.length / 2));
        packed[packed.length - 6] ^= 1;
        Files.write(folder.resolve("damaged.gz"), packed);
        gzip("bomb.gz", new byte[3 << 20]);
        gzip("padded.gz", Arrays.copyOf(map, 3 << 20));

        edit("huge.fits", "NAXIS2  =", "9000000000000000");
        edit("fine.fits", "NSIDE   =", "9000");
        edit("short.fits", "NSIDE   =", "64");
        edit("no-order.fits", "ORDERING=", "''");
        edit("nuniq.fits", "ORDERING=", "'NUNIQ'");
        edit("odd-frame.fits", "COORDSYS=", "'FK4'");
        edit("no-unit.fits", "TUNIT1  =", "''");
        write(
                "bare.fits",
                Files.readString(folder.resolve("no-unit.fits"), ISO_8859_1).replace("ORDERING=", "COMMENT  "));
        edit("kelvin.fits", "TUNIT1  =", "'K'");
        edit("per-pixel.fits", "TUNIT1  =", "'Jy/pix '");
        String image = "SIMPLE  = T,BITPIX  = 8,NAXIS   = 2,NAXIS1  = 48,NAXIS2  = 64,END";
        StringBuilder cards = new StringBuilder();
        Arrays.stream(image.split(",", -1)).forEach(card -> cards.append("%-80s".formatted(card)));
        write("image.fits", "%-8640s".formatted(cards));
        write("page.fits", "<!DOCTYPE html><html><title>404 Not Found</title></html>");
        write("empty", "");
        write("header.csv", "name,glon,glat\n");
        write("angles.txt", "0 1\n0.5 0.8\n1 0.4\n1.5 0.1\n2 0\n");
        write("flat.txt", "1\n1\n1\n1\n1\n");
        write("secret.txt", "hidden");
        String secret = folder.resolve("secret.txt").toUri().toString();
        String entity = VOTABLE.replace("ROWS", ROW.replace("NAME", "&x;"));
        write("entity.xml", "<!DOCTYPE VOTABLE [<!ENTITY x SYSTEM '" + secret + "'>]>" + entity);
        write("laughs.xml", "<!DOCTYPE VOTABLE [<!ENTITY x 'ha'>]>" + entity);
        write("link.xml", VOTABLE.replace("ROWS", "<BINARY><STREAM href='" + secret + "'/></BINARY>"));
        String stream = VOTABLE.replace("ROWS", "<BINARY><STREAM encoding='base64'>BYTES</STREAM></BINARY>");
        write("long-cell.xml", stream.replace("BYTES", "f///8GFi"));
        write("cut-row.xml", stream.replace("BYTES", "AAAAAmFiQFkA"));
        write("dtd.xml", "<!DOCTYPE VOTABLE SYSTEM '" + secret + "'>" + VOTABLE.replace("ROWS", ROW));
        write("cut.xml", VOTABLE.substring(0, VOTABLE.indexOf("ROWS")) + ROW.replace("</TABLEDATA>", ""));
        MapWriter.write(
                folder.resolve("hits.fits"), MapLayout.of(new Grid(4), Frame.GALACTIC, false, "N_OBS", ""), _ -> 9);
        MapWriter.write(
                folder.resolve("coarse.fits"), MapLayout.of(new Grid(4), Frame.GALACTIC, false, "T", "Jy/sr"), p -> p);
        MapWriter.write(
                folder.resolve("unseen.fits"),
                MapLayout.of(new Grid(4), Frame.GALACTIC, false, "T", "Jy/sr"),
                _ -> Double.NaN);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            map=                            | map          | No map                    | 'map'
            map=@absent.fits                | map          | does not exist            | path
            map=@empty                      | map          | is empty                  | download
            map=@page.fits                  | map          | web page                  | Download
            map=@image.fits                 | map          | flat FITS image of 48 x 64| HEALPix
            map=@list.csv                   | map          | catalogue                 | swapped
            map=@fluxes.fits                | map          | catalogue                 | swapped
            map=@fluxes.vot                 | map          | catalogue                 | swapped
            map=@cut.fits                   | map          | 9,152 of 54,912 bytes     | Download
            map=@cut-header.fits            | map          | truncated                 | Download
            map=@cut.gz                     | map          | of 54,912 bytes           | Download
            map=@damaged.gz                 | map          | damaged gzip              | Download
            map=@short.fits                 | map          | needs 49,152              | PIXEL
            map=@no-order.fits              | map          | RING or NESTED            | 'ordering'
            map=@nuniq.fits                 | map          | multi-order               | Flatten
            map=@odd-frame.fits             | map          | 'FK4'                     | 'frame'
            map=@unseen.fits                | map          | no observed pixel         | column
            map=@map.fits,@coarse.fits      | map          | nside 4                   | share
            map=@no-unit.fits               | unit         | no unit                   | 'unit'
            map=@per-pixel.fits             | unit         | 'Jy/pix'                  | 'unit'
            map=@kelvin.fits                | frequencyGhz | missing                   | 'preset'
            unit=furlong                    | unit         | 'furlong'                 | MJy/sr
            column=0                        | column       | Its columns are 'T'       | from 1
            noise=@hits.fits                | noiseSigma   | twice                     | alone
            noise=@hits.fits noiseSigma=    | noise        | one hit                   | 'sigma0'
            noise=@map.fits noiseSigma=     | noise        | negative                  | realisation
            sigma0=1 noiseSigma=            | sigma0       | no hits                   | 'noiseColumn'
            mask=@map.fits                  | mask         | not a mask                | from 0
            catalogue=@map.fits             | catalogue    | is a HEALPix map          | swapped
            catalogue=@empty                | catalogue    | is empty                  | download
            catalogue=@header.csv           | catalogue    | no sources                | detected
            catalogue=@entity.xml           | catalogue    | never resolved            | DOCTYPE
            catalogue=@laughs.xml           | catalogue    | never resolved            | DOCTYPE
            catalogue=@link.xml             | catalogue    | never followed            | inside
            catalogue=@cut.xml              | catalogue    | truncated VOTable         | again
            catalogue=@cut-row.xml          | catalogue    | cut short                 | again
            fwhmColumn=glon angleColumn=glat| fwhmMinorColumn | ellipse                | 'fwhmMinorColumn'
            fwhmArcmin=                     | beam         | No beam                   | 'fwhmArcmin'
            beam=@flat.txt                  | beam         | twice                     | either
            beam=@flat.txt fwhmArcmin=      | beam         | hardly fallen             | 'fwhmArcmin'
            beam=@angles.txt fwhmArcmin=    | beam         | multipole or an angle     | 'beamAngleUnit'
            beam=@map.fits fwhmArcmin=      | beam         | is a HEALPix map          | swapped
            fwhmArcmin=9 beamHasPixelWindow=true | beamHasPixelWindow | narrower       | Leave
            """)
    void aRefusalNamesThePartTheCauseAndTheRemedy(String fields, String part, String cause, String remedy) {
        BadInputException refusal = form.with(fields.split(" ", -1)).refusal();

        assertThat(refusal.part()).isEqualTo(part);
        assertThat(refusal.reason()).contains(cause);
        assertThat(refusal.remedy()).contains(remedy);
        assertThat(refusal.isTooLarge()).isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            map=@bomb.gz                  | decompresses
            map=@padded.gz                | decompresses
            catalogue=@bomb.gz            | decompresses
            map=@huge.fits                | claims
            catalogue=@huge.fits          | claims
            catalogue=@long-cell.xml      | claims
            map=@fine.fits                | nside 9000
            catalogue=@list.csv,@list.csv | more than 5 rows
            """)
    void whatIsPastALimitIsRefusedAsTooLarge(String field, String cause) {
        BadInputException refusal =
                form.with(field).within(new Limits(1 << 20, 4096, 5)).refusal();

        assertThat(refusal.isTooLarge()).isTrue();
        assertThat(refusal.reason()).contains(cause);
    }

    @ParameterizedTest
    @CsvSource({"list.csv", "fluxes.fits", "fluxes.vot"})
    void theLimitOnSourcesHoldsExactlyInEveryFormat(String file) {
        Form catalogue = form.with("catalogue=@" + file);

        assertThat(catalogue.within(new Limits(1 << 20, 32, 3)).refusal()).isNull();
        assertThat(catalogue.within(new Limits(1 << 20, 32, 2)).refusal().isTooLarge())
                .isTrue();
    }

    @Test
    void aGzipBombIsKnownLongBeforeItReachesTheLimit() throws IOException {
        byte[] member = Files.readAllBytes(gzip("member.gz", new byte[8 << 20]));
        try (OutputStream out = Files.newOutputStream(folder.resolve("large-bomb.gz"))) {
            for (int i = 0; i < 700; i++) {
                out.write(member);
            }
        }

        BadInputException refusal = form.with("map=@large-bomb.gz").refusal();

        assertThat(refusal.isTooLarge()).isTrue();
        assertThat(refusal.reason()).contains("decompresses to about 5,");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            map=@bare.fits mask=@map.fits catalogue=@empty lmax=x     | lmax map unit mask catalogue
            map=@kelvin.fits noise=@absent beam=@flat.txt fwhmArcmin= | noise frequencyGhz beam
            map=@kelvin.fits fwhmArcmin= fwhm=60 frequencyGhz=30GHz   | frequencyGhz fwhm
            fluxUnit=Jy positionErrorArcmin=3 components=true lmax=99 | components fluxUnit positionErrorArcmin lmax
            map= map.A=@no-unit.fits map.B=@kelvin.fits lmax.A=x      | lmax.A unit.A frequencyGhz.B
            map= map.A=@kelvin.fits map.B=@kelvin.fits frequencyGhz.A=x | frequencyGhz.A frequencyGhz.B
            """)
    void everyFaultThatCanBeKnownIsReportedAtOnceAndAtItsOwnField(String fields, String parts) {
        assertThat(form.with(fields.split(" ", -1)).refusal().all())
                .extracting(BadInputException::part)
                .containsExactlyInAnyOrder(parts.split(" ", -1));
    }

    @Test
    void aBandIsToldWhenItsNameIsThatOfAResult() {
        assertThat(form.with("map=", "map.survey.csv=@map.fits").refusal().reason())
                .contains("survey's own file");
        assertThat(form.with("map=", "map.K.csv=@map.fits").refusal()).isNull();
    }

    @Test
    void anOutsideDtdIsNotFetched() {
        assertThat(form.with("catalogue=@dtd.xml").refusal()).isNull();
    }

    private static void edit(String name, String keyword, String value) throws IOException {
        String map = Files.readString(folder.resolve("map.fits"), ISO_8859_1);
        int card = map.indexOf(keyword);
        write(name, map.substring(0, card) + "%-80s".formatted(keyword + " " + value) + map.substring(card + 80));
    }

    private static void write(String name, String text) throws IOException {
        Files.writeString(folder.resolve(name), text, ISO_8859_1);
    }

    private static Path gzip(String name, byte[] content) throws IOException {
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(folder.resolve(name)))) {
            out.write(content);
        }
        return folder.resolve(name);
    }
}
