package spsr.core.internal.inputs.beams;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.hipparchus.analysis.UnivariateFunction;
import org.hipparchus.analysis.interpolation.SplineInterpolator;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.tables.Row;
import spsr.core.internal.formats.tables.Table;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.PolarisationOptions;
import spsr.core.internal.model.beam.Profile;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.units.AngleUnit;

/** A beam in a table: b_ℓ, with or without a column of ℓ, or the response against angle. */
final class BeamFile {
    static final int MAX_MULTIPOLE = 300_000;

    private static final int MAX_CANDIDATES = 32;
    /** A floor above this is worth a warning. */
    private static final double HIGH_FLOOR = 0.002;

    /** Of a profile's positive integral. The noise in a measured beam's wings cancels far less. */
    private static final double LEAST_NET_SHARE = 0.8;
    /** Of the peak of a beam times a filter: where it has fallen to this, the filter is taken to be 1. */
    private static final double ALL_BEAM = 0.2;
    /** No real beam stands further above a Gaussian than this. */
    private static final double MOST_FILTER = 1.2;

    static final Pattern MULTIPOLE = Pattern.compile("(?i)(l|ell?|ℓ|multipoles?)(\\W.*)?");
    private static final Pattern ANGLE =
            Pattern.compile("(?i)(theta|θ|angle|radius|r|offset|arcmin|arcsec|deg)([\\W_].*)?");

    private static final Pattern POLARISED = Pattern.compile("(?i)((b_?l|beam|b)[_ -])?(ee?|bb?|grad(ient)?|curl)");
    private static final String SAY_WHICH =
            "Set the field 'beamKind' to transfer or profile, and for a profile 'beamAngleUnit'.";

    private final Input input;
    private final Options options;
    private final Table table;
    /** The column of multipoles or angles, if there is one. */
    private final int axis;

    private final String axisName;
    private final double[] places;

    private MapFilter filter = MapFilter.NONE;

    private record Understood(String kind, String column, double fwhmArcmin) implements Report {}

    private record Angles(AngleUnit angleUnit) implements Report {}

    private record Polarised(List<String> polColumns) implements Report {}

    private record Cut(int floorFromMultipole) implements Report {}

    private BeamFile(Input input, Options options) throws IOException {
        this.input = input;
        this.options = options;
        this.table = Table.read(
                input,
                new Table.Expected(
                        "a beam's b_l or radial profile",
                        1,
                        _ -> false,
                        MAX_MULTIPOLE,
                        options.find(InputOptions.BEAM_EXTENSION).orElse(""),
                        InputOptions.BEAM_EXTENSION.name()));
        this.axis = IntStream.range(0, table.names().size())
                .filter(i -> MULTIPOLE.matcher(table.names().get(i)).matches()
                        || ANGLE.matcher(table.names().get(i)).matches())
                .findFirst()
                .orElse(0);
        this.places = values(axis);
        if (places.length < 4) {
            throw input.refuse("has only " + places.length + " rows.", "Send the beam's b_l or its radial profile.");
        }
        this.axisName = table.names().get(axis);
    }

    /** The beam of Q and U is the intensity's, unless they are wanted and the file has one of their own. */
    record Beams(Profile intensity, Profile polarised, MapFilter filter) {}

    static Beams read(Input input, Options options, Pixels grid) throws IOException {
        BeamFile file = new BeamFile(input, options);
        boolean rising = IntStream.range(1, file.places.length).allMatch(i -> file.places[i] > file.places[i - 1]);
        boolean abscissa = rising && file.table.columns().size() > 1;
        if (!rising && MULTIPOLE.matcher(file.axisName).matches()) {
            throw input.refuse("has multipoles that do not rise from row to row.", "Sort them, and list each once.");
        }
        BeamColumn column = file.column(abscissa);
        String kind = options.find(InputOptions.BEAM_KIND).orElseGet(() -> {
            String told = abscissa ? file.kind() : "transfer";
            return told.equals("transfer") && column.isSquared(input, file.prose()) ? "window" : told;
        });
        double[] values = file.values(column.index());
        if (kind.equals("profile") && !abscissa) {
            throw input.refuse("has no first column of rising angles.", "Give a profile as angle and response.");
        }
        UnaryOperator<double[]> byEll = stored -> abscissa ? file.everyMultipole(stored) : stored;
        Profile profile = kind.equals("profile")
                ? file.profile(values)
                : file.transfer(byEll.apply(values), kind.equals("window"), grid);
        if (!(profile.fwhm() > 0 && profile.fwhm() <= Math.toRadians(30) && Math.abs(profile.flux() - 1) < 0.1)) {
            throw file.notABeam();
        }
        input.report(new Understood(kind, column.name(), Math.toDegrees(profile.fwhm()) * 60));
        MapFilter filter = file.filter;
        Optional<double[]> polarised = kind.equals("profile") || !PolarisationOptions.isWanted(options)
                ? Optional.empty()
                : file.polarised(column, kind.equals("window"), profile.fwhm());
        return new Beams(
                profile,
                polarised.map(b -> file.transfer(byEll.apply(b), false, grid)).orElse(profile),
                filter);
    }

    /** A point source has as much E as B, so it takes the mean of their b_ℓ. The FWHM is in radians. */
    private Optional<double[]> polarised(BeamColumn intensity, boolean squared, double fwhm) throws IOException {
        List<String> names = table.names();
        int[] columns = IntStream.range(0, names.size())
                .filter(i -> intensity.isIntensity()
                        && POLARISED.matcher(names.get(i)).matches())
                .toArray();
        double[] mean = new double[places.length];
        // At spin 2, a beam's b_ℓ is that of spin 0 with ℓ(ℓ + 1) − 4 in the place of ℓ(ℓ + 1).
        double toScalar = Math.exp(-2 * Math.pow(fwhm * Gaussian.SIGMA_PER_FWHM, 2));
        for (int column : columns) {
            double[] own = values(column);
            Arrays.setAll(
                    mean,
                    l -> mean[l] + toScalar * (squared ? Math.sqrt(Math.max(own[l], 0)) : own[l]) / columns.length);
        }
        if (Arrays.stream(mean).noneMatch(value -> value > 0)) {
            return Optional.empty();
        }
        input.report(new Polarised(Arrays.stream(columns).mapToObj(names::get).toList()));
        return Optional.of(mean);
    }

    /** The text above the rows, without the line that names the columns. */
    private String prose() {
        return table.preamble()
                .lines()
                .filter(line -> !Arrays.asList(
                                line.strip().replaceFirst("^\\W+", "").split("[\\s,;|]+", -1))
                        .equals(table.names()))
                .collect(joining("\n"));
    }

    private BeamColumn column(boolean abscissa) throws IOException {
        List<String> names = table.names();
        Optional<Integer> named = options.find(InputOptions.BEAM_COLUMN)
                .map(wanted -> Columns.require(input, names, InputOptions.BEAM_COLUMN.name(), wanted));
        List<BeamColumn> columns = named.map(IntStream::of)
                .orElseGet(() -> IntStream.range(0, Math.min(names.size(), MAX_CANDIDATES))
                        .filter(index -> !abscissa || index != axis))
                .mapToObj(index -> new BeamColumn(index, names.get(index), new double[places.length]))
                .toList();
        int[] at = {0};
        table.forEach(row -> {
            columns.forEach(column -> column.values()[at[0]] = Row.parse(row.text(column.index())));
            at[0]++;
        });
        return BeamColumn.choose(input, columns);
    }

    private double[] values(int column) throws IOException {
        return values(input, table, column);
    }

    static double[] values(Input input, Table table, int column) throws IOException {
        List<Double> values = new ArrayList<>();
        table.forEach(row -> {
            if (Double.isNaN(row.number(column))) {
                throw row.refuse(
                        "a value is missing: its cell holds " + Input.quote(row.text(column)) + ".",
                        "Correct the row, or remove it.");
            } else if (values.size() == MAX_MULTIPOLE) {
                throw input.tooLarge("has more than " + Input.count(MAX_MULTIPOLE) + " rows.", "Send fewer.");
            }
            values.add(row.number(column));
        });
        return values.stream().mapToDouble(Double::doubleValue).toArray();
    }

    /** Whole numbers that count up from the lowest multipoles are ℓ, unless the file speaks of angles. */
    private String kind() {
        String words = table.preamble().toLowerCase(Locale.ROOT);
        boolean whole = Arrays.stream(places).allMatch(x -> x == Math.rint(x));
        boolean counting = whole && places[0] <= 2 && places[places.length - 1] - places[0] == places.length - 1;
        if (MULTIPOLE.matcher(axisName).matches()) {
            return "transfer";
        } else if (ANGLE.matcher(axisName).matches()
                || AngleUnit.parse(table.columns().get(axis).unit()).isPresent()
                || options.isGiven(InputOptions.BEAM_ANGLE_UNIT)) {
            return "profile";
        } else if (whole
                && Pattern.compile("multipole|transfer|b_?(l|ell)\\b")
                        .matcher(words)
                        .find()) {
            return "transfer";
        } else if (words.contains("profile") || (!whole && angleUnit().isPresent())) {
            return "profile";
        } else if (counting) {
            if (places.length < 300) {
                input.warn("does not name its first column, which is read as the multipole. If it is an angle, set the"
                        + " fields 'beamKind' and 'beamAngleUnit'.");
            }
            return "transfer";
        }
        throw input.refuse("does not say whether its first column is the multipole or an angle.", SAY_WHICH);
    }

    private Optional<AngleUnit> angleUnit() {
        return options.find(InputOptions.BEAM_ANGLE_UNIT)
                .flatMap(AngleUnit::parse)
                .or(() -> AngleUnit.parse(table.columns().get(axis).unit()))
                .or(() -> onlyUnitIn(axisName))
                // A line such as "FWHM = 30 arcmin" gives the unit of another number.
                .or(() -> onlyUnitIn(table.preamble().replaceAll("\\d\\s*[A-Za-z]+", "")));
    }

    private static Optional<AngleUnit> onlyUnitIn(String text) {
        List<AngleUnit> units = AngleUnit.in(text)
                .flatMap(word -> AngleUnit.parse(word).stream())
                .distinct()
                .toList();
        return units.size() == 1 ? Optional.of(units.getFirst()) : Optional.empty();
    }

    private double[] everyMultipole(double[] values) {
        double last = places[places.length - 1];
        if (places[0] < 0 || last < 3 || last > MAX_MULTIPOLE) {
            throw input.refuse("has multipoles outside 0 to " + Input.count(MAX_MULTIPOLE) + ".", SAY_WHICH);
        }
        UnivariateFunction spline = new SplineInterpolator().interpolate(places, values);
        return IntStream.rangeClosed(0, (int) last)
                .mapToDouble(l -> spline.value(Math.max(l, places[0])))
                .toArray();
    }

    private Profile transfer(double[] values, boolean squared, Pixels grid) {
        double[] b = Arrays.stream(values)
                .map(x -> squared ? Math.sqrt(Math.max(x, 0)) : x)
                .toArray();
        double highest = Arrays.stream(b).max().orElseThrow();
        // The monopole and the dipole are often left at zero.
        double start = b[0] != 0 ? b[0] : b[1] != 0 ? b[1] : b[2];
        if (start > -0.05 * highest && highest > 1.2 * start && b[b.length - 1] < 0.9 * highest) {
            divideFilterOut(b, highest);
        }
        for (int l = 1; l >= 0; l--) {
            b[l] = b[l] == 0 ? b[l + 1] : b[l];
        }
        double top = b[0];
        if (!(top > 0) || Arrays.stream(b).anyMatch(x -> Math.abs(x) > 1.2 * top) || b[1] < 0.8 * top) {
            throw notABeam();
        } else if (Math.abs(top - 1) > 0.02) {
            input.warn("starts at " + (float) top + ", not at 1, so it is divided by that.");
            Arrays.setAll(b, l -> b[l] / top);
        }
        return Profile.ofTransfer(Floor.of(b).map(floor -> cut(b, floor)).orElseGet(() -> checkEnd(b, grid)));
    }

    /**
     * Splits b_ℓ·T_ℓ. Well past its peak it is all beam. Before that, the beam turns smoothly into the Gaussian through that point,
     * and the filter is the rest, so that their product is the table whatever the true beam is.
     */
    private void divideFilterOut(double[] b, double highest) {
        int peak = IntStream.range(0, b.length)
                .filter(l -> b[l] == highest)
                .findFirst()
                .orElseThrow();
        int end = IntStream.range(peak, b.length)
                        .filter(l -> b[l] < ALL_BEAM * highest)
                        .findFirst()
                        .orElse(b.length)
                - 1;
        double[] factors = new double[end + 1];
        for (int l = 0; l <= end; l++) {
            double gaussian = Math.pow(b[end], l * (l + 1.0) / (end * (end + 1.0)));
            double weight = l <= peak ? 1 : Math.pow(Math.cos(Math.PI / 2 * (l - peak) / (end - peak)), 2);
            double beam = l <= peak ? gaussian : Math.pow(gaussian, weight) * Math.pow(b[l], 1 - weight);
            factors[l] = b[l] / beam;
            b[l] = beam;
        }
        double most = Arrays.stream(factors).max().orElseThrow();
        if (end < peak + 2 || !(most < 2)) {
            throw notABeam();
        } else if (most > MOST_FILTER || Math.abs(highest - 1) < 1e-6) {
            throw input.refuse(
                    "rises from the lowest multipoles, as a beam times a filter does, but peaks at " + (float) highest
                            + ", which is too high for that. It seems scaled to its peak, so a flux's scale is lost.",
                    "Send b_l times the filter, with b_0 = 1; or send the beam alone, and the filter as 'transfer'.");
        }
        input.warn("rises from the lowest multipoles, so it is read as b_l times the map's filter, with b_0 = 1.");
        filter = TransferFile.of(IntStream.rangeClosed(0, end).asDoubleStream().toArray(), factors);
    }

    private double[] cut(double[] b, Floor floor) {
        input.report(new Cut(floor.from()));
        if (floor.highest() > HIGH_FLOOR) {
            input.warn(String.format(
                    Locale.ROOT,
                    "stops falling at multipole %d, and then reaches %.3f. That is taken as a numerical floor, and a"
                            + " Gaussian goes on in its place.",
                    floor.from(),
                    floor.highest()));
        }
        return Arrays.copyOf(b, floor.from());
    }

    private double[] checkEnd(double[] b, Pixels grid) {
        int last = b.length - 1;
        if (b[last] >= Math.min(1, b[0]) || !(Profile.extendedLength(b) <= MAX_MULTIPOLE)) {
            throw input.refuse(
                    "has hardly fallen by its last multipole, " + last + ", so the beam's width cannot be told.",
                    "Send b_l up to higher multipoles, or set 'fwhmArcmin' instead.");
        } else if (b[last] > 0.01 && last < grid.lmax()) {
            input.warn(String.format(
                    Locale.ROOT,
                    "ends at multipole %d, where it is still %.3f. It is continued as a Gaussian.",
                    last,
                    b[last]));
        }
        return b;
    }

    private Profile profile(double[] values) {
        AngleUnit unit = angleUnit()
                .orElseThrow(() -> input.refuse(
                        "is read as a radial profile, but does not give the unit of its angles.",
                        "Set the field 'beamAngleUnit' to deg, arcmin, arcsec or rad."));
        input.report(new Angles(unit));
        double radians = Math.toRadians(unit.degrees());
        int[] rows = IntStream.range(0, places.length)
                .filter(i -> places[i] >= 0 && places[i] * radians <= Math.PI)
                .toArray();
        double peak = rows.length < 4 ? 0 : values[rows[0]];
        int half = Arrays.stream(rows)
                .filter(i -> values[i] < peak / 2)
                .findFirst()
                .orElse(-1);
        if (!(peak > 0)
                || half < 0
                || places[half] * radians < 1e-6
                || Arrays.stream(values).anyMatch(x -> x > 2 * peak)) {
            throw notABeam();
        }
        double end = places[rows[rows.length - 1]];
        double last = values[rows[rows.length - 1]] / peak;
        boolean early = last > 0.001 && last < 0.5 && end < 4 * places[half];
        if (last > 0.01 && !early) {
            throw input.refuse(
                    "ends in wings that are still above 1% of its peak, so the flux in them is not known.",
                    "Send the profile out to larger angles, without any offset, or send b_l.");
        } else if (last > 0.01) {
            input.warn("ends while it is still above 1% of its peak. It is continued as a Gaussian.");
        }
        double[] rings = IntStream.range(1, rows.length)
                .mapToDouble(i -> (values[rows[i]] + values[rows[i - 1]])
                        * (Math.pow(places[rows[i]], 2) - Math.pow(places[rows[i - 1]], 2)))
                .toArray();
        if (Arrays.stream(rings).sum()
                < LEAST_NET_SHARE
                        * Arrays.stream(rings).filter(ring -> ring > 0).sum()) {
            throw input.refuse(
                    "has negative rings that cancel much of its integral, as the beam of a high-pass-filtered map does. A flux is the integral of a source, which such a beam does not give.",
                    "Send the beam without the filter and the filter as 'transfer', or their product as b_l.");
        }
        // Mirrored about its centre, the spline is flat there, as a beam is.
        int[] mirrored = IntStream.concat(
                        IntStream.range(0, rows.length)
                                .map(i -> rows[rows.length - 1 - i])
                                .filter(row -> places[row] > 0)
                                .map(row -> ~row),
                        Arrays.stream(rows))
                .toArray();
        UnivariateFunction spline = new SplineInterpolator()
                .interpolate(
                        Arrays.stream(mirrored)
                                .mapToDouble(row -> row < 0 ? -places[~row] : places[row])
                                .toArray(),
                        Arrays.stream(mirrored)
                                .mapToDouble(row -> values[row < 0 ? ~row : row])
                                .toArray());
        return Profile.ofResponse(
                angle -> early && angle > end * radians
                        ? peak * Math.pow(last, Math.pow(angle / radians / end, 2))
                        : spline.value(Math.min(angle / radians, end)),
                2 * places[half] * radians,
                Math.min(Math.PI, end * radians * (early ? Math.sqrt(Math.log(1e-6) / Math.log(last)) : 1)));
    }

    private BadInputException notABeam() {
        return input.refuse(
                "does not look like a beam, which falls from its first value and is under 30 degrees wide. "
                        + Columns.seen(table.names()),
                "Send b_l or a radial profile, not in decibels. The fields 'beamColumn', 'beamKind' and"
                        + " 'beamAngleUnit' say how to read it.");
    }
}
