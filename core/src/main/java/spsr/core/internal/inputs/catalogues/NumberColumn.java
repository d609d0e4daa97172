package spsr.core.internal.inputs.catalogues;

import java.io.IOException;
import java.math.BigDecimal;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.tables.Row;

/**
 * A column of numbers.
 *
 * @param isAssumed whether its unit is stated nowhere
 * @param factor takes its numbers to radians or to Jy
 * @param none the numbers that stand for no value
 */
record NumberColumn(Heading heading, String unit, boolean isAssumed, double factor, Set<Double> none) {
    /** Such as -9.9, -99 and 9999, which no measurement gives again and again. */
    private static final Pattern NINES = Pattern.compile("-?9++(\\.9*+)?|-32768|32767");

    private static final double HUGE = 1e20;
    /** A value that a measurement could give is a mark once so many rows have it. */
    private static final int REPEATS = 3;

    /** The column with this name or number. The summary, or a refusal, names the field that asked for it. */
    static NumberColumn require(Sheet sheet, String field, String wanted, Units units) {
        Input input = sheet.input();
        Heading heading = sheet.require(field, wanted);
        Optional<String> stated = units.stated(sheet, heading);
        String unit = stated.orElse(units.usual());
        double factor = units.factor()
                .apply(unit)
                .orElseThrow(() -> new BadInputException(
                        field,
                        "Column " + Input.quote(wanted) + " has the unit " + Input.quote(unit) + ", which is not read.",
                        "Name a column in " + units.choices() + "."));
        record Understood(Map<String, String> byField) implements Report {}
        String key = field.equals(input.part()) ? wanted : field;
        input.report(new Understood(Map.of(key, heading.name() + (unit.isEmpty() ? "" : " (" + unit + ")"))));
        return new NumberColumn(heading, unit, stated.isEmpty(), factor, Set.of());
    }

    /** Finds the numbers that stand for no value. In a column that cannot be negative, every negative one does. */
    NumberColumn withMarks(Sheet sheet, boolean signed) throws IOException {
        TreeMap<Double, Integer> counts = new TreeMap<>();
        sheet.table().forEach(row -> counts.merge(Row.parse(row.optionalText(heading.index())) + 0.0, 1, Integer::sum));
        counts.remove(Double.NaN);
        Set<Double> marks = new TreeSet<>(counts.keySet());
        marks.removeIf(value -> !(Math.abs(value) >= HUGE || (value < 0 && !signed) || isMark(value, counts)));
        if (!marks.isEmpty()) {
            String some = marks.stream().limit(REPEATS).map(NumberColumn::plain).collect(Collectors.joining(", "));
            int rows = marks.stream()
                    .mapToInt(mark -> counts.getOrDefault(mark, 0))
                    .sum();
            sheet.input()
                    .warn("has " + some + " in column " + heading.quoted() + ", which is read as no value in " + rows
                            + " of its rows.");
        }
        return new NumberColumn(heading, unit, isAssumed, factor, marks);
    }

    private static boolean isMark(double value, NavigableMap<Double, Integer> counts) {
        Double inward = value < 0 ? counts.higherKey(value) : counts.lowerKey(value);
        boolean repeated = counts.getOrDefault(value, 0) >= REPEATS;
        boolean extreme = value == (value < 0 ? counts.firstKey() : counts.lastKey());
        if (value < 0
                && inward != null
                && inward >= 0
                && counts.lastKey() > 0
                && counts.headMap(value).keySet().stream().allMatch(NumberColumn::isNines)) {
            // The only negative number among positive ones.
            return repeated || value == -1 || isNines(value);
        } else if (!isNines(value) || (value > 0 && value < 99)) {
            return false;
        }
        boolean apart = inward == null ? value < 0 : Math.abs(value) > 3 * Math.abs(inward);
        return (value < 0 && repeated && value != -9)
                || (extreme && (apart || repeated) && (value < 0 || inward != null));
    }

    private static boolean isNines(double value) {
        return NINES.matcher(plain(value)).matches();
    }

    /** As it was before single precision gave it more digits. */
    private static String plain(double value) {
        return Math.abs(value) >= HUGE
                ? Double.toString(value)
                : new BigDecimal(Float.toString((float) value))
                        .stripTrailingZeros()
                        .toPlainString();
    }

    /** NaN for a cell with no value. */
    double read(Row row) {
        double value = row.number(heading.index());
        return none.contains(value) ? Double.NaN : value * factor;
    }
}
