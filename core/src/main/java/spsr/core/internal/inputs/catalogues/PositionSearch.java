package spsr.core.internal.inputs.catalogues;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.tables.Table;
import spsr.core.internal.inputs.catalogues.Heading.Axis;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.units.AngleUnit;

/** Finds the columns that hold a catalogue's positions. */
final class PositionSearch {
    private static final int MAX_PAIRS = 4;
    private static final int MAX_NAME = 200;
    private static final String SEXAGESIMAL = "J?\\d\\d?[:h\\s]\\s?\\d\\d?[:m\\s.].*\\d[:d°\\s]\\s?\\d.*|J\\d{6}.*";

    private final Sheet sheet;
    private final Input input;
    private final Options options;
    private final List<SplitCoordinate> splits;
    private final Map<Integer, Optional<Axis>> axes = new HashMap<>();

    /** A pair whose units and equinox have yet to be settled, which may fail. */
    private record Candidate(Heading lon, Heading lat, Frame frame) {}

    private PositionSearch(Sheet sheet, Options options) {
        this.sheet = sheet;
        this.input = sheet.input();
        this.options = options;
        this.splits = SplitCoordinate.byName(sheet.headings()).stream()
                .filter(split -> split.isBorneOut(sheet))
                .toList();
    }

    /** Every pair that could be meant. The first is the one to use, and the others should agree with it. */
    static List<Position> candidates(Sheet sheet, Options options) {
        PositionSearch search = new PositionSearch(sheet, options);
        List<Position> found = new ArrayList<>();
        for (Candidate candidate : search.all()) {
            try {
                found.add(search.settle(candidate));
            } catch (BadInputException flaw) {
                if (found.isEmpty()) {
                    throw flaw;
                }
            }
        }
        return found;
    }

    /** Whether some names, or some UCDs, are those of a position. */
    static Predicate<List<String>> isHeader(Options options) {
        List<String> named = Stream.of(InputOptions.LON_COLUMN, InputOptions.LAT_COLUMN)
                .flatMap(field -> options.find(field).stream())
                .toList();
        return cells -> {
            List<Heading> headings = Heading.all(cells.stream()
                    .filter(cell -> cell.length() <= MAX_NAME)
                    .map(cell -> new Table.Column(cell, "", cell.matches("(?i)pos[._].*") ? cell : "", "", ""))
                    .toList());
            Predicate<Heading> isNamed = heading -> named.stream().anyMatch(heading.name()::equalsIgnoreCase);
            long given = named.stream()
                    .filter(name -> cells.stream().anyMatch(name::equalsIgnoreCase))
                    .count();
            long axes = headings.stream()
                    .filter(heading -> heading.axis().isPresent() && !isNamed.test(heading))
                    .count();
            return (given > 0 && given == named.size())
                    || given + axes >= 2
                    || headings.stream().anyMatch(Heading::isPair)
                    || (headings.stream().anyMatch(heading -> heading.key().matches("ra.*m.*"))
                            && SplitCoordinate.byName(headings).size() >= 2);
        };
    }

    private List<Candidate> all() {
        if (options.isGiven(InputOptions.LON_COLUMN) || options.isGiven(InputOptions.LAT_COLUMN)) {
            return List.of(named());
        }
        Frame wanted = options.find(InputOptions.CATALOGUE_FRAME).orElse(null);
        List<Candidate> found = new ArrayList<>();
        for (Frame frame : Frame.values()) {
            if (wanted == null || frame == wanted) {
                addPairs(found, frame, frame);
            }
        }
        if (found.isEmpty() && wanted != null) {
            addPairs(found, null, wanted);
        }
        if (found.isEmpty()) {
            found.addAll(inOneCell(wanted));
        }
        if (found.isEmpty()) {
            throw notFound(wanted);
        }
        found.sort(Comparator.comparing((Candidate pair) -> pair.lon.key().matches("l|alpha"))
                .thenComparing(pair -> pair.lon.isOld()));
        return found;
    }

    private void addPairs(List<Candidate> found, @Nullable Frame named, Frame frame) {
        int before = found.size();
        for (boolean old : List.of(false, true)) {
            for (boolean split : List.of(false, true)) {
                Predicate<Heading> kind = heading -> split(heading).isPresent() == split && heading.isOld() == old;
                zip(found, matching(named, true, kind), matching(named, false, kind), frame);
            }
        }
        // A table may say "RA (B1950)" and then only "Dec".
        if (found.size() == before) {
            zip(found, matching(named, true, _ -> true), matching(named, false, _ -> true), frame);
        }
    }

    private static void zip(List<Candidate> found, List<Heading> lons, List<Heading> lats, Frame frame) {
        int pairs = lons.isEmpty() || lats.isEmpty() ? 0 : Math.min(Math.max(lons.size(), lats.size()), MAX_PAIRS);
        for (int i = 0; i < pairs; i++) {
            found.add(new Candidate(
                    lons.get(Math.min(i, lons.size() - 1)), lats.get(Math.min(i, lats.size() - 1)), frame));
        }
    }

    /** The columns of a kind that are most surely this coordinate, or the first part of it. */
    private List<Heading> matching(@Nullable Frame frame, boolean longitude, Predicate<Heading> kind) {
        List<Heading> all = sheet.headings().stream()
                .filter(heading -> axis(heading)
                        .filter(axis -> axis.frame == frame && axis.longitude == longitude)
                        .isPresent())
                .filter(heading -> split(heading)
                        .map(split -> split.whole().equals(heading))
                        .orElseGet(() -> !heading.name().matches("(?i)de-.*|ra[ms]|de[ms]")))
                .filter(kind)
                .toList();
        int best = all.stream().mapToInt(Heading::rank).min().orElse(0);
        return all.stream().filter(heading -> heading.rank() == best).toList();
    }

    private Optional<SplitCoordinate> split(Heading part) {
        return splits.stream()
                .filter(split -> split.parts().stream().anyMatch(own -> own.index() == part.index()))
                .findFirst();
    }

    private Optional<Axis> axis(Heading heading) {
        return axes.computeIfAbsent(
                heading.index(),
                _ -> split(heading).map(SplitCoordinate::named).orElse(heading).axis());
    }

    private List<Candidate> inOneCell(@Nullable Frame wanted) {
        Function<Heading, Optional<Frame>> frame = heading -> wanted == null
                ? cellFrame(heading)
                : Optional.of(statedFrame(heading).orElse(wanted)).filter(wanted::equals);
        return sheet.headings().stream()
                .filter(this::isWholePosition)
                .flatMap(heading -> frame.apply(heading).map(own -> new Candidate(heading, heading, own)).stream())
                .limit(MAX_PAIRS)
                .toList();
    }

    private boolean isWholePosition(Heading heading) {
        return heading.isPair() && holdsPairs(heading);
    }

    private boolean holdsPairs(Heading heading) {
        return sheet.sample(heading).stream()
                .anyMatch(cell -> CellCoordinate.halves(cell).getLast().matches("[-+]?\\s?\\.?\\d.*"));
    }

    private static Optional<Frame> statedFrame(Heading heading) {
        String words = (heading.name() + " " + heading.column().ucd()).toLowerCase(Locale.ROOT);
        return words.matches(".*(gal|glon).*")
                ? Optional.of(Frame.GALACTIC)
                : words.contains("ecl")
                        ? Optional.of(Frame.ECLIPTIC)
                        : Optional.of(Frame.EQUATORIAL)
                                .filter(_ -> words.matches("ra.*|.*(pos.eq|equatorial).*")
                                        || !Equinoxes.stated(List.of(heading)).isEmpty());
    }

    private Optional<Frame> cellFrame(Heading heading) {
        return statedFrame(heading)
                .or(() -> Optional.of(Frame.EQUATORIAL).filter(_ -> sheet.holds(heading, SEXAGESIMAL)));
    }

    private Candidate named() {
        Optional<Frame> given = options.find(InputOptions.CATALOGUE_FRAME);
        Heading lon = named(InputOptions.LON_COLUMN);
        if ((!options.isGiven(InputOptions.LAT_COLUMN) || lon.equals(named(InputOptions.LAT_COLUMN)))
                && axis(lon).isEmpty()
                && holdsPairs(lon)) {
            return new Candidate(lon, lon, given.or(() -> cellFrame(lon)).orElseThrow(this::unknownFrame));
        }
        Heading lat = named(InputOptions.LAT_COLUMN);
        Optional<Frame> stated = axis(lon).map(axis -> axis.frame);
        if (lon.equals(lat) || axis(lat).filter(axis -> axis.longitude).isPresent()) {
            throw new BadInputException(
                    InputOptions.LAT_COLUMN.name(),
                    "Column " + lat.quoted() + " is a longitude. " + sheet.seen(),
                    "Name the latitude or the declination.");
        }
        Frame frame = given.or(() -> stated.filter(_ -> stated.equals(axis(lat).map(axis -> axis.frame))))
                .orElseThrow(this::unknownFrame);
        if (stated.isPresent() && stated.get() != frame) {
            input.warn("is read as " + Spellings.of(frame) + ", as the field 'catalogueFrame' says, though column "
                    + lon.quoted() + " looks " + Spellings.of(stated.get()) + ".");
        }
        return new Candidate(lon, lat, frame);
    }

    private Heading named(Option<String> field) {
        if (!options.isGiven(field)) {
            String reason = "Only one of the two position columns is named. " + sheet.seen();
            throw new BadInputException(field.name(), reason, Position.NAME_THEM);
        }
        return sheet.require(field.name(), options.get(field));
    }

    private Position settle(Candidate pair) {
        Optional<SplitCoordinate> lon = split(pair.lon);
        Optional<SplitCoordinate> lat = split(pair.lat);
        int apart = pair.lat.index() - pair.lon.index();
        if (lon.isEmpty() && lat.isEmpty() && pair.frame == Frame.EQUATORIAL && apart >= 2 && apart <= 4) {
            AngleUnit unit = unit(pair.lon, true).orElse(AngleUnit.HOURS);
            lon = SplitCoordinate.byValues(sheet, pair.lon, unit)
                    .filter(split -> split.fractions().size() < apart);
            lat = lon.flatMap(_ -> SplitCoordinate.byValues(sheet, pair.lat, AngleUnit.DEG));
            lon.ifPresent(split -> input.warn(
                    "has unnamed columns after " + pair.lon.quoted() + " that are read as its minutes and seconds."));
        }
        Coordinate longitude = lon.isPresent() ? lon.get() : cell(pair, true);
        Coordinate latitude = lat.isPresent() ? lat.get().withSign(sheet) : cell(pair, false);
        List<Heading> parts = Stream.concat(longitude.parts().stream(), latitude.parts().stream())
                .toList();
        return new Position(longitude, latitude, pair.frame, Equinoxes.of(sheet, parts, pair.frame, options));
    }

    private Coordinate cell(Candidate pair, boolean longitude) {
        Heading heading = longitude ? pair.lon : pair.lat;
        boolean shared = pair.lon.equals(pair.lat);
        return new CellCoordinate(
                heading,
                shared,
                unit(heading, longitude)
                        .map(unit -> shared && !longitude && unit == AngleUnit.HOURS ? AngleUnit.DEG : unit),
                options.isGiven(InputOptions.CATALOGUE_UNIT),
                longitude,
                longitude && pair.frame == Frame.EQUATORIAL);
    }

    private Optional<AngleUnit> unit(Heading heading, boolean longitude) {
        Optional<AngleUnit> given = options.find(InputOptions.CATALOGUE_UNIT).flatMap(AngleUnit::parse);
        if (given.isPresent()) {
            return given.map(unit -> unit == AngleUnit.HOURS && !longitude ? AngleUnit.DEG : unit);
        } else if (!heading.unit().isEmpty() && AngleUnit.parse(heading.unit()).isEmpty()) {
            throw input.refuse(
                    "gives column " + heading.quoted() + " the unit " + Input.quote(heading.unit())
                            + ", which is no known angle.",
                    "Set the field 'catalogueUnit'. If it is the wrong column, set 'lonColumn', 'latColumn' and"
                            + " 'catalogueFrame'.");
        }
        return AngleUnit.parse(heading.unit());
    }

    private BadInputException notFound(@Nullable Frame wanted) {
        boolean unframed = Stream.of(true, false)
                .noneMatch(longitude -> matching(null, longitude, _ -> true).isEmpty());
        if (unframed || (wanted == null && sheet.headings().stream().anyMatch(this::isWholePosition))) {
            return unknownFrame();
        }
        return input.refuse(
                "has no columns that are plainly " + (wanted == null ? "" : Spellings.of(wanted) + " ")
                        + "positions, such as glon and glat, or ra and dec. " + sheet.seen(),
                Position.NAME_THEM);
    }

    private BadInputException unknownFrame() {
        return input.refuse(
                "does not say which frame its positions are in. " + sheet.seen(),
                "Set the field 'catalogueFrame' to galactic, equatorial or ecliptic; 'lonColumn' and 'latColumn'"
                        + " pick the columns.");
    }
}
