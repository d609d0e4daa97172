package spsr.core.internal.sphere.healpix;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.parallel.Parallel;

/**
 * Gathers the pixels of a fine grid into cells about the pixel centres of a coarse one, by nearest ring and nearest
 * longitude. Unlike HEALPix's own hierarchy, this works for any two nsides.
 */
public record Cells(Grid fine, Grid coarse) {
    /** Takes neighbouring pixels of one cell, from {@code from} up to, but not including, {@code to}. */
    @FunctionalInterface
    public interface PixelRun {
        void accept(int cell, int from, int to);
    }

    /** The mean in each cell of the values that are not NaN; NaN where there is none. */
    public double[] mean(IntToDoubleFunction valueOfPixel) {
        double[] means = new double[coarse.pixels()];
        int[] counts = new int[means.length];
        forEachRun((cell, from, to) -> {
            for (int pixel = from; pixel < to; pixel++) {
                double value = valueOfPixel.applyAsDouble(pixel);
                if (!Double.isNaN(value)) {
                    means[cell] += value;
                    counts[cell]++;
                }
            }
        });
        Arrays.setAll(means, cell -> means[cell] / counts[cell]);
        return means;
    }

    /** Covers all pixels. One thread takes all the runs of a cell. */
    public void forEachRun(PixelRun run) {
        Parallel.forEach(coarse.rings(), band -> {
            for (int ring = firstRing(band), end = firstRing(band + 1); ring < end; ring++) {
                cut(ring, band, run);
            }
        });
    }

    private void cut(int ring, int band, PixelRun run) {
        int first = coarse.ringStart(band);
        int cells = coarse.ringLength(band);
        int start = fine.ringStart(ring);
        int length = fine.ringLength(ring);
        double step = (double) cells / length;
        double origin = Rings.turn(fine, ring, 0) * cells + (coarse.ringShifted(band) ? 0 : 0.5);
        for (int from = 0, to; from < length; from = to) {
            int place = (int) (origin + from * step);
            to = Math.max(from + 1, (int) ((place + 1 - origin) / step));
            while (to < length && (int) (origin + to * step) == place) {
                to++;
            }
            run.accept(first + (place < cells ? place : 0), start + from, start + Math.min(to, length));
        }
    }

    /** A coarse map's value at a fine pixel, interpolated between four cells. */
    double interpolate(float[] coarseMap, int ring, int column) {
        double place = (ring + 1.0) * coarse.nside() / fine.nside() - 1;
        int north = (int) Math.floor(place);
        double turn = Rings.turn(fine, ring, column);
        return (north + 1 - place) * Rings.valueAt(coarse, coarseMap, north, turn)
                + (place - north) * Rings.valueAt(coarse, coarseMap, north + 1, turn);
    }

    private int firstRing(int band) {
        if (band == coarse.rings()) {
            return fine.rings();
        }
        return band == 0 ? 0 : (int) Math.ceil((band + 0.5) * fine.nside() / coarse.nside()) - 1;
    }
}
