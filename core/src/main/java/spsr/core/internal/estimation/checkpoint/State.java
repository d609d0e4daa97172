package spsr.core.internal.estimation.checkpoint;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Walks over the variables of an estimator, either to save them or to fill them in. Their names are part of the format.
 *
 * <p>That is little-endian throughout: the eight bytes {@code SPSRCKPT}, the format's version, and then groups of
 * variables, each followed by a CRC-32C of all before it. A variable is its name's length, its name, its size in bytes
 * (64 bits), and its values. Other integers have 32 bits.
 */
public final class State {
    private static final int LATEST = 5;
    /** The values that are moved at a time. */
    private static final int CHUNK = 1 << 15;

    private final byte[] bytes = new byte[CHUNK * Double.BYTES];
    private final ByteBuffer buffer = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    private final CRC32C checksum = new CRC32C();
    private final @Nullable InputStream in;
    private final @Nullable OutputStream out;
    private int format;

    /** It saves to the one stream, or restores from the other. */
    State(@Nullable InputStream in, @Nullable OutputStream out) {
        this.in = in;
        this.out = out;
    }

    /** Writes a format's version, or gives the stored one. */
    int begin(int written) throws IOException {
        buffer.put("SPSRCKPT".getBytes(US_ASCII));
        expect("it is not a checkpoint that this release can take up");
        buffer.putInt(0, written);
        exchange(Integer.BYTES);
        if (buffer.getInt(0) < 1 || buffer.getInt(0) > LATEST) {
            throw new UnusableException("its format is not one that this release knows");
        }
        format = buffer.getInt(0);
        return format;
    }

    public int format() {
        return format;
    }

    /** The checksum of all that came before. */
    void seal() throws IOException {
        buffer.putInt((int) checksum.getValue());
        expect("its checksum is wrong");
    }

    /** Gives back the value when saving, and the stored one when restoring. */
    public double number(String name, double value) throws IOException {
        double[] one = {value};
        doubles(name, one);
        return one[0];
    }

    public void doubles(String name, double[] values) throws IOException {
        heading(name, (long) Double.BYTES * values.length);
        for (int from = 0; from < values.length; from += CHUNK) {
            int count = Math.min(values.length - from, CHUNK);
            buffer.asDoubleBuffer().put(values, from, count);
            if (exchange(count * Double.BYTES)) {
                buffer.asDoubleBuffer().get(values, from, count);
            }
        }
    }

    /** The rows are stored end to end. */
    public void floats(String name, float[]... rows) throws IOException {
        heading(
                name,
                Float.BYTES * Arrays.stream(rows).mapToLong(row -> row.length).sum());
        for (float[] row : rows) {
            for (int from = 0; from < row.length; from += CHUNK) {
                int count = Math.min(row.length - from, CHUNK);
                buffer.asFloatBuffer().put(row, from, count);
                if (exchange(count * Float.BYTES)) {
                    buffer.asFloatBuffer().get(row, from, count);
                }
            }
        }
    }

    public void bands(String name, float[][][] bands) throws IOException {
        for (int band = 0; band < bands.length; band++) {
            floats(name + band, bands[band]);
        }
    }

    private void heading(String name, long size) throws IOException {
        buffer.putInt(name.length()).put(name.getBytes(US_ASCII)).putLong(size);
        expect("it does not hold this run's '" + name + "'");
    }

    /** Writes what has been put into the buffer, or reads as much and checks that it is the same. */
    private void expect(String otherwise) throws IOException {
        byte[] expected = Arrays.copyOf(bytes, buffer.position());
        buffer.rewind();
        exchange(expected.length);
        if (!Arrays.equals(expected, Arrays.copyOf(bytes, expected.length))) {
            throw new UnusableException(otherwise);
        }
    }

    /** Writes the buffer's first bytes; or reads as many in their place, and answers true. */
    private boolean exchange(int count) throws IOException {
        if (out != null) {
            out.write(bytes, 0, count);
        } else if (in != null && in.readNBytes(bytes, 0, count) < count) {
            throw new EOFException();
        }
        checksum.update(bytes, 0, count);
        return out == null;
    }
}
