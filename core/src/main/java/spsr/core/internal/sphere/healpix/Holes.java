package spsr.core.internal.sphere.healpix;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import spsr.core.internal.parallel.Parallel;

/** Fills missing pixels smoothly, by relaxing Laplace's equation on ever finer grids. */
public final class Holes {
    private static final int SWEEPS = 8;
    private static final int MOST_SWEEPS = 64;

    private Holes() {}

    /** A copy of a map with no NaN, in which the other pixels are unchanged. A map of nothing but NaN gives zeros. */
    public static double[] fill(Grid grid, double[] map) {
        float[] singles = new float[map.length];
        for (int pixel = 0; pixel < map.length; pixel++) {
            singles[pixel] = (float) map[pixel];
        }
        fillInPlace(grid, singles);
        double[] filled = new double[map.length];
        Arrays.setAll(filled, pixel -> Double.isNaN(map[pixel]) ? singles[pixel] : map[pixel]);
        return filled;
    }

    public static void fillInPlace(Grid grid, float[] map) {
        fillInPlace(grid, map, SWEEPS);
    }

    /** Each coarser grid has a quarter of the pixels, and gets twice the sweeps. */
    private static void fillInPlace(Grid grid, float[] map, int sweeps) {
        BitSet missing = new BitSet();
        for (int pixel = 0; pixel < map.length; pixel++) {
            if (Double.isNaN(map[pixel])) {
                missing.set(pixel);
            }
        }
        if (missing.isEmpty()) {
            return;
        }
        if (grid.nside() == 1) {
            float mean = (float) IntStream.range(0, map.length)
                    .filter(p -> !missing.get(p))
                    .mapToDouble(p -> map[p])
                    .average()
                    .orElse(0);
            missing.stream().forEach(pixel -> map[pixel] = mean);
            return;
        }
        Cells cells = new Cells(grid, new Grid(Math.ceilDiv(grid.nside(), 2)));
        double[] means = cells.mean(pixel -> map[pixel]);
        float[] coarse = new float[means.length];
        for (int cell = 0; cell < means.length; cell++) {
            coarse[cell] = (float) means[cell];
        }
        fillInPlace(cells.coarse(), coarse, Math.min(2 * sweeps, MOST_SWEEPS));
        update(grid, map, missing, (ring, column) -> cells.interpolate(coarse, ring, column));
        for (int sweep = 0; sweep < sweeps; sweep++) {
            update(grid, map, missing, (ring, column) -> Rings.around(grid, map, ring, column));
        }
    }

    @FunctionalInterface
    private interface Rule {
        double valueAt(int ring, int column);
    }

    /** Even rings go first and odd ones after them, so that no thread reads what another is writing. */
    private static void update(Grid grid, float[] map, BitSet missing, Rule rule) {
        for (int parity = 0; parity < 2; parity++) {
            int firstRing = parity;
            Parallel.forEach(2 * grid.nside() - parity, i -> {
                int ring = firstRing + 2 * i;
                int start = grid.ringStart(ring);
                BitSet row = missing.get(start, grid.ringStart(ring + 1));
                for (int column = row.nextSetBit(0); column >= 0; column = row.nextSetBit(column + 1)) {
                    map[start + column] = (float) rule.valueAt(ring, column);
                }
            });
        }
    }
}
