package spsr.core.internal.inputs.catalogues;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.formats.tables.Table;
import spsr.core.internal.inputs.options.Method;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.SolverOptions;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.model.source.Shape;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.units.AngleUnit;

/** The sources of one file, in its order. */
public record Catalogue(List<Source> sources) {
    private static final int MAX_NAME = 200;
    private static final int MAX_WORDS = 64;
    private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}\\ufffe\\uffff]");

    private record Understood(
            int rows,
            String lonColumn,
            String latColumn,
            String frame,
            Optional<String> equinox,
            Optional<AngleUnit> unit,
            Optional<String> nameColumn,
            int generatedNames)
            implements Report {}

    /** Reads a file, which may have no rows. A row whose position is blank gives a source that is not placed. */
    public static Catalogue read(Input input, Options options) throws IOException {
        int limit = input.limits().maxSources();
        Table table = Table.read(input, new Table.Expected("a catalogue", 2, PositionSearch.isHeader(options), limit));
        Sheet sheet = new Sheet(input, table);
        List<Position> pairs = PositionSearch.candidates(sheet, options);
        PositionCheck positions = new PositionCheck(input, pairs);
        Optional<BeamColumns> beams = BeamColumns.find(sheet, pairs, options);
        QuantityColumns quantities = new QuantityColumns(sheet, pairs, options);
        Names names = new Names(sheet, pairs, options);
        Optional<Heading> snr = sheet.first(heading -> heading.key().matches("snr|sn|signaltonoise"));
        Optional<Heading> seenIn = sheet.first(heading -> heading.key().equals("seenin"));
        Optional<Heading> seenAs = sheet.first(heading -> heading.key().equals("seenas"));
        Optional<Heading> flags =
                snr.flatMap(_ -> sheet.first(heading -> heading.name().equals("flags")));

        Optional<Heading> shape = sheet.first(heading -> heading.name().equals(Shape.COLUMN))
                .filter(_ -> options.get(SolverOptions.METHOD) == Method.GIVEN);
        List<Source> sources = new ArrayList<>();
        table.forEach(row -> {
            if (sources.size() == limit) {
                throw input.tooLarge(
                        "has more than " + Input.count(limit) + " sources, which is the limit.",
                        "Send fewer, or have the limit raised.");
            }
            Direction galactic = positions.read(row);
            String name = names.read(row, sources.size(), galactic);
            List<String> lists = words(row, seenIn), listed = words(row, seenAs);
            sources.add(new Source(
                    name,
                    galactic,
                    Row.parse(text(row, snr)),
                    words(row, flags),
                    IntStream.range(0, lists.size())
                            .mapToObj(i -> new Source.Listing(lists.get(i), i < listed.size() ? listed.get(i) : name))
                            .toList(),
                    beams.filter(_ -> galactic.isFinite())
                            .map(own -> own.read(row, galactic))
                            .orElse(null),
                    quantities.read(row, galactic),
                    shape.map(heading -> shape(row, heading)).orElse(null)));
        });
        Position used = pairs.getFirst();
        positions.finish();
        checkBlanks(input, used, sources);
        names.complete(sources);
        input.report(new Understood(
                sources.size(),
                used.lon().name(),
                used.lat().name(),
                Spellings.of(used.frame()),
                used.equinoxes().describe(),
                used.lon().unit(),
                names.column(),
                names.generated()));
        return new Catalogue(sources);
    }

    /** Another catalogue may have a column of that name, with a word in it. */
    private static @Nullable Shape shape(Row row, Heading heading) {
        double[] numbers = Arrays.stream(
                        row.optionalText(heading.index()).strip().split(" +"))
                .mapToDouble(Row::parse)
                .toArray();
        return numbers.length == 1 || Double.isNaN(numbers[0])
                ? null
                : Shape.of(numbers)
                        .orElseThrow(() -> row.refuse(
                                "its cell in column 'shape' is not as SPSR wrote it.",
                                "Restore it, or empty it to subtract the plain beam."));
    }

    private static void checkBlanks(Input input, Position used, List<Source> sources) {
        long blank = sources.stream().filter(source -> !source.isPlaced()).count();
        if (blank > 0 && blank == sources.size()) {
            throw input.refuse("has no position in any row: " + used.describe() + " are blank.", Position.NAME_THEM);
        } else if (blank > 0) {
            input.warn("leaves the position blank in " + blank + " of " + sources.size()
                    + " rows, which get no flux. They are flagged 'noPosition'.");
        }
    }

    private static String text(Row row, Optional<Heading> column) {
        return column.map(heading -> printable(row.optionalText(heading.index())))
                .orElse("");
    }

    /** One line of bounded length, which XML can hold. */
    static String printable(String text) {
        return UNPRINTABLE
                .matcher(text.substring(0, Math.min(text.length(), MAX_NAME)))
                .replaceAll(" ")
                .strip();
    }

    private static List<String> words(Row row, Optional<Heading> column) {
        String text = column.map(heading -> row.optionalText(heading.index())).orElse("");
        return text.isBlank()
                ? List.of()
                : Arrays.stream(text.split("\\|", MAX_WORDS))
                        .map(Catalogue::printable)
                        .toList();
    }
}
