package spsr.core.internal.estimation.counts;

import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;
import spsr.core.internal.estimation.algebra.Samples;

/**
 * The share of the sources of some flux that a search finds. It joins two measurements: how often planted sources are found, by the
 * height of their peaks, and what the sky at many places adds to a source's height.
 */
public final class Completeness {
    // In units of the scale, about the threshold: the bins of height, and the highest trial. The first bin is of
    // the heights that are too low to try, and the last is open.
    private static final double LOWEST = -1.5, STEP = 0.25, HIGHEST = 2.5;
    private static final int BINS = 12;

    /** The scatter of a height, as a share of it, between a pixel's centre and a source's fitted place. */
    private static final double ROUGHNESS = 0.1;

    /** Fluxes at which a range is sampled. */
    private static final int NODES = 4;

    private final double threshold;
    private final double scale;
    private final List<Place> places;
    private final double[] tried = new double[BINS], found = new double[BINS];

    /** One place of the searched sky, with the scatter of a flux there, the filtered map's value, and a weight. */
    public record Place(double sigmaJy, double snr, double areaSr) {}

    public Completeness(double threshold, List<Place> places) {
        this.threshold = threshold;
        this.places = places;
        scale = Math.max(1, ROUGHNESS * threshold);
    }

    public List<Place> places() {
        return places;
    }

    /** The scatter of a flux that a share of the searched sky is below. It is NaN if none was searched. */
    public double sigmaJy(double share) {
        return Samples.quantile(places.stream().mapToDouble(Place::sigmaJy).toArray(), share);
    }

    /** One that is worth trying, in standard deviations. */
    public double trialHeight(RandomGenerator random) {
        return threshold + scale * random.nextDouble(LOWEST, HIGHEST);
    }

    /** Counts one planted source. */
    public void add(double height, boolean wasFound) {
        tried[bin(height)]++;
        found[bin(height)] += wasFound ? 1 : 0;
    }

    public int planted() {
        return (int) Arrays.stream(tried).sum();
    }

    private int bin(double height) {
        return (int) Math.clamp(((height - threshold) / scale - LOWEST) / STEP + 1, 0, BINS - 1);
    }

    /** Where a small map had no room for a trial, the threshold alone decides. */
    private double chance(int bin) {
        return tried[bin] > 0 ? found[bin] / tried[bin] : bin >= bin(threshold) ? 1 : 0;
    }

    /** Over the searched sky, for the sources between two fluxes. */
    public Share between(double lowJy, double highJy, CountsLaw law) {
        double[] weights = new double[BINS];
        for (int node = 0; node < NODES; node++) {
            double jy = lowJy * Math.pow(highJy / lowJy, (node + 0.5) / NODES), sources = law.perLogFlux(jy / lowJy);
            places.forEach(place -> weights[bin(jy / place.sigmaJy + place.snr)] += sources * place.areaSr);
        }
        double total = Arrays.stream(weights).sum(), share = 0, variance = 0;
        for (int bin = 0; bin < BINS; bin++) {
            // Half a source either way keeps a bin whose sources were all found from claiming no error.
            double smoothed = (found[bin] + 0.5) / (tried[bin] + 1);
            share += weights[bin] * chance(bin);
            variance += bin == 0 ? 0 : weights[bin] * weights[bin] * smoothed * (1 - smoothed) / (tried[bin] + 1);
        }
        share /= total;
        return new Share(share, Math.sqrt(variance / (total * total) + share * (1 - share) / places.size()));
    }

    /** The flux, in local standard deviations, at which so much is found of what is at any flux. The rest lies at edges or on other sources. */
    public double sigmasFor(double share) {
        double low = 0, high = threshold + 10 * scale;
        while (high - low > 1e-3) {
            double middle = (low + high) / 2;
            if (places.stream()
                            .mapToDouble(place -> chance(bin(middle + place.snr)))
                            .sum()
                    < share * chance(BINS - 1) * places.size()) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return high;
    }
}
