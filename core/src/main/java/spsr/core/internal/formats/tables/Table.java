package spsr.core.internal.formats.tables;

import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;

/** A table in any of the forms that are read. Its rows are streamed, and may be gone through more than once. */
public interface Table {
    /**
     * What a table says of a column. Each text is empty when the table does not say.
     *
     * @param system the frame or the equinox, in the table's own words
     */
    record Column(String name, String unit, String ucd, String description, String system) {
        public Column(String name, String unit) {
            this(name, unit, "", "", "");
        }
    }

    /**
     * What the caller looks for, which helps to tell its table from others, and a text's header from its notes.
     *
     * @param description such as "a catalogue"
     * @param numbers the fewest numbers in a row
     * @param isHeader whether these names hold the columns that are wanted
     * @param extension the name or number of a FITS extension, or empty
     * @param field the one that names the extension; empty if there is none, and so the reader chooses
     */
    record Expected(
            String description,
            int numbers,
            Predicate<List<String>> isHeader,
            int maxRows,
            String extension,
            String field) {
        public Expected(String description, int numbers, Predicate<List<String>> isHeader, int maxRows) {
            this(description, numbers, isHeader, maxRows, "", "");
        }

        boolean fits(List<Column> columns) {
            return isHeader.test(columns.stream().map(Column::name).toList())
                    || isHeader.test(columns.stream().map(Column::ucd).toList());
        }
    }

    /** Reads a table that has at least two numbers in each row. */
    static Table read(Input input) throws IOException {
        return read(input, new Expected("a table", 2, _ -> true, input.limits().maxSources()));
    }

    static Table read(Input input, Expected expected) throws IOException {
        record Understood(String format) implements Report {}
        SimbadScript.unwrap(input);
        Table table = switch (input.kind()) {
            case FITS -> FitsTable.read(input, expected);
            case VOTABLE -> VoTablePass.find(input, found -> expected.fits(found.columns()));
            case TEXT -> TextTable.read(input, expected);
            default -> throw input.wrongKind(expected.description());
        };
        input.report(new Understood(table.format()));
        return table;
    }

    /** What the summary calls it. */
    String format();

    List<Column> columns();

    void forEach(Consumer<Row> action) throws IOException;

    /** The text above the rows, or a FITS file's comments. */
    default String preamble() {
        return "";
    }

    /** What the file says in words of the table as a whole, and not of one column. */
    default String remarks() {
        return preamble();
    }

    /** The values that the file gives a keyword, whose name is in capitals. */
    default List<String> keyword(String name) {
        return List.of();
    }

    default List<String> names() {
        return columns().stream().map(Column::name).toList();
    }

    /** The index of a column given by its name or its number from 1; else -1. */
    default int find(String nameOrNumber) {
        return Columns.find(names(), nameOrNumber);
    }
}
