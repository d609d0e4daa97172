package spsr.core.internal.outputs.results;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Writes CSV as RFC 4180 quotes it, in UTF-8. */
public final class Csv {
    private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",;\\t\\r\\n]|^\\s*([#%!\\\\]|//|```)");
    private static final Pattern CELL = Pattern.compile("\\G(?:\"((?:[^\"]++|\"\")*+)\"|([^\",\\r\\n]*+))(,|\\r?\\n)");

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
        List<List<String>> rows = new ArrayList<>();
        List<String> row = new ArrayList<>();
        Matcher cell = CELL.matcher(text);
        int end = 0;
        for (; cell.find(); end = cell.end()) {
            row.add(cell.group(1) == null ? cell.group(2) : cell.group(1).replace("\"\"", "\""));
            if (!cell.group(3).equals(",")) {
                rows.add(row);
                row = new ArrayList<>();
            }
        }
        if (end < text.length()
                || !row.isEmpty()
                || rows.stream().map(List::size).distinct().count() != 1) {
            throw new IOException(file + " has been cut short or changed. Remove it, and run again.");
        }
        return new Cells(rows.getFirst(), rows.subList(1, rows.size()));
    }

    public static void write(Path file, List<String> header, int rows, IntFunction<List<String>> row)
            throws IOException {
        try (Writer out = Files.newBufferedWriter(file)) {
            for (int i = -1; i < rows; i++) {
                out.write((i < 0 ? header : row.apply(i))
                        .stream().map(Csv::quoted).collect(joining(",", "", "\n")));
            }
        }
    }

    /** Keeps a spreadsheet from taking text for a formula. */
    public static String text(String text) {
        return !text.isEmpty() && "=+-@\t\r".indexOf(text.charAt(0)) >= 0 ? "'" + text : text;
    }

    private static String quoted(String cell) {
        return NEEDS_QUOTES.matcher(cell).find() ? '"' + cell.replace("\"", "\"\"") + '"' : cell;
    }
}
