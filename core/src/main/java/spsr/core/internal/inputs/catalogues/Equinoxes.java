package spsr.core.internal.inputs.catalogues;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.formats.tables.Table;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.sphere.healpix.Equinox;
import spsr.core.internal.sphere.healpix.Frame;

/** The equinox of each row's position in one pair of columns. */
final class Equinoxes {
    private static final String FIELD = InputOptions.CATALOGUE_EQUINOX.name();
    private static final String SETTLE = "Set the field '" + FIELD + "', to J2000 or B1950 for example.";
    private static final Equinoxes J2000 = new Equinoxes(Equinox.J2000, List.of(), "");

    private static final String SEVERAL = "has comments that speak of several equinoxes: ";

    private final Equinox usual;
    private final List<Heading> columns;
    private final String doubt;
    private final Map<String, Equinox> seen = new HashMap<>();

    /** The doubt is a warning for when these positions are used, or empty. */
    private Equinoxes(Equinox usual, List<Heading> columns, String doubt) {
        this.usual = usual;
        this.columns = columns;
        this.doubt = doubt;
    }

    /** The nearest statement holds: the user's, the columns' own, each row's, a keyword's, and last a comment's. */
    static Equinoxes of(Sheet sheet, List<Heading> pair, Frame frame, Options options) {
        Optional<Equinox> given = options.find(InputOptions.CATALOGUE_EQUINOX).map(Equinoxes::given);
        if (frame == Frame.GALACTIC) {
            return J2000;
        }
        Optional<Equinox> own = given.or(() -> only(sheet, stated(pair)));
        if (own.isPresent()) {
            return new Equinoxes(own.get(), List.of(), "");
        }
        List<Heading> columns = sheet.headings().stream()
                .filter(heading -> heading.key().equals("equinox") || isEquinoxColumn(sheet, heading))
                .toList();
        Table table = sheet.table();
        Optional<Equinox> keyword = only(sheet, EquinoxText.inAstropy(table.remarks()))
                .or(() -> only(sheet, inKeywords(table)))
                .or(() -> only(sheet, inCoosys(table, frame)));
        if (keyword.isPresent() || !columns.isEmpty()) {
            // Beside any other statement, an epoch is only a date.
            List<Heading> sure = columns.stream()
                    .filter(heading -> !heading.key().equals("epoch"))
                    .toList();
            boolean guessed = keyword.isEmpty() && sure.isEmpty();
            boolean matters =
                    guessed && sheet.sample(columns.getFirst()).stream().anyMatch(cell -> !cell.contains("2000"));
            return new Equinoxes(
                    keyword.orElse(Equinox.J2000),
                    guessed ? columns : sure,
                    matters ? "has a column of epochs, which is read as the positions' equinox." : "");
        }
        return inRemarks(table);
    }

    /** What the columns' own metadata say. */
    static List<Equinox> stated(List<Heading> headings) {
        List<Equinox> named = headings.stream()
                .map(Heading::column)
                .flatMap(column -> Stream.concat(
                        EquinoxText.in(column.system()).stream(), EquinoxText.inName(column.name()).stream()))
                .toList();
        return !named.isEmpty()
                ? named
                : headings.stream()
                        .flatMap(heading -> EquinoxText.in(heading.column().description()).stream())
                        .toList();
    }

    private static Equinox given(String text) {
        List<Equinox> found = EquinoxText.in("equinox " + text);
        if (found.size() != 1) {
            throw new BadInputException(
                    FIELD, Input.quote(text) + " is not an equinox.", "Give one such as B1950, J1975 or J2000.");
        }
        return found.getFirst();
    }

    private static Optional<Equinox> only(Sheet sheet, List<Equinox> found) {
        for (Equinox other : found) {
            if (Math.abs(other.year() - found.getFirst().year()) > 0.1) {
                throw sheet.refuse(
                        "gives both " + found.getFirst() + " and " + other + " as its positions' equinox.", SETTLE);
            }
        }
        return found.stream().findFirst();
    }

    private static boolean isEquinoxColumn(Sheet sheet, Heading heading) {
        if (!heading.key().matches("eq|equin|epoch|frame|system|radesys|coordsys")) {
            return false;
        }
        List<String> cells = sheet.sample(heading);
        String word = heading.key().startsWith("eq") ? "equinox " : "epoch ";
        return !cells.isEmpty()
                && cells.stream().noneMatch(cell -> EquinoxText.in(word + cell).isEmpty());
    }

    private static List<Equinox> inKeywords(Table table) {
        String system = Stream.of("RADESYS", "RADECSYS", "FRAME")
                .flatMap(name -> table.keyword(name).stream())
                .collect(Collectors.joining(" "));
        List<String> years = Stream.of("EQUINOX", "EPOCH")
                .flatMap(name -> table.keyword(name).stream().map(value -> " " + name + " " + value))
                .toList();
        return EquinoxText.in(system + String.join("", years));
    }

    private static List<Equinox> inCoosys(Table table, Frame frame) {
        return table.keyword("COOSYS").stream()
                .filter(system -> system.startsWith("ecl") == (frame == Frame.ECLIPTIC) && !system.contains("galactic"))
                .flatMap(system -> EquinoxText.in(system).stream())
                .toList();
    }

    private static Equinoxes inRemarks(Table table) {
        List<String> lines = table.remarks()
                .lines()
                .filter(line -> !EquinoxText.inProse(line).isEmpty())
                .toList();
        List<Equinox> found = lines.stream()
                .flatMap(line -> EquinoxText.inProse(line).stream())
                .distinct()
                .toList();
        if (found.size() > 1) {
            return new Equinoxes(Equinox.J2000, List.of(), SEVERAL + found + ".");
        } else if (found.size() == 1 && !found.contains(Equinox.J2000)) {
            return new Equinoxes(
                    found.getFirst(),
                    List.of(),
                    "is read as " + found.getFirst() + ", because it says " + Input.quote(lines.getFirst()) + ".");
        }
        return Stream.of("RADESYS", "EQUINOX", "EPOCH")
                .flatMap(name -> table.keyword(name).stream().map(value -> name + " = " + value))
                .filter(_ -> found.isEmpty())
                .findFirst()
                .map(odd ->
                        new Equinoxes(Equinox.J2000, List.of(), "has " + Input.quote(odd) + ", and is read as J2000."))
                .orElse(J2000);
    }

    Equinox of(Row row) {
        if (columns.isEmpty()) {
            return usual;
        }
        String text = columns.stream()
                .map(heading -> row.text(heading.index()))
                .filter(cell -> !Row.isBlank(cell))
                .map(cell -> "equinox " + (cell.equals("B") ? "1950" : cell.equals("J") ? "2000" : cell))
                .collect(Collectors.joining(" "));
        return seen.computeIfAbsent(text, _ -> {
            List<Equinox> found = text.isEmpty() ? List.of(usual) : EquinoxText.in(text);
            if (found.size() != 1) {
                throw row.refuse(
                        "its " + Input.quote(text) + " is not understood.",
                        "Correct the row, or set the field '" + FIELD + "'.");
            }
            return found.getFirst();
        });
    }

    /** For when no other pair of positions bears these out. */
    void raiseDoubt(Input input) {
        if (doubt.startsWith(SEVERAL)) {
            throw input.refuse(doubt, SETTLE);
        } else if (!doubt.isEmpty()) {
            input.warn(doubt + " If that is wrong, set the field '" + FIELD + "'.");
        }
    }

    /** For the summary, once the rows are read; empty for J2000. */
    Optional<String> describe() {
        String all = (columns.isEmpty() ? Stream.of(usual) : seen.values().stream())
                .map(Equinox::toString)
                .distinct()
                .sorted()
                .limit(10)
                .collect(Collectors.joining(", "));
        return Optional.of(all).filter(text -> !text.matches("J2000|"));
    }
}
