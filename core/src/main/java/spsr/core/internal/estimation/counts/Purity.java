package spsr.core.internal.estimation.counts;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import spsr.core.internal.estimation.algebra.Matrices;

/**
 * The share of a list's peaks that are sources. The CMB and the noise make as many peaks of one sign as of the other, so the peaks of
 * the other sign count the false ones. Some of those are real too, such as clusters, and are told apart by how slowly their number falls
 * with the height. So their heights are fitted as a mixture of three laws.
 */
public final class Purity {
    /** Those of counts of real objects, and of the tail of a sky that is not Gaussian. */
    private static final double REAL_SLOPE = 2, TAIL_SLOPE = 7;

    /** Over the lowest height. Higher peaks tell nothing of those near the threshold. */
    private static final double SPAN = 2.5;

    /** One peak's chance is the purity of those within so many standard deviations of it. */
    private static final double REACH = 0.25;

    private static final int STEPS = 300;

    /**
     * One law of the heights ν.
     *
     * @param above the share of its peaks above a height
     */
    private record Law(DoubleUnaryOperator above, boolean real) {
        double between(double low, double high) {
            return above.applyAsDouble(low) - above.applyAsDouble(high);
        }
    }

    private final double[] listed;
    private final double lowest;

    private final List<Law> laws;
    /** By law, its peaks above the lowest height. */
    private final double[] peaks;

    /**
     * Fits the mixture by expectation-maximisation.
     *
     * @param listed the heights of the peaks of the list's sign, from {@code lowest} up
     * @param opposite those of the other sign, without it
     */
    public Purity(double[] listed, double[] opposite, double lowest) {
        this.listed = listed;
        this.lowest = lowest;

        laws = List.of(
                // A Gaussian field has ν·exp(−ν²/2) peaks above a high ν (Bond and Efstathiou 1987).
                new Law(v -> v / lowest * Math.exp((lowest * lowest - v * v) / 2), false),
                new Law(v -> Math.pow(v / lowest, 1 - TAIL_SLOPE), false),
                new Law(v -> Math.pow(v / lowest, 1 - REAL_SLOPE), true));
        List<double[]> densities = Arrays.stream(opposite)
                .filter(v -> v >= lowest && v < SPAN * lowest)
                .mapToObj(v -> laws.stream()
                        .mapToDouble(law -> law.between(v, 1.001 * v))
                        .toArray())
                .toList();
        peaks = new double[] {1, 1, 1};
        for (int step = 0; step < STEPS; step++) {
            double[] sums = new double[peaks.length];
            densities.forEach(own -> Matrices.addScaled(1 / Matrices.dot(own, peaks), own, sums, sums.length));
            Arrays.setAll(peaks, k -> peaks[k] * sums[k] / laws.get(k).between(lowest, SPAN * lowest));
        }
    }

    /** That of the list's highest peak. */
    public double highest() {
        return Arrays.stream(listed).max().orElse(0);
    }

    /** The chance that a peak of this height is a source. */
    public double at(double height) {
        double low = Math.max(lowest, height - REACH);
        return height > SPAN * lowest
                ? 1
                : between(low, height + REACH).map(Share::value).orElse(1.0);
    }

    /** Absent where the list has no peak. The error holds the doubt in the expected number of false ones, and their own scatter. */
    public Optional<Share> between(double low, double high) {
        double members = Arrays.stream(listed).filter(v -> v >= low && v < high).count(), wrong = 0, variance = 0;
        for (int k = 0; k < peaks.length; k++) {
            double share = laws.get(k).real ? 0 : laws.get(k).between(low, high);
            wrong += peaks[k] * share;
            variance += (peaks[k] + 1) * share * share;
        }
        return members == 0
                ? Optional.empty()
                : Optional.of(new Share(
                        Math.max(0, 1 - wrong / members), Math.min(0.5, Math.sqrt(variance + wrong) / members)));
    }
}
