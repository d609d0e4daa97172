package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Stream;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.fits.ColumnReader;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.Hdu;
import spsr.core.internal.formats.fits.OwnCards;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;

/** A HEALPix FITS file whose ordering and frame are settled. Its columns are read one at a time, on request. */
public final class MapFile {
    /** No sky is this bright, so UNSEEN is still known after rounding, or after a change of unit that scaled it too. */
    private static final double SENTINEL = 1e20;

    private static final int SAMPLE = 1 << 18;

    private final MapHeader header;
    private final FileOrder order;
    private final Frame frame;
    private final boolean frameAssumed;

    private record Layout(int nside, String ordering, String frame, boolean partialSky) implements Report {}

    private record Chosen(String column) implements Report {}

    @FunctionalInterface
    private interface Block {
        /** Takes the values of some RING pixels, and says whether to go on. */
        boolean accept(int[] pixels, double[] values, int count);
    }

    private MapFile(MapHeader header, String ordering, Frame frame, boolean frameAssumed) {
        this.header = header;
        this.frame = frame;
        this.frameAssumed = frameAssumed;
        this.order = new FileOrder(header.grid(), ordering.equals("nested"));
        if (order.nested() && Integer.bitCount(grid().nside()) != 1) {
            throw input().refuse(
                            "cannot be NESTED, because its nside " + grid().nside() + " is not a power of two.",
                            "Set the field 'ordering' to ring.");
        }
        input().report(new Layout(
                grid().nside(), ordering, Spellings.of(frame), header.index().isPresent()));
    }

    /** Opens the sky itself, whose header the fields {@code frame} and {@code ordering} override. */
    static MapFile ofSky(Input input, Options options, Faults faults) throws IOException {
        MapHeader header = MapHeader.read(input);
        Optional<Frame> frame = options.find(InputOptions.FRAME)
                .or(() -> faults.attempt(() -> statedFrame(header)).flatMap(stated -> stated));
        if (frame.isEmpty()) {
            input.warn("states no frame (COORDSYS), so it is taken as Galactic. If it is not, set the field 'frame'.");
        }
        String ordering = faults.attempt(() ->
                        require(header, options.find(InputOptions.ORDERING).or(header::ordering)))
                .orElse("ring");
        return new MapFile(header, ordering, frame.orElse(Frame.GALACTIC), frame.isEmpty());
    }

    private static String require(MapHeader header, Optional<String> ordering) {
        return ordering.orElseThrow(() -> header.hdu()
                .input()
                .refuse(
                        "does not say whether it is RING or NESTED: ORDERING is "
                                + Input.quote(header.hdu().inherited("ORDERING")) + ".",
                        "Set the field 'ordering' to ring or nested."));
    }

    /** Opens a noise map or a mask. It shares this map's frame, unless its header states another than this one's. */
    MapFile companion(Input input, Options options) throws IOException {
        MapHeader other = MapHeader.read(input);
        Frame own = other.frameText().equalsIgnoreCase(header.frameText())
                        || (other.frame().isPresent() && other.frame().equals(header.frame()))
                ? frame
                : statedFrame(other).orElse(frame);
        if (other.frameText().isEmpty() && frame != Frame.GALACTIC) {
            input.warn("states no frame (COORDSYS), so it is taken as " + Spellings.of(frame) + ", like the map.");
        } else if (other.frame().filter(stated -> stated != own).isPresent()) {
            input.warn("states the same frame as the map's header, so the field 'frame' overrides both.");
        }
        return new MapFile(
                other, require(other, other.ordering().or(() -> options.find(InputOptions.ORDERING))), own, false);
    }

    /** The tables after this one that hold a full sky of the same pixels, which is where WMAP keeps its weights. */
    List<MapFile> laterTables() throws IOException {
        return header.later().stream()
                .map(table -> new MapFile(
                        table,
                        table.ordering()
                                .filter(own ->
                                        header.ordering().filter(own::equals).isEmpty())
                                .orElse(isNested() ? "nested" : "ring"),
                        frame,
                        false))
                .toList();
    }

    private static Optional<Frame> statedFrame(MapHeader header) {
        if (header.frame().isEmpty() && !header.frameText().isEmpty()) {
            throw header.hdu()
                    .input()
                    .refuse(
                            "states a frame that is not known: COORDSYS is " + Input.quote(header.frameText()) + ".",
                            "Correct the header, or for the map set the field 'frame' to galactic, equatorial or"
                                    + " ecliptic.");
        }
        return header.frame();
    }

    public Input input() {
        return hdu().input();
    }

    public Hdu hdu() {
        return header.hdu();
    }

    public Grid grid() {
        return header.grid();
    }

    public Frame frame() {
        return frame;
    }

    /** Whether neither the header nor a field gives the frame. */
    public boolean isFrameAssumed() {
        return frameAssumed;
    }

    public boolean isNested() {
        return order.nested();
    }

    /** The columns that may hold a map. */
    List<FitsColumn> columns() {
        return header.columns().stream()
                .filter(column -> column.isNumeric() && !header.index().equals(Optional.of(column)))
                .toList();
    }

    List<FitsColumn> columns(ColumnRole role) {
        return columns().stream().filter(column -> role(column) == role).toList();
    }

    ColumnRole role(FitsColumn column) {
        return ColumnRole.of(column, columns(), hdu());
    }

    /** The column that a field names, else the first of the wanted role, else the likeliest to be a sky. */
    FitsColumn choose(Options options, Option<String> field, ColumnRole wanted) {
        FitsColumn column = named(options, field).orElseGet(() -> likeliest(field, wanted));
        header.requireLength(column);
        input().report(new Chosen(column.name()));
        return column;
    }

    Optional<FitsColumn> named(Options options, Option<String> field) {
        List<String> names = header.columns().stream().map(FitsColumn::name).toList();
        Optional<FitsColumn> named = options.find(field)
                .map(wanted -> header.columns().get(Columns.require(input(), names, field.name(), wanted)));
        if (named.isPresent() && named.equals(header.index())) {
            throw new BadInputException(
                    field.name(), "That column holds the pixels' numbers. " + Columns.seen(names), "Name another.");
        }
        return named;
    }

    private FitsColumn likeliest(Option<String> field, ColumnRole wanted) {
        List<FitsColumn> found = Stream.concat(Stream.of(wanted), Arrays.stream(ColumnRole.values()))
                .map(this::columns)
                .filter(columns -> !columns.isEmpty())
                .findFirst()
                .orElseThrow();
        if (found.size() > 1 && role(found.getFirst()) != ColumnRole.INTENSITY) {
            input().warn("has " + found.size() + " maps, and the first, "
                    + Input.quote(found.getFirst().name()) + ", is used. The field '" + field.name()
                    + "' picks another.");
        }
        return found.getFirst();
    }

    /** The unit of a column as the header spells it. */
    String unit(FitsColumn column) {
        return column.unit().isEmpty() && NoiseKind.ofName(column.name()).isEmpty()
                ? hdu().inherited("BUNIT")
                : column.unit();
    }

    /** The first of a column's values that are not missing, at little cost in memory. */
    double[] sample(FitsColumn column) throws IOException {
        double[] sample = new double[Math.min(SAMPLE, grid().pixels()) + order.block()];
        int[] taken = {0};
        stream(column, (pixels, values, count) -> {
            int kept = taken[0];
            for (int i = 0; i < count; i++) {
                sample[kept] = values[i];
                kept += Double.isNaN(values[i]) ? 0 : 1;
            }
            taken[0] = kept;
            return kept < SAMPLE;
        });
        if (taken[0] == 0) {
            throw allMissing(column);
        }
        return Arrays.copyOf(sample, taken[0]);
    }

    boolean hasPositive(FitsColumn column) throws IOException {
        boolean[] found = {false};
        stream(column, (pixels, values, count) -> {
            found[0] = Arrays.stream(values, 0, count).anyMatch(value -> value > 0);
            return !found[0];
        });
        return found[0];
    }

    private BadInputException allMissing(FitsColumn column) {
        return input().refuse(
                        "has no observed pixel: every value in column " + Input.quote(column.name()) + " is missing.",
                        "Check the file, and the choice of column.");
    }

    public SkyMap read(FitsColumn column) throws IOException {
        double[] map = new double[grid().pixels()];
        if (header.index().isPresent()) {
            Arrays.fill(map, Double.NaN);
        }
        double blank = stream(column, (pixels, values, count) -> {
            for (int i = 0; i < count; i++) {
                map[pixels[i]] = values[i];
            }
            return true;
        });
        checkOrdering(p -> map[p]);
        // Single precision holds every integer of 16 bits, but not of 32.
        boolean wide = column.size() > 4 || column.type() == 'J';
        return new SkyMap(
                new MapLayout(
                        grid(), frame, order.nested(), column.name(), unit(column), wide, blank, OwnCards.of(hdu())),
                map);
    }

    float[] readFloats(FitsColumn column) throws IOException {
        float[] map = new float[grid().pixels()];
        if (header.index().isPresent()) {
            Arrays.fill(map, Float.NaN);
        }
        stream(column, (pixels, values, count) -> {
            for (int i = 0; i < count; i++) {
                map[pixels[i]] = (float) values[i];
            }
            return true;
        });
        checkOrdering(p -> map[p]);
        return map;
    }

    private void checkOrdering(IntToDoubleFunction map) {
        if (order.isContradictedBy(map)) {
            String other = order.nested() ? "ring" : "nested";
            throw input().refuse(
                            "is said to have the ordering " + (order.nested() ? "NESTED" : "RING")
                                    + ", but its pixels are plainly " + other.toUpperCase(Locale.ROOT) + ".",
                            input().part().equals("map")
                                    ? "Set the field 'ordering' to " + other + ", or correct ORDERING in its header."
                                    : "Reorder its pixels, or correct ORDERING in its header.");
        }
    }

    /** Gives the way in which the file marks its missing pixels. */
    private double stream(FitsColumn column, Block block) throws IOException {
        header.requireLength(column);
        double bad = hdu().number("BAD_DATA").orElse(Double.NaN);
        FitsColumn index = header.index().orElse(null);
        BitSet listed = new BitSet();
        int[] pixels = new int[order.block()];
        double[] values = new double[order.block()];
        double[] numbers = new double[order.block()];
        int marks = 0;
        try (ColumnReader reader = new ColumnReader(hdu(), column);
                ColumnReader places = index == null ? null : new ColumnReader(hdu(), index)) {
            boolean more = true;
            for (long start = 0; more && (places != null || start < grid().pixels()); start += values.length) {
                int count = reader.read(values);
                if (places == null) {
                    order.ringNumbers((int) start, pixels);
                } else {
                    for (int i = places.read(numbers) - 1; i >= 0; i--) {
                        pixels[i] = order.ringNumber(place(numbers[i], listed));
                    }
                }
                marks |= blankOut(values, count, bad);
                more = count > 0 && block.accept(pixels, values, count);
            }
        }
        return marks == 1 && !column.isInteger() ? Double.NaN : MapLayout.UNSEEN;
    }

    /** Turns missing values into NaN. Bit 0 of the result says that some were not finite, and bit 1 that some were. */
    private static int blankOut(double[] values, int count, double bad) {
        double rounded = (float) bad;
        int marks = 0;
        for (int i = 0; i < count; i++) {
            double value = values[i];
            if (!(Math.abs(value) < SENTINEL) || value == bad || value == rounded) {
                marks |= Double.isFinite(value) ? 2 : 1;
                values[i] = Double.NaN;
            }
        }
        return marks;
    }

    private int place(double number, BitSet listed) {
        int place = (int) number;
        if (place != number || place < 0 || place >= grid().pixels()) {
            throw input().refuse(
                            "lists pixel " + (place == number ? Integer.toString(place) : Double.toString(number))
                                    + ", which nside " + grid().nside() + " does not have.",
                            "Number the pixels from 0, and check NSIDE and INDXSCHM.");
        } else if (listed.get(place)) {
            throw input().refuse("lists pixel " + place + " twice.", "List each pixel once, and check INDXSCHM.");
        }
        listed.set(place);
        return place;
    }
}
