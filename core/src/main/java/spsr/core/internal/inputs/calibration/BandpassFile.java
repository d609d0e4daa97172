package spsr.core.internal.inputs.calibration;

import static spsr.core.internal.inputs.options.CalibrationOptions.BANDPASS_EXTENSION;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.formats.tables.Table;
import spsr.core.internal.inputs.calibration.BandShape.Point;
import spsr.core.internal.inputs.options.BandpassKind;
import spsr.core.internal.inputs.options.CalibrationOptions;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.sphere.units.SpectralUnit;

/** A bandpass in a table: the response against frequency, wavenumber or wavelength. */
final class BandpassFile {
    private static final int MAX_ROWS = 300_000;
    private static final Pattern ABSCISSA =
            Pattern.compile("(?i)(.*[_ -])?(freq.*|nu|ν|[kmgt]?hz|wave.*|lambda)([\\W_].*)?");
    private static final Pattern NO_RESPONSE =
            Pattern.compile("(?i)|unnamed.*|(.*[_ -])?(err.*|unc(ert.*)?|sigma|std|flags?|index|row)([\\W_].*)?");

    private record Understood(
            String column, BandpassKind kind, SpectralUnit unit, double centreGhz, double fromGhz, double toGhz)
            implements Report {}

    private BandpassFile() {}

    static Bandpass read(Input input, Options options, double frequencyGhz) throws IOException {
        String extension = options.find(BANDPASS_EXTENSION).orElse("");
        Table table = Table.read(
                input, new Table.Expected("a bandpass", 1, _ -> false, MAX_ROWS, extension, BANDPASS_EXTENSION.name()));
        List<String> names = table.names();
        boolean unitsFirst = !names.isEmpty() && names.getFirst().matches("(?i)x?_?units?");
        int abscissa = unitsFirst ? 0 : Math.max(Columns.first(names, ABSCISSA.asMatchPredicate()), 0);
        SpectralUnit unit = unit(input, table, abscissa, options);
        List<Point> points = edges(table, unit);
        int column = points.isEmpty() ? responseColumn(input, table, abscissa, options) : abscissa;
        points = BandShape.finely(
                points.isEmpty()
                        ? BandShape.withoutNoise(points(input, table, abscissa, column, unit), frequencyGhz)
                        : points);
        Bandpass stored = new Bandpass(
                points.stream().mapToDouble(Point::ghz).toArray(),
                points.stream().mapToDouble(Point::response).toArray(),
                frequencyGhz,
                !options.isGiven(CalibrationOptions.BANDPASS_KIND));
        check(input, stored);
        BandpassKind kind = options.find(CalibrationOptions.BANDPASS_KIND).orElse(BandpassKind.INTENSITY);
        Bandpass band = stored.tilted(kind.power());
        double[] ghz = band.ghz();
        input.report(new Understood(names.get(column), kind, unit, band.centreGhz(), ghz[0], ghz[ghz.length - 1]));
        return band;
    }

    /** A table of just two numbers gives the edges of a flat band. Any other gives no points here. */
    private static List<Point> edges(Table table, SpectralUnit unit) throws IOException {
        List<Double> cells = new ArrayList<>();
        table.forEach(
                row -> IntStream.range(0, cells.size() > 2 ? 0 : table.columns().size())
                        .forEach(i -> cells.add(Row.parse(row.text(i)))));
        List<Double> ghz = cells.stream()
                .map(unit::toGhz)
                .filter(edge -> edge > 0 && Double.isFinite(edge))
                .sorted()
                .toList();
        // One row of a frequency and a response of 1 is no band.
        return cells.size() == 2 && ghz.size() == 2 && ghz.getLast() < 3 * ghz.getFirst()
                ? ghz.stream().map(edge -> new Point(edge, 1)).toList()
                : List.of();
    }

    private static int responseColumn(Input input, Table table, int abscissa, Options options) throws IOException {
        List<String> names = table.names();
        BitSet numeric = new BitSet();
        table.forEach(row -> IntStream.range(0, names.size())
                .filter(i -> !numeric.get(i) && !Double.isNaN(Row.parse(row.text(i))))
                .forEach(numeric::set));
        String field = CalibrationOptions.BANDPASS_COLUMN.name();
        int[] candidates = options.find(CalibrationOptions.BANDPASS_COLUMN)
                .map(wanted -> IntStream.of(Columns.require(input, names, field, wanted)))
                .orElseGet(() -> numeric.stream()
                        .filter(i -> !NO_RESPONSE.matcher(names.get(i)).matches()))
                .filter(i -> i != abscissa)
                .toArray();
        if (candidates.length != 1) {
            throw new BadInputException(
                    field,
                    Input.quote(input.name()) + " does not make plain which column is the response. "
                            + Columns.seen(names),
                    "Set the field '" + field + "' to the one beside the frequency.");
        }
        return candidates[0];
    }

    private static SpectralUnit unit(Input input, Table table, int abscissa, Options options) {
        Table.Column column = table.columns().get(abscissa);
        Optional<SpectralUnit> stated = options.find(CalibrationOptions.BANDPASS_UNIT)
                .or(() -> SpectralUnit.onlyOneIn(column.unit()))
                .or(() -> SpectralUnit.onlyOneIn(column.name()));
        if (stated.isEmpty() && !column.unit().isEmpty()) {
            throw input.refuse(
                    "has the unit " + Input.quote(column.unit()) + " in column " + Input.quote(column.name())
                            + ", which is no known frequency, wavenumber or wavelength.",
                    "Set the field 'bandpassUnit'.");
        }
        // A title such as "The 100 GHz band" gives the unit of another number.
        return stated.or(() -> SpectralUnit.onlyOneIn(table.preamble().replaceAll("\\d\\s*[A-Za-z]+", "")))
                .orElse(SpectralUnit.GHZ);
    }

    private static List<Point> points(Input input, Table table, int abscissa, int column, SpectralUnit unit)
            throws IOException {
        Table.Column heading = table.columns().get(column);
        boolean decibels = (heading.name() + " " + heading.unit()).matches("(.*[\\W_])?d[bB]([\\W_].*)?");
        List<Point> points = new ArrayList<>();
        table.forEach(row -> {
            double place = row.number(abscissa);
            double response = row.number(column);
            if (!(place >= 0) || Double.isNaN(response)) {
                throw row.refuse("a value is missing, or the frequency is negative.", "Correct the row, or remove it.");
            } else if (points.size() == MAX_ROWS) {
                throw input.tooLarge("has more than " + Input.count(MAX_ROWS) + " rows.", "Send fewer.");
            } else if (place > 0) {
                points.add(new Point(unit.toGhz(place), decibels ? Math.pow(10, response / 10) : response));
            }
        });
        // A sharp edge is two rows of one frequency, whose order must survive.
        boolean falling =
                !points.isEmpty() && points.getFirst().ghz() > points.getLast().ghz();
        return (falling ? points.reversed() : points)
                .stream().sorted(Comparator.comparingDouble(Point::ghz)).toList();
    }

    private static void check(Input input, Bandpass band) {
        double peak = Arrays.stream(band.response()).max().orElse(0);
        double[] passed = IntStream.range(0, band.ghz().length)
                .filter(i -> band.response()[i] > 0.05 * peak)
                .mapToDouble(i -> band.ghz()[i])
                .toArray();
        if (passed.length < 2
                || Arrays.stream(band.response()).anyMatch(response -> response < -0.5 * peak)
                || !(band.centreGhz() > 0)) {
            throw input.refuse(
                    "does not look like a bandpass, which has a positive response at two frequencies or more.",
                    "Send the frequency and the response. For decibels, put dB in the response's name or unit.");
        }
        String range =
                String.format(Locale.ROOT, "is read as passing %.4g to %.4g GHz", passed[0], passed[passed.length - 1]);
        if (Double.isNaN(band.frequencyGhz())) {
            throw new BadInputException(
                    InputOptions.FREQUENCY_GHZ.name(),
                    "The frequency at which to give fluxes is missing. " + Input.quote(input.name()) + " " + range
                            + ".",
                    "Set the field 'frequencyGhz' to the band's nominal one.");
        } else if (band.frequencyGhz() < passed[0] || band.frequencyGhz() > passed[passed.length - 1]) {
            throw input.refuse(
                    range + ", but the map's frequency is " + band.frequencyGhz() + " GHz.",
                    "Check that it is this band's, and set 'bandpassUnit' if its unit was misread.");
        }
    }
}
