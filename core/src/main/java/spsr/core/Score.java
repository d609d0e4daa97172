package spsr.core;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hipparchus.stat.StatUtils;
import spsr.core.internal.outputs.results.Csv;
import spsr.core.internal.pipeline.scoring.Matches;
import spsr.core.internal.pipeline.scoring.Matches.Pair;

/** The fluxes of one run against the truth. An error is the measured flux less the true one. */
public final class Score {
    private static final double DEFAULT_MATCH_ARCMIN = 10;

    private final Matches matches;

    /**
     * The errors of the sources within one range of true flux. A figure that the sources do not give is NaN.
     *
     * @param madMjy the mean absolute deviation from the truth
     * @param pullScatter the standard deviation of each error over its error bar, which is 1 when the error bars are right
     */
    public record Range(String label, int count, double biasMjy, double rmseMjy, double madMjy, double pullScatter) {}

    private Score(Matches matches) {
        this.matches = matches;
    }

    /** Matches rows within 10 arcmin. */
    public static Score of(Path truth, Path fluxes) throws IOException {
        return of(truth, fluxes, DEFAULT_MATCH_ARCMIN);
    }

    /**
     * Matches the rows that are each other's nearest. Both tables need positions and a column {@code flux_jy}.
     *
     * @throws BadInputException if a table cannot be read, or no row with a flux matches
     */
    public static Score of(Path truth, Path fluxes, double matchArcmin) throws IOException {
        if (!(matchArcmin > 0 && matchArcmin <= 1800)) {
            throw new BadInputException("matchArcmin", matchArcmin + " is out of range.", "Give above 0, up to 1800.");
        }
        Matches matches = Matches.of(truth, fluxes, Math.toRadians(matchArcmin / 60));
        if (matches.pairs().isEmpty()) {
            throw new BadInputException(
                    "fluxes",
                    "No flux of " + fluxes + " lies within " + matchArcmin + " arcmin of a true one.",
                    "Check that the run is of this sky.");
        }
        return new Score(matches);
    }

    /** The paper's three ranges: under 1 Jy, 1 to 5, and from 5 up. */
    public List<Range> ranges() {
        return List.of(
                range("< 1 Jy", within(Double.NEGATIVE_INFINITY, 1)),
                range("1 to 5 Jy", within(1, 5)),
                range(">= 5 Jy", within(5, Double.POSITIVE_INFINITY)));
    }

    /** The errors of Q and those of U, over all sources. Empty unless both tables have {@code q_jy} and {@code u_jy}. */
    public List<Range> polarisation() {
        return matches.q().isEmpty() || matches.u().isEmpty()
                ? List.of()
                : List.of(range("Q", matches.q()), range("U", matches.u()));
    }

    /** The errors of the sources whose true flux is at least {@code fromJy} and below {@code belowJy}. */
    public double[] errorsMjy(double fromJy, double belowJy) {
        return errorsMjy(within(fromJy, belowJy));
    }

    /** The true sources that have no measured flux. */
    public int missed() {
        return matches.missed();
    }

    /** The rows of a run on a real map that match no planted source. The map has sources of its own, so they cannot be judged. */
    public int unplanted() {
        return matches.unplanted();
    }

    /** The rows of the run that match no row of a simulated sky's truth. */
    public int spurious() {
        return matches.spurious();
    }

    /** Runs side by side as plain text, a line for each, in the order of the map. Those with Q and U get a second table. */
    public static String table(Map<String, Score> runs) {
        Map<String, Score> polarised = new LinkedHashMap<>(runs);
        polarised.values().removeIf(score -> score.polarisation().isEmpty());
        return table(runs, Score::ranges) + (polarised.isEmpty() ? "" : table(polarised, Score::polarisation));
    }

    private static String table(Map<String, Score> runs, Function<Score, List<Range>> ranges) {
        int width = runs.keySet().stream().mapToInt(String::length).max().orElse(0);
        String name = "%-" + Math.max(width, 3) + "s";
        StringBuilder text = new StringBuilder(String.format(Locale.ROOT, name, "mJy"));
        List<Range> heads = runs.values().stream().findFirst().map(ranges).orElse(List.of());
        heads.forEach(range -> text.append(String.format(Locale.ROOT, " | %-29s", range.label())));
        text.append('\n').append(String.format(Locale.ROOT, name, ""));
        text.append(" |     n  bias  RMSE   MAD  pull".repeat(heads.size())).append('\n');
        runs.forEach((label, score) -> {
            text.append(String.format(Locale.ROOT, name, label));
            ranges.apply(score).forEach(range -> text.append(cells(range)));
            if (score.missed() + score.spurious() + score.unplanted() > 0) {
                text.append(" | " + score.missed() + " missed, "
                        + (score.unplanted() > 0
                                ? score.unplanted() + " of the map's own"
                                : score.spurious() + " spurious"));
            }
            text.append('\n');
        });
        return text.toString().replaceAll(" +\n", "\n");
    }

    /** Writes a row for each range of each run, given by sky and then by run, in the order of the maps. */
    public static void writeCsv(Map<String, Map<String, Score>> skies, Path file) throws IOException {
        List<List<String>> rows = new ArrayList<>();
        skies.forEach((sky, runs) ->
                runs.forEach((run, score) -> Stream.concat(score.ranges().stream(), score.polarisation().stream())
                        .forEach(range -> rows.add(List.of(
                                sky,
                                run,
                                range.label(),
                                Integer.toString(range.count()),
                                figure("%.1f", range.biasMjy()),
                                figure("%.1f", range.rmseMjy()),
                                figure("%.1f", range.madMjy()),
                                figure("%.3f", range.pullScatter()))))));
        List<String> header =
                List.of("sky", "run", "range", "count", "bias_mjy", "rmse_mjy", "mad_mjy", "pull_scatter");
        Csv.write(file, header, rows.size(), rows::get);
    }

    private static String figure(String format, double value) {
        return Double.isNaN(value) ? "" : String.format(Locale.ROOT, format, value);
    }

    private static String cells(Range of) {
        return String.format(
                        Locale.ROOT,
                        " | %5d %5.0f %5.0f %5.0f %5.2f",
                        of.count,
                        of.biasMjy,
                        of.rmseMjy,
                        of.madMjy,
                        of.pullScatter)
                .replace("NaN", "  -");
    }

    private static Range range(String label, List<Pair> pairs) {
        double[] errors = errorsMjy(pairs);
        double[] pulls = pairs.stream()
                .filter(pair -> pair.errorJy() > 0)
                .mapToDouble(pair -> (pair.measuredJy() - pair.trueJy()) / pair.errorJy())
                .toArray();
        double rmse = Math.sqrt(StatUtils.sumSq(errors) / errors.length);
        double mad = StatUtils.mean(Arrays.stream(errors).map(Math::abs).toArray());
        double scatter = pulls.length < 2 ? Double.NaN : Math.sqrt(StatUtils.variance(pulls));
        return new Range(label, errors.length, StatUtils.mean(errors), rmse, mad, scatter);
    }

    private static double[] errorsMjy(List<Pair> pairs) {
        return pairs.stream()
                .mapToDouble(pair -> 1e3 * (pair.measuredJy() - pair.trueJy()))
                .toArray();
    }

    private List<Pair> within(double fromJy, double belowJy) {
        return matches.pairs().stream()
                .filter(pair -> pair.trueJy() >= fromJy && pair.trueJy() < belowJy)
                .toList();
    }
}
