package spsr.core.internal.formats.fits;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import nom.tam.fits.HeaderCard;
import org.jspecify.annotations.Nullable;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;

/**
 * One header of a FITS file, and where its data lie. Nom-tam-fits parses the cards. The blocks are walked here, because
 * its own reader allocates whatever a header claims.
 */
public final class Hdu {
    static final int BLOCK = 2880;
    static final int CARD = 80;

    private static final int MAX_HEADER_BLOCKS = 4000;
    private static final String COMMENT = "COMMENT ";

    private final Input input;
    private final List<String> lines;
    private final Map<String, String> cards = new HashMap<>();
    private final Hdu primary;
    private final long dataStart;

    private Hdu(Input input, List<String> lines, @Nullable Hdu primary, long dataStart) {
        this.input = input;
        this.lines = lines;
        this.primary = primary == null ? this : primary;
        lines.stream()
                .filter(card -> card.charAt(8) == '=')
                .forEach(card -> cards.putIfAbsent(card.substring(0, 8).strip().toUpperCase(Locale.ROOT), card));
        this.dataStart = dataStart;
    }

    /** The headers up to and including the first that is wanted, or else all of them. */
    public static List<Hdu> scan(Input input, Predicate<Hdu> wanted) throws IOException {
        List<Hdu> found = new ArrayList<>();
        try (InputStream in = input.peek()) {
            long position = 0;
            int blocks = 0;
            byte[] block = in.readNBytes(BLOCK);
            while (found.isEmpty() || new String(block, ISO_8859_1).startsWith("XTENSION")) {
                List<String> cards = new ArrayList<>();
                for (boolean ended = false; !ended; position += BLOCK) {
                    if (block.length < BLOCK || ++blocks > MAX_HEADER_BLOCKS) {
                        input.size();
                        throw input.refuse(
                                "is truncated or damaged: a FITS header has no end after "
                                        + Input.count(position + block.length) + " bytes.",
                                "Download or copy it again.");
                    }
                    ended = parse(new String(block, ISO_8859_1), cards);
                    block = ended ? block : in.readNBytes(BLOCK);
                }
                Hdu hdu = new Hdu(input, cards, found.isEmpty() ? null : found.getFirst(), position);
                found.add(hdu);
                long padded = Math.ceilDiv(hdu.dataBytes(), BLOCK) * BLOCK;
                if (wanted.test(hdu)) {
                    break;
                }
                try {
                    in.skipNBytes(padded);
                } catch (EOFException e) {
                    hdu.requireData();
                    break;
                }
                position += padded;
                block = in.readNBytes(BLOCK);
            }
        }
        return found;
    }

    /** Adds a block's cards, and says whether the header ends in it. */
    private static boolean parse(String block, List<String> cards) {
        for (int at = 0; at < BLOCK; at += CARD) {
            String card = block.substring(at, at + CARD);
            if (card.startsWith("END     ")) {
                return true;
            }
            cards.add(card);
        }
        return false;
    }

    public Input input() {
        return input;
    }

    public boolean follows(Hdu other) {
        return dataStart > other.dataStart;
    }

    /** A keyword's value without its padding; empty when it is absent. */
    public String text(String key) {
        return value(cards.getOrDefault(key, ""));
    }

    /** What follows the slash in a card whose value is text. */
    public String comment(String key) {
        String card = cards.getOrDefault(key, "");
        int slash = card.indexOf('/', card.indexOf('\'', card.indexOf('\'') + 1));
        return slash < 0 ? "" : card.substring(slash + 1).strip();
    }

    /** The COMMENT cards, a line for each. A backslash at a card's end joins it to the next. */
    public String comments() {
        return Stream.of(primary, this)
                .distinct()
                .flatMap(header -> header.lines.stream())
                .filter(card -> card.startsWith(COMMENT))
                .map(card -> card.substring(COMMENT.length()).stripTrailing() + "\n")
                .collect(Collectors.joining())
                .replace("\\\n", "");
    }

    /** As {@link #text}, but falls back on the primary header. */
    public String inherited(String key) {
        return text(key).isEmpty() ? primary.text(key) : text(key);
    }

    /** A number of this header or else the primary one. Text that is no number counts as absent. */
    public OptionalDouble number(String key) {
        try {
            double value = Double.parseDouble(inherited(key).replaceFirst("[dD]", "E"));
            return Double.isFinite(value) ? OptionalDouble.of(value) : OptionalDouble.empty();
        } catch (NumberFormatException e) {
            return OptionalDouble.empty();
        }
    }

    /** A number that changes how the data are decoded, and so may be absent but not unreadable. */
    public double scaling(String key, double absent) {
        return text(key).isEmpty() ? absent : number(key).orElseThrow(() -> damaged(key));
    }

    /** A count that the format requires. */
    public long count(String key) {
        if (!text(key).matches("\\+?\\d{1,18}")) {
            throw damaged(key);
        }
        return Long.parseLong(text(key));
    }

    public boolean isBinaryTable() {
        return text("XTENSION").matches("BINTABLE|A3DTABLE") && !isTiled();
    }

    public boolean isTable() {
        return isBinaryTable() || text("XTENSION").equals("TABLE");
    }

    public boolean isImage() {
        return text("XTENSION").matches("|IMAGE") && dataBytes() > 0;
    }

    /** Whether this is an image or a table that fpack compressed. */
    public boolean isTiled() {
        return text("ZIMAGE").equals("T") || text("ZTABLE").equals("T");
    }

    public List<Long> axes() {
        List<Long> axes = new ArrayList<>();
        for (long axis = 1, count = count("NAXIS"); axis <= count; axis++) {
            axes.add(count("NAXIS" + axis));
        }
        return axes;
    }

    /** Refuses a file that ends before this header's data do. The padding of the last block may be missing. */
    public void requireData() throws IOException {
        long expected = dataStart + dataBytes();
        long missing = expected - input.size();
        if (missing > 0) {
            throw input.refuse(
                    String.format(
                            Locale.ROOT,
                            "is truncated: %,d of %,d bytes (%.1f%%) are missing.",
                            missing,
                            expected,
                            100.0 * missing / expected),
                    "Download or copy it again.");
        }
        input.open().close();
    }

    /** Where the next header starts. */
    public long end() {
        return dataStart + Math.ceilDiv(dataBytes(), BLOCK) * BLOCK;
    }

    public List<String> lines() {
        return lines;
    }

    List<String> primaryLines() {
        return primary.lines;
    }

    long dataStart() {
        return dataStart;
    }

    int bitpix() {
        if (!text("BITPIX").matches("8|16|-?32|-?64")) {
            throw damaged("BITPIX");
        }
        return Integer.parseInt(text("BITPIX"));
    }

    public BadInputException damaged(String key) {
        return input.refuse(
                "has a damaged FITS header: " + key
                        + (text(key).isEmpty() ? " is missing." : " cannot be " + Input.quote(text(key)) + "."),
                "Download it again, or check it with fitsverify.");
    }

    private long dataBytes() {
        double values = axes().stream()
                .mapToDouble(Long::doubleValue)
                .reduce((a, b) -> a * b)
                .orElse(0);
        double bytes = (values + (text("PCOUNT").isEmpty() ? 0 : count("PCOUNT"))) * Math.abs(bitpix()) / 8;
        input.claim(dataStart + bytes);
        return (long) bytes;
    }

    private String value(String card) {
        try {
            // A micro sign is not legal in FITS, but to drop it would turn microkelvin into kelvin.
            String legal =
                    card.replace("\302\265", "u").replace("\316\274", "u").replace('\265', 'u');
            String value = legal.isEmpty()
                    ? null
                    : HeaderCard.create(HeaderCard.sanitize(legal)).getValue();
            return value == null ? "" : value.strip();
        } catch (IllegalArgumentException | IllegalStateException e) {
            throw input.refuse(
                    "has a damaged FITS header card: " + Input.quote(card.strip()) + ".",
                    "Download it again, or check it with fitsverify.");
        }
    }
}
