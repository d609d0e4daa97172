package spsr.core.internal.formats.fits;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a column lies in each row, and how its values are stored.
 *
 * @param type the letter of TFORM; 'A' for every column of an ASCII table
 * @param repeat the values in one row
 * @param blank the stored integer that means no value
 */
public record FitsColumn(
        String name, String unit, char type, long repeat, long offset, double scale, double zero, OptionalLong blank) {
    private static final Pattern BINARY_FORM = Pattern.compile("(\\d{0,12})\\s*([LXBIJKAEDCMPQ]).*");
    private static final Pattern ASCII_FORM = Pattern.compile("[AIFED](\\d{1,6})(\\.\\d+)?");

    /** The columns of a binary or an ASCII table. */
    public static List<FitsColumn> of(Hdu hdu) {
        if (hdu.count("NAXIS") != 2 || hdu.bitpix() != 8) {
            throw hdu.damaged(hdu.bitpix() != 8 ? "BITPIX" : "NAXIS");
        }
        boolean binary = hdu.isBinaryTable();
        List<FitsColumn> columns = new ArrayList<>();
        long end = 0;
        for (long n = 1, fields = hdu.count("TFIELDS"); n <= fields; n++) {
            Matcher form = (binary ? BINARY_FORM : ASCII_FORM)
                    .matcher(hdu.text("TFORM" + n).toUpperCase(Locale.ROOT));
            if (!form.matches() || (!binary && hdu.count("TBCOL" + n) == 0)) {
                throw hdu.damaged("TFORM" + n);
            }
            FitsColumn column = new FitsColumn(
                    hdu.text("TTYPE" + n).isEmpty() ? Long.toString(n) : hdu.text("TTYPE" + n),
                    hdu.text("TUNIT" + n),
                    binary ? form.group(2).charAt(0) : 'A',
                    form.group(1).isEmpty() ? 1 : Long.parseLong(form.group(1)),
                    binary ? end : hdu.count("TBCOL" + n) - 1,
                    hdu.scaling("TSCAL" + n, 1),
                    hdu.scaling("TZERO" + n, 0),
                    integer(hdu.text("TNULL" + n)));
            columns.add(column);
            end = Math.max(end, column.offset + column.bytes());
        }
        if (columns.isEmpty() || end == 0 || (binary ? end != hdu.count("NAXIS1") : end > hdu.count("NAXIS1"))) {
            throw hdu.damaged(columns.isEmpty() ? "TFIELDS" : "NAXIS1");
        }
        return columns;
    }

    /** All the values of an image, as the only cell of a table. */
    public static FitsColumn ofImage(Hdu hdu) {
        char type = switch (hdu.bitpix()) {
            case 8 -> 'B';
            case 16 -> 'I';
            case 32 -> 'J';
            case 64 -> 'K';
            case -32 -> 'E';
            default -> 'D';
        };
        return new FitsColumn(
                "IMAGE",
                hdu.text("BUNIT"),
                type,
                hdu.axes().stream().reduce(1L, (a, b) -> a * b),
                0,
                hdu.scaling("BSCALE", 1),
                hdu.scaling("BZERO", 0),
                integer(hdu.text("BLANK")));
    }

    /** Some of an image's values, as a column of their own. */
    public FitsColumn part(String label, long first, long count) {
        return new FitsColumn(label, unit, type, count, first * size(), scale, zero, blank);
    }

    public boolean isNumeric() {
        return "LBIJKED".indexOf(type) >= 0 && repeat > 0;
    }

    public boolean isInteger() {
        return "BIJK".indexOf(type) >= 0 && scale == 1;
    }

    /** The bytes of one value. */
    public int size() {
        return switch (type) {
            case 'I' -> 2;
            case 'J', 'E' -> 4;
            case 'K', 'D', 'C', 'P' -> 8;
            case 'M', 'Q' -> 16;
            default -> 1;
        };
    }

    /** The numeric value that starts at a byte, scaled; NaN when it is blank. */
    public double value(ByteBuffer bytes, int at) {
        double stored = switch (type) {
            case 'E' -> bytes.getFloat(at);
            case 'D' -> bytes.getDouble(at);
            case 'L' -> bytes.get(at) == 0 ? Double.NaN : bytes.get(at) == 'T' ? 1 : 0;
            case 'B' -> unlessBlank(bytes.get(at) & 0xff);
            case 'I' -> unlessBlank(bytes.getShort(at));
            case 'J' -> unlessBlank(bytes.getInt(at));
            default -> unlessBlank(bytes.getLong(at));
        };
        return stored * scale + zero;
    }

    /** One element of this column's cell in a row, as text; empty when it is blank. */
    public String text(ByteBuffer row, int element) {
        int at = (int) offset + element * size();
        if (type == 'A') {
            String text = new String(row.array(), row.arrayOffset() + (int) offset, (int) repeat, ISO_8859_1);
            text = (text.indexOf(0) < 0 ? text : text.substring(0, text.indexOf(0))).strip();
            return scale == 1 && zero == 0 ? text : scaled(text);
        } else if (!isNumeric() || element >= repeat || Double.isNaN(value(row, at))) {
            return "";
        } else if (type == 'K' && scale == 1 && zero == 0) {
            return Long.toString(row.getLong(at));
        }
        double value = value(row, at);
        return isInteger() && value == Math.rint(value) ? Long.toString((long) value) : Double.toString(value);
    }

    private String scaled(String text) {
        try {
            return Double.toString(Double.parseDouble(text.replace('D', 'E')) * scale + zero);
        } catch (NumberFormatException e) {
            return text;
        }
    }

    private double unlessBlank(long stored) {
        return blank.isPresent() && stored == blank.getAsLong() ? Double.NaN : (double) stored;
    }

    private long bytes() {
        return type == 'X' ? Math.ceilDiv(repeat, 8) : repeat * size();
    }

    private static OptionalLong integer(String text) {
        try {
            return OptionalLong.of(Long.parseLong(text));
        } catch (NumberFormatException e) {
            return OptionalLong.empty();
        }
    }
}
