package spsr.common;

import java.util.List;
import java.util.Locale;

/** Sizes in bytes, for people. */
public final class Sizes {
    private static final List<String> UNITS = List.of("KiB", "MiB", "GiB", "TiB");

    private Sizes() {}

    public static String inWords(long bytes) {
        String words = bytes + " bytes";
        double value = bytes;
        for (String unit : UNITS) {
            value /= 1024;
            if (value >= 1) {
                words = String.format(Locale.ROOT, "%.1f %s", value, unit).replace(".0 ", " ");
            }
        }
        return words;
    }
}
