package spsr.core.internal.outputs.pictures;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import spsr.core.BadInputException;
import spsr.core.Cutouts.Results;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.fits.ColumnReader;
import spsr.core.internal.formats.fits.FitsColumn;
import spsr.core.internal.formats.fits.Hdu;
import spsr.core.internal.formats.fits.OwnCards;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.sphere.healpix.Faces;
import spsr.core.internal.sphere.healpix.Grid;

/** One column of a full-sky map among a run's results, read by ranges. */
record StoredMap(Results results, String name, Hdu table, FitsColumn column) {
    private static final int USUAL_HEADERS_BYTES = 8 * 2880;
    /** Two headers with as many of the input's cards as are kept, beside their own. */
    private static final int MOST_HEADERS_BYTES = 2 * 80 * OwnCards.MOST + USUAL_HEADERS_BYTES;
    /** To read through a gap this wide costs an object store about as much as one more request. */
    private static final int MAX_GAP_BYTES = 1 << 20;

    /** Columns count from 0. */
    static StoredMap open(Results results, String name, int column) throws IOException {
        try {
            return open(results, name, column, USUAL_HEADERS_BYTES);
        } catch (IOException longerHeaders) {
            return open(results, name, column, MOST_HEADERS_BYTES);
        }
    }

    private static StoredMap open(Results results, String name, int column, int bytes) throws IOException {
        try (InputStream in = results.open(name, 0, Math.min(bytes, results.size(name)))) {
            Hdu table = Hdu.scan(Input.inMemory(name, in.readAllBytes()), Hdu::isTable)
                    .getLast();
            if (!table.isTable()) {
                throw new IOException(name + " has no table in its first " + bytes + " bytes.");
            }
            return new StoredMap(results, name, table, FitsColumn.of(table).get(column));
        } catch (BadInputException e) {
            // The file is the run's own, so the caller's input is not at fault.
            throw new IOException(e.reason(), e);
        }
    }

    /** The value under each sample of a patch; NaN where the pixel is missing. */
    double[] sample(Gnomonic patch) throws IOException {
        Grid grid = new Grid((int) table.count("NSIDE"));
        boolean nested = table.text("ORDERING").startsWith("NEST");
        long[] wanted = Arrays.stream(patch.pixels(grid))
                .map(pixel -> nested ? Faces.toNested(grid, pixel) : pixel)
                .mapToLong(ColumnReader.offsets(table, column))
                .toArray();
        long[] offsets = Arrays.stream(wanted).sorted().distinct().toArray();
        double[] values = new double[offsets.length];
        int from = 0;
        for (int to = 1; to <= offsets.length; to++) {
            if (to == offsets.length || offsets[to] - offsets[to - 1] > MAX_GAP_BYTES) {
                read(offsets, from, to, values);
                from = to;
            }
        }
        return Arrays.stream(wanted)
                .mapToDouble(offset -> values[Arrays.binarySearch(offsets, offset)])
                .toArray();
    }

    private void read(long[] offsets, int from, int to, double[] values) throws IOException {
        ByteBuffer cell = ByteBuffer.allocate(column.size());
        try (DataInputStream in = new DataInputStream(new BufferedInputStream(
                results.open(name, offsets[from], offsets[to - 1] - offsets[from] + cell.capacity()), 1 << 16))) {
            for (int i = from; i < to; i++) {
                in.skipNBytes(i == from ? 0 : offsets[i] - offsets[i - 1] - cell.capacity());
                in.readFully(cell.array());
                double value = column.value(cell, 0);
                values[i] = (float) value == (float) MapLayout.UNSEEN ? Double.NaN : value;
            }
        }
    }
}
