package spsr.core.internal.sphere.units;

import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The unit of a column of flux densities. A point source's peak per beam is its flux. */
public enum FluxUnit {
    JY(1),
    MILLI(1e-3),
    MICRO(1e-6),
    NANO(1e-9),
    KILO(1e3);

    /** Tables in capitals write MJY for the millijansky; only the exact MJy is a million janskys. */
    private static final String SPELLING = "(?!MJy)(?i:(m|milli-?|[uµμ]|mu|micro-?|n|nano|k|10-[36] ?)?(?:jy|janskys?)"
            + "(?:[ _]?(?:/|per|\\.|)[ _]?(?:beam|bm)(?:(?:\\^|\\*\\*)?\\{?-1\\}?)?)?)";

    private static final Pattern WHOLE =
            Pattern.compile("[\\s(\\[]*+(?:beam(?:\\*\\*|\\^)?-1[ .])?" + SPELLING + "[\\s)\\]]*+");
    private static final Pattern WORD = Pattern.compile("(?<!\\p{L})(?>" + SPELLING + ")(?!\\p{L}|\\s?/|[ ._]?sr)");
    /** Run together with a name, as in fluxmJy. The last letters of sum, nu and peak are no prefixes. */
    private static final Pattern ENDING =
            Pattern.compile("(?i)((?<!su|[cm]|mu|bea)m|(?<![nm])u)?jy(beam)?(?!\\p{L}|\\s?/|_?sr)");

    private final double jansky;

    FluxUnit(double jansky) {
        this.jansky = jansky;
    }

    public static Optional<FluxUnit> parse(String text) {
        Matcher unit = WHOLE.matcher(text);
        return unit.matches() ? Optional.of(ofPrefix(unit.group(1))) : Optional.empty();
    }

    /** The units that a sentence names. */
    public static Stream<String> in(String words) {
        return WORD.matcher(words).results().map(MatchResult::group);
    }

    /** The unit in a column's name. */
    public static Optional<String> inName(String name) {
        return in(name).findFirst()
                .or(() -> ENDING.matcher(name)
                        .results()
                        .map(unit -> unit.group().toLowerCase(Locale.ROOT))
                        .findFirst());
    }

    private static FluxUnit ofPrefix(@Nullable String prefix) {
        return switch (Objects.requireNonNullElse(prefix, "")
                .toLowerCase(Locale.ROOT)
                .replaceFirst("[- ]$", "")) {
            case "" -> JY;
            case "m", "milli", "10-3" -> MILLI;
            case "n", "nano" -> NANO;
            case "k" -> KILO;
            default -> MICRO;
        };
    }

    /** One of this unit, in Jy. */
    public double jansky() {
        return jansky;
    }
}
