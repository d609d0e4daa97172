package spsr.core.internal.formats.fits;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import spsr.core.internal.formats.files.Input;

class FitsTest {
    @TempDir
    Path folder;

    /** The FITS standard's own check: the 32-bit words of a header and its data add up to all ones. */
    @ParameterizedTest
    @ValueSource(ints = {1, 3, 2880, 70_001})
    void aTableOfAnyLengthHasTheRightChecksum(int bytes) throws IOException {
        byte[] data = new byte[bytes];
        new Random(bytes).nextBytes(data);
        Path file = folder.resolve("table.fits");

        new FitsWriter().column("TEXT", 1, 'A', "").write(file, bytes, out -> {
            out.write(data, 0, 1);
            out.write(data, 1, bytes - 1);
        });

        ByteBuffer words = ByteBuffer.wrap(Files.readAllBytes(file));
        long sum = 0;
        while (words.hasRemaining()) {
            sum += Integer.toUnsignedLong(words.getInt());
            if (words.position() == Hdu.BLOCK || !words.hasRemaining()) {
                assertThat(sum % 0xffffffffL).isZero();
            }
        }
    }

    @Test
    void aColumnIsStreamedScaledAndBlankedAcrossRowsAndPastItsNeighbours() throws IOException {
        Path file = folder.resolve("table.fits");
        ByteBuffer rows = ByteBuffer.allocate(2 * 20);
        rows.putDouble(9)
                .putInt(1)
                .putInt(-7)
                .putInt(3)
                .putDouble(9)
                .putInt(4)
                .putInt(5)
                .putInt(6);
        new FitsWriter()
                .column("OTHER", 1, 'D', "")
                .column("COUNTS", 3, 'J', "uK")
                .card("TSCAL2", 0.5)
                .card("TZERO2", 100)
                .card("TNULL2", -7)
                .write(file, 2, out -> out.write(rows.array()));
        Hdu table = Hdu.scan(Input.of("map", file), Hdu::isTable).getLast();
        double[] values = new double[4];

        try (ColumnReader reader = new ColumnReader(table, FitsColumn.of(table).getLast())) {
            assertThat(reader.read(values)).isEqualTo(4);
            assertThat(values).containsExactly(100.5, Double.NaN, 101.5, 102);
            assertThat(reader.read(values)).isEqualTo(2);
            assertThat(values).startsWith(102.5, 103);
        }
    }

    @Test
    void inheritedCardsAreKeptUnlessTheyDescribeTheOldTableOrAreSetAnew() throws IOException {
        Path first = folder.resolve("first.fits");
        Path second = folder.resolve("second.fits");
        new FitsWriter()
                .column("A", 1, 'E', "K")
                .card("TSCAL1", 2)
                .card("FREQ", 40)
                .card("CREATOR", "other")
                .write(first, 0, _ -> {});

        new FitsWriter()
                .column("B", 1, 'E', "")
                .card("CREATOR", "SPSR")
                .inherit(OwnCards.of(
                        Hdu.scan(Input.of("map", first), Hdu::isTable).getLast()))
                .write(second, 0, _ -> {});

        assertThat(Hdu.scan(Input.of("map", second), Hdu::isTable).getLast().lines())
                .extracting(OwnCards::keyword)
                .doesNotHaveDuplicates()
                .contains("FREQ", "CREATOR")
                .doesNotContain("TSCAL1", "TUNIT1");
    }
}
