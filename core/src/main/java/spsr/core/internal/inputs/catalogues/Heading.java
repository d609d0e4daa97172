package spsr.core.internal.inputs.catalogues;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.tables.Table.Column;
import spsr.core.internal.sphere.healpix.Equinox;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.units.AngleUnit;
import spsr.core.internal.sphere.units.FluxUnit;

/**
 * What a column's name and metadata say that it holds.
 *
 * @param key the name in lower case, without its unit and punctuation
 * @param unit the stated one, else the one in the name, else empty
 */
record Heading(int index, Column column, String key, String unit) {
    private static final Pattern BRACKETS = Pattern.compile("[(\\[]([^()\\[\\]]*)[)\\]]");
    private static final Pattern SUFFIX = Pattern.compile(
            "(?i)(.+?)(?:[\\s_/-]++(?:in )?(deg|degrees?|rad|radians?|hours?|hrs?|hms|dms|arcmin|arcsec|[mu]?jy)"
                    + "|(?<=ra|de|dec|lon|lat|\\d{4})(deg|rad|hms|dms))");
    /** Astropy stores a SkyCoord as "coord.ra", and CDS writes "RAdeg1950". */
    private static final Pattern AROUND =
            Pattern.compile("^\\w{2,}\\.(?=(ra|dec|l|b|lon|lat)$)|(?i)(?<=^ra|^de|^dec)_?deg(?=_?[bj]?\\d{4}$)");

    private static final Pattern PUNCTUATION = Pattern.compile("[^\\p{L}\\d]");
    private static final String EQUINOX = "(j|50|[bj]?(1[89]\\d\\d|2000)0?|icrs|fk[45]([bj]?\\d{4})?)?";
    private static final Pattern PAIR =
            Pattern.compile("(coord(s|inates)?\\d?|pos(ition)?|ra(\\d{4})?dec?|skycoord|equatorial|g?long?g?lat)"
                    + EQUINOX + "|icrs|fk[45]");

    /** The columns that may hold a position. A null frame is one that the name does not tell. */
    enum Axis {
        GALACTIC_LON(
                Frame.GALACTIC,
                true,
                "pos.galactic.lon",
                "glong?|l|lii|gl|gal(actic)?(l|long?|longitude)l?|(l|lon)gal"),
        GALACTIC_LAT(
                Frame.GALACTIC, false, "pos.galactic.lat", "glat|b|bii|gb|gal(actic)?(b|lat|latitude)b?|(b|lat)gal"),
        RA(Frame.EQUATORIAL, true, "pos.eq.ra", "(ra|alpha|rightascension|α)" + EQUINOX),
        DEC(Frame.EQUATORIAL, false, "pos.eq.dec", "(de|decl?|delta|declination|δ)" + EQUINOX),
        ECLIPTIC_LON(Frame.ECLIPTIC, true, "pos.ecliptic.lon", "(elong?|ecl(iptic)?(lon|longitude))" + EQUINOX),
        ECLIPTIC_LAT(Frame.ECLIPTIC, false, "pos.ecliptic.lat", "(elat|ecl(iptic)?(lat|latitude))" + EQUINOX),
        LON(null, true, "", "long?|longitude"),
        LAT(null, false, "", "lat|latitude");

        final @Nullable Frame frame;
        final boolean longitude;
        private final String ucd;
        private final Pattern names;

        Axis(@Nullable Frame frame, boolean longitude, String ucd, String names) {
            this.frame = frame;
            this.longitude = longitude;
            this.ucd = ucd;
            this.names = Pattern.compile(names);
        }
    }

    static Heading of(int index, Column column) {
        String name = column.name();
        String unit = AngleUnit.isNone(column.unit()) ? "" : column.unit();
        Matcher brackets = BRACKETS.matcher(name);
        while (unit.isEmpty() && brackets.find()) {
            String inside = brackets.group(1);
            unit = AngleUnit.parse(inside).isPresent() || FluxUnit.parse(inside).isPresent() ? inside : "";
        }
        name = brackets.replaceAll("").strip();
        Matcher suffix = SUFFIX.matcher(name);
        if (suffix.matches()) {
            name = suffix.group(1);
            unit = unit.isEmpty() ? suffix.group(suffix.group(2) == null ? 3 : 2) : unit;
        }
        name = AROUND.matcher(name).replaceFirst("");
        return new Heading(index, column, bare(name), unit);
    }

    static String bare(String name) {
        return PUNCTUATION.matcher(name).replaceAll("").toLowerCase(Locale.ROOT);
    }

    String name() {
        return column.name();
    }

    /** For a message. */
    String quoted() {
        return Input.quote(name());
    }

    static List<Heading> all(List<Column> columns) {
        return IntStream.range(0, columns.size())
                .mapToObj(i -> of(i, columns.get(i)))
                .toList();
    }

    static Heading of(String name) {
        return of(0, new Column(name, ""));
    }

    /** Whether the name or the UCD is that of a whole position. */
    boolean isPair() {
        return PAIR.matcher(key).matches()
                || List.of("pos.eq", "pos.galactic", "pos.ecliptic").contains(ucds().getFirst());
    }

    /** A UCD settles the matter, either way: "b" with the UCD of a magnitude is no latitude. */
    Optional<Axis> axis() {
        String primary = ucds().getFirst();
        boolean mayBeNamed = primary.isEmpty() || primary.startsWith("pos");
        return Stream.concat(
                        Arrays.stream(Axis.values()).filter(axis -> !primary.isEmpty() && primary.equals(axis.ucd)),
                        Arrays.stream(Axis.values())
                                .filter(axis ->
                                        mayBeNamed && axis.names.matcher(key).matches()))
                .findFirst();
    }

    /** In lower case. The first generation's, such as POS_EQ_RA_MAIN, are put in today's words. */
    List<String> ucds() {
        if (column.ucd().isEmpty()) {
            return List.of("");
        }
        String ucd = column.ucd()
                .replaceFirst("^ID_(MAIN|IDENTIFIER)$", "meta.id")
                .replace("POS_GAL_", "pos.galactic.")
                .replace("_MAIN", ";meta.main")
                .replace('_', '.');
        return List.of(ucd.toLowerCase(Locale.ROOT).replace(" ", "").split(";", -1));
    }

    /** Whether it says that it is of another equinox than J2000. */
    boolean isOld() {
        return Equinoxes.stated(List.of(this)).stream().anyMatch(equinox -> !equinox.equals(Equinox.J2000));
    }

    /** Lower for a column that is more surely the position: a spectral index is often called alpha. */
    int rank() {
        return ucds().contains("meta.main") ? 0 : key.matches("l|b|alpha|delta|de") ? 2 : 1;
    }
}
