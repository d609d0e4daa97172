package spsr.core.internal.inputs.catalogues;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.formats.tables.Table;
import spsr.core.internal.sphere.units.AngleUnit;

/**
 * A sexagesimal coordinate with a column for each part.
 *
 * @param named what the columns' common name and the first one's UCD say
 */
record SplitCoordinate(
        Heading named, Heading whole, AngleUnit wholeUnit, List<Fraction> fractions, Optional<Heading> sign)
        implements Coordinate {
    /** What follows the common name. RAh comes before RAdeg, which may stand beside it, in the claim to RAm. */
    private static final List<String> WHOLE =
            List.of("h", "hh", "hr", "hrs", "hour", "hours", "d", "dd", "deg", "degree", "degrees", "");

    private static final String MINUTES = "(?:mm?|min(?:ute)?s?|arcmin|am)";
    private static final String SECONDS = "(?:ss?|sec(?:ond)?s?|arcsec|as)";
    /** CDS's labels: RAdm is in tenths of a minute, RAds in tenths of a second. */
    private static final Pattern FRACTION = Pattern.compile("([dc]?)(?:(" + MINUTES + ")|" + SECONDS + ")");

    private static final Pattern UNIT =
            Pattern.compile("(?:10([-+]\\d)|(\\d{0,3}\\.?\\d{1,4}))?([dcm]?)(?:(min|arcmin)|s|arcsec|as)");
    private static final String INTEGER = "[-+]?\\s?\\d{1,3}(\\.0*)?";
    private static final Set<String> MINUS = Set.of("-", "-1", "S");
    private static final Set<String> PLUS = Set.of("", "+", "1", "+1", "N");
    private static final int MAX_NAME = 40;
    private static final int MAX_COLUMNS = 2000;

    /** A part, of which so many make a whole unit. */
    record Fraction(Heading heading, boolean minutes, double perWhole) {}

    /** Those whose columns' names differ only in the mark of the part, whatever comes before or after it. */
    static List<SplitCoordinate> byName(List<Heading> headings) {
        List<SplitCoordinate> found = new ArrayList<>();
        List<String> keys = headings.stream().map(SplitCoordinate::key).toList();
        Set<Heading> taken = new HashSet<>();
        for (String mark : headings.size() <= MAX_COLUMNS ? WHOLE : List.<String>of()) {
            for (Heading heading : headings) {
                String key = keys.get(heading.index());
                for (int at = 1; at <= key.length() && key.length() <= MAX_NAME; at++) {
                    if (key.startsWith(mark, at)
                            && (!mark.isEmpty() || at == key.length())
                            && !taken.contains(heading)) {
                        family(headings, keys, heading, key.substring(0, at), mark, taken)
                                .ifPresent(split -> {
                                    found.add(split);
                                    taken.addAll(split.parts());
                                });
                    }
                }
            }
        }
        found.sort(Comparator.comparingInt(split -> split.whole.index()));
        return found;
    }

    private static String key(Heading heading) {
        return Heading.bare(heading.name());
    }

    private static Optional<SplitCoordinate> family(
            List<Heading> headings, List<String> keys, Heading whole, String lead, String mark, Set<Heading> taken) {
        String suffix = keys.get(whole.index()).substring(lead.length() + mark.length());
        List<Fraction> fractions = new ArrayList<>();
        Optional<Heading> sign = Optional.empty();
        for (Heading other : headings) {
            String key = keys.get(other.index());
            if (key.startsWith(lead) && key.substring(lead.length()).endsWith(suffix) && !other.equals(whole)) {
                String middle = key.substring(lead.length(), key.length() - suffix.length());
                Matcher part = FRACTION.matcher(middle);
                if (middle.matches("max|maj")) {
                    return Optional.empty();
                } else if (part.matches() && !taken.contains(other)) {
                    fractions.add(new Fraction(other, part.group(2) != null, perWhole(other, part)));
                } else if (middle.matches("si?gn|sig")
                        || (middle.isEmpty() && other.name().matches(".*[-±].*"))) {
                    sign = Optional.of(other);
                }
            }
        }
        fractions.sort(Comparator.comparing(Fraction::minutes).reversed().thenComparingDouble(Fraction::perWhole));
        if (fractions.isEmpty() || !fractions.getFirst().minutes) {
            return Optional.empty();
        }
        Heading named = Heading.of(0, new Table.Column(lead, "", whole.column().ucd(), "", ""));
        Optional<Heading> signed = sign;
        return named.axis().map(axis -> {
            AngleUnit usual = axis == Heading.Axis.RA ? AngleUnit.HOURS : AngleUnit.DEG;
            AngleUnit unit = AngleUnit.parse(whole.unit())
                    .or(() -> AngleUnit.parse(mark.substring(0, Math.min(1, mark.length()))))
                    .orElse(usual);
            return new SplitCoordinate(named, whole, unit, fractions, signed);
        });
    }

    /** The column's unit, such as 0.1s, overrides its label. */
    private static double perWhole(Heading heading, Matcher label) {
        Matcher unit = UNIT.matcher(heading.column().unit().replaceAll("[\\s\"']", ""));
        if (!unit.matches()) {
            return (label.group(2) != null ? 60 : 3600) * prefix(label.group(1));
        }
        double factor = unit.group(1) != null
                ? Math.pow(10, Integer.parseInt(unit.group(1)))
                : Double.parseDouble(Objects.requireNonNullElse(unit.group(2), "1"));
        return (unit.group(4) != null ? 60 : 3600) * prefix(unit.group(3)) / factor;
    }

    private static double prefix(String letter) {
        return Math.pow(10, letter.isEmpty() ? 0 : "dcm".indexOf(letter) + 1);
    }

    /** A column whose neighbours have no names of their own, or only "m" and "s", and hold minutes and seconds. */
    static Optional<SplitCoordinate> byValues(Sheet sheet, Heading whole, AngleUnit unit) {
        List<Heading> next = sheet.headings().stream()
                .skip(whole.index() + 1L)
                .limit(2)
                .takeWhile(heading -> key(heading).matches("(col|unnamed)?\\d*|(" + MINUTES + "|" + SECONDS + ")\\d?"))
                .toList();
        if (next.isEmpty() || !sheet.holds(whole, INTEGER)) {
            return Optional.empty();
        }
        boolean seconds = next.size() == 2
                && sheet.holds(next.get(0), "[0-5]?\\d(\\.0)?")
                && sheet.holds(next.get(1), "([0-5]?\\d|60)([.,]\\d*)?");
        List<Fraction> fractions = new ArrayList<>(List.of(new Fraction(next.getFirst(), true, 60)));
        if (seconds) {
            fractions.add(new Fraction(next.getLast(), false, 3600));
        }
        return sheet.holds(next.getFirst(), "[0-5]?\\d([.,]\\d*)?")
                ? Optional.of(new SplitCoordinate(whole, whole, unit, fractions, Optional.empty()))
                : Optional.empty();
    }

    /** With no seconds, names alone would take a beam's bmin for the minutes of b. */
    boolean isBorneOut(Sheet sheet) {
        List<String> cells = fractions.size() > 1 ? List.of() : sheet.sample(whole);
        return 2 * cells.stream().filter(cell -> cell.matches(INTEGER)).count() >= cells.size();
    }

    /** Takes in the column before the degrees if it holds signs, whatever it is called. */
    SplitCoordinate withSign(Sheet sheet) {
        if (sign.isPresent() || whole.index() == 0) {
            return this;
        }
        Heading before = sheet.headings().get(whole.index() - 1);
        List<String> cells = sheet.cells(before);
        boolean named = key(before).matches("de[cl]*|.*si?gn.*|")
                && cells.stream().allMatch(cell -> cell.matches("[-+NS]?|[-+]?1"));
        return named || (cells.contains("+") && cells.stream().allMatch(cell -> cell.matches("[-+]?")))
                ? new SplitCoordinate(this.named, whole, wholeUnit, fractions, Optional.of(before))
                : this;
    }

    @Override
    public List<Heading> parts() {
        return Stream.of(Stream.of(whole), fractions.stream().map(Fraction::heading), sign.stream())
                .flatMap(part -> part)
                .toList();
    }

    @Override
    public Optional<AngleUnit> unit() {
        return Optional.of(wholeUnit);
    }

    @Override
    public String text(Row row) {
        List<String> cells = parts().stream()
                .limit(fractions.size() + 1L)
                .map(part -> row.text(part.index()))
                .toList();
        return cells.stream().allMatch(Row::isBlank) ? "" : (signText(row) + String.join(" ", cells)).strip();
    }

    private String signText(Row row) {
        return sign.map(heading -> Row.plainSigns(row.text(heading.index()))).orElse("");
    }

    /** A coarse position leaves its last parts blank. With no sign column, -0 30 may also be written 0 -30. */
    @Override
    public double parse(Row row) {
        String units = Row.plainSigns(row.text(whole.index())).replace(" ", "");
        double value = Math.abs(Row.parse(units));
        boolean negative = units.startsWith("-") || MINUS.contains(signText(row));
        boolean sound = MINUS.contains(signText(row)) || PLUS.contains(signText(row));
        boolean ended = value != Math.rint(value);
        for (Fraction fraction : fractions) {
            String cell = Row.plainSigns(row.text(fraction.heading.index()));
            if (Row.isBlank(cell)) {
                ended = true;
            } else {
                double part = Math.abs(Row.parse(cell)) / fraction.perWhole;
                // Rounding may leave 60 seconds.
                sound &= !ended && part <= (fraction.minutes ? 1 : 1.0001 / 60);
                negative |= cell.startsWith("-");
                value += part;
            }
        }
        return sound ? (negative ? -value : value) * wholeUnit.degrees() : Double.NaN;
    }

    @Override
    public boolean isDoubtful(Row row) {
        return false;
    }
}
