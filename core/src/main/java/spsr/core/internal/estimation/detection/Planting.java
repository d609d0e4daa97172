package spsr.core.internal.estimation.detection;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.counts.Completeness;
import spsr.core.internal.estimation.sky.Peaks;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * Plants point sources in the maps of a finished search, and runs the search again to see which it finds.
 *
 * <p>Whether a source is found depends mostly on the height that it has together with the sky under it, and the sky's share is known
 * at every place. So each source is given the flux that takes it to a chosen height near the threshold, which tells more than ten
 * times as many of random fluxes would.
 */
public final class Planting {
    /** So many sources fix the completeness to about 1%. */
    private static final int MOST_PLANTED = 500;
    /** In widths. The sources' rings then stay apart. */
    private static final double LEAST_SPACING = 5;
    /** In standard deviations. A fainter source leaves a peak to the sky. */
    private static final double FAINTEST = 0.5;

    // The sky is sampled at so many places, and at more if they would lie over so many widths apart.
    private static final int FEWEST_PLACES = 6000;
    private static final double WIDEST_SPACING = 8;

    /** In spacings of those places: how far each speaks for the depth. A pixel is then within reach of four. */
    private static final double REACH = 1.2;

    private final Observation sky;
    private final Peaks peaks;
    private final BitSet searched;
    private final double areaSr;
    private final int[] pixels;
    private final Completeness completeness;

    /** The sources have the search's first spectrum, and this sign. The detector is of no further use. */
    public Planting(Detector detector, int sign, long seed, Monitor monitor) {
        peaks = detector.freeze();
        sky = peaks.sky();
        Pixels grid = sky.grid();
        searched = peaks.searched(detector.search().inMask());
        areaSr = searched.stream().mapToDouble(grid::areaSr).sum();
        double width = sky.beamWidth(1), wanted = Math.max(FEWEST_PLACES, areaSr / Math.pow(WIDEST_SPACING * width, 2));
        pixels = Samples.below(grid.pixels(), (int) (wanted * grid.pixels() / Math.max(1, searched.cardinality())))
                .filter(searched::get)
                .toArray();
        List<Completeness.Place> places = Parallel.map(pixels.length, i -> {
            Peaks.Reading reading = peaks.at(pixels[i]);
            return new Completeness.Place(reading.sigma(), sign * reading.snr(), grid.areaSr(pixels[i]));
        });
        completeness = new Completeness(detector.search().thresholdSigma(), places);

        SplittableRandom random = new SplittableRandom(seed);
        // Sources do not lie on the centres of pixels.
        List<Direction> sites = Arrays.stream(pixels)
                .mapToObj(p -> grid.direction(p)
                        .offset(
                                grid.pixelSide() * random.nextDouble(-0.5, 0.5),
                                grid.pixelSide() * random.nextDouble(-0.5, 0.5)))
                .toList();
        DirectionIndex taken = DirectionIndex.empty(sites, LEAST_SPACING * width);
        List<Detector.Planted> planted = new ArrayList<>();
        List<Double> heights = new ArrayList<>();
        for (int i = 0; i < pixels.length && planted.size() < MOST_PLANTED; i++) {
            double height = completeness.trialHeight(random),
                    own = height - places.get(i).snr();
            if (own > FAINTEST && taken.within(sites.get(i), LEAST_SPACING * width).length == 0) {
                taken.add(i, LEAST_SPACING * width);
                planted.add(new Detector.Planted(
                        sites.get(i), sign * own * places.get(i).sigmaJy()));
                heights.add(height);
            }
        }
        BitSet found = detector.finds(planted, monitor);
        IntStream.range(0, planted.size()).forEach(i -> completeness.add(heights.get(i), found.get(i)));
    }

    public Completeness completeness() {
        return completeness;
    }

    /** Of the pixels that were searched. */
    public double areaSr() {
        return areaSr;
    }

    /** By pixel, the scatter of a flux. It is NaN where the map was not searched. */
    public IntToDoubleFunction sigmaJy() {
        Pixels grid = sky.grid();
        double reach = Math.max(REACH * Math.sqrt(areaSr / Math.max(1, pixels.length)), grid.pixelRadius());
        float[] logs = new float[grid.pixels()], counts = new float[logs.length];
        BiConsumer<Integer, Double> spread = (pixel, sigma) -> {
            float log = (float) Math.log(sigma);
            for (int p : grid.disc(grid.direction(pixel), reach)) {
                logs[p] += log;
                counts[p]++;
            }
        };
        IntStream.range(0, pixels.length)
                .forEach(i ->
                        spread.accept(pixels[i], completeness.places().get(i).sigmaJy()));
        for (int p = searched.nextSetBit(0); p >= 0; p = searched.nextSetBit(p + 1)) {
            if (counts[p] == 0) {
                spread.accept(p, peaks.at(p).sigma());
            }
        }
        return p -> searched.get(p) ? Math.exp(logs[p] / counts[p]) : Double.NaN;
    }
}
