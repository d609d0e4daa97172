package spsr.core.internal.estimation.defaults;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Difference;
import spsr.core.internal.sphere.healpix.Lattice;

/**
 * Finds the pixels of a flat image that jump by far more than their noise, and more sharply than the beam allows: glitches, rims that
 * were hardly scanned, and what gridding does to a bright source. The fit gives fine scales the most weight, so it would answer
 * such a pixel with large sources of both signs.
 */
public final class RoughPixels {
    /** In standard deviations. Gaussian noise passes it in one pixel of 16,000. */
    private static final double THRESHOLD = 4;
    /** An image with no jump beyond this is left as it is. Gaussian noise passes it in one pixel of 10¹⁰. */
    private static final double CERTAIN = 6.5;
    /** Of the range of the values around it. A glitch gives a sixth or more, so a smaller jump lies on something bright. */
    private static final double ON_SOURCE = 0.12;
    /** There the factor on σ stays under that which marks a hole, or a search would not see the peak. */
    private static final double MOST_ON_SOURCE = 15;
    /** Of the stated width: the narrowest that a source may be, along the short axis of its beam. */
    private static final double NARROWEST = 0.8;
    /** Their median is good to 3%. */
    private static final int SAMPLES = 2000;

    private final Observation sky;
    private final Lattice grid;
    /** By difference, its usual size in units of the noise. */
    private final Map<Difference, Double> usual = new EnumMap<>(Difference.class);

    /** The variance is in units of the usual one. */
    private record Jump(int pixel, double variance) {}

    private RoughPixels(Observation sky, Lattice grid) {
        this.sky = sky;
        this.grid = grid;
        Arrays.stream(Difference.values()).forEach(difference -> usual.put(difference, measure(difference)));
    }

    /** The σ of each pixel, raised by the scatter that those show. */
    public static float[] sigma(Observation sky) {
        return sky.grid() instanceof Lattice grid ? new RoughPixels(sky, grid).raised() : sky.sigma();
    }

    private double measure(Difference difference) {
        double[] squares = Samples.of(grid.pixels(), p -> Math.pow(inNoise(difference, p), 2), SAMPLES);
        return Math.sqrt(Samples.median(squares) / Samples.MEDIAN_SQUARE);
    }

    /** A jump is spread over its block of nine, and over the nearby pixels of a rim, which have no block of their own. */
    private float[] raised() {
        List<Jump> jumps = Parallel.map(Math.max(0, grid.height() - 2), y -> jumps(y + 1)).stream()
                .flatMap(List::stream)
                .toList();
        if (jumps.stream().noneMatch(jump -> jump.variance > CERTAIN * CERTAIN)) {
            return sky.sigma();
        }
        Map<Integer, Double> added = new HashMap<>();
        for (Jump jump : jumps) {
            int[] own = Difference.SECOND.around(grid, jump.pixel);
            Arrays.stream(Difference.SIXTH.around(grid, jump.pixel))
                    .filter(p -> p >= 0 && (Arrays.binarySearch(own, p) >= 0 || Double.isNaN(of(Difference.SECOND, p))))
                    .forEach(p -> added.merge(p, jump.variance / own.length, Double::sum));
        }
        float[] sigma = sky.sigma().clone();
        added.forEach((pixel, variance) -> sigma[pixel] *= (float) Math.sqrt(1 + variance));
        return sigma;
    }

    /** The second difference is taken in place here, since few pixels need any other look. */
    private List<Jump> jumps(int row) {
        double[] map = sky.map();
        int width = grid.width();
        double least = 6 * THRESHOLD * Objects.requireNonNull(usual.get(Difference.SECOND)),
                left = Double.NaN,
                middle = Double.NaN;
        List<Jump> jumps = new ArrayList<>();
        for (int p = row * width; p < (row + 1) * width; p++) {
            double right = map[p - width] - 2 * map[p] + map[p + width];
            double size = Math.abs(left - 2 * middle + right) > least * sky.sigma()[p - 1] ? size(p - 1) : 0;
            if (size > THRESHOLD) {
                jumps.add(new Jump(p - 1, size * size));
            }
            left = middle;
            middle = right;
        }
        return jumps;
    }

    /** In usual standard deviations. Every difference with a whole block must show it, and the highest more than a source could. */
    private double size(int pixel) {
        var values = Arrays.stream(Difference.SIXTH.around(grid, pixel))
                .filter(p -> p >= 0 && !Double.isNaN(sky.map()[p]))
                .mapToDouble(p -> sky.map()[p])
                .summaryStatistics();
        double range = values.getMax() - values.getMin(), fwhm = NARROWEST * sky.beamWidth() / side(pixel);
        double size = Double.POSITIVE_INFINITY, beyondSource = 0;
        for (Map.Entry<Difference, Double> entry : usual.entrySet()) {
            Difference difference = entry.getKey();
            double own = Math.abs(inNoise(difference, pixel)) / entry.getValue();
            if (!Double.isNaN(own)) {
                size = Math.min(size, own);
                beyondSource = own * (1 - range * difference.ofGaussian(fwhm) / Math.abs(of(difference, pixel)));
            }
        }
        boolean onSource = Math.abs(of(Difference.SECOND, pixel)) < ON_SOURCE * range;
        return beyondSource > THRESHOLD ? Math.min(size, onSource ? MOST_ON_SOURCE : Float.MAX_VALUE) : 0;
    }

    /** In radians, from the longer diagonal, since a pixel may be sheared. */
    private double side(int pixel) {
        int[] block = Difference.SECOND.around(grid, pixel);
        return Math.max(
                        grid.direction(block[0]).angleTo(grid.direction(block[8])),
                        grid.direction(block[2]).angleTo(grid.direction(block[6])))
                / Math.sqrt(8);
    }

    private double of(Difference difference, int pixel) {
        return difference.of(difference.around(grid, pixel), p -> sky.map()[p]);
    }

    private double inNoise(Difference difference, int pixel) {
        return difference.inNoise(difference.around(grid, pixel), p -> sky.map()[p], p -> sky.sigma()[p]);
    }
}
