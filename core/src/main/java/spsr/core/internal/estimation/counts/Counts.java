package spsr.core.internal.estimation.counts;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * dN/dS between two true fluxes, as its mean over them. Each source is shared among the bins as its posterior is, which undoes the
 * boosting, and counts as far as it is likely to be real.
 *
 * @param sources those whose de-boosted flux lies in the bin
 */
public record Counts(
        double lowJy, double highJy, long sources, double perJySr, double errorPerJySr, double completeness) {
    private static final int BINS_PER_DECADE = 5;

    /** In a bin that is less complete, the counts would say more of the prior than of the map. */
    private static final double LEAST_COMPLETENESS = 0.25;

    /** A source of the list, with the chance that it is real. */
    public record Member(CountsLaw.TrueFlux flux, double purity) {}

    public static List<Counts> of(List<Member> list, Completeness selection, CountsLaw law, double areaSr) {
        double[] edges = edges(
                selection.sigmaJy(0.01),
                list.stream().mapToDouble(one -> one.flux.jy()).max().orElse(Double.NaN),
                BINS_PER_DECADE);
        List<Counts> bins = new ArrayList<>();
        for (int i = 1; i < edges.length; i++) {
            double low = edges[i - 1], high = edges[i];
            Share complete = selection.between(low, high, law);
            if (complete.value() >= LEAST_COMPLETENESS) {
                double found = list.stream()
                        .mapToDouble(one -> one.purity * (one.flux.below(high) - one.flux.below(low)))
                        .sum();
                // The upper error of a Poisson count (Gehrels 1986). The root alone is too small for a bin that came
                // out low.
                double error = Math.hypot(1 + Math.sqrt(found + 0.75), found * complete.error() / complete.value());
                double scale = 1 / (complete.value() * areaSr * (high - low));
                long sources = list.stream()
                        .filter(one -> one.flux.jy() >= low && one.flux.jy() < high)
                        .count();
                bins.add(new Counts(low, high, sources, scale * found, scale * error, complete.value()));
            }
        }
        return bins;
    }

    /** Even steps in the logarithm, through 1 Jy, that enclose two fluxes. There are none if either is NaN. */
    public static double[] edges(double lowJy, double highJy, int perDecade) {
        return lowJy > 0 && highJy > 0
                ? IntStream.rangeClosed((int) Math.floor(perDecade * Math.log10(lowJy)), (int)
                                Math.ceil(perDecade * Math.log10(highJy)))
                        .mapToDouble(step -> Math.pow(10, (double) step / perDecade))
                        .toArray()
                : new double[0];
    }
}
