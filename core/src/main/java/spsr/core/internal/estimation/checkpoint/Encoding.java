package spsr.core.internal.estimation.checkpoint;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * The stored form of a {@link State}, for both directions, little-endian throughout: the eight bytes {@code SPSRCKPT}, the
 * format's version, and then groups of variables, each followed by a CRC-32C of all before it. A variable is its name's
 * length, its name, its size in bytes (64 bits), and its values. Other integers have 32 bits.
 */
abstract class Encoding implements State {
    private static final byte[] MAGIC = "SPSRCKPT".getBytes(US_ASCII);
    private static final int LATEST = 4;
    private static final int BUFFER_BYTES = 1 << 18;

    final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    final CRC32C checksum = new CRC32C();

    /** Writes bytes, or reads as many and checks that they are these. */
    abstract void fixed(byte[] bytes, String otherwise) throws IOException;

    abstract void transfer(double[] values, int from, int count) throws IOException;

    abstract void transfer(float[] values, int from, int count) throws IOException;

    /** Writes a number, or reads one in its place. */
    abstract int integer(int value) throws IOException;

    /** Writes a format's version, or gives the stored one. */
    int begin(int format) throws IOException {
        fixed(MAGIC, "it is not a checkpoint that this release can take up");
        int version = integer(format);
        if (version < 1 || version > LATEST) {
            throw new UnusableException("its format is not one that this release knows");
        }
        return version;
    }

    /** The checksum of all that came before. */
    void seal() throws IOException {
        fixed(bytesOf(checksum.getValue(), Integer.BYTES), "its checksum is wrong");
    }

    @Override
    public double number(String name, double value) throws IOException {
        double[] one = {value};
        doubles(name, one);
        return one[0];
    }

    @Override
    public void doubles(String name, double[] values) throws IOException {
        heading(name, (long) Double.BYTES * values.length);
        for (int from = 0; from < values.length; from += BUFFER_BYTES / Double.BYTES) {
            transfer(values, from, Math.min(values.length - from, BUFFER_BYTES / Double.BYTES));
        }
    }

    @Override
    public void floats(String name, float[]... rows) throws IOException {
        heading(
                name,
                Float.BYTES * Arrays.stream(rows).mapToLong(row -> row.length).sum());
        for (float[] row : rows) {
            for (int from = 0; from < row.length; from += BUFFER_BYTES / Float.BYTES) {
                transfer(row, from, Math.min(row.length - from, BUFFER_BYTES / Float.BYTES));
            }
        }
    }

    private void heading(String name, long bytes) throws IOException {
        String otherwise = "it does not hold this run's '" + name + "'";
        fixed(bytesOf(name.length(), Integer.BYTES), otherwise);
        fixed(name.getBytes(US_ASCII), otherwise);
        fixed(bytesOf(bytes, Long.BYTES), otherwise);
    }

    private static byte[] bytesOf(long value, int size) {
        ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        return Arrays.copyOf(bytes.putLong(value).array(), size);
    }

    static final class Writer extends Encoding {
        private final OutputStream out;

        Writer(OutputStream out) {
            this.out = out;
        }

        @Override
        void fixed(byte[] bytes, String otherwise) throws IOException {
            buffer.put(0, bytes);
            send(bytes.length);
        }

        @Override
        int integer(int value) throws IOException {
            buffer.putInt(0, value);
            send(Integer.BYTES);
            return value;
        }

        @Override
        void transfer(double[] values, int from, int count) throws IOException {
            buffer.asDoubleBuffer().put(values, from, count);
            send(count * Double.BYTES);
        }

        @Override
        void transfer(float[] values, int from, int count) throws IOException {
            buffer.asFloatBuffer().put(values, from, count);
            send(count * Float.BYTES);
        }

        @SuppressWarnings("ByteBufferBackingArray") // allocated here, with no offset
        private void send(int bytes) throws IOException {
            checksum.update(buffer.array(), 0, bytes);
            out.write(buffer.array(), 0, bytes);
        }
    }

    static final class Reader extends Encoding {
        private final InputStream in;

        Reader(InputStream in) {
            this.in = in;
        }

        @Override
        void fixed(byte[] bytes, String otherwise) throws IOException {
            receive(bytes.length);
            if (!buffer.slice(0, bytes.length).equals(ByteBuffer.wrap(bytes))) {
                throw new UnusableException(otherwise);
            }
        }

        @Override
        int integer(int value) throws IOException {
            receive(Integer.BYTES);
            return buffer.getInt(0);
        }

        @Override
        void transfer(double[] values, int from, int count) throws IOException {
            receive(count * Double.BYTES);
            buffer.asDoubleBuffer().get(values, from, count);
        }

        @Override
        void transfer(float[] values, int from, int count) throws IOException {
            receive(count * Float.BYTES);
            buffer.asFloatBuffer().get(values, from, count);
        }

        @SuppressWarnings("ByteBufferBackingArray") // allocated here, with no offset
        private void receive(int bytes) throws IOException {
            if (in.readNBytes(buffer.array(), 0, bytes) < bytes) {
                throw new UnusableException("it is cut short");
            }
            checksum.update(buffer.array(), 0, bytes);
        }
    }
}
