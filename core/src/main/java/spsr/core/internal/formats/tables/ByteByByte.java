package spsr.core.internal.formats.tables;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import spsr.core.internal.formats.tables.FixedWidth.Span;
import spsr.core.internal.formats.tables.Table.Column;

/** CDS's standard, which WMAP's catalogues and the journals' machine-readable tables follow. */
final class ByteByByte {
    static final String TITLE = "yte-by-byte";

    private static final Pattern DESCRIPTION = Pattern.compile(
            "\\s*+(\\d{1,5})\\s*(?:[-–]\\s*+(\\d{1,5}))?\\s++[A-Za-z](\\d{1,4})\\S*+\\s++(\\S++)\\s++(\\S++)(.*)");
    private static final Pattern BLANK = Pattern.compile("^\\W*?\\?=(\\S++)");
    /** To overlook one of these, in a line too damaged to read, would move every source. */
    private static final Pattern POSITION_PART = Pattern.compile(".{0,32}?\\s((?:RA[hmsdc]|DE[-dms])\\w*+)\\s.*");

    private static final int CONTINUATION_INDENT = 20;

    private ByteByByte() {}

    static Optional<Layout> layout(List<Line> head) {
        List<Line> rest =
                head.stream().dropWhile(line -> !line.text().contains(TITLE)).toList();
        List<Span> spans = new ArrayList<>();
        List<Column> columns = new ArrayList<>();
        int last = 0;
        for (Line line : rest) {
            String text = line.uncommented();
            boolean continued = text.startsWith(" ".repeat(CONTINUATION_INDENT));
            Matcher field = DESCRIPTION.matcher(text);
            Matcher part = POSITION_PART.matcher(text);
            if (!spans.isEmpty()
                    && (line.isRuler()
                            || isNote(line)
                            || (!field.matches() && !continued && isPlainlyRow(line, new FixedWidth(spans)))
                            || line.isComment() != rest.getFirst().isComment())) {
                break;
            } else if (field.matches() && !continued) {
                spans.add(span(field, spans.isEmpty() ? 0 : spans.getLast().to()));
                columns.add(new Column(
                        field.group(5), field.group(4), "", field.group(6).strip(), ""));
                last = line.number();
            } else if (part.matches() && !continued) {
                int end = spans.isEmpty() ? 0 : spans.getLast().to();
                spans.add(new Span(end, end, false));
                columns.add(new Column(part.group(1), ""));
            }
        }
        if (last == 0) {
            return Optional.empty();
        }
        FixedWidth splitter = new FixedWidth(spans);
        List<String> blanks = columns.stream()
                .map(column -> BLANK.matcher(column.description()))
                .map(blank -> blank.find() ? blank.group(1) : "")
                .toList();
        return Optional.of(new Layout(
                "byte-by-byte",
                splitter,
                columns,
                blanks,
                rest.getFirst().isComment() ? last : headerEnd(rest, last, splitter)));
    }

    /** Bytes that are out of order, and not as many as the format says, are a misprint. */
    private static Span span(Matcher field, int previousEnd) {
        int from = Integer.parseInt(field.group(1)) - 1;
        int to = field.group(2) == null ? from + 1 : Integer.parseInt(field.group(2));
        int width = Integer.parseInt(field.group(3));
        if (from >= 0 && to > from && (to - from == width || (from >= previousEnd && to - from < width + 2))) {
            return new Span(from, to);
        }
        int start = from >= previousEnd ? from : Math.max(previousEnd, to - width);
        return new Span(start, start + width, false);
    }

    /** Where the header is not marked as comment, the first rule with a row under it closes it, or else its last note. */
    private static int headerEnd(List<Line> lines, int lastField, FixedWidth splitter) {
        List<Line> below =
                lines.stream().filter(line -> line.number() > lastField).toList();
        List<Line> above =
                below.stream().takeWhile(line -> !isPlainlyRow(line, splitter)).toList();
        for (int i = 0; i + 1 < below.size(); i++) {
            Line next = below.get(i + 1);
            if (below.get(i).isRuler()
                    && next.isContent()
                    && !isNote(next)
                    && LayoutGuess.isRow(splitter.split(next.text()), 2)
                    && (i < above.size()
                            || (above.stream().anyMatch(ByteByByte::isNote) && isPlainlyRow(next, splitter)))) {
                return below.get(i).number();
            }
        }
        int last = lastField;
        boolean inNote = false;
        for (Line line : above) {
            inNote = isNote(line) || (inNote && !line.isRuler());
            boolean continued = line.text().startsWith(" ".repeat(inNote ? 1 : CONTINUATION_INDENT));
            last = line.isRuler() || isNote(line) || continued ? line.number() : last;
        }
        return last;
    }

    private static boolean isNote(Line line) {
        return line.uncommented().matches("\\s*Note\\b.*");
    }

    /** A sentence that is cut into fixed widths gives a number or two as well, but has letters between the cells. */
    private static boolean isPlainlyRow(Line line, FixedWidth splitter) {
        return !isNote(line)
                && splitter.leavesNoLetter(line.text())
                && LayoutGuess.isRow(splitter.split(line.text()), 2);
    }
}
