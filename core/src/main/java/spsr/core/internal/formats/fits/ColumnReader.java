package spsr.core.internal.formats.fits;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.IntToLongFunction;

/** Streams the values of one numeric column, in the file's order. It skips the cells of other columns. */
public final class ColumnReader implements Closeable {
    private static final int BUFFER = 1 << 18;

    private final FitsColumn column;
    private final long rowBytes;
    private final long count;
    private final DataInputStream in;
    private final ByteBuffer bytes = ByteBuffer.allocate(BUFFER);
    private final float[] floats = new float[BUFFER / Float.BYTES];
    private long position;
    private long next;

    public ColumnReader(Hdu hdu, FitsColumn column) throws IOException {
        this.column = column;
        this.rowBytes = hdu.isTable() ? hdu.count("NAXIS1") : column.repeat() * column.size();
        this.count = length(hdu, column);
        this.in = openData(hdu);
    }

    /** The number of values in all of a column's rows. */
    public static long length(Hdu hdu, FitsColumn column) {
        return hdu.isTable() ? hdu.count("NAXIS2") * column.repeat() : column.repeat();
    }

    /** Where each value of a column starts in the file. */
    public static IntToLongFunction offsets(Hdu hdu, FitsColumn column) {
        long rowBytes = hdu.count("NAXIS1");
        return index -> hdu.dataStart() + start(column, rowBytes, index);
    }

    private static long start(FitsColumn column, long rowBytes, long index) {
        return index / column.repeat() * rowBytes + column.offset() + index % column.repeat() * column.size();
    }

    /** The bytes that follow a header. */
    public static DataInputStream openData(Hdu hdu) throws IOException {
        hdu.requireData();
        DataInputStream in =
                new DataInputStream(new BufferedInputStream(hdu.input().open(), 4096));
        try {
            in.skipNBytes(hdu.dataStart());
            return in;
        } catch (IOException e) {
            in.close();
            throw e;
        }
    }

    /** Fills the array, unless the column ends first, and says how many values it got. */
    public int read(double[] values) throws IOException {
        int size = column.size();
        long repeat = column.repeat();
        boolean alone = rowBytes == repeat * size;
        long stride = repeat == 1 ? rowBytes : size;
        int filled = 0;
        while (filled < values.length && next < count) {
            long evenlySpaced = alone || repeat == 1 ? count - next : repeat - next % repeat;
            int run = (int) Math.min(Math.min(evenlySpaced, values.length - filled), (BUFFER - size) / stride + 1);
            long start = start(column, rowBytes, next);
            int length = (int) ((run - 1) * stride) + size;
            in.skipNBytes(start - position);
            in.readFully(bytes.array(), 0, length);
            position = start + length;
            decode((int) Math.min(stride, BUFFER), values, filled, run);
            filled += run;
            next += run;
        }
        return filled;
    }

    private void decode(int stride, double[] values, int from, int run) {
        boolean plain = stride == column.size() && column.scale() == 1 && column.zero() == 0;
        if (plain && column.type() == 'D') {
            bytes.asDoubleBuffer().get(values, from, run);
        } else if (plain && column.type() == 'E') {
            bytes.asFloatBuffer().get(floats, 0, run);
            for (int i = 0; i < run; i++) {
                values[from + i] = floats[i];
            }
        } else {
            for (int i = 0; i < run; i++) {
                values[from + i] = column.value(bytes, i * stride);
            }
        }
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
