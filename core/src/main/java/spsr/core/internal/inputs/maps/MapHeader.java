package spsr.core.internal.inputs.maps;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import spsr.core.internal.formats.files.Columns;
import spsr.core.internal.formats.files.FileKind;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.fits.ColumnReader;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.Hdu;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;
import spsr.core.internal.sphere.healpix.Wcs;
import spsr.core.internal.sphere.units.AngleUnit;

/**
 * The part of a FITS file that is a HEALPix map or a flat image, and what its header says.
 *
 * @param columns of an image: its planes, and those of the later images that have its pixels
 * @param index the column of pixel numbers, in a partial sky
 * @param images the header of each plane; empty for HEALPix
 */
public record MapHeader(
        Hdu hdu, List<FitsColumn> columns, Optional<FitsColumn> index, Pixels grid, Map<FitsColumn, Hdu> images) {
    private static final String EXPECTED = "a HEALPix FITS map or a FITS image";
    private static final String SEND_A_MAP = "Send " + EXPECTED + ", and check that the files are not swapped.";

    static MapHeader read(Input input) throws IOException {
        if (input.kind() != FileKind.FITS) {
            throw input.wrongKind(EXPECTED);
        }
        Hdu hdu = find(input);
        if (ImageHeader.isFlat(hdu)) {
            return ofImage(hdu);
        } else if (hdu.inherited("ORDERING").equalsIgnoreCase("NUNIQ")) {
            throw input.refuse("is a multi-order map (ORDERING = NUNIQ).", "Flatten it to one nside first.");
        }
        List<FitsColumn> columns = hdu.isTable() ? FitsColumn.of(hdu) : List.of(FitsColumn.ofImage(hdu));
        List<String> names = columns.stream().map(FitsColumn::name).toList();
        Optional<FitsColumn> index = index(hdu, columns);
        boolean positions = names.stream().anyMatch(name -> name.matches("(?i)_?(ra|glon|raj2000|ra_?deg|ra_icrs)"));
        FitsColumn values = columns.stream()
                .filter(column -> column.isNumeric() && !index.equals(Optional.of(column)))
                .findFirst()
                .orElse(null);
        if (values == null || (positions && !declaresHealpix(hdu))) {
            throw input.refuse(
                    "is a FITS table, such as a catalogue, not " + EXPECTED + ". " + Columns.seen(names), SEND_A_MAP);
        }
        long length = ColumnReader.length(hdu, values);
        MapHeader header =
                new MapHeader(hdu, columns, index, grid(hdu, index.isPresent() ? 0 : length, names), Map.of());
        header.requireLength(values);
        hdu.requireData();
        return header;
    }

    private static MapHeader ofImage(Hdu hdu) throws IOException {
        Wcs wcs = new ImageHeader(hdu).wcs();
        Map<FitsColumn, Hdu> planes = new LinkedHashMap<>();
        for (Hdu other : Hdu.scan(hdu.input(), _ -> false)) {
            if (!hdu.follows(other)
                    && ImageHeader.isFlat(other)
                    && Stream.of("NAXIS1", "NAXIS2", "CTYPE1", "CRVAL1", "CRVAL2", "CRPIX1", "CRPIX2")
                            .allMatch(key ->
                                    other.text(key).isEmpty() || other.text(key).equals(hdu.text(key)))) {
                other.requireData();
                new ImageHeader(other)
                        .planes(planes.isEmpty() ? "IMAGE" : "PLANE-" + (planes.size() + 1))
                        .forEach(plane -> planes.putIfAbsent(plane, other));
            }
        }
        return new MapHeader(hdu, List.copyOf(planes.keySet()), Optional.empty(), wcs, planes);
    }

    /** The header whose data hold a column. */
    Hdu holder(FitsColumn column) {
        return images.getOrDefault(column, hdu);
    }

    private static Hdu find(Input input) throws IOException {
        List<Hdu> all = Hdu.scan(input, MapHeader::declaresHealpix);
        if (declaresHealpix(all.getLast())) {
            return all.getLast();
        }
        input.open().close();
        Optional<Hdu> image = all.stream()
                .filter(Hdu::isImage)
                .min(Comparator.comparing(own -> own.text("CTYPE2").isEmpty()));
        if (all.stream().anyMatch(Hdu::isTiled)) {
            throw input.refuse("is tile-compressed.", "Unpack it with funpack, or use gzip.");
        } else if (image.filter(ImageHeader::isFlat).isPresent()) {
            return image.get();
        }
        return all.stream()
                .filter(Hdu::isBinaryTable)
                .findFirst()
                .or(() -> image)
                .orElseThrow(() -> input.refuse(
                        "is a FITS file with no binary table: it is truncated, or not " + EXPECTED + ".",
                        "Download it again, and check that the files are not swapped."));
    }

    /** The binary tables after this one whose first column has a value for every pixel of its grid. */
    List<MapHeader> later() throws IOException {
        return Hdu.scan(hdu.input(), _ -> false).stream()
                .filter(table -> images.isEmpty() && table.isBinaryTable() && table.follows(hdu))
                .map(table -> new MapHeader(table, FitsColumn.of(table), Optional.empty(), grid, Map.of()))
                .filter(table -> !table.columns.isEmpty()
                        && ColumnReader.length(table.hdu, table.columns.getFirst()) == grid.pixels())
                .toList();
    }

    private static boolean declaresHealpix(Hdu hdu) {
        return (hdu.isBinaryTable() || (hdu.isImage() && hdu.axes().size() == 1))
                && (hdu.text("PIXTYPE").equalsIgnoreCase("HEALPIX")
                        || !(hdu.text("NSIDE") + hdu.text("ORDERING")).isEmpty());
    }

    private static Optional<FitsColumn> index(Hdu hdu, List<FitsColumn> columns) throws IOException {
        String scheme = hdu.inherited("INDXSCHM");
        if (scheme.matches("(?i)SPARSE|LOCAL")) {
            throw hdu.input().refuse("has INDXSCHM = " + scheme + ".", "Save it with an implicit or explicit index.");
        }
        Optional<FitsColumn> named = columns.stream()
                .filter(column -> column.isNumeric() && column.name().matches("(?i)i?pix(el)?s?|hpx|healpix|hpix"))
                .findFirst();
        Optional<FitsColumn> first =
                columns.stream().limit(1).filter(FitsColumn::isNumeric).findFirst();
        if (named.isPresent() || first.isEmpty() || !scheme.equalsIgnoreCase("EXPLICIT")) {
            return named;
        } else if (columns.size() > 1 && startsLikeAnIndex(hdu, first.get())) {
            return first;
        }
        hdu.input().warn("has INDXSCHM = EXPLICIT, but no column of pixel numbers, so it is read as a full sky.");
        return Optional.empty();
    }

    /** Pixel numbers are whole, and differ. */
    private static boolean startsLikeAnIndex(Hdu hdu, FitsColumn column) throws IOException {
        double[] values = new double[4096];
        try (ColumnReader reader = new ColumnReader(hdu, column)) {
            int count = reader.read(values);
            return Arrays.stream(values, 0, count)
                            .filter(value -> value >= 0 && value == Math.rint(value))
                            .distinct()
                            .count()
                    > 0.9 * count;
        }
    }

    /** The length is that of a full sky's column, or 0 for a partial sky. */
    private static Grid grid(Hdu hdu, long length, List<String> names) {
        Input input = hdu.input();
        double nside = hdu.number("NSIDE").orElse(Math.sqrt(length / 12.0));
        if (nside < 1 || nside != Math.rint(nside)) {
            throw input.refuse(
                    "is not " + EXPECTED + ": it has no valid NSIDE, and does not hold 12 x nside^2 values. "
                            + Columns.seen(names),
                    SEND_A_MAP);
        }
        if (nside > Grid.MAX_NSIDE) {
            throw input.tooLarge(
                    "has nside " + (long) nside + ", and the limit is " + Grid.MAX_NSIDE + ".", "Degrade the map.");
        }
        return new Grid((int) nside);
    }

    /** The last row of a full sky may be padded. */
    void requireLength(FitsColumn column) {
        long length = ColumnReader.length(hdu, column);
        long expected = index.map(pixels -> ColumnReader.length(hdu, pixels)).orElse((long) grid.pixels());
        long padding = index.isEmpty() && hdu.isTable() && hdu.count("NAXIS2") > 1 ? column.repeat() - 1 : 0;
        if (!column.isNumeric() || length < expected || length > expected + padding) {
            throw hdu.input()
                    .refuse(
                            "has " + Input.count(column.isNumeric() ? length : 0) + " numbers in column "
                                    + Input.quote(column.name()) + ", where a map of " + grid + " needs "
                                    + Input.count(expected) + ".",
                            "Send a full sky, or a partial one with a PIXEL column.");
        }
    }

    /** "ring" or "nested". */
    Optional<String> ordering() {
        return Optional.ofNullable(images.isEmpty() ? Spellings.ordering(hdu.inherited("ORDERING")) : "ring");
    }

    /** The frame as it is spelled; empty when the header does not say. */
    String frameText() {
        String text = images.isEmpty() ? hdu.inherited("COORDSYS") : new ImageHeader(hdu).frameText();
        text = AngleUnit.isNone(text) ? hdu.inherited("SKYCOORD") : text;
        return AngleUnit.isNone(text) ? "" : text;
    }

    Optional<Frame> frame() {
        return Optional.ofNullable(Spellings.frame(frameText()));
    }
}
