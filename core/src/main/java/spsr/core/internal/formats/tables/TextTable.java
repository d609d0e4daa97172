package spsr.core.internal.formats.tables;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.TextFile;
import spsr.core.internal.model.sky.SourceBeams.Column;

/** A table in text. Its layout is told from its first lines. */
record TextTable(TextFile text, Layout layout, Preamble above, Expected expected) implements Table {
    private static final int HEAD_LINES = 3000;
    private static final int HEAD_CHARACTERS = 1 << 21;

    static Table read(Input input, Expected expected) throws IOException {
        TextFile text = TextFile.of(input);
        List<Line> head = head(text, expected);
        return Regions.read(text, head, expected).orElseGet(() -> of(text, head, expected));
    }

    private static TextTable of(TextFile text, List<Line> head, Expected expected) {
        Input input = text.input();
        head.forEach(line -> QueryStatus.check(input, line));
        Layout layout = Ecsv.layout(input, head)
                .or(() -> ByteByByte.layout(head))
                .or(() -> Ipac.layout(head))
                .or(() -> LayoutGuess.layout(head, expected))
                .orElseThrow(() -> input.refuse(
                        "is not " + expected.description() + ": no rows of numbers were found. It starts with "
                                + Input.quote(head.getFirst().text()) + ".",
                        "Send a table with a header, and with commas, semicolons, tabs or spaces between its cells."));
        List<Line> above = head.stream()
                .takeWhile(
                        line -> line.number() <= layout.lastHeaderLine() || !(line.isContent() || line.startsTable()))
                .toList();
        if (above.stream().filter(Line::startsTable).count() > 1) {
            input.warn("has several tables, and only the one after line " + layout.lastHeaderLine() + " is read.");
        }
        return new TextTable(text, layout, Preamble.of(above, layout.columns()), expected);
    }

    private static List<Line> head(TextFile text, Expected expected) throws IOException {
        List<Line> head = new ArrayList<>();
        try (TextFile.Lines lines = text.lines(expected.maxRows())) {
            int characters = 0;
            for (String next = lines.next();
                    next != null && head.size() < HEAD_LINES && characters < HEAD_CHARACTERS;
                    next = lines.next()) {
                Line line = new Line(lines.number(), next);
                if (!line.isEmpty()) {
                    head.add(line);
                    characters += next.length();
                }
            }
        }
        if (head.isEmpty()) {
            throw text.input().refuse("is empty.", "Send " + expected.description() + ".");
        }
        return head;
    }

    @Override
    public String format() {
        return layout.format();
    }

    @Override
    public List<Column> columns() {
        return above.columns();
    }

    @Override
    public String preamble() {
        return above.lines().stream().map(Line::text).collect(joining("\n"));
    }

    @Override
    public String remarks() {
        return String.join("\n", above.remarks());
    }

    @Override
    public List<String> keyword(String name) {
        return above.keyword(name);
    }

    @Override
    public void forEach(Consumer<Row> action) throws IOException {
        try (TextFile.Lines lines = text.lines(expected.maxRows())) {
            new TextRows(text.input(), layout, expected.numbers(), action).read(lines);
        }
    }
}
