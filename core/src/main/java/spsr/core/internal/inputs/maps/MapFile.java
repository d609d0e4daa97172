package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.fits.ColumnReader;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.Hdu;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Projection;
import spsr.core.internal.sphere.healpix.Subset;
import spsr.core.internal.sphere.healpix.Wcs;

/** A HEALPix FITS file or a flat image whose ordering and frame are settled. Its columns are read one at a time, on request. */
public final class MapFile {
    /** No sky is this bright, so UNSEEN is still known after rounding, or after a change of unit that scaled it too. */
    private static final double SENTINEL = 1e20;

    private static final int SAMPLE = 1 << 18;
    /** What may mark a missing pixel, as bits. pixell leaves zeros. */
    private static final int NOT_FINITE = 1, FINITE = 2, ZERO = 4;

    private final MapHeader header;
    private final FileOrder order;
    private final Frame frame;
    private final boolean frameAssumed;

    private record Layout(int nside, String ordering, String frame, boolean partialSky) implements Report {}

    private record ImageLayout(int width, int height, Projection.Kind projection, double pixelArcmin, String frame)
            implements Report {}

    private record Chosen(String column) implements Report {}

    @FunctionalInterface
    interface Block {
        /** Takes the values of some pixels of the whole grid, and says whether to go on. */
        boolean accept(int[] pixels, double[] values, int count);
    }

    private MapFile(MapHeader header, String ordering, Frame frame, boolean frameAssumed) {
        this.header = header;
        this.frame = frame;
        this.frameAssumed = frameAssumed;
        this.order = new FileOrder(header.grid(), grid() instanceof Grid && ordering.equals("nested"));
        if (grid() instanceof Wcs image) {
            input().report(new ImageLayout(
                    image.width(),
                    image.height(),
                    image.projection().kind(),
                    60 * Math.toDegrees(image.pixelSide()),
                    Spellings.of(frame)));
        } else if (grid() instanceof Grid sphere) {
            if (order.nested() && Integer.bitCount(sphere.nside()) != 1) {
                throw input().refuse(
                                "cannot be NESTED, because its " + sphere + " is not a power of two.",
                                "Set the field 'ordering' to ring.");
            }
            input().report(new Layout(
                    sphere.nside(),
                    ordering,
                    Spellings.of(frame),
                    header.index().isPresent()));
        }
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
                other,
                require(other, other.ordering().or(() -> options.find(InputOptions.ORDERING))),
                own,
                other.frameText().isEmpty());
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

    /** The whole grid or image, of which a run may hold a part. */
    public Pixels grid() {
        return header.grid();
    }

    /** The header of a column's image; nothing for HEALPix. */
    Optional<ImageHeader> image(FitsColumn column) {
        return Optional.ofNullable(header.images().get(column)).map(ImageHeader::new);
    }

    /** As many as the whole sky has at the largest nside that is allowed. */
    long mostPixels() {
        return new Grid(Math.min(input().limits().maxNside(), Grid.MAX_NSIDE)).pixels();
    }

    /** Refuses to hold too many of the file's pixels. */
    void requireRoom(double pixels) {
        if (pixels > mostPixels()) {
            throw input().tooLarge(
                            "has " + grid() + ", and the limit is "
                                    + (grid() instanceof Grid
                                            ? input().limits().maxNside()
                                                    + ", or a patch of up to a fifth of the sky and "
                                            : "")
                                    + Input.count(mostPixels()) + " observed pixels.",
                            "Degrade the map or cut it, or have the limit raised.");
        }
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

    /** Reads the whole grid or image, or a part that has all the observed pixels. */
    SkyMap read(FitsColumn column, Pixels held) throws IOException {
        double[] map = new double[held.pixels()];
        if (header.index().isPresent()) {
            Arrays.fill(map, Double.NaN);
        }
        PixelSet listed = header.index().isPresent() ? new PixelSet(grid()) : null;
        double blank = stream(column, listed, (pixels, values, count) -> {
            for (int i = 0; i < count; i++) {
                int pixel = held.fromWhole(pixels[i]);
                if (pixel >= 0) {
                    map[pixel] = values[i];
                }
            }
            return true;
        });
        checkOrdering(held, p -> map[p]);
        if (held instanceof Wcs image) {
            image.blank(map);
        }
        // Single precision holds every integer of 16 bits, but not of 32.
        boolean wide = column.size() > 4 || column.type() == 'J';
        return new SkyMap(
                new MapLayout(held, frame, order.nested(), column.name(), unit(column), wide, blank, header, listed),
                map);
    }

    /** Reads any part of the pixels. */
    float[] readFloats(FitsColumn column, Pixels held) throws IOException {
        float[] map = floats(column, held);
        // A part cut to another map's shape does not show this one's ordering.
        Pixels tried = held instanceof Subset && grid() instanceof Grid ? order.probes() : held;
        float[] values = tried.equals(held) ? map : floats(column, tried);
        checkOrdering(tried, p -> values[p]);
        return map;
    }

    private float[] floats(FitsColumn column, Pixels held) throws IOException {
        float[] map = new float[held.pixels()];
        if (header.index().isPresent()) {
            Arrays.fill(map, Float.NaN);
        }
        stream(column, (pixels, values, count) -> {
            for (int i = 0; i < count; i++) {
                int pixel = held.fromWhole(pixels[i]);
                if (pixel >= 0) {
                    map[pixel] = (float) values[i];
                }
            }
            return true;
        });
        return map;
    }

    private void checkOrdering(Pixels held, IntToDoubleFunction map) {
        if (order.isContradictedBy(p -> held.fromWhole(p) < 0 ? Double.NaN : map.applyAsDouble(held.fromWhole(p)))) {
            String other = order.nested() ? "ring" : "nested";
            throw input().refuse(
                            "is said to have the ordering " + (order.nested() ? "NESTED" : "RING")
                                    + ", but its pixels are plainly " + other.toUpperCase(Locale.ROOT) + ".",
                            input().part().equals("map")
                                    ? "Set the field 'ordering' to " + other + ", or correct ORDERING in its header."
                                    : "Reorder its pixels, or correct ORDERING in its header.");
        }
    }

    void stream(FitsColumn column, Block block) throws IOException {
        stream(column, header.index().isPresent() ? new PixelSet(grid()) : null, block);
    }

    /** Gives the way in which the file marks its missing pixels, and gathers those that a partial sky lists. */
    private double stream(FitsColumn column, @Nullable PixelSet listed, Block block) throws IOException {
        header.requireLength(column);
        double bad = hdu().number("BAD_DATA").orElse(Double.NaN);
        FitsColumn index = header.index().orElse(null);
        int[] pixels = new int[order.block()];
        double[] values = new double[order.block()];
        double[] numbers = new double[order.block()];
        int marks = 0;
        try (ColumnReader reader = new ColumnReader(header.holder(column), column);
                ColumnReader places = index == null ? null : new ColumnReader(hdu(), index)) {
            boolean more = true;
            for (long start = 0; more && (places != null || start < grid().pixels()); start += values.length) {
                int count = reader.read(values);
                if (places == null || listed == null) {
                    order.ringNumbers((int) start, pixels);
                    count = (int) Math.min(count, grid().pixels() - start);
                } else {
                    for (int i = places.read(numbers) - 1; i >= 0; i--) {
                        pixels[i] = order.ringNumber(place(numbers[i], listed));
                    }
                }
                marks |= blankOut(values, count, bad);
                more = count > 0 && block.accept(pixels, values, count);
            }
        }
        if (grid() instanceof Wcs) {
            return marks == ZERO && !column.isInteger() ? 0 : Double.NaN;
        }
        return (marks & ~ZERO) == NOT_FINITE && !column.isInteger() ? Double.NaN : MapLayout.UNSEEN;
    }

    /** Turns missing values into NaN, and says which marks it met. */
    private static int blankOut(double[] values, int count, double bad) {
        double rounded = (float) bad;
        int marks = 0;
        for (int i = 0; i < count; i++) {
            double value = values[i];
            if (!(Math.abs(value) < SENTINEL) || value == bad || value == rounded) {
                marks |= Double.isFinite(value) ? FINITE : NOT_FINITE;
                values[i] = Double.NaN;
            } else if (value == 0) {
                marks |= ZERO;
            }
        }
        return marks;
    }

    private int place(double number, PixelSet listed) {
        int place = (int) number;
        if (place != number || place < 0 || place >= grid().pixels()) {
            throw input().refuse(
                            "lists pixel " + (place == number ? Integer.toString(place) : Double.toString(number))
                                    + ", which " + grid() + " does not have.",
                            "Number the pixels from 0, and check NSIDE and INDXSCHM.");
        } else if (!listed.add(place)) {
            throw input().refuse("lists pixel " + place + " twice.", "List each pixel once, and check INDXSCHM.");
        }

        return place;
    }
}
