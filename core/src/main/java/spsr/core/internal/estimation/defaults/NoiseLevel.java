package spsr.core.internal.estimation.defaults;

import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Difference;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Holes;
import spsr.core.internal.sphere.healpix.Pixels;

/** One noise level for a map that states none: all that lies above ℓ = 2·nside, outside the mask, counts as white. */
public final class NoiseLevel {
    private static final int REFINEMENTS = 3;
    /** A map in single precision holds nothing finer than this share of its values. */
    private static final double PRECISION = 0x1p-25;
    /** For a map of zeros, which has no scale of its own. */
    private static final double LEAST = 1e-15;

    private NoiseLevel() {}

    /** The standard deviation of a pixel, above 0. A mask that leaves no observed pixel is ignored. */
    public static double estimate(Grid grid, double[] map, BitSet extended) {
        int lmax = 2 * grid.nside();
        // A monopole would leak through the quadrature error.
        double[] centred = Holes.fill(grid, map);
        double mean = Arrays.stream(centred).average().orElseThrow();
        Arrays.setAll(centred, pixel -> centred[pixel] - mean);
        Harmonics harmonics = new Harmonics(grid, lmax);
        Alm alm = harmonics.analyse(centred, lmax, REFINEMENTS);
        double[] smooth = new double[map.length];
        harmonics.synthesis(alm, smooth);

        IntPredicate observed = pixel -> !Double.isNaN(map[pixel]);
        IntPredicate outside = pixel -> observed.test(pixel) && !extended.get(pixel);
        IntPredicate counted = count(grid, outside) > 0 ? outside : observed;
        double count = Math.max(count(grid, counted), 1);
        double high =
                Parallel.total(map.length, p -> counted.test(p) ? Math.pow(centred[p] - smooth[p], 2) : 0) / count;
        double size = Parallel.total(map.length, p -> counted.test(p) ? map[p] * map[p] : 0) / count;
        double shareOfModes = 1 - Math.pow(lmax + 1, 2) / map.length;
        return Math.max(Math.sqrt(high / shareOfModes), size > 0 ? PRECISION * Math.sqrt(size) : LEAST);
    }

    /** Scales σ to the rms that the map shows outside the mask, keeping the pattern of any hits, and gives that rms. */
    public static double calibrate(Pixels grid, double[] map, BitSet extended, float[] sigma) {
        double level = grid instanceof Grid sphere ? estimate(sphere, map, extended) : finest(grid, map, extended);
        double outside = meanSquare(sigma, p -> !Double.isNaN(map[p]) && !extended.get(p));
        double variance = Double.isNaN(outside) ? meanSquare(sigma, p -> !Double.isNaN(map[p])) : outside;
        float factor = (float) (level / Math.sqrt(variance));
        Fields.set(sigma, p -> sigma[p] * factor);
        return level;
    }

    /** Off the whole sphere, the level is that of the second difference along both sides of a pixel. */
    private static double finest(Pixels grid, double[] map, BitSet extended) {
        boolean anyOpen = IntStream.range(0, map.length).anyMatch(p -> !Double.isNaN(map[p]) && !extended.get(p));
        double[] squares = Samples.of(
                map.length,
                pixel -> anyOpen && extended.get(pixel)
                        ? Double.NaN
                        : Math.pow(Difference.SECOND.of(Difference.SECOND.around(grid, pixel), p -> map[p]), 2));
        double size =
                Math.sqrt(Parallel.total(map.length, p -> Double.isNaN(map[p]) ? 0 : map[p] * map[p]) / map.length);
        double level = squares.length == 0 ? size : Math.sqrt(Samples.median(squares) / Samples.MEDIAN_SQUARE);
        return Math.max(level, size > 0 ? PRECISION * size : LEAST);
    }

    private static double meanSquare(float[] values, IntPredicate counted) {
        return IntStream.range(0, values.length)
                .filter(counted)
                .mapToDouble(p -> (double) values[p] * values[p])
                .average()
                .orElse(Double.NaN);
    }

    private static double count(Grid grid, IntPredicate counted) {
        return Parallel.total(grid.pixels(), pixel -> counted.test(pixel) ? 1 : 0);
    }
}
