package spsr.core.internal.outputs.results;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Writes CSV as RFC 4180 quotes it, in UTF-8. */
public final class Csv {
    private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",;\\t\\r\\n]|^\\s*([#%!\\\\]|//|```)");

    /** The cells of a file as they were written. */
    public record Cells(List<String> header, List<List<String>> rows) {
        public String text(int row, String column) {
            return rows.get(row).get(header.indexOf(column));
        }
    }

    private Csv() {}

    /** Reads back what {@link #write} wrote. It is not for users' tables. */
    public static Cells read(Path file) throws IOException {
        String text = Files.readString(file);
        String damaged = file + " has been cut short or changed. Remove it, and run again.";
        try (CSVParser parser = CSVParser.parse(text, CSVFormat.RFC4180)) {
            List<List<String>> rows = parser.stream().map(CSVRecord::toList).toList();
            if (!text.endsWith("\n") || rows.stream().map(List::size).distinct().count() != 1) {
                throw new IOException(damaged);
            }
            return new Cells(rows.getFirst(), rows.subList(1, rows.size()));
        } catch (UncheckedIOException e) {
            throw new IOException(damaged, e);
        }
    }

    public static void write(Path file, List<String> header, int rows, IntFunction<List<String>> row)
            throws IOException {
        try (Writer out = Files.newBufferedWriter(file)) {
            for (int i = -1; i < rows; i++) {
                out.write(line(i < 0 ? header : row.apply(i)));
            }
        }
    }

    public static String line(List<String> cells) {
        return cells.stream().map(Csv::quoted).collect(joining(",", "", "\n"));
    }

    /** Keeps a spreadsheet from taking text for a formula. */
    public static String text(String text) {
        return !text.isEmpty() && "=+-@\t\r".indexOf(text.charAt(0)) >= 0 ? "'" + text : text;
    }

    private static String quoted(String cell) {
        return NEEDS_QUOTES.matcher(cell).find() ? '"' + cell.replace("\"", "\"\"") + '"' : cell;
    }
}
