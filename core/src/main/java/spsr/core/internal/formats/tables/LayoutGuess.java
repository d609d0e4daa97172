package spsr.core.internal.formats.tables;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.internal.formats.tables.FixedWidth.Span;
import spsr.core.internal.formats.tables.Table.Column;
import spsr.core.internal.formats.tables.Table.Expected;
import spsr.core.internal.sphere.units.AngleUnit;
import spsr.core.internal.sphere.units.FluxUnit;

/** Tries one separator on the first lines of a text that declares no layout, and finds the header and the rows. */
final class LayoutGuess {
    /** A number, or an angle in sexagesimal. */
    private static final Pattern NUMERIC = Pattern.compile("'?[+\\-−–]?\\s?[.,]?\\d[-+\\d.,:\\shdmseED°º'\"′″]*+");
    /** Both coordinates of a position in one cell. */
    private static final Pattern PAIR = Pattern.compile(
            "[(\\[J]?[-+]?\\d[\\d.:hdms°]*+(?:[\\s,;]++|(?=[-+−]))[-+−]?\\d[-+−\\d.,:\\shdms°'\"′″]*+[)\\]]?");
    /** Enough lines to compare the separators by. */
    private static final int SCORED = 40;

    private static final List<Splitter> SPLITTERS = List.of(
            new Splitter.Delimited('\t'),
            new Splitter.Delimited(';'),
            new Splitter.Delimited('|'),
            new Splitter.Delimited(','),
            new Splitter.Words());

    private final List<Line> head;
    private final Expected expected;
    private final Splitter splitter;
    private final int header;
    private final boolean known;
    private final int firstRow;

    private LayoutGuess(List<Line> head, Expected expected, Splitter splitter) {
        this.head = head;
        this.expected = expected;
        this.splitter = splitter;
        int numbers = nextRow(0);
        int named = knownHeader(numbers);
        this.known = named >= 0;
        this.header = known || numbers == head.size() ? named : nearestHeader(numbers);
        this.firstRow = header < 0 ? numbers : afterUnits();
    }

    /** Of a file that marks several tables, takes the first with the header that is wanted, or else the first. */
    static Optional<Layout> layout(List<Line> head, Expected expected) {
        List<LayoutGuess> tables = new ArrayList<>();
        for (int from = 0, to = 1; to <= head.size(); to++) {
            if (to == head.size() || head.get(to).startsTable()) {
                best(head.subList(from, to), expected).ifPresent(tables::add);
                from = to;
            }
        }
        return Stream.concat(tables.stream().filter(table -> table.known), tables.stream())
                .findFirst()
                .map(LayoutGuess::layout);
    }

    private static Optional<LayoutGuess> best(List<Line> head, Expected expected) {
        LayoutGuess best = null;
        for (Splitter splitter : SPLITTERS) {
            // No other separator can better a known header over rows that all fit.
            if ((best == null || best.score() < 3 * SCORED) && occurs(splitter, head)) {
                LayoutGuess guess = new LayoutGuess(head, expected, splitter);
                boolean hasTable = guess.known || guess.firstRow < head.size();
                best = hasTable && (best == null || guess.score() > best.score()) ? guess : best;
            }
        }
        return Optional.ofNullable(best);
    }

    private static boolean occurs(Splitter splitter, List<Line> head) {
        return !(splitter instanceof Splitter.Delimited(char delimiter))
                || head.stream()
                        .map(Line::text)
                        .anyMatch(text -> text.indexOf(delimiter) >= 0
                                && splitter.split(text).size() > 1);
    }

    static boolean isRow(List<String> cells, int numbers) {
        return cells.stream().filter(NUMERIC.asMatchPredicate()).limit(numbers).count() == numbers
                || (numbers == 2 && cells.stream().anyMatch(LayoutGuess::isPair));
    }

    private List<String> cells(int index) {
        return splitter.split(head.get(index).uncommented());
    }

    private boolean isRow(int index) {
        if (!head.get(index).isContent()) {
            return false;
        }
        List<String> cells = cells(index);
        return isRow(cells, expected.numbers()) && (cells.size() > 1 || splitter instanceof Splitter.Words);
    }

    private static boolean isPair(String cell) {
        return PAIR.matcher(cell).matches() && !cell.matches("[\\d-]*+|[-+]?\\d++,\\d++");
    }

    private int nextRow(int from) {
        return IntStream.range(from, head.size())
                .filter(this::isRow)
                .findFirst()
                .orElse(head.size());
    }

    private boolean namesKnownColumns(int index) {
        List<String> cells = cells(index);
        return !head.get(index).isRuler()
                && (cells.size() > 1 || splitter instanceof Splitter.Words)
                && !isRow(index)
                && !isUnits(cells)
                && expected.isHeader().test(cells);
    }

    /** A line that is no comment is preferred. A title may hold numbers, but it is not as wide as the header. */
    private int knownHeader(int numbers) {
        int found = -1;
        for (int i = 0; i < Math.min(head.size(), numbers + SCORED) && (found < 0 || !isRow(i)); i++) {
            if (head.get(i).isContent() && namesKnownColumns(i) && (i < numbers || isUnderTitle(i, numbers))) {
                found = i;
            }
        }
        for (int i = numbers - 1; found < 0 && i >= 0 && numbers < head.size(); i--) {
            boolean fits = cells(i).size() == cells(numbers).size() || isLastComment(i, numbers);
            found = head.get(i).isComment() && fits && namesKnownColumns(i) ? i : -1;
        }
        return found;
    }

    private boolean isUnderTitle(int index, int numbers) {
        return IntStream.range(numbers, index).filter(this::isRow).count() <= 2
                && !head.get(numbers).text().stripLeading().matches("[-+.\\d\\s,;]*")
                && IntStream.range(0, numbers).noneMatch(this::namesKnownColumns);
    }

    /** Names with spaces make the rows of a fixed-width table longer than its header. */
    private boolean isLastComment(int index, int numbers) {
        return splitter instanceof Splitter.Words
                && cells(index).size() < cells(numbers).size()
                && IntStream.range(index + 1, numbers).allMatch(i -> head.get(i).isRuler() || isUnits(cells(i)));
    }

    private int nearestHeader(int numbers) {
        for (int i = numbers - 1; i >= 0; i--) {
            if (!head.get(i).isRuler() && !isUnits(cells(i)) && !head.get(i).isKeyword()) {
                boolean fits = cells(i).size() == cells(numbers).size();
                return fits || (head.get(i).isContent() && cells(i).size() > 1) ? i : -1;
            }
        }
        return -1;
    }

    private int afterUnits() {
        int index = header + 1;
        while (index < head.size() && !isRow(index) && (!head.get(index).isContent() || isUnits(cells(index)))) {
            index++;
        }
        return index;
    }

    private static boolean isUnits(List<String> cells) {
        return cells.stream().noneMatch(NUMERIC.asMatchPredicate())
                && cells.stream()
                        .anyMatch(cell -> cell.length() > 1
                                && (AngleUnit.parse(cell).isPresent()
                                        || FluxUnit.parse(cell).isPresent()))
                && cells.stream().noneMatch(cell -> cell.matches("(?i)name|g?lon|g?lat|ra|dec|l|b|ell|beam|theta"));
    }

    private int width() {
        return cells(header < 0 ? firstRow : header).size();
    }

    private long score() {
        int width = width();
        return (known ? 2L * SCORED : 0)
                + IntStream.range(firstRow, Math.min(head.size(), firstRow + SCORED))
                        .filter(i -> isRow(i) && cells(i).size() == width)
                        .count();
    }

    private Layout layout() {
        Splitter chosen = splitter instanceof Splitter.Words && !fitsAll(splitter)
                ? spaced().filter(this::fitsAll).findFirst().orElse(splitter)
                : splitter;
        List<String> names = names(chosen);
        List<String> units = List.of();
        for (int i = header + 1; header >= 0 && i < firstRow; i++) {
            units = isUnits(cells(i)) ? units(chosen, head.get(i), names.size()) : units;
        }
        List<Column> columns = new ArrayList<>();
        for (int i = 0; i < names.size(); i++) {
            columns.add(new Column(
                    header < 0 ? Integer.toString(i + 1) : names.get(i), units.isEmpty() ? "" : units.get(i)));
        }
        int last = header < 0 ? firstRow - 1 : firstRow == head.size() ? firstRow - 1 : lastHeaderIndex();
        return new Layout(
                chosen.format(),
                chosen,
                columns,
                List.of(),
                last < 0 ? 0 : head.get(last).number());
    }

    /** The ways to read cells that hold spaces. Rows with no padding are seldom lined up under their header. */
    private Stream<Splitter> spaced() {
        Stream<Splitter> padded = Stream.of(aligned(), new Splitter.WideGaps());
        Stream<Splitter> angles = known
                ? SpacedAngles.forms(
                        cells(header),
                        expected.isHeader(),
                        rows().map(Line::text).toList())
                : Stream.empty();
        return rows().anyMatch(line -> line.text().strip().contains("  "))
                ? Stream.concat(padded, angles)
                : Stream.concat(angles, padded);
    }

    private List<String> names(Splitter candidate) {
        return (candidate instanceof SpacedAngles ? splitter : candidate)
                .split(head.get(header < 0 ? firstRow : header).uncommented());
    }

    /** A comment just above the first row may be a row itself, which the reader then warns of. */
    private int lastHeaderIndex() {
        int index = firstRow - 1;
        while (index > header && head.get(index).isComment()) {
            index--;
        }
        return index;
    }

    /** With gaps in the line of units, their places say which columns they belong to. */
    private List<String> units(Splitter chosen, Line line, int width) {
        List<String> cells = new ArrayList<>(chosen.split(line.uncommented()));
        if (cells.size() != width && !(chosen instanceof Splitter.Delimited)) {
            List<String> placed = aligned().split(line.uncommented());
            if (placed.size() == width) {
                return placed;
            }
            cells.clear();
        }
        while (cells.size() < width) {
            cells.add("");
        }
        return cells;
    }

    /** Up to any words after a gap, which are a note or another table. */
    private Stream<Line> rows() {
        return IntStream.range(firstRow, head.size())
                .filter(i -> head.get(i).isContent())
                .takeWhile(i -> i == firstRow || isRow(i) || follows(head.get(i - 1), head.get(i)))
                .mapToObj(head::get);
    }

    private static boolean follows(Line earlier, Line line) {
        return earlier.isContent() && earlier.number() + 1 == line.number();
    }

    private boolean fitsAll(Splitter candidate) {
        List<String> names = names(candidate);
        return (known ? expected.isHeader().test(names) : names.size() >= expected.numbers())
                && rows().allMatch(line -> candidate.split(line.text()).size() == names.size());
    }

    /** Cuts where every line is blank. A stretch with no name above it joins its nearer neighbour. */
    private Splitter aligned() {
        String names = header < 0 ? "" : head.get(header).uncommented();
        Stream<String> rulers = head.subList(header + 1, firstRow).stream()
                .filter(line -> line.isRuler() && line.uncommented().strip().contains(" "))
                .map(Line::uncommented);
        BitSet used = new BitSet();
        Stream.of(Stream.of(names), rulers, rows().map(Line::text))
                .flatMap(lines -> lines)
                .forEach(text -> IntStream.range(0, text.length())
                        .filter(i -> text.charAt(i) != ' ')
                        .forEach(used::set));
        List<Span> spans = new ArrayList<>();
        for (int from = used.nextSetBit(0); from >= 0; from = used.nextSetBit(used.nextClearBit(from))) {
            spans.add(new Span(from, used.nextClearBit(from)));
        }
        for (int i = 0; header >= 0 && i < spans.size() && spans.size() > 1; i++) {
            Span span = spans.get(i);
            if (names.substring(Math.min(span.from(), names.length()), Math.min(span.to(), names.length()))
                    .isBlank()) {
                if (!names.stripTrailing().contains("  ")) {
                    // A header with no padding was not lined up with its rows, so its places mean nothing.
                    return splitter;
                }
                int left = i == 0
                        ? Integer.MAX_VALUE
                        : span.from() - spans.get(i - 1).to();
                int right = i + 1 == spans.size()
                        ? Integer.MAX_VALUE
                        : spans.get(i + 1).from() - span.to();
                int first = left <= right ? i - 1 : i;
                spans.set(
                        first,
                        new Span(
                                spans.get(first).from(), spans.remove(first + 1).to()));
                i--;
            }
        }
        // Rows below those that were looked at may be wider, so each span takes in the gap before it.
        List<Span> widened = IntStream.range(0, spans.size())
                .mapToObj(i -> new Span(
                        i == 0 ? 0 : spans.get(i - 1).to() + 1,
                        i + 1 == spans.size() ? Integer.MAX_VALUE : spans.get(i).to()))
                .toList();
        return new FixedWidth(widened);
    }
}
