package spsr.core.internal.formats.tables;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Cells at fixed places. A number that is too wide for its place is taken whole, and the cells after it are sought as
 * far on as it pushed them. Cells whose places stay in doubt are {@link Row#UNREADABLE}.
 */
record FixedWidth(List<Span> spans) implements Splitter {
    private static final String DIGITS = ".0123456789";

    /**
     * The characters from {@code from} up to, but not including, {@code to}.
     *
     * @param sound false where the header's own figures for them cannot be right
     */
    record Span(int from, int to, boolean sound) {
        Span(int from, int to) {
            this(from, to, true);
        }
    }

    @Override
    public String format() {
        return "fixed width";
    }

    @Override
    public List<String> split(String line) {
        List<String> cells = new ArrayList<>();
        int shift = 0;
        boolean lost = false;
        for (int first = 0, next; first < spans.size(); first = next) {
            next = afterRun(first);
            int from = at(line, spans.get(first).from, shift);
            int to = at(line, end(first, next), shift);
            int left = from;
            int right = to;
            while (runsOn(line, left)) {
                left--;
            }
            while (runsOn(line, right)) {
                right++;
            }
            boolean fits = left == from && right == to;
            for (Span span : spans.subList(first, next)) {
                if (lost || !span.sound || !(fits || next == first + 1)) {
                    cells.add(Row.UNREADABLE);
                } else {
                    cells.add((fits
                                    ? line.substring(at(line, span.from, shift), at(line, span.to, shift))
                                    : line.substring(left, right))
                            .strip());
                }
            }
            if (right > to && !lost) {
                shift += fitsFrom(next, line, shift + right - to) ? right - to : 0;
                lost = !fitsFrom(next, line, shift);
            }
        }
        return cells;
    }

    /** Whether every letter of a line lies in a cell. */
    boolean leavesNoLetter(String line) {
        return IntStream.range(0, line.length())
                .noneMatch(at -> Character.isLetter(line.charAt(at))
                        && spans.stream().noneMatch(span -> at >= span.from && at < span.to));
    }

    /** The index after the spans that follow this one with no gap. Only at a gap can a misfit be seen. */
    private int afterRun(int first) {
        int next = first + 1;
        while (next < spans.size() && spans.get(next).from <= spans.get(next - 1).to) {
            next++;
        }
        return next;
    }

    private int end(int first, int next) {
        return spans.subList(first, next).stream().mapToInt(Span::to).max().orElseThrow();
    }

    private boolean fitsFrom(int start, String line, int shift) {
        for (int first = start, next; first < spans.size(); first = next) {
            next = afterRun(first);
            if (runsOn(line, at(line, spans.get(first).from, shift))
                    || runsOn(line, at(line, end(first, next), shift))) {
                return false;
            }
        }
        return true;
    }

    private static int at(String line, int place, int shift) {
        return (int) Math.min((long) place + shift, line.length());
    }

    private static boolean runsOn(String line, int at) {
        return at > 0
                && at < line.length()
                && ("+-" + DIGITS).indexOf(line.charAt(at - 1)) >= 0
                && DIGITS.indexOf(line.charAt(at)) >= 0;
    }
}
