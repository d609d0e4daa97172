package spsr.core.internal.sphere.units;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The unit of a column of angles. */
public enum AngleUnit {
    DEG(1, "d|degs?|degrees?|decimaldegrees?|°|º|d+m+s+"),
    RAD(180 / Math.PI, "rads?|radians?"),
    HOURS(15, "h|hrs?|hours?|hourangle|h+m+s+"),
    ARCMIN(1 / 60.0, "arcmins?|arcminutes?|amin|′"),
    ARCSEC(1 / 3600.0, "arcsecs?|arcseconds?|asec|″"),
    MAS(1 / 3.6e6, "mas|milliarcsec(ond)?s?");

    private static final Pattern MARKS = Pattern.compile("[\\s\"':.()\\[\\]+-]");

    private static final Pattern WORD = Pattern.compile(
            "(?i)(?:arc[ -]?(?:min(?:ute)?|sec(?:ond)?)s?|(?<!milli)(?<![a-z])(?:deg(?:ree)?s?|rad(?:ian)?s?|mas|a(?:min|sec)))(?![a-z])|milli-?arc ?sec(?:ond)?s?");

    private final double degrees;
    private final Pattern spellings;

    AngleUnit(double degrees, String spellings) {
        this.degrees = degrees;
        this.spellings = Pattern.compile(spellings);
    }

    public static Optional<AngleUnit> parse(String text) {
        String bare = MARKS.matcher(text.toLowerCase(Locale.ROOT)).replaceAll("");
        for (AngleUnit unit : values()) {
            if (unit.spellings.matcher(bare).matches()) {
                return Optional.of(unit);
            }
        }
        return Optional.empty();
    }

    /** The units that a sentence or a column's name spells out. */
    public static Stream<String> in(String words) {
        return WORD.matcher(words).results().map(MatchResult::group);
    }

    /** Whether a table's way of saying that a column has no unit. */
    public static boolean isNone(String text) {
        return text.matches("(?i)[\\s-]*|none|null|unknown|n/a");
    }

    /** One of this unit, in degrees. */
    public double degrees() {
        return degrees;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
