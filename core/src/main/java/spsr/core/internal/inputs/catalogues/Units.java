package spsr.core.internal.inputs.catalogues;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.sphere.units.AngleUnit;
import spsr.core.internal.sphere.units.FluxUnit;

/**
 * The units that a column of numbers may be in, and how a table says which.
 *
 * @param given the user's, which overrides the table's
 * @param usual for a column whose unit is stated nowhere
 * @param field the one that gives it, or empty
 * @param topic what a comment says when it speaks of such a column
 * @param inName finds a unit in a column's name, and {@code inWords} those in a sentence
 * @param factor takes a unit to radians or to Jy
 */
record Units(
        Optional<String> given,
        String usual,
        String choices,
        String field,
        String topic,
        Function<String, Optional<String>> inName,
        Function<String, Stream<String>> inWords,
        Function<String, Optional<Double>> factor) {
    private static final Map<String, Double> SECONDS =
            Map.of("ms", 1e-3, "s", 1.0, "sec", 1.0, "seconds", 1.0, "min", 60.0, "h", 3600.0);

    /** Those of a plain number, which is multiplied by a factor. */
    static Units share(double factor) {
        return new Units(
                Optional.of(""), "", "", "", "", _ -> Optional.empty(), _ -> Stream.empty(), _ -> Optional.of(factor));
    }

    static Units angle(AngleUnit usual, String topic) {
        return new Units(
                Optional.empty(),
                usual.toString(),
                "deg, arcmin, arcsec or rad",
                "",
                topic + "|all angles",
                name -> AngleUnit.in(name.replaceFirst("(?<=[a-z])(?=Deg|Rad$|deg$)", " "))
                        .findFirst(),
                AngleUnit::in,
                text -> AngleUnit.parse(text).map(unit -> Math.toRadians(unit.degrees())));
    }

    /** Those of a right ascension may be in time, which is 15 times as much at the equator. */
    static Units positionError(Options options) {
        Units angle = angle(AngleUnit.ARCMIN, "err|uncert|accura|sigma");
        return new Units(
                options.find(SourceOptions.POSITION_ERROR_UNIT),
                angle.usual,
                "deg, arcmin, arcsec, or s of time",
                SourceOptions.POSITION_ERROR_UNIT.name(),
                angle.topic,
                name -> name.matches("(?i)e_RAs|.*RA.*_(s|sec)")
                        ? Optional.of("s")
                        : name.matches("e_DEs") ? Optional.of("arcsec") : angle.inName.apply(name),
                words -> words.matches("(?i).*\\bsec\\w* of time.*") ? Stream.of("s") : AngleUnit.in(words),
                text -> seconds(text)
                        .map(seconds -> Math.toRadians(seconds / 240))
                        .or(() -> angle.factor.apply(text)));
    }

    static Units flux() {
        return new Units(
                Optional.empty(),
                "Jy",
                "Jy, mJy or uJy",
                SourceOptions.FLUX_UNIT.name(),
                "flux|unit|densit|\\ball\\b",
                FluxUnit::inName,
                FluxUnit::in,
                text -> FluxUnit.parse(text).map(FluxUnit::jansky));
    }

    /** One of a unit of time, in seconds. */
    static Optional<Double> seconds(String unit) {
        return Optional.ofNullable(SECONDS.get(unit.toLowerCase(Locale.ROOT)));
    }

    Units with(Optional<String> otherGiven, String otherUsual) {
        return new Units(otherGiven, otherUsual, choices, field, topic, inName, inWords, factor);
    }

    /** The nearest statement holds: the user's, the column's, its name's, its description's, and last a comment's. */
    Optional<String> stated(Sheet sheet, Heading heading) {
        String name = heading.name();
        Pattern naming = Pattern.compile("(?<!\\w)" + Pattern.quote(name) + "(?!\\w)");
        Pattern onTopic = Pattern.compile("(?i)" + topic);
        return given.or(() -> Optional.of(heading.unit()).filter(unit -> !unit.isEmpty()))
                .or(() -> inName.apply(name))
                .or(() -> onlyOne(sheet, name, heading.column().description().lines()))
                .or(() -> onlyOne(sheet, name, clauses(sheet).filter(naming.asPredicate())))
                .or(() -> onlyOne(sheet, name, clauses(sheet).filter(onTopic.asPredicate())));
    }

    private static Stream<String> clauses(Sheet sheet) {
        return Pattern.compile("\\R|[;.]\\s|(?:,|\\sand)\\s(?!in\\b)(?=[^,]*\\S\\s++(?:in\\s|[(\\[]))")
                .splitAsStream(sheet.table().remarks());
    }

    /** In "brighter than 100 mJy", the unit is that of another number. */
    private Optional<String> onlyOne(Sheet sheet, String column, Stream<String> sentences) {
        List<String> named = sentences
                .flatMap(words -> inWords.apply(words.replaceAll("(?<!\\p{L})\\d[\\d.]*+\\s*+(?!in\\b)\\p{L}++", "")))
                .toList();
        if (named.stream().map(factor).distinct().count() > 1) {
            String some = named.stream().distinct().limit(4).collect(Collectors.joining(" and "));
            throw sheet.refuse(
                    "does not make plain the unit of column " + Input.quote(column) + ": it speaks of " + some + ".",
                    field.isEmpty() ? "Put the unit in the column's name." : "Set the field '" + field + "'.");
        }
        return named.stream().findFirst();
    }
}
