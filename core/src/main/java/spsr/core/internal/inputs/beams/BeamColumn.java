package spsr.core.internal.inputs.beams;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import spsr.core.BadInputException;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.options.InputOptions;

/**
 * A column of a beam's table, and what the file's words say of it.
 *
 * @param values NaN where a cell holds no number
 */
record BeamColumn(int index, String name, double[] values) {
    private static final String ELL = "[_{(\\[ ]*\\\\?(l|ell|ℓ)[})\\]]*";
    private static final String SQUARE = "(\\^|\\*\\*)\\{?2|²";
    private static final Pattern SQUARED_NAME = Pattern.compile("(.*[_ -])?w" + ELL + "([_ -].*)?|[teb]{2}_2_[teb]{2}"
            + "|.*(" + SQUARE + ").*|(.*[_ -])?(squared?|sq)([_ -].*)?|(b|beam)(2" + ELL + "|(" + ELL + ")?(2|sq))");
    private static final Pattern AMPLITUDE_NAME = Pattern.compile("b(" + ELL + ")?([_ -].*)?|.*(transfer|ampl).*");
    private static final Pattern SQUARED_WORDS =
            Pattern.compile("\\bsquared?\\b|\\bb(" + ELL + ")?[)|]?\\s*(" + SQUARE + ")|\\bw" + ELL + "(?![a-z])");
    private static final Pattern AMPLITUDE_WORDS = Pattern.compile(
            "amplitude|\\b(be|not|un|non)[ -]?squared|square (it|this|them)|\\bnot (the |its )?(square|w" + ELL + ")");
    private static final Pattern ROOT_WORDS = Pattern.compile("square root|sqrt");
    private static final Pattern SPECTRUM_WORDS = Pattern.compile("\\bc" + ELL + "(?![a-z])|power spectr");

    private static final Pattern INTENSITY = Pattern.compile("(.*[_ -])?(t|tt|i|temperature|intensity|nominal)");
    private static final Pattern NO_BEAM = Pattern.compile(
            "(.*[_ -])?(unc(ert.*)?|sigma|std|eig(en)?|delta|mode)(\\d*|[_ -].*)|.*err(or)?s?([_ -].*)?");
    /** Columns whose shapes differ by less than this are one beam, as are healpy's for T, E and B. */
    private static final double ALIKE = 0.003;
    /** A column that stays below this holds errors or leakage, if another holds more. */
    private static final double LEAST_START = 0.1;

    /** The only beam among a table's columns, or the intensity's. With none, the first column, to be refused later. */
    static BeamColumn choose(Input input, List<BeamColumn> columns) {
        // The beam of a filtered map rises before it falls.
        boolean plain = columns.stream().anyMatch(column -> column.falls() && column.top() > LEAST_START);
        List<BeamColumn> beams = columns.stream()
                .filter(column -> column.falls() || (!plain && column.peaks()))
                .toList();
        if (beams.isEmpty()) {
            return columns.getFirst();
        }
        beams = narrow(beams, column -> !isOfErrors(column.name));
        // Errors and leakage fall too, but from far lower.
        double highest = beams.stream().mapToDouble(BeamColumn::top).max().orElseThrow();
        beams = narrow(beams, column -> column.top() > 0.1 * highest);
        beams = narrow(beams, column -> column.isNamed(INTENSITY));
        beams = narrow(beams, column -> !column.isNamed(SQUARED_NAME));
        BeamColumn first = beams.getFirst();
        if (!beams.stream().allMatch(first::isLike)) {
            throw new BadInputException(
                    InputOptions.BEAM_COLUMN.name(),
                    Input.quote(input.name()) + " holds several beams, in the columns "
                            + beams.stream()
                                    .limit(20)
                                    .map(column -> Input.quote(column.name))
                                    .collect(joining(", "))
                            + ".",
                    "Set the field 'beamColumn' to one of them.");
        }
        return first;
    }

    /** Those that pass, or all if none does. */
    static <T> List<T> narrow(List<T> columns, Predicate<T> test) {
        return columns.stream().anyMatch(test) ? columns.stream().filter(test).toList() : columns;
    }

    /** Whether this is b_ℓ² and not b_ℓ. "Window function" does not tell: Planck and healpy say it of b_ℓ. */
    boolean isSquared(Input input, String preamble) {
        String words = preamble.toLowerCase(Locale.ROOT)
                .replaceAll("square(d| of)[^.\\n]*amplitude|amplitude\\W*squared", "squared");
        if (isNamed(SQUARED_NAME)) {
            return true;
        } else if (AMPLITUDE_WORDS.matcher(words).find()) {
            return false;
        }
        boolean root = ROOT_WORDS.matcher(words).find();
        boolean said = root || SQUARED_WORDS.matcher(words).find();
        // A header may only tell how b_ℓ acts on a power spectrum, and a root may have been taken or be left to take.
        boolean doubtful = root
                || isNamed(AMPLITUDE_NAME)
                || (SPECTRUM_WORDS.matcher(words).find() && !words.matches("(?s).*\\bw" + ELL + "(?![a-z]).*"));
        boolean hinted = input.name().matches("(?i)(.*[_. -])?(w_?(l|ell)|squared|b_?l2)([_. -].*)?");
        if (said ? doubtful : hinted && !isNamed(AMPLITUDE_NAME)) {
            throw input.refuse(
                    "does not make plain whether it holds b_l or its square.",
                    "Set the field 'beamKind' to transfer for b_l, or to window for its square.");
        } else if (said) {
            input.warn("speaks of a square, so it is read as b_l^2. If it holds b_l, set 'beamKind' to transfer.");
        } else if (name.matches("(?i)w|win(dow)?.*")
                || (words.contains("window")
                        && !isNamed(AMPLITUDE_NAME)
                        && !words.matches("(?s).*\\bb" + ELL + ".*"))) {
            input.warn("calls itself a window function, and is read as b_l. If it holds b_l^2, set 'beamKind' to"
                    + " window.");
        }
        return said;
    }

    static boolean isOfErrors(String name) {
        return NO_BEAM.matcher(name.toLowerCase(Locale.ROOT)).matches();
    }

    boolean isIntensity() {
        return isNamed(INTENSITY);
    }

    private boolean isNamed(Pattern pattern) {
        return pattern.matcher(name.toLowerCase(Locale.ROOT)).matches();
    }

    private double top() {
        return Arrays.stream(values).filter(Double::isFinite).max().orElse(0);
    }

    private boolean falls() {
        // The monopole and the dipole are often left at zero.
        double start = Math.max(values[0], Math.max(values[1], values[2]));
        return start > 0
                && values[values.length - 1] < start
                && Arrays.stream(values).noneMatch(value -> Math.abs(value) > 2 * start);
    }

    private boolean peaks() {
        return top() > LEAST_START && values[values.length - 1] < top();
    }

    private boolean isLike(BeamColumn other) {
        int peak = IntStream.range(2, values.length)
                .reduce((a, b) -> values[b] > values[a] ? b : a)
                .orElseThrow();
        return IntStream.range(2, values.length)
                .noneMatch(i -> Math.abs(values[i] / values[peak] - other.values[i] / other.values[peak]) > ALIKE);
    }
}
