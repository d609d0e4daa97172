package spsr.core.internal.formats.tables;

import static java.util.stream.Collectors.joining;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.fits.ColumnReader;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.Hdu;
import spsr.core.internal.model.sky.SourceBeams.Column;

/**
 * A binary table, an ASCII table, or an image that is a few long series.
 *
 * @param folded how many rows of the table each stored row holds, as vectors
 */
record FitsTable(Hdu hdu, List<FitsColumn> stored, long rows, int rowBytes, int folded) implements Table {
    private static final int MAX_ROW_BYTES = 1 << 24;
    private static final int MAX_FIELDS = 999;
    private static final int MAX_SERIES = 16;

    static Table read(Input input, Expected expected) throws IOException {
        Hdu hdu = choose(input, expected);
        if (!hdu.text("ORDERING").isEmpty() && hdu.text("PIXTYPE").equalsIgnoreCase("HEALPIX")) {
            throw input.refuse(
                    "is a HEALPix map, not " + expected.description() + ".", "Check that the files are not swapped.");
        }
        FitsTable table = hdu.isTable() ? ofTable(hdu) : ofImage(hdu, expected);
        if (table.rows * table.folded > expected.maxRows()) {
            throw input.tooLarge(
                    "has more than " + Input.count(expected.maxRows()) + " rows, which is the limit.",
                    "Send fewer, or have the limit raised.");
        }
        hdu.requireData();
        return table;
    }

    private static Hdu choose(Input input, Expected expected) throws IOException {
        List<Hdu> all = scan(input, expected);
        List<Hdu> tables = all.stream().filter(Hdu::isTable).toList();
        List<String> names =
                all.stream().skip(1).map(hdu -> hdu.text("EXTNAME")).toList();
        String listed = names.stream().limit(40).map(Input::quote).collect(joining(", "));
        if (!expected.extension().isEmpty()) {
            int index = Columns.find(names, expected.extension());
            if (index >= 0
                    && (all.get(index + 1).isTable() || all.get(index + 1).isImage())) {
                return all.get(index + 1);
            }
        } else if (tables.size() <= 1 || expected.field().isEmpty()) {
            input.open().close();
            Hdu chosen = Stream.of(
                            tables.stream().filter(hdu -> fits(hdu, expected)),
                            tables.stream(),
                            all.stream().filter(Hdu::isImage))
                    .flatMap(kind -> kind)
                    .findFirst()
                    .orElseThrow(() -> input.refuse(
                            "is a FITS file with no table: it is truncated, or not " + expected.description() + ".",
                            "Download it again, and check that the files are not swapped."));
            if (tables.size() > 1) {
                input.warn("has several tables (" + listed + "), and only number " + (tables.indexOf(chosen) + 1)
                        + " is read.");
            }
            return chosen;
        }
        throw input.refuse(
                "has the extensions " + listed + ".", "Set the field '" + expected.field() + "' to one of them.");
    }

    /** Every header; but damage after the table that is wanted does not matter. */
    private static List<Hdu> scan(Input input, Expected expected) throws IOException {
        try {
            return Hdu.scan(input, hdu -> hdu.isTable() && hdu.count("NAXIS2") > expected.maxRows());
        } catch (BadInputException damage) {
            List<Hdu> sound = Hdu.scan(input, hdu -> fits(hdu, expected));
            sound.getLast().requireData();
            input.warn("is damaged or cut off after the table that is read.");
            return sound;
        }
    }

    private static boolean fits(Hdu hdu, Expected expected) {
        return hdu.isTable()
                && expected.fits(IntStream.rangeClosed(1, (int) Math.min(hdu.count("TFIELDS"), MAX_FIELDS))
                        .mapToObj(n -> new Column(hdu.text("TTYPE" + n), "", hdu.text("TUCD" + n), "", ""))
                        .toList());
    }

    private static FitsTable ofTable(Hdu hdu) {
        List<FitsColumn> columns = FitsColumn.of(hdu);
        if (hdu.count("NAXIS1") > MAX_ROW_BYTES) {
            throw hdu.input().tooLarge("has rows of " + Input.count(hdu.count("NAXIS1")) + " bytes.", "Drop columns.");
        }
        FitsColumn first = columns.getFirst();
        boolean vectors =
                first.isNumeric() && columns.stream().allMatch(c -> c.isNumeric() && c.repeat() >= first.repeat());
        return new FitsTable(
                hdu, columns, hdu.count("NAXIS2"), (int) hdu.count("NAXIS1"), vectors ? (int) first.repeat() : 1);
    }

    /** The series run along the longer axis. */
    private static FitsTable ofImage(Hdu hdu, Expected expected) {
        FitsColumn image = FitsColumn.ofImage(hdu);
        long across = hdu.count("NAXIS1");
        long down = image.repeat() / across;
        long series = Math.min(across, down);
        if (series > MAX_SERIES || image.repeat() * image.size() > MAX_ROW_BYTES) {
            String reason =
                    "is a flat FITS image of " + across + " x " + down + " pixels, not " + expected.description();
            throw hdu.input().refuse(reason + ".", "Send " + expected.description() + ".");
        }
        long repeat = across > down ? across : 1;
        List<FitsColumn> columns = IntStream.range(0, (int) series)
                .mapToObj(i -> new FitsColumn(
                        Integer.toString(i + 1),
                        "",
                        image.type(),
                        repeat,
                        i * repeat * image.size(),
                        image.scale(),
                        image.zero(),
                        image.blank()))
                .toList();
        return new FitsTable(
                hdu, columns, across > down ? 1 : down, (int) (series * repeat * image.size()), (int) repeat);
    }

    @Override
    public String format() {
        return hdu.isTable() ? "FITS table" : "FITS image";
    }

    @Override
    public List<Column> columns() {
        return IntStream.rangeClosed(1, stored.size())
                .mapToObj(n -> new Column(
                        stored.get(n - 1).name(),
                        stored.get(n - 1).unit(),
                        hdu.text("TUCD" + n),
                        hdu.text("TCOMM" + n).isEmpty() ? hdu.comment("TTYPE" + n) : hdu.text("TCOMM" + n),
                        hdu.text("RADE" + n) + " equinox " + hdu.text("EQUI" + n)))
                .toList();
    }

    @Override
    public String preamble() {
        return hdu.comments();
    }

    @Override
    public List<String> keyword(String name) {
        return hdu.inherited(name).isEmpty() ? List.of() : List.of(hdu.inherited(name));
    }

    @Override
    public void forEach(Consumer<Row> action) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(rowBytes);
        try (DataInputStream in = ColumnReader.openData(hdu)) {
            for (long row = 0; row < rows * folded; row++) {
                int element = (int) (row % folded);
                if (element == 0) {
                    in.readFully(bytes.array());
                }
                action.accept(new Row(
                        hdu.input(), "row " + (row + 1), i -> stored.get(i).text(bytes, element)));
            }
        }
    }
}
