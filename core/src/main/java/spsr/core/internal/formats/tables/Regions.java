package spsr.core.internal.formats.tables;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.TextFile;

/**
 * A DS9 region file, as a table of its shapes' labels and centres.
 *
 * @param system the first that the file names, in lower case; else empty
 */
record Regions(TextFile text, String system, int maxRows) implements Table {
    private static final String EQUATORIAL = "fk4|b1950|fk5|j2000|icrs|";
    private static final String SKY = "galactic|ecliptic|" + EQUATORIAL;
    private static final Pattern SYSTEM =
            Pattern.compile("(?i)" + SKY + "image|physical|amplifier|detector|linear|wcs.?");
    private static final Pattern SHAPE = Pattern.compile("(?i)([-+!]?)\\s*+(?:[a-z]++\\s++(?=point))?"
            + "(?:(circle|ellipse|box|point|annulus|[eb]?panda)|polygon|line|vector|text|ruler|compass|projection|segment)"
            + "[\\s(]++([-+.\\d][^\\s,)]*+)[\\s,]++([^\\s,)]++).*");
    private static final Pattern LABEL = Pattern.compile("\\btext\\s*+=\\s*+(\\{[^}]*+\\}|\"[^\"]*+\"|'[^']*+')");
    private static final Pattern BACKGROUND = Pattern.compile("\\bbackground\\b|\\b(source|include)\\s*+=\\s*+0");

    static Optional<Table> read(TextFile text, List<Line> head, Expected expected) {
        String first = statements(head)
                .filter(statement -> !statement.startsWith("global"))
                .findFirst()
                .orElse("");
        boolean regions = head.getFirst().text().startsWith("# Region file format")
                || (SYSTEM.matcher(first).matches() && statements(head).anyMatch(SHAPE.asMatchPredicate()))
                || (first.contains("(") && SHAPE.matcher(first).matches());
        if (!regions) {
            return Optional.empty();
        }
        String system =
                statements(head).filter(SYSTEM.asMatchPredicate()).findFirst().orElse("");
        return Optional.of(new Regions(text, system.toLowerCase(Locale.ROOT), expected.maxRows()));
    }

    private static Stream<String> statements(List<Line> head) {
        return head.stream().flatMap(line -> statements(line.text()).stream());
    }

    private static List<String> statements(String line) {
        return Pattern.compile(";")
                .splitAsStream(line.split("#", 2)[0])
                .map(String::strip)
                .filter(statement -> !statement.isEmpty())
                .toList();
    }

    @Override
    public String format() {
        return "DS9 regions";
    }

    @Override
    public List<Column> columns() {
        String prefix = system.substring(0, Math.min(1, system.length()));
        return (system.matches("galactic|ecliptic")
                        ? List.of("name", prefix + "lon", prefix + "lat")
                        : List.of("name", "ra", "dec", "equinox"))
                .stream().map(name -> new Column(name, "")).toList();
    }

    @Override
    public void forEach(Consumer<Row> action) throws IOException {
        String current = "";
        int firstLeftOut = 0;
        try (TextFile.Lines lines = text.lines(maxRows)) {
            for (String line = lines.next(); line != null; line = lines.next()) {
                List<String> statements = statements(line);
                for (int i = 0; i < statements.size(); i++) {
                    String statement = statements.get(i);
                    String properties = i + 1 == statements.size() ? line.replaceFirst("[^#]*+", "") : "";
                    Matcher shape = SHAPE.matcher(statement);
                    if (SYSTEM.matcher(statement).matches()) {
                        current = statement.toLowerCase(Locale.ROOT);
                    } else if (shape.matches() && isSource(shape, properties)) {
                        action.accept(row(lines.number(), shape, properties, current));
                    } else if (firstLeftOut == 0 && !statement.startsWith("global")) {
                        firstLeftOut = lines.number();
                    }
                }
            }
        }
        if (firstLeftOut > 0) {
            text.input()
                    .warn("has regions that are excluded, are background or have no centre, first in line "
                            + firstLeftOut + ". They are left out.");
        }
    }

    private static boolean isSource(Matcher shape, String properties) {
        return shape.group(2) != null
                && shape.group(1).matches("\\+?")
                && !BACKGROUND
                        .matcher(properties.replaceAll("\\{[^}]*+\\}|\"[^\"]*+\"", ""))
                        .find();
    }

    /** With no system named, a plain number is a pixel. */
    private Row row(int line, Matcher shape, String properties, String current) {
        Matcher label = LABEL.matcher(properties);
        List<String> cells = List.of(
                label.find()
                        ? label.group(1)
                                .substring(1, label.group(1).length() - 1)
                                .strip()
                        : "",
                angle(shape.group(3)),
                angle(shape.group(4)),
                current);
        Row row = new Row(text.input(), "line " + line, cells::get);
        if (!current.matches(SKY) || (current.isEmpty() && !Double.isNaN(Row.parse(shape.group(3))))) {
            throw row.refuse(
                    "its position is in " + (current.isEmpty() ? "no" : "the " + Input.quote(current))
                            + " system, and not on the sky.",
                    "Save the regions in fk5, icrs or galactic.");
        } else if (!current.equals(system) && !(current.matches(EQUATORIAL) && system.matches(EQUATORIAL))) {
            throw row.refuse("its system is not that of the first region.", "Save all the regions in one system.");
        }
        return row;
    }

    /** A plain number is in degrees, even for a right ascension. */
    private static String angle(String text) {
        return text.endsWith("r") ? text + "ad" : Double.isNaN(Row.parse(text)) ? text : text + " deg";
    }
}
