package spsr.core.internal.estimation.solver;

import org.hipparchus.distribution.continuous.ChiSquaredDistribution;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Parallel;

/**
 * The noise, as the constraint sees it: χ² = Σ weight × residual² / leastVariance ≤ ε².
 *
 * @param values the least variance over each pixel's own; 0 for a pixel that is not observed
 * @param mean the mean weight of the observed pixels
 * @param raised how many pixels had their variance raised to the floor
 */
record Weights(float[] values, double leastVariance, double epsilon2, int observed, double mean, int raised) {
    /** A pixel whose σ is this many times the median says nothing, and counts as a hole. */
    private static final double HOLE = 1e3;

    /** Variances below {@code floorOverMedian} times the median are raised to that, and ε² is lowered to match. */
    static Weights of(Observation sky, double floorOverMedian, double percentile) {
        double[] map = sky.map();
        float[] sigma = sky.sigma();
        double median = Samples.median(Samples.of(map.length, p -> Double.isNaN(map[p]) ? Double.NaN : sigma[p]));
        double floor = floorOverMedian * median * median;
        double quietest = Double.POSITIVE_INFINITY;
        for (int i = 0; i < map.length; i++) {
            if (sigma[i] < quietest && !Double.isNaN(map[i])) {
                quietest = sigma[i];
            }
        }
        double least = Math.max(quietest * quietest, floor);
        float[] values = new float[map.length];
        double[] sums = Parallel.sums(map.length, 4, (from, to, part) -> {
            for (int i = from; i < to; i++) {
                if (!Double.isNaN(map[i]) && sigma[i] < HOLE * median) {
                    double variance = (double) sigma[i] * sigma[i];
                    values[i] = variance > least ? (float) (least / variance) : 1;
                    part[0]++;
                    part[1] += values[i];
                    part[2] += variance < floor ? variance / floor : 1;
                    part[3] += variance < floor ? 1 : 0;
                }
            }
        });
        double bound = new ChiSquaredDistribution(sums[0]).inverseCumulativeProbability(percentile / 100);
        return new Weights(values, least, bound * sums[2] / sums[0], (int) sums[0], sums[1] / sums[0], (int) sums[3]);
    }

    /** χ²/ε², from Σ weight × residual². */
    double ratio(double weightedSquares) {
        return weightedSquares / leastVariance / epsilon2;
    }

    /** The mean weight under a source's beam. */
    double under(Column column) {
        double sum = 0;
        for (int i = 0; i < column.pixels().length; i++) {
            sum += (double) column.values()[i] * column.values()[i] * values[column.pixels()[i]];
        }
        return sum / column.power();
    }
}
