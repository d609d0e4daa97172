package spsr.core.internal.estimation.defaults;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Difference;
import spsr.core.internal.sphere.healpix.Lattice;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * Finds the pixels that jump by far more than their noise, and more sharply than the beam allows: glitches, rims that were hardly
 * scanned, and what gridding does to a bright source. The fit gives fine scales the most weight, so it would answer such a pixel with
 * large sources of both signs. In the mask, anything sharp is left to the extended sources.
 */
public final class RoughPixels {
    /** In usual standard deviations. Gaussian noise passes it in one pixel of 16,000. */
    private static final double THRESHOLD = 4;
    /** A map with no jump beyond this is left as it is. Gaussian noise passes it in one pixel of 10¹⁰. */
    private static final double CERTAIN = 6.5;
    /** Along a row or a ring, which is quick to take but holds more sky. It spares most pixels any other look. */
    private static final double SUSPECT = 2.5;
    /** Of the range of the values around it. A glitch gives a sixth or more, so a smaller jump lies on something bright. */
    private static final double ON_SOURCE = 0.12;
    /** There the factor on σ stays under that which marks a hole, or a search would not see the peak. */
    private static final double MOST_ON_SOURCE = 15;
    /** Of the stated width: the narrowest that a source may be, along the short axis of its beam. */
    private static final double NARROWEST = 0.8;
    /** In pixels. Behind a narrower beam the sky itself jumps. */
    private static final double LEAST_WIDTH = 2;
    /** Of the stated σ: the least that the fit believes too, which matters where most pixels are equal. */
    private static final double QUIETEST = 0.01;
    /** Their median is good to 3%. */
    private static final int SAMPLES = 2000;

    private static final List<Difference> ORDERS = List.of(Difference.values());

    private final Observation sky;
    private final Pixels grid;
    /** By order, the usual size of the difference in units of the noise. */
    private final double[] usual;

    /** The size is in usual standard deviations. */
    private record Jump(int pixel, float size, boolean besideRim) {}

    private RoughPixels(Observation sky) {
        this.sky = sky;
        grid = sky.grid();
        usual = ORDERS.stream()
                .mapToDouble(order -> usual(p -> inNoise(order, p)))
                .toArray();
    }

    /** Raises σ, in place, by the scatter that those show. */
    public static void weighDown(Observation sky) {
        if (sky.beamWidth() >= LEAST_WIDTH * sky.grid().pixelSide()) {
            new RoughPixels(sky).raise();
        }
    }

    private void raise() {
        List<Jump> jumps = jumps();
        if (jumps.stream().anyMatch(jump -> jump.size > CERTAIN)) {
            float[] added = new float[grid.pixels()], sigma = sky.sigma();
            for (Jump jump : jumps) {
                sharing(jump).forEach(p -> added[p] = (float) Math.hypot(added[p], jump.size / 3));
            }
            Fields.set(sigma, p -> sigma[p] * Math.sqrt(1 + (double) added[p] * added[p]));
        }
    }

    /** Its block of nine, and the nearby pixels of a rim, which have no block of their own. */
    private IntStream sharing(Jump jump) {
        IntStream own = Arrays.stream(Difference.SECOND.around(grid, jump.pixel));
        return jump.besideRim
                ? IntStream.concat(
                                own,
                                Arrays.stream(Difference.SIXTH.around(grid, jump.pixel))
                                        .filter(p -> p >= 0 && Double.isNaN(of(Difference.SECOND, p))))
                        .distinct()
                : own;
    }

    private double usual(IntToDoubleFunction scatter) {
        double[] squares = Samples.of(grid.pixels(), p -> Math.pow(scatter.applyAsDouble(p), 2), SAMPLES);
        return Math.max(QUIETEST, Math.sqrt(Samples.median(squares) / Samples.MEDIAN_SQUARE));
    }

    private List<Jump> jumps() {
        double[] map = sky.map();
        float[] sigma = sky.sigma();
        double least = SUSPECT
                * usual(p ->
                        p == 0 || p == map.length - 1 ? Double.NaN : (map[p - 1] - 2 * map[p] + map[p + 1]) / sigma[p]);
        return Parallel.findInner(map.length, (from, to, found) -> {
            for (int p = from; p < to; p++) {
                if (Math.abs(map[p - 1] - 2 * map[p] + map[p + 1]) > least * sigma[p]
                        && !sky.extended().get(p)) {
                    examine(p).ifPresent(found::add);
                }
            }
        });
    }

    /** Every order that has a whole block must show a jump. */
    private Optional<Jump> examine(int pixel) {
        double[] sizes = new double[ORDERS.size()];
        int whole = 0;
        for (; whole < sizes.length; whole++) {
            sizes[whole] = Math.abs(inNoise(ORDERS.get(whole), pixel)) / usual[whole];
            if (Double.isNaN(sizes[whole])) {
                break;
            } else if (sizes[whole] <= THRESHOLD) {
                return Optional.empty();
            }
        }
        return whole == 0 ? Optional.empty() : beyondSources(pixel, Arrays.copyOf(sizes, whole));
    }

    /** The highest order is the blindest to a source, and must show more than one could. */
    private Optional<Jump> beyondSources(int pixel, double[] sizes) {
        Difference highest = ORDERS.get(sizes.length - 1);
        double range = range(pixel), ofSource = range * highest.ofGaussian(NARROWEST * sky.beamWidth() / side(pixel));
        boolean onSource = Math.abs(of(Difference.SECOND, pixel)) < ON_SOURCE * range;
        // HEALPix's rows of pixels bend, which makes small jumps of any steep slope.
        if (sizes[sizes.length - 1] * (1 - ofSource / Math.abs(of(highest, pixel))) <= THRESHOLD
                || (onSource && !(grid instanceof Lattice))) {
            return Optional.empty();
        }
        double size = Arrays.stream(sizes).min().orElseThrow();
        return Optional.of(new Jump(
                pixel, (float) (onSource ? Math.min(size, MOST_ON_SOURCE) : size), sizes.length < ORDERS.size()));
    }

    /** That of the values within three pixels. */
    private double range(int pixel) {
        var values = Arrays.stream(Difference.SIXTH.around(grid, pixel))
                .filter(p -> p >= 0 && !Double.isNaN(sky.map()[p]))
                .mapToDouble(p -> sky.map()[p])
                .summaryStatistics();
        return values.getMax() - values.getMin();
    }

    /** In radians, from the longer diagonal, since a pixel may be sheared. */
    private double side(int pixel) {
        int[] nine = Difference.SECOND.around(grid, pixel);
        return Math.max(
                        grid.direction(nine[0]).angleTo(grid.direction(nine[8])),
                        grid.direction(nine[2]).angleTo(grid.direction(nine[6])))
                / Math.sqrt(8);
    }

    private double of(Difference order, int pixel) {
        return order.of(order.around(grid, pixel), p -> sky.map()[p]);
    }

    private double inNoise(Difference order, int pixel) {
        return order.inNoise(order.around(grid, pixel), p -> sky.map()[p], p -> sky.sigma()[p]);
    }
}
