package spsr.core.internal.formats.fits;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.CheckedOutputStream;
import java.util.zip.Checksum;
import nom.tam.fits.HeaderCard;
import nom.tam.fits.utilities.FitsCheckSum;

/** Writes a FITS file of one binary table, or adds an image to a file. The caller streams the data. */
public final class FitsWriter {
    /** Writes every row, big-endian. */
    @FunctionalInterface
    public interface Rows {
        void writeTo(OutputStream out) throws IOException;
    }

    /** The longest value that fits one card even if every character is a quote, which is doubled. */
    private static final int MAX_TEXT = 34;

    private final List<HeaderCard> cards = new ArrayList<>();
    private OwnCards own = OwnCards.NONE;
    private int fields;
    private long rowBytes;

    /** Adds a column of type 'A', 'J', 'E' or 'D'. */
    public FitsWriter column(String name, int repeat, char type, String unit) {
        fields++;
        rowBytes += (long) repeat * (type == 'A' ? 1 : type == 'D' ? 8 : 4);
        card("TTYPE" + fields, name.replaceAll("\\W", "_")).card("TFORM" + fields, repeat + "" + type);
        return unit.isEmpty() ? this : card("TUNIT" + fields, unit);
    }

    public FitsWriter card(String key, String value) {
        String text = ascii(value);
        cards.add(new HeaderCard(key, text.substring(0, Math.min(text.length(), MAX_TEXT)), null));
        return this;
    }

    public FitsWriter card(String key, Number value) {
        cards.add(new HeaderCard(key, value));
        return this;
    }

    public FitsWriter card(String key, boolean value) {
        cards.add(new HeaderCard(key, value));
        return this;
    }

    /** Cards of another file, which follow this one's. Where both have a keyword, this one's stands. */
    public FitsWriter inherit(OwnCards others) {
        own = others;
        return this;
    }

    public FitsWriter history(String text) {
        cards.add(HeaderCard.createHistoryCard(ascii(text)));
        return this;
    }

    public void write(Path file, long rowCount, Rows rows) throws IOException {
        Files.deleteIfExists(file);
        cards.addFirst(new HeaderCard("TFIELDS", fields));
        append(file, "BINTABLE", 8, List.of(rowBytes, rowCount), rows);
    }

    /** Adds an image of floating-point numbers. It is the primary one if the file is new, and it inherits no extension's cards. */
    public void appendImage(Path file, int bitpix, List<Long> axes, Rows values) throws IOException {
        append(file, Files.exists(file) || !own.extension().isEmpty() ? "IMAGE" : "", bitpix, axes, values);
    }

    private void append(Path file, String extension, int bitpix, List<Long> axes, Rows data) throws IOException {
        if (!extension.isEmpty() && !Files.exists(file)) {
            new FitsWriter().inherit(own).append(file, "", 8, List.of(), _ -> {});
        }
        List<HeaderCard> all = new ArrayList<>(List.of(
                extension.isEmpty() ? new HeaderCard("SIMPLE", true) : new HeaderCard("XTENSION", extension, null),
                new HeaderCard("BITPIX", bitpix),
                new HeaderCard("NAXIS", axes.size())));
        IntStream.range(0, axes.size()).forEach(axis -> all.add(new HeaderCard("NAXIS" + (axis + 1), axes.get(axis))));
        all.addAll(
                extension.isEmpty()
                        ? List.of(new HeaderCard("EXTEND", true))
                        : List.of(new HeaderCard("PCOUNT", 0), new HeaderCard("GCOUNT", 1)));
        all.addAll(cards);
        List<String> inherited =
                extension.isEmpty() || (bitpix < 0 && own.extension().isEmpty()) ? own.primary() : own.extension();
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            // The header holds the sum of the data, so it is written last.
            long start = channel.size();
            channel.position(start + header(all, inherited, 0).length);
            CheckedOutputStream summed =
                    new CheckedOutputStream(Channels.newOutputStream(channel), new OnesComplement());
            OutputStream out = new BufferedOutputStream(summed, 1 << 16);
            data.writeTo(out);
            out.flush();
            out.write(new byte[Math.floorMod(-channel.position(), Hdu.BLOCK)]);
            out.flush();
            channel.position(start);
            out.write(header(all, inherited, summed.getChecksum().getValue()));
            out.flush();
        }
    }

    /** FITS text is printable ASCII: accents are dropped, and any other character becomes a question mark. */
    public static String ascii(String text) {
        if (text.chars().allMatch(c -> c >= ' ' && c <= '~')) {
            return text;
        }
        return Normalizer.normalize(text, Normalizer.Form.NFKD)
                .replaceAll("\\p{M}", "")
                .replaceAll("[\u2010-\u2015\u2212]", "-")
                .replaceAll("[^ -~]", "?");
    }

    private static byte[] header(List<HeaderCard> cards, List<String> inherited, long dataSum) {
        Set<String> keys = cards.stream()
                .filter(HeaderCard::isKeyValuePair)
                .map(HeaderCard::getKey)
                .collect(Collectors.toSet());
        StringBuilder text = new StringBuilder();
        cards.stream().filter(HeaderCard::isKeyValuePair).forEach(text::append);
        OwnCards.without(inherited, keys::contains).forEach(text::append);
        cards.stream().filter(HeaderCard::isCommentStyleCard).forEach(text::append);
        text.append(new HeaderCard("DATASUM", Long.toString(dataSum), null));
        int at = text.length() + "CHECKSUM= '".length();
        text.append(new HeaderCard("CHECKSUM", "0".repeat(16), null)).append("END");
        text.repeat(' ', Math.floorMod(-text.length(), Hdu.BLOCK));
        long sum = FitsCheckSum.sumOf(FitsCheckSum.checksum(text.toString().getBytes(US_ASCII)), dataSum);
        return text.replace(at, at + 16, FitsCheckSum.encode(sum)).toString().getBytes(US_ASCII);
    }

    /** FITS's sum of 32-bit words, for bytes that come in pieces of any length. */
    private static final class OnesComplement implements Checksum {
        private long sum;
        private long count;

        @Override
        public void update(int value) {
            sum += (value & 0xffL) << (Byte.SIZE * (3 - count++ % 4));
        }

        @Override
        public void update(byte[] bytes, int from, int length) {
            ByteBuffer rest = ByteBuffer.wrap(bytes, from, length);
            while (rest.hasRemaining()) {
                if (count % 4 == 0 && rest.remaining() >= 4) {
                    sum += Integer.toUnsignedLong(rest.getInt());
                } else {
                    update(rest.get());
                }
            }
            sum = FitsCheckSum.sumOf(sum & 0xffffffffL, sum >>> Integer.SIZE);
        }

        @Override
        public long getValue() {
            return sum;
        }

        @Override
        public void reset() {
            sum = 0;
            count = 0;
        }
    }
}
