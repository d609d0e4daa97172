package spsr.core.internal.estimation.background;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.stat.descriptive.rank.Median;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.DirectionIndex;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * Where extended sources are expected when the user gives no mask: where the median of a few degrees of sky stands far
 * from the quiet sky. A compact source fills too little of such a disc to move its median, however bright it is.
 */
public final class DefaultMask {
    /** Cells this wide average the noise of the pixels away, and still resolve the Galactic plane. */
    private static final double LEAST_SIDE_RAD = Math.toRadians(0.9);
    /** In cells, which are at least a beam wide. A Gaussian fills half of such a disc only at 10⁻⁵ of its peak. */
    private static final double MEDIAN_RADIUS = 3;
    /** In cells. It takes in the skirts of the emission, and the ends of a ridge that the median cuts off. */
    private static final double MARGIN = 1.6;
    /** In standard deviations of the quiet sky's cells. No Gaussian sky gets there. */
    private static final double THRESHOLD = 5;
    /** Of the size of a normal variable. */
    private static final double MEDIAN_SIZE = 0.6745;
    /** A map in single precision holds nothing finer than this share of its values. */
    private static final double PRECISION = 0x1p-23;

    private static final int DIPOLE_PLACES = 2000;
    private static final int DIPOLE_ROUNDS = 8;
    private static final int DIPOLE_STARTS = 4;

    private DefaultMask() {}

    /** No missing pixel is set. */
    public static BitSet of(Grid grid, double[] map, double fwhmRad) {
        double wanted = Math.sqrt(Math.PI / 3) / Math.max(LEAST_SIDE_RAD, fwhmRad);
        Grid coarse = new Grid(Math.clamp(Math.round(wanted), 1, grid.nside()));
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
        int[] sides = sidesOfThreshold(places, means);
        DirectionIndex index = new DirectionIndex(places);
        BitSet masked = new BitSet();
        for (int cell = 0; cell < means.length; cell++) {
            // A median is past the threshold when most of its values are.
            int votes = 0;
            for (int near : sides[cell] == 0 ? new int[0] : index.within(places.get(cell), MEDIAN_RADIUS * sideRad)) {
                votes += Double.isNaN(means[near]) ? 0 : sides[near] == sides[cell] ? 1 : -1;
            }
            if (votes > 1) {
                Arrays.stream(index.within(places.get(cell), MARGIN * sideRad)).forEach(masked::set);
            }
        }
        return masked;
    }

    /**
     * For each cell, 1 or −1 if it is far above or below the quiet sky, and else 0. The quiet sky is the half of the
     * cells that one monopole and dipole fit best, so neither the Galaxy's own dipole nor the CMB's moves it.
     */
    private static int[] sidesOfThreshold(List<Direction> places, double[] means) {
        int[] sample = Pixels.sample(means.length, cell -> means[cell], DIPOLE_PLACES);
        Direction[] at = Arrays.stream(sample).mapToObj(places::get).toArray(Direction[]::new);
        double[] values = Arrays.stream(sample).mapToDouble(cell -> means[cell]).toArray();
        // Bright emission can trap a search that starts on it, so one starts from each of several parts of the sky.
        Quiet quiet = IntStream.range(0, DIPOLE_STARTS)
                .mapToObj(part -> Dipole.fit(at, i -> i * DIPOLE_STARTS / at.length == part ? values[i] : Double.NaN))
                .map(start -> Quiet.from(start, at, values))
                .min(Comparator.comparingDouble(Quiet::sigma))
                .orElseThrow();
        double largest = Arrays.stream(values).map(Math::abs).max().orElse(0);
        double threshold = THRESHOLD * Math.max(quiet.sigma, PRECISION * largest);
        int[] sides = new int[means.length];
        for (int cell = 0; cell < means.length; cell++) {
            double excess = means[cell] - quiet.level.at(places.get(cell));
            sides[cell] = excess > threshold ? 1 : excess < -threshold ? -1 : 0;
        }
        return sides;
    }

    /** Least trimmed squares: each round fits the half of the values that the last one missed least. */
    private record Quiet(Dipole level, double sigma) {
        static Quiet from(Dipole start, Direction[] at, double[] values) {
            double[] misses = new double[values.length];
            Dipole level = start;
            for (int round = 0; ; round++) {
                Dipole last = level;
                Arrays.setAll(misses, i -> Math.abs(values[i] - last.at(at[i])));
                double typical = new Median().evaluate(misses);
                if (round == DIPOLE_ROUNDS) {
                    return new Quiet(level, typical / MEDIAN_SIZE);
                }
                level = Dipole.fit(at, i -> misses[i] <= typical ? values[i] : Double.NaN);
            }
        }
    }
}
