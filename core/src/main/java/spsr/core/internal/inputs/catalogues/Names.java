package spsr.core.internal.inputs.catalogues;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

/** The names of a catalogue's sources: its own, or else ones made from the positions. */
final class Names {
    private static final List<Predicate<Heading>> SIGNS = List.of(
            heading -> heading.ucds().containsAll(List.of("meta.id", "meta.main")),
            keyed("name"),
            keyed("(source|src|obj|object|iau|target)_?name|names|designation|mainid"),
            keyed("source|object|src|target"),
            keyed("(source|src|obj|object)?id|identifier|label|.{1,12}name"),
            heading -> heading.ucds().getFirst().equals("meta.id"),
            keyed("(id|name|ident|desig)\\d*+|name.{1,12}"),
            heading -> heading.ucds().contains("meta.id"),
            heading -> heading.column().description().matches("(?i).{0,30}\\b(name|designation)\\b.*"));
    /** A latitude to the arcsecond: in sexagesimal, packed, or with four decimals. */
    private static final Pattern FINE =
            Pattern.compile("\\D*+(\\d++[^\\d.,]++\\d++[^\\d.,]++\\d|\\d{6}|\\d*+[.,]\\d{4}).*");

    private final Input input;
    private final Optional<Heading> column;
    private final Position position;
    private final Map<Integer, Direction> unnamed = new LinkedHashMap<>();
    private boolean fine;

    Names(Sheet sheet, List<Position> pairs, Options options) {
        input = sheet.input();
        column = options.find(InputOptions.NAME_COLUMN)
                .map(wanted -> sheet.require(InputOptions.NAME_COLUMN.name(), wanted))
                .or(() -> SIGNS.stream()
                        .flatMap(sign -> sheet.first(sign).stream())
                        .findFirst())
                .or(() -> sheet.first(heading -> holdsNames(sheet, heading, pairs)));
        position = pairs.stream()
                .filter(pair -> pair.frame() == Frame.EQUATORIAL)
                .findFirst()
                .orElse(pairs.getFirst());
    }

    private static Predicate<Heading> keyed(String pattern) {
        Predicate<String> matches = Pattern.compile(pattern).asMatchPredicate();
        return heading -> matches.test(heading.key());
    }

    /** Under a heading such as PKS or 3C: a first column of words that differ, or any of designations like 1226+02. */
    private static boolean holdsNames(Sheet sheet, Heading heading, List<Position> pairs) {
        if (pairs.stream().anyMatch(pair -> pair.parts().contains(heading))) {
            return false;
        }
        List<String> cells = sheet.sample(heading);
        return (heading.index() == 0 || sheet.holds(heading, ".*\\d{3}(\\.\\d+)?[+-]\\d\\d[\\d.]*\\w?"))
                && cells.stream().anyMatch(cell -> Double.isNaN(Row.parse(cell)))
                && cells.stream().distinct().count() >= 0.9 * cells.size();
    }

    /** The row's own name. If it is empty, {@link #complete} makes one. */
    String read(Row row, int index, Direction galactic) {
        String name = column.map(heading -> Catalogue.printable(row.optionalText(heading.index())))
                .filter(text -> !Row.isFailed(text))
                .orElse("");
        if (name.isEmpty()) {
            Direction equatorial = position.tryRead(row);
            boolean usable = equatorial.angleTo(galactic) < PositionCheck.TOLERANCE;
            unnamed.put(index, usable ? equatorial : galactic);
            fine |= usable && FINE.matcher(position.lat().text(row)).matches();
        }
        return name;
    }

    /** A made name has no more digits than the catalogue's positions bear out. */
    void complete(List<Source> sources) {
        unnamed.forEach((index, galactic) -> {
            String name = galactic.isFinite() ? Source.designation(galactic, fine) : "row " + (index + 1);
            sources.set(index, sources.get(index).named(name));
        });
        if (!unnamed.isEmpty()) {
            input.warn(column.map(heading -> "leaves " + unnamed.size() + " of " + sources.size() + " names in column "
                                    + heading.quoted() + " blank")
                            .orElse("has no column that is plainly names")
                    + ", so names are generated from the positions. The field 'nameColumn' picks a column.");
        }
    }

    Optional<String> column() {
        return column.map(heading -> heading.name());
    }

    int generated() {
        return unnamed.size();
    }
}
