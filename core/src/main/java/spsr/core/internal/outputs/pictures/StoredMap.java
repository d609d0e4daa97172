package spsr.core.internal.outputs.pictures;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import spsr.core.BadInputException;
import spsr.core.Cutouts.Results;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.fits.ColumnReader;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.Hdu;
import spsr.core.internal.formats.fits.OwnCards;
import spsr.core.internal.inputs.maps.ImageHeader;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.sphere.healpix.Faces;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * One column of a map among a run's results, read by ranges.
 *
 * @param start where its header starts in the file
 */
record StoredMap(Results results, String name, long start, Hdu hdu, FitsColumn column) {
    private static final int USUAL_HEADER_BYTES = 4 * 2880;
    /** With as many of the input's cards as are kept, beside its own. */
    private static final int MOST_HEADER_BYTES = 80 * OwnCards.MOST + USUAL_HEADER_BYTES;
    /** To read through a gap this wide costs an object store about as much as one more request. */
    private static final int MAX_GAP_BYTES = 1 << 20;

    private static final int ROWS_AT_ONCE = 1024;

    /** Columns count from 0. A plane of a cube is known by its name, and any other image by its place. */
    static StoredMap open(Results results, String name, int column, String plane) throws IOException {
        for (long start = 0, images = 0; ; ) {
            Hdu hdu = header(results, name, start, USUAL_HEADER_BYTES);
            if (hdu.isTable()) {
                return new StoredMap(
                        results, name, start, hdu, FitsColumn.of(hdu).get(column + (isPartial(hdu) ? 1 : 0)));
            }
            List<FitsColumn> planes = hdu.isImage() ? new ImageHeader(hdu).planes("") : List.of();
            for (FitsColumn own : planes) {
                if (planes.size() > 1 ? own.name().equals(plane) : images++ == column) {
                    return new StoredMap(results, name, start, hdu, own);
                }
            }
            start += hdu.end();
        }
    }

    private static Hdu header(Results results, String name, long start, int bytes) throws IOException {
        try (InputStream in = results.open(name, start, Math.min(bytes, results.size(name) - start))) {
            return Hdu.scan(Input.inMemory(name, in.readAllBytes()), _ -> true).getFirst();
        } catch (BadInputException e) {
            if (bytes < MOST_HEADER_BYTES) {
                return header(results, name, start, MOST_HEADER_BYTES);
            }
            // The file is the run's own, so the caller's input is not at fault.
            throw new IOException(e.reason(), e);
        }
    }

    private static boolean isPartial(Hdu hdu) {
        return hdu.isTable() && hdu.text("INDXSCHM").equals("EXPLICIT");
    }

    /** The value under each sample of a patch; NaN where the pixel is missing. */
    double[] sample(Gnomonic patch) throws IOException {
        Pixels grid = hdu.isTable() ? new Grid((int) hdu.count("NSIDE")) : new ImageHeader(hdu).wcs();
        boolean nested = hdu.text("ORDERING").startsWith("NEST");
        int[] wanted = Arrays.stream(patch.pixels(grid))
                .map(pixel -> nested && grid instanceof Grid sphere ? Faces.toNested(sphere, pixel) : pixel)
                .toArray();
        int[] places = Arrays.stream(wanted)
                .filter(place -> place >= 0)
                .sorted()
                .distinct()
                .toArray();
        double[] values = new double[places.length];
        if (isPartial(hdu)) {
            readListed(places, values);
        } else {
            long[] offsets = Arrays.stream(places)
                    .mapToLong(ColumnReader.offsets(hdu, column))
                    .map(offset -> start + offset)
                    .toArray();
            for (int from = 0, to = 1; to <= offsets.length; to++) {
                if (to == offsets.length || offsets[to] - offsets[to - 1] > MAX_GAP_BYTES) {
                    read(offsets, from, to, values);
                    from = to;
                }
            }
        }
        return Arrays.stream(wanted)
                .mapToDouble(place -> place < 0 ? Double.NaN : values[Arrays.binarySearch(places, place)])
                .map(value -> (float) value == (float) MapLayout.UNSEEN ? Double.NaN : value)
                .toArray();
    }

    /** The rows of a partial sky start with their pixel's number, and those rise. */
    private void readListed(int[] places, double[] values) throws IOException {
        Arrays.fill(values, Double.NaN);
        ByteBuffer row = ByteBuffer.allocate((int) hdu.count("NAXIS1"));
        long data = start + ColumnReader.offsets(hdu, column).applyAsLong(0) - column.offset(),
                rows = hdu.count("NAXIS2");
        long first = rowBefore(places[0], data),
                end = Math.min(rows, rowBefore(places[places.length - 1], data) + ROWS_AT_ONCE);
        try (DataInputStream in = stream(data + first * row.capacity(), (end - first) * row.capacity())) {
            for (; first < end; first++) {
                in.readFully(row.array());
                int found = Arrays.binarySearch(places, row.getInt(0));
                if (found >= 0) {
                    values[found] = column.value(row, (int) column.offset());
                }
            }
        }
    }

    /** The first of {@link #ROWS_AT_ONCE} rows that hold a pixel, if any does. */
    private long rowBefore(int place, long data) throws IOException {
        long row = 0, rows = hdu.count("NAXIS2");
        for (long step = Long.highestOneBit(rows); step >= ROWS_AT_ONCE; step /= 2) {
            long tried = Math.min(row + step, rows - 1);
            try (DataInputStream in = stream(data + tried * hdu.count("NAXIS1"), Integer.BYTES)) {
                row = in.readInt() <= place ? tried : row;
            }
        }
        return row;
    }

    private DataInputStream stream(long offset, long length) throws IOException {
        return new DataInputStream(new BufferedInputStream(results.open(name, offset, length), 1 << 16));
    }

    private void read(long[] offsets, int from, int to, double[] values) throws IOException {
        ByteBuffer cell = ByteBuffer.allocate(column.size());
        try (DataInputStream in = stream(offsets[from], offsets[to - 1] - offsets[from] + cell.capacity())) {
            for (int i = from; i < to; i++) {
                in.skipNBytes(i == from ? 0 : offsets[i] - offsets[i - 1] - cell.capacity());
                in.readFully(cell.array());
                values[i] = column.value(cell, 0);
            }
        }
    }
}
