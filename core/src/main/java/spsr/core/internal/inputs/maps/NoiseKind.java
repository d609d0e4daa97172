package spsr.core.internal.inputs.maps;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import spsr.core.internal.sphere.units.MapUnit;

/** What a column says about the noise. Where a file has several, the earlier kind is used. */
enum NoiseKind {
    VARIANCE(2, "cov|covariance|var|variance|sigma2", "c"),
    SIGMA(1, "sigma|rms|std|stddev|serror|error|noise[_-]?(sigma|rms)", "err|sig"),
    INVERSE_VARIANCE(-2, "ivar|icov|inv[_-]?(var|cov|n)|n[_-]?inv|inverse[_-]?(co)?variance", "w|wt|wgt|wei|weights?"),
    HITS(0, "n[_-]?obs|n?[_-]?hits?|hit[_-]?(count|map)s?", "n_obs");

    private final int power;
    private final Pattern names;

    /** The first words are enough for a name. The second count only beside a letter for the intensity, as in W_II. */
    NoiseKind(int power, String words, String vague) {
        this.power = power;
        String either = "(" + words + "|" + vague + ")";
        this.names = Pattern.compile("(?i)" + words + "|(ii?|tt?)[_-]" + either + "|" + either + "[_-](ii?|tt?)|(ii|tt)"
                + either + "|" + either + "(ii|tt)|t(cov|var)|(cov|var)[it]");
    }

    /** The noise of Q and of U is named as the intensity's is, with other letters, which are given as a pattern. */
    static String asIntensity(String column, String letters) {
        // They stand apart from the rest of the name, or run together with a word for noise.
        return column.replaceFirst(
                "(?i)(?<![a-z])(%1$s)(?![a-z])|^(%1$s)(?=cov|i?var|wei)|(?<=cov|var|weight|^w|^c)(%1$s)$"
                        .formatted(letters),
                "II");
    }

    static String asIntensity(String column) {
        return asIntensity(column, "qq|qu|uu|q|u");
    }

    /** Whether a name is no more than that of an element of a matrix, such as QU, which may be of covariances or of weights. */
    static boolean isElement(String column, String letters) {
        return column.length() == 2 && column.matches("(?i)" + letters);
    }

    /** What a column holds when nothing says: healpy's II to UU are covariances, and spt3g's TT to UU are weights. */
    static NoiseKind ofElement(List<String> all, String column) {
        if (!isElement(column, "ii|tt|qq|uu")) {
            return SIGMA;
        }
        return all.stream().anyMatch("TT"::equalsIgnoreCase) ? INVERSE_VARIANCE : VARIANCE;
    }

    static Optional<NoiseKind> ofName(String column) {
        return Arrays.stream(values())
                .filter(kind -> kind.names.matcher(column).matches())
                .findFirst();
    }

    /** The kind that a unit gives away. A plain temperature gives none: files often repeat it on every column. */
    static Optional<NoiseKind> ofUnit(String unit) {
        if (unit.matches("(?i)counts?|hits?|samples?")) {
            return Optional.of(HITS);
        }
        return Arrays.stream(values())
                .filter(kind -> kind != SIGMA && kind.sigmaUnit(unit).isPresent())
                .findFirst();
    }

    static NoiseKind ofField(String choice) {
        return valueOf(choice.toUpperCase(Locale.ROOT).replace('-', '_'));
    }

    /** The unit of σ, given that of a column of this kind. */
    Optional<MapUnit> sigmaUnit(String unit) {
        return switch (this) {
            case HITS -> Optional.empty();
            case SIGMA -> MapUnit.parse(unit);
            case VARIANCE, INVERSE_VARIANCE -> MapUnit.parsePower(unit, power);
        };
    }

    /** σ goes as the stored value to this power. */
    double exponent() {
        return this == HITS ? -0.5 : 1.0 / power;
    }

    /** Whether the values of small pixels add up to that of a large one. */
    boolean adds() {
        return power <= 0;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
