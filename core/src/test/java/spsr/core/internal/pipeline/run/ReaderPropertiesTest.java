package spsr.core.internal.pipeline.run;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tag;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.catalogues.Catalogue;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.maps.MapWriter;
import spsr.core.internal.inputs.maps.SkyMap;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.results.Csv;
import spsr.core.internal.outputs.results.SourceTable;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;

@Tag("slow")
class ReaderPropertiesTest {
    private static final String SEED = "20130101";
    private static final List<String> INSERTS = List.of(
            "0",
            "9",
            "99999999999",
            "-",
            "-1",
            "1e308",
            " ",
            "\n",
            "\t",
            ",",
            ";",
            "|",
            "\"",
            "'",
            "#",
            "<",
            "&",
            "\0",
            "\377");
    private static final Map<String, String> TEXTS = Map.of(
            "spaced",
            "A title\nname   RA          Dec\n-----  ----------  ---------\n3C 273 12 29 06.7  +02 03 09\nCen A  13 25 27.6  -43 01 09\n",
            "bytes",
            "#Byte-by-byte\n#  1-  6  F6.2  deg GLON x\n#  8- 13  F6.2  deg GLAT y\n#----\n323.97 -67.42\n 93.44 -66.63\n",
            "ipac",
            "\\x=1\n|   ra|  dec|\n| real| real|\n|  deg|  deg|\n  10.5  20.5\n  30.5 -40.5\n",
            "ecsv",
            "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: ra, unit: deg}\n# - {name: dec, unit: deg}\nra dec\n10.5 20.5\n",
            "binary",
            "<VOTABLE><RESOURCE><TABLE><FIELD name='ra' datatype='float'/><FIELD name='dec' datatype='float'/><DATA>"
                    + "<BINARY><STREAM encoding='base64'>QSAAAEGgAABB8AAAQiAAAA==</STREAM></BINARY></DATA></TABLE>"
                    + "</RESOURCE></VOTABLE>",
            "transfer",
            IntStream.range(0, 30)
                    .mapToObj(l -> l + " " + (float) Math.exp(-0.01 * l * l) + "\n")
                    .collect(joining()),
            "profile",
            "theta [deg],b\n0,1\n2,0.8\n4,0.4\n6,0.1\n8,0.01\n10,0\n");

    /** STIL logs each oddity of a mutated VOTable. */
    private static final Logger STIL = Logger.getLogger("uk.ac.starlink");

    private Path folder;
    private Form form;

    @BeforeProperty
    void writeSamples() throws IOException {
        STIL.setLevel(Level.OFF);
        folder = Files.createTempDirectory("spsr-properties");
        form = PaintedSky.in(folder).with("mask=");
        MapWriter.write(
                folder.resolve("map.fits"), MapLayout.of(new Grid(2), Frame.GALACTIC, true, "T", "Jy/sr"), p -> p + 1);
        SourceTable table = SourceTable.catalogue(read(folder.resolve("list.csv")), false, Optional.empty());
        table.writeFits(folder.resolve("list.fits"));
        table.writeVoTable(folder.resolve("list.vot"));
        for (Map.Entry<String, String> text : TEXTS.entrySet()) {
            Files.writeString(folder.resolve(text.getKey()), text.getValue());
        }
    }

    @AfterProperty
    void deleteSamples() throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }

    @Property(seed = SEED, tries = 60)
    void aMapComesBackAsItWasWritten(
            @ForAll @IntRange(min = 1, max = 40) int nside,
            @ForAll boolean nested,
            @ForAll boolean wide,
            @ForAll Frame frame,
            @ForAll long seed)
            throws IOException {
        Grid grid = new Grid(nested ? Integer.highestOneBit(nside) : nside);
        MapLayout layout = new MapLayout(grid, frame, nested, "T", "mK", wide, MapLayout.UNSEEN, null, null);
        double[] map = new Random(seed)
                .doubles(grid.pixels(), -1, 1)
                .map(x -> x < -0.9 ? Double.NaN : wide ? x : (float) x)
                .toArray();

        MapWriter.write(folder.resolve("trip"), layout, p -> map[p]);

        SkyMap read = SkyMap.read(folder.resolve("trip"));
        assertThat(read.layout())
                .usingRecursiveComparison()
                .ignoringFields("header")
                .isEqualTo(layout);
        assertThat(read.values()).isEqualTo(map);
    }

    @Provide
    Arbitrary<List<Source>> sources() {
        Arbitrary<String> names = Arbitraries.strings()
                .withChars("aB3 .,;|\"'#%!/\\<>&=+-@")
                .ofMinLength(1)
                .ofMaxLength(12)
                .filter(name -> name.equals(name.strip()));
        return Combinators.combine(
                        names,
                        Arbitraries.doubles().between(-360, 360).ofScale(6),
                        Arbitraries.doubles().between(-90, 90).ofScale(6))
                .as((name, lon, lat) ->
                        new Source(name, Direction.ofDegrees(lon, lat), 7, List.of(), List.of(), null, Map.of(), null))
                .list()
                .ofMaxSize(8);
    }

    @Property(seed = SEED, tries = 100)
    void aCatalogueComesBackAsItWasWrittenInEveryFormat(@ForAll("sources") List<Source> sources) throws IOException {
        SourceTable table = SourceTable.catalogue(sources, false, Optional.empty());
        table.writeCsv(folder.resolve("csv"));
        table.writeFits(folder.resolve("fits"));
        table.writeVoTable(folder.resolve("vot"));

        for (String format : List.of("csv", "fits", "vot")) {
            List<Source> read = read(folder.resolve(format));
            assertThat(read).as(format).hasSameSizeAs(sources);
            for (int i = 0; i < read.size(); i++) {
                String name = sources.get(i).name();
                assertThat(read.get(i).name()).as(format).isEqualTo(format.equals("csv") ? Csv.text(name) : name);
                assertThat(read.get(i).galactic().angleTo(sources.get(i).galactic()))
                        .isLessThan(1e-7);
            }
        }
    }

    @Provide
    Arbitrary<String> samples() {
        return Arbitraries.of(
                "map=map.fits",
                "catalogue=list.csv",
                "catalogue=list.fits",
                "catalogue=list.vot",
                "catalogue=spaced",
                "catalogue=bytes",
                "catalogue=ipac",
                "catalogue=ecsv",
                "catalogue=binary",
                "beam=transfer",
                "beam=profile");
    }

    @Property(seed = SEED, tries = 1000)
    void aMutatedFileIsReadOrClearlyRefused(@ForAll("samples") String sample, @ForAll long seed) throws IOException {
        String[] field = sample.split("=", -1);
        Files.writeString(
                folder.resolve("mutant"),
                mutate(Files.readString(folder.resolve(field[1]), ISO_8859_1), new Random(seed)),
                ISO_8859_1);
        Form mutant = form.with(field[0] + "=@mutant", field[0].equals("beam") ? "fwhmArcmin=" : "name=");

        assertTimeoutPreemptively(Duration.ofMinutes(1), () -> {
            try {
                Plan plan = Plan.of(mutant.request(), Task.CLEAN);
                assertThat(plan.band().read().map()).hasSize(plan.grid().pixels());
                assertThat(Arrays.stream(plan.response().transfer(4))).allMatch(Double::isFinite);
                assertThat(plan.sources().orElseThrow())
                        .allMatch(row -> Double.isFinite(row.galactic().x()));
            } catch (BadInputException refusal) {
                assertThat(List.of(refusal.reason(), refusal.remedy())).allMatch(text -> text.matches("(?s)\\S.*\\."));
            }
        });
    }

    /** Changes favour what is not padding. Those that keep the length get past a FITS file's first checks. */
    private static String mutate(String original, Random random) {
        StringBuilder text = new StringBuilder(original);
        for (int changes = 1 + random.nextInt(3); changes > 0 && !text.isEmpty(); changes--) {
            int at = random.nextInt(text.length());
            for (int i = 0; i < 20 && text.charAt(at) <= ' '; i++) {
                at = random.nextInt(text.length());
            }
            String insert = INSERTS.get(random.nextInt(INSERTS.size()));
            switch (random.nextInt(8)) {
                case 0 -> text.setLength(at);
                case 1 -> text.insert(at, insert);
                case 2 -> text.delete(at, at + 1 + random.nextInt(20));
                case 3 -> text.setCharAt(at, (char) random.nextInt(256));
                default -> text.replace(at, at + insert.length(), insert);
            }
        }
        return text.toString();
    }

    private static List<Source> read(Path file) throws IOException {
        return Catalogue.read(Input.of("catalogue", file), Options.parse(Map.of()))
                .sources();
    }
}
