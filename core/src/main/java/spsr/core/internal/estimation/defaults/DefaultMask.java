package spsr.core.internal.estimation.defaults;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.sphere.healpix.Cells;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * Where extended sources are expected when the user gives no mask: where the median of a few degrees of sky stands far
 * from the quiet sky. A compact source fills too little of such a disc to move its median, however bright it is.
 */
public final class DefaultMask {
    /** Cells this wide average the noise of the pixels away, and still resolve the Galactic plane. */
    private static final double LEAST_SIDE_RAD = Math.toRadians(0.9);
    /** In cells, which are at least a beam wide. A Gaussian fills half of such a disc only at 10⁻⁵ of its peak. */
    private static final double MEDIAN_RADIUS = 3;
    /** In cells. It takes in the next cells, and so the ends of a ridge that the median cuts off. */
    private static final double MARGIN = 1.6;
    /** In standard deviations of the quiet sky's cells. No Gaussian sky gets there. */
    private static final double THRESHOLD = 5;
    /** Emission that adjoins the bright is masked down to this many, since it would still raise the sky's spectrum. */
    private static final double SKIRT = 1.5;
    /** But not below this percentile of the cells: where the Galaxy outshines the CMB, its skirts are most of the sky. */
    private static final double SKIRT_PERCENTILE = 85;
    /** Of the size of a normal variable. */
    private static final double MEDIAN_SIZE = 0.6745;
    /** A map in single precision holds nothing finer than this share of its values. */
    private static final double PRECISION = 0x1p-23;

    /** A patch's cells are averaged over this many of their pixels. Fewer cells than that do not show what the quiet sky is. */
    private static final double SAMPLES_PER_CELL = 400, LEAST_CELLS = 50;

    private static final int DIPOLE_PLACES = 2000;
    private static final int DIPOLE_ROUNDS = 8;
    private static final int DIPOLE_STARTS = 4;

    private DefaultMask() {}

    /** No missing pixel is set. */
    public static BitSet of(Pixels pixels, double[] map, double fwhmRad) {
        double wanted = Math.sqrt(Math.PI / 3) / Math.max(LEAST_SIDE_RAD, fwhmRad);
        Grid coarse = new Grid(Math.clamp(Math.round(wanted), 1, Math.max(1, (pixels.lmax() + 1) / 3)));
        return pixels instanceof Grid grid ? ofSphere(grid, coarse, map) : ofPatch(pixels, coarse, map);
    }

    private static BitSet ofPatch(Pixels pixels, Grid coarse, double[] map) {
        double[] sums = new double[coarse.pixels()];
        int[] counts = new int[sums.length];
        int samples =
                (int) Math.min(map.length, SAMPLES_PER_CELL * map.length * pixels.pixelAreaSr() / coarse.pixelAreaSr());
        Samples.below(map.length, samples)
                .filter(pixel -> !Double.isNaN(map[pixel]))
                .forEach(pixel -> {
                    int cell = coarse.pixel(pixels.direction(pixel));
                    sums[cell] += map[pixel];
                    counts[cell]++;
                });
        int[] cells =
                IntStream.range(0, sums.length).filter(cell -> counts[cell] > 0).toArray();
        List<Direction> places =
                Arrays.stream(cells).mapToObj(coarse::direction).toList();
        BitSet extended = new BitSet(map.length);
        if (cells.length >= LEAST_CELLS) {
            double[] means = Arrays.stream(cells)
                    .mapToDouble(cell -> sums[cell] / counts[cell])
                    .toArray();
            ofCells(places, means, coarse.pixelSide()).stream()
                    .flatMap(i -> Arrays.stream(pixels.disc(places.get(i), coarse.pixelRadius()))
                            .filter(pixel ->
                                    !Double.isNaN(map[pixel]) && coarse.pixel(pixels.direction(pixel)) == cells[i]))
                    .forEach(extended::set);
        }
        return extended;
    }

    private static BitSet ofSphere(Grid grid, Grid coarse, double[] map) {
        Cells cells = new Cells(grid, coarse);
        double[] means = cells.mean(pixel -> map[pixel]);
        List<Direction> places =
                IntStream.range(0, means.length).mapToObj(coarse::direction).toList();
        BitSet masked = ofCells(places, means, Math.sqrt(coarse.pixelAreaSr()));
        BitSet extended = new BitSet(map.length);
        cells.forEachRun((cell, from, to) -> {
            if (masked.get(cell)) {
                synchronized (extended) {
                    for (int pixel = from; pixel < to; pixel++) {
                        extended.set(pixel, !Double.isNaN(map[pixel]));
                    }
                }
            }
        });
        return extended;
    }

    /** The cells may lie in any pattern. The mean of one that was not observed is NaN. Emission may have either sign. */
    static BitSet ofCells(List<Direction> places, double[] means, double sideRad) {
        double[] sigmas = sigmasFromQuiet(places, means);
        double skirt = Math.clamp(
                StatUtils.percentile(
                        Arrays.stream(sigmas)
                                .filter(Double::isFinite)
                                .map(Math::abs)
                                .toArray(),
                        SKIRT_PERCENTILE),
                SKIRT,
                THRESHOLD);
        DirectionIndex index = new DirectionIndex(places);
        // A median is past a threshold when most of its values are.
        BiPredicate<Integer, Double> isPast = (cell, threshold) -> Math.abs(sigmas[cell]) > threshold
                && Arrays.stream(index.within(places.get(cell), MEDIAN_RADIUS * sideRad))
                                .map(near -> Double.isNaN(sigmas[near])
                                        ? 0
                                        : Math.signum(sigmas[cell]) * sigmas[near] > threshold ? 1 : -1)
                                .sum()
                        > 1;
        Deque<Integer> bright = IntStream.range(0, means.length)
                .filter(cell -> isPast.test(cell, THRESHOLD))
                .boxed()
                .collect(Collectors.toCollection(ArrayDeque::new));
        BitSet masked = new BitSet();
        bright.forEach(masked::set);
        while (!bright.isEmpty()) {
            for (int near : index.within(places.get(bright.remove()), MARGIN * sideRad)) {
                if (!masked.get(near) && isPast.test(near, skirt)) {
                    bright.add(near);
                }
                masked.set(near);
            }
        }
        return masked;
    }

    /**
     * How far each cell lies above the quiet sky, in its σ. The quiet sky is the half of the
     * cells that one monopole and dipole fit best, so neither the Galaxy's own dipole nor the CMB's moves it.
     */
    private static double[] sigmasFromQuiet(List<Direction> places, double[] means) {
        int[] sample = Arrays.stream(
                        Samples.of(means.length, cell -> Double.isNaN(means[cell]) ? Double.NaN : cell, DIPOLE_PLACES))
                .mapToInt(cell -> (int) cell)
                .toArray();
        Direction[] at = Arrays.stream(sample).mapToObj(places::get).toArray(Direction[]::new);
        double[] values = Arrays.stream(sample).mapToDouble(cell -> means[cell]).toArray();
        // Bright emission can trap a search that starts on it, so one starts from each of several parts of the sky.
        Quiet quiet = IntStream.range(0, DIPOLE_STARTS)
                .mapToObj(part -> Dipole.fit(at, i -> i * DIPOLE_STARTS / at.length == part ? values[i] : Double.NaN))
                .map(start -> Quiet.from(start, at, values))
                .min(Comparator.comparingDouble(Quiet::sigma))
                .orElseThrow();
        double largest = Arrays.stream(values).map(Math::abs).max().orElse(0);
        double sigma = Math.max(quiet.sigma, PRECISION * largest);
        return IntStream.range(0, means.length)
                .mapToDouble(cell -> (means[cell] - quiet.level.at(places.get(cell))) / sigma)
                .toArray();
    }

    /** Least trimmed squares: each round fits the half of the values that the last one missed least. */
    private record Quiet(Dipole level, double sigma) {
        static Quiet from(Dipole start, Direction[] at, double[] values) {
            double[] misses = new double[values.length];
            Dipole level = start;
            for (int round = 0; ; round++) {
                Dipole last = level;
                Arrays.setAll(misses, i -> Math.abs(values[i] - last.at(at[i])));
                double typical = Samples.median(misses);
                if (round == DIPOLE_ROUNDS) {
                    return new Quiet(level, typical / MEDIAN_SIZE);
                }
                level = Dipole.fit(at, i -> misses[i] <= typical ? values[i] : Double.NaN);
            }
        }
    }
}
