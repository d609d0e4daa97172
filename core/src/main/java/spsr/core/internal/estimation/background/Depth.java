package spsr.core.internal.estimation.background;

import java.util.BitSet;
import org.hipparchus.util.KthSelector;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;

/**
 * Which pixels of a map are worth measuring.
 *
 * @param unusable those that are missing, or so noisy that they are filled like missing ones
 * @param quietSigma the highest σ at which a spectrum is best measured
 * @param mean of the usable pixels
 */
public record Depth(BitSet unusable, int usablePixels, double quietSigma, double mean) {
    /** A pixel with this many times the median σ counts as missing: a huge σ is a common way to mark a hole. */
    private static final double USELESS_SIGMA = 20;
    /** The spectrum is measured where σ is within this factor of its lower quartile, so that noise hides less sky. */
    private static final double QUIET_SIGMA = 2.5;

    public static Depth of(Observation sky) {
        double[] map = sky.map();
        float[] sigma = sky.sigma();
        double[] sample = Pixels.sampleValues(map.length, p -> Double.isNaN(map[p]) ? Double.NaN : sigma[p]);
        KthSelector ranks = new KthSelector();
        double useless = USELESS_SIGMA * ranks.select(sample, null, sample.length / 2);
        double quiet = QUIET_SIGMA * ranks.select(sample, null, sample.length / 4);
        long[] words = new long[Math.ceilDiv(map.length, Long.SIZE)];
        double total = Parallel.sum(map.length, (from, to) -> {
            double sum = 0;
            for (int p = from; p < to; p++) {
                if (Double.isNaN(map[p]) || sigma[p] > useless) {
                    words[p >> 6] |= 1L << p;
                } else {
                    sum += map[p];
                }
            }
            return sum;
        });
        BitSet unusable = BitSet.valueOf(words);
        int usable = map.length - unusable.cardinality();
        return new Depth(unusable, usable, quiet, total / usable);
    }
}
