package spsr.core.internal.formats.tables;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.TextFile;
import spsr.core.internal.formats.tables.Table.Column;

/** One pass over a text's rows. Each must fit the layout or be refused, until notes or another table begin. */
final class TextRows {
    private static final int MAX_LINES_IN_A_CELL = 20;

    private final Input input;
    private final Layout layout;
    private final int numbers;
    private final Consumer<Row> action;
    private final List<String> header;
    /** Words after a gap. Only the lines that follow tell whether they end the table. */
    private final List<Cells> doubtful = new ArrayList<>();

    private int firstShort;
    private int firstCommented;
    private int firstNumbered;
    private boolean named;

    private record Cells(Line line, List<String> texts) {}

    /** A row has at least so many numbers. */
    TextRows(Input input, Layout layout, int numbers, Consumer<Row> action) {
        this.input = input;
        this.layout = layout;
        this.numbers = numbers;
        this.action = action;
        this.header = layout.columns().stream().map(Column::name).toList();
    }

    void read(TextFile.Lines lines) throws IOException {
        int end = 0;
        int lastRow = 0;
        for (String next = lines.next(); next != null; next = lines.next()) {
            Line line = new Line(lines.number(), next);
            QueryStatus.check(input, line);
            if (line.number() <= layout.lastHeaderLine() || end > 0) {
                continue;
            }
            if (line.startsTable() || line.text().contains(ByteByByte.TITLE)) {
                end = line.number();
            } else if (line.isContent()) {
                end = take(new Cells(line, cells(line, lines)), lastRow > 0 && line.number() > lastRow + 1)
                        ? 0
                        : line.number();
                lastRow = lines.number();
            } else if (hidesRow(line)) {
                firstCommented = firstCommented == 0 ? line.number() : firstCommented;
                firstNumbered = firstNumbered == 0 && line.text().matches("\\s*#\\d++[\\s,;|].*")
                        ? line.number()
                        : firstNumbered;
            }
        }
        // Where the first cells are numbers, #12 is a row that was commented out. Among names, it may be one.
        if (firstNumbered > 0 && named) {
            throw input.refuse(
                    "does not make plain whether line " + firstNumbered
                            + " is a comment or a row whose name starts with #.",
                    "Put the name in quotes, or for a comment put a space after the #.");
        }
        warn(doubtful.isEmpty() ? end : doubtful.getFirst().line.number());
    }

    /** False once the table has plainly ended. */
    private boolean take(Cells cells, boolean afterGap) {
        // Tables that were joined end to end repeat their header.
        if (cells.texts.equals(header) && !LayoutGuess.isRow(cells.texts, 1)) {
            return true;
        } else if ((afterGap || !doubtful.isEmpty()) && isWords(cells.texts)) {
            doubtful.add(cells);
            return doubtful.size() < MAX_LINES_IN_A_CELL;
        } else if (!doubtful.isEmpty()
                && (cells.texts.size() != header.size() || doubtful.stream().anyMatch(this::isAsWide))) {
            return false;
        }
        doubtful.forEach(this::accept);
        doubtful.clear();
        accept(cells);
        return true;
    }

    /** Any short note has blank cells once it is cut into fixed widths. */
    private boolean isWords(List<String> cells) {
        return !LayoutGuess.isRow(cells, numbers)
                && (!doubtful.isEmpty() || layout.splitter() instanceof FixedWidth || !isRowWithBlanks(cells));
    }

    private boolean isAsWide(Cells words) {
        return words.texts.size() == header.size() && !isRowWithBlanks(words.texts);
    }

    private boolean isRowWithBlanks(List<String> cells) {
        return cells.size() == header.size()
                && (LayoutGuess.isRow(cells, 1)
                        || cells.stream().filter(Row::isBlank).count() >= 2);
    }

    private void accept(Cells cells) {
        Row row = new Row(input, "line " + cells.line.number(), i -> cell(cells.texts, i));
        requireFit(row, cells.texts, cells.line);
        if (firstShort == 0
                && cells.texts.size() < header.size()
                && header.stream().skip(cells.texts.size()).anyMatch(name -> !name.isEmpty())) {
            firstShort = cells.line.number();
        }
        named |= Double.isNaN(Row.parse(cells.texts.getFirst()));
        action.accept(row);
    }

    private String cell(List<String> cells, int column) {
        String text = column < cells.size() ? cells.get(column) : "";
        return column < layout.blanks().size() && text.equals(layout.blanks().get(column)) ? "" : text;
    }

    /** A quoted cell may go on over the next lines. */
    private List<String> cells(Line line, TextFile.Lines lines) throws IOException {
        String joined = line.text();
        List<String> cells = layout.splitter().split(joined);
        for (int i = 0;
                cells.isEmpty() && !(layout.splitter() instanceof SpacedAngles) && i < MAX_LINES_IN_A_CELL;
                i++) {
            String more = lines.next();
            if (more == null) {
                break;
            }
            joined += " " + more;
            cells = layout.splitter().split(joined);
        }
        return joined.indexOf(0) < 0
                ? cells
                : cells.stream().map(cell -> cell.replace("\0", "").strip()).toList();
    }

    private void requireFit(Row row, List<String> cells, Line line) {
        int width = header.size();
        if (cells.isEmpty()) {
            throw row.refuse(
                    Input.quote(line.text()) + " has a quote with no end, or is not like the other rows.",
                    "Correct the row, or remove it.");
        }
        boolean delimited = layout.splitter() instanceof Splitter.Delimited;
        if (cells.size() != width && (!delimited || cells.stream().skip(width).anyMatch(cell -> !cell.isEmpty()))) {
            throw row.refuse(
                    Input.quote(line.text()) + " has " + cells.size() + " cells, and the table has " + width + ".",
                    "Put quotes around a name or a number that holds the separator, and fill any gap.");
        }
    }

    private boolean hidesRow(Line line) {
        List<String> cells = line.isComment() ? layout.splitter().split(line.uncommented()) : List.of();
        // Any sentence can be cut into fixed widths, and one with figures in it then gives a few numbers.
        int least = Math.max(2, layout.splitter() instanceof FixedWidth ? header.size() / 2 : numbers);
        return cells.size() == header.size() && !cells.contains(Row.UNREADABLE) && LayoutGuess.isRow(cells, least);
    }

    private void warn(int end) {
        if (end > 0) {
            input.warn("has notes or another table from line " + end + " on, which are not read.");
        }
        if (firstShort > 0) {
            input.warn("has rows with fewer cells than its header, first in line " + firstShort
                    + ". Their last cells are taken as empty.");
        }
        if (firstCommented > 0) {
            input.warn("has comments that look like rows, first in line " + firstCommented
                    + ". They are left out; a name that starts with such a mark needs quotes.");
        }
    }
}
