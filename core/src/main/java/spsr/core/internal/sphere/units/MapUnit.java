package spsr.core.internal.sphere.units;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The unit of a map's values.
 *
 * @param scale one of this unit, in K or in Jy/sr
 * @param perBeam whether it is a brightness with the beam's solid angle in the place of the steradian
 */
public record MapUnit(Kind kind, double scale, boolean perBeam) {
    public static final MapUnit MILLIKELVIN = new MapUnit(Kind.THERMODYNAMIC, 1e-3);
    public static final String EXAMPLES = "K_CMB, mK, uK_CMB, K_RJ, mK_RJ, uK_RJ, Jy/sr, MJy/sr or Jy/beam";

    private static final double PLANCK = 6.62607015e-34;
    private static final double BOLTZMANN = 1.380649e-23;
    private static final double LIGHT = 299_792_458;
    private static final double CMB_KELVIN = 2.7255;
    private static final double JANSKY = 1e-26;

    private static final Pattern FACTOR =
            Pattern.compile("(?:10(?:\\*\\*|\\^|(?=[+-]))|1(?:\\.0*)?[eE])([+-]?\\d{1,2})[*.]?");
    private static final Pattern TEMPERATURE = Pattern.compile("(|m|milli|u|mu|micro|n|nano)k(?:elvins?)?(?:"
            + "(t?cmb|thermo(?:dynamic)?)|(t?rj|rayleigh-?jeans|ant(?:enna)?|b|tb|brightness))?(?:temp(?:erature)?)?");
    private static final Pattern BRIGHTNESS = Pattern.compile(
            "(?i)(|m|k|u|mega)(?:jy|jansky)(?:/(?:sr|ster(?:ad(?:ian)?)?|beam)|[.*]?(?:sr|beam)(?:\\^|\\*\\*)?-1)");

    /** What a unit measures. */
    public enum Kind {
        /** A temperature that does not say which. By itself it is thermodynamic; beside a map, it is of the map's kind. */
        TEMPERATURE,
        THERMODYNAMIC,
        RAYLEIGH_JEANS,
        BRIGHTNESS
    }

    public MapUnit(Kind kind, double scale) {
        this(kind, scale, false);
    }

    /** Reads the spellings of WMAP, Planck, healpy and astropy. */
    public static Optional<MapUnit> parse(String text) {
        String bare = text.replaceAll("\\\\(rm|mathrm|text)|[\\s,_()\\[\\]{}$\\\\]", "")
                .replaceAll("[µμ]", "u");
        Matcher factor = FACTOR.matcher(bare);
        double scale = factor.lookingAt() ? Math.pow(10, Integer.parseInt(factor.group(1))) : 1;
        bare = factor.lookingAt() ? bare.substring(factor.end()) : bare;

        Matcher temperature = TEMPERATURE.matcher(bare.toLowerCase(Locale.ROOT));
        if (temperature.matches()) {
            Kind kind = temperature.group(2) != null
                    ? Kind.THERMODYNAMIC
                    : temperature.group(3) != null ? Kind.RAYLEIGH_JEANS : Kind.TEMPERATURE;
            return Optional.of(new MapUnit(kind, scale * prefix(temperature.group(1))));
        }
        Matcher brightness = BRIGHTNESS.matcher(bare);
        boolean perBeam = bare.toLowerCase(Locale.ROOT).contains("beam");
        // In one case throughout, "mjy/sr" and "MJY/BEAM" may be milli or mega.
        if (brightness.matches() && !bare.startsWith(perBeam ? "MJY" : "mjy")) {
            String prefix = brightness.group(1);
            return Optional.of(new MapUnit(
                    Kind.BRIGHTNESS,
                    scale * prefix(prefix.equals("M") ? "mega" : prefix.toLowerCase(Locale.ROOT)),
                    perBeam));
        }
        return Optional.empty();
    }

    /** Reads a unit raised to the power 2 or -2, such as "(K_CMB)^2" or "MJy2 sr-2", and gives the unit itself. */
    public static Optional<MapUnit> parsePower(String text, int power) {
        String bare = text.replaceAll("[\\s(){}^]|\\*\\*", "").replace('²', '2');
        if (bare.startsWith("1/")) {
            return power < 0 ? parsePower(bare.substring(2), 2) : Optional.empty();
        }
        Matcher factor = FACTOR.matcher(bare);
        double scale = factor.lookingAt() ? Math.pow(10, Double.parseDouble(factor.group(1)) / power) : 1;
        bare = factor.lookingAt() ? bare.substring(factor.end()) : bare;
        if (power < 0) {
            bare = bare.replaceFirst("^(sr|beam)2/(.*)2$", "$2/$1-2");
        } else {
            bare = bare.replaceFirst("2\\.?(sr|beam)-2$", "/$12");
        }
        if (!bare.contains(Integer.toString(power)) || (power > 0 && bare.contains("-2"))) {
            return Optional.empty();
        }
        return parse(bare.replace(Integer.toString(power), ""))
                .map(unit -> new MapUnit(unit.kind, unit.scale * scale, unit.perBeam));
    }

    private static double prefix(String prefix) {
        return switch (prefix) {
            case "mega" -> 1e6;
            case "k" -> 1e3;
            case "m", "milli" -> 1e-3;
            case "u", "mu", "micro" -> 1e-6;
            case "n", "nano" -> 1e-9;
            default -> 1;
        };
    }

    /** Settles a temperature that does not say which kind it is. */
    public MapUnit orKind(Kind fallback) {
        return kind == Kind.TEMPERATURE && fallback != Kind.BRIGHTNESS ? new MapUnit(fallback, scale) : this;
    }

    /** The integral over the sky, in this unit times steradians, of a source of 1 Jy. */
    public double perJansky(double frequencyGhz) {
        if (kind == Kind.BRIGHTNESS) {
            return 1 / scale;
        }
        double hertz = frequencyGhz * 1e9;
        double rayleighJeans = 2 * BOLTZMANN * hertz * hertz / (LIGHT * LIGHT);
        double half = PLANCK * hertz / (2 * BOLTZMANN * CMB_KELVIN);
        // dB/dT of Planck's law is the Rayleigh-Jeans slope times x² eˣ / (eˣ - 1)², which is ((x/2) / sinh(x/2))².
        double slope =
                kind == Kind.RAYLEIGH_JEANS ? rayleighJeans : rayleighJeans * Math.pow(half / Math.sinh(half), 2);
        return JANSKY / (slope * scale);
    }

    /** Whether the two differ only by a factor that does not depend on the frequency. */
    public boolean isLike(MapUnit other) {
        return perBeam == other.perBeam && orKind(Kind.THERMODYNAMIC).kind == other.orKind(Kind.THERMODYNAMIC).kind;
    }

    /** One of this unit, in another. The frequency matters only between units that are not alike. */
    public double in(MapUnit other, double frequencyGhz) {
        return isLike(other) ? scale / other.scale : other.perJansky(frequencyGhz) / perJansky(frequencyGhz);
    }

    /** One spelling for each unit, which {@link #parse} reads. */
    @Override
    public String toString() {
        long exponent = Math.round(Math.log10(scale));
        String prefix = switch ((int) exponent) {
            case 0 -> "";
            case -3 -> "m";
            case -6 -> "u";
            default -> kind == Kind.BRIGHTNESS && exponent == 6 ? "M" : "1e" + exponent + " ";
        };
        return prefix
                + (perBeam
                        ? "Jy/beam"
                        : kind == Kind.BRIGHTNESS ? "Jy/sr" : kind == Kind.RAYLEIGH_JEANS ? "K_RJ" : "K_CMB");
    }
}
