package spsr.core.internal.estimation.solver;

import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.parallel.Pool;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * MW: the detail bands of the undecimated isotropic wavelet transform (Starck et al. 2006), seen through the mask.
 *
 * <p>Band j is Φ_(j−1) − Φ_j, where Φ_(−1) is the identity and Φ_j smooths by 1.5 B₃(2^(j+1) ℓ / lmax). Coefficients are
 * indexed by band, ring and pixel. Rings too far from the mask to reach it hold none, and are never transformed.
 */
final class Wavelets {
    /** The reach of a smoothing kernel that ends at multipole L is this over L radians: five of its σ. */
    private static final double REACH = 17;

    private final Harmonics harmonics;
    private final Grid grid;
    private final BitSet mask;
    private final BitSet maskRings = new BitSet();
    private final BitSet rings = new BitSet();
    private final double[][] filters;
    private final Alm[] smoothed;
    private final float[][] finer;
    private final Pool<float[][]> buffers;

    /** Takes one ring of one band, from the start of an array. It may overwrite both arrays. Several threads call it. */
    @FunctionalInterface
    interface BandSink {
        void accept(int band, int ring, float[] values, float[] spare);
    }

    /** The scratch coefficients, which reach lmax, are overwritten by every call. */
    Wavelets(Grid grid, Harmonics harmonics, BitSet mask, int scales, Alm scratch) {
        this.harmonics = harmonics;
        this.grid = grid;
        this.mask = mask;
        int lmax = harmonics.lmax();
        filters = new double[mask.isEmpty() ? 0 : scales][lmax + 1];
        smoothed = new Alm[filters.length];
        for (int j = 0; j < filters.length; j++) {
            smoothed[j] = j == 0 ? scratch : new Alm(Math.min(lmax, Math.ceilDiv(lmax, 1 << j)));
            for (int l = 0; l <= lmax; l++) {
                filters[j][l] = smoothing(j, l) * grid.pixelAreaSr();
            }
        }
        // Rings are never closer than 2 / (3 nside).
        int margin = (int) Math.ceil(REACH / lmax * Math.pow(2, scales - 1) * 1.5 * grid.nside());
        for (int pixel = mask.nextSetBit(0); bands() > 0 && pixel >= 0; ) {
            int ring = grid.ringOf(pixel);
            maskRings.set(ring);
            rings.set(Math.max(0, ring - margin), Math.min(grid.rings(), ring + margin + 1));
            pixel = mask.nextSetBit(grid.ringStart(ring + 1));
        }
        finer = newBand();
        buffers = new Pool<>(() -> new float[2][4 * grid.nside()]);
    }

    static float soft(float value, float threshold) {
        return value - Math.max(-threshold, Math.min(threshold, value));
    }

    /** Four running sums, because one would wait on every addition. A ring's length is a multiple of four. */
    static double l1Norm(float[] ring) {
        float a = 0, b = 0, c = 0, d = 0;
        for (int i = 0; i < ring.length; i += 4) {
            a += Math.abs(ring[i]);
            b += Math.abs(ring[i + 1]);
            c += Math.abs(ring[i + 2]);
            d += Math.abs(ring[i + 3]);
        }
        return (double) a + b + c + d;
    }

    int bands() {
        return filters.length;
    }

    /** The response of a band to a multipole up to lmax. */
    double response(int band, int l) {
        return (band == 0 ? 1 : smoothing(band - 1, l)) - smoothing(band, l);
    }

    float[][][] newCoefficients() {
        float[][][] w = new float[bands()][][];
        Arrays.setAll(w, band -> newBand());
        return w;
    }

    /** Adds M W w to a map. */
    void apply(float[][][] w, float[] map) {
        for (int j = 0; j < bands(); j++) {
            float[][] band = w[j];
            float[][] coarser = j + 1 < bands() ? w[j + 1] : null;
            harmonics.adjoint(
                    (ring, values) -> difference(coarser == null ? null : coarser[ring], band[ring], values),
                    rings,
                    smoothed[j]);
            smoothed[j].filter(filters[j]);
            if (j > 0) {
                smoothed[0].add(1, smoothed[j]);
            }
        }
        if (bands() > 0) {
            harmonics.synthesis(smoothed[0], maskRings, (ring, values) -> addInMask(ring, w[0][ring], values, map));
        }
    }

    /** Gives W† M x to a sink, band after band. */
    void adjoint(float[] map, BandSink sink) {
        if (bands() > 0) {
            harmonics.adjoint((ring, values) -> readMasked(ring, map, values), maskRings, smoothed[0]);
        }
        for (int j = bands() - 1; j >= 0; j--) {
            smoothed[j].setFiltered(smoothed[0], filters[j]);
        }
        for (int j = 0; j < bands(); j++) {
            int band = j;
            harmonics.synthesis(smoothed[j], rings, (ring, values) -> {
                if (rings.get(ring)) {
                    if (band == 0) {
                        copyMasked(ring, map);
                    }
                    float[][] own = buffers.take();
                    takeDetail(finer[ring], values, own[0]);
                    sink.accept(band, ring, own[0], own[1]);
                    buffers.give(own);
                }
            });
        }
    }

    private float[][] newBand() {
        float[][] band = new float[grid.rings()][];
        Arrays.setAll(band, ring -> new float[rings.get(ring) ? grid.ringLength(ring) : 0]);
        return band;
    }

    private double smoothing(int j, int l) {
        double x = Math.scalb((double) l, j + 1) / harmonics.lmax();
        return x < 1 ? 1 - 1.5 * x * x + 0.75 * x * x * x : Math.pow(Math.max(2 - x, 0), 3) / 4;
    }

    private static void difference(float @Nullable [] coarser, float[] band, double[] values) {
        if (band.length == 0) {
            Arrays.fill(values, 0);
        } else if (coarser == null) {
            for (int i = 0; i < band.length; i++) {
                values[i] = -band[i];
            }
        } else {
            for (int i = 0; i < band.length; i++) {
                values[i] = coarser[i] - band[i];
            }
        }
    }

    /** Gives what a smoothing took away from a ring, and keeps the smoothed ring as the next band's start. */
    private static void takeDetail(float[] finer, double[] smoothed, float[] detail) {
        for (int i = 0; i < finer.length; i++) {
            float smooth = (float) smoothed[i];
            detail[i] = finer[i] - smooth;
            finer[i] = smooth;
        }
    }

    private void addInMask(int ring, float[] finest, double[] values, float[] map) {
        forEachStretch(ring, (start, from, to) -> {
            for (int i = from; i < to; i++) {
                map[start + i] += (float) (finest[i] + values[i]);
            }
        });
    }

    private void readMasked(int ring, float[] map, double[] values) {
        Arrays.fill(values, 0);
        forEachStretch(ring, (start, from, to) -> {
            for (int i = from; i < to; i++) {
                values[i] = map[start + i];
            }
        });
    }

    private void copyMasked(int ring, float[] map) {
        Arrays.fill(finer[ring], 0);
        forEachStretch(ring, (start, from, to) -> System.arraycopy(map, start + from, finer[ring], from, to - from));
    }

    /** A stretch of masked pixels, counted from the start of their ring. */
    @FunctionalInterface
    interface Stretch {
        void accept(int ringStart, int from, int to);
    }

    void forEachStretch(int ring, Stretch stretch) {
        if (!maskRings.get(ring)) {
            return;
        }
        int start = grid.ringStart(ring);
        int end = start + grid.ringLength(ring);
        for (int from = mask.nextSetBit(start); from >= 0 && from < end; ) {
            int to = Math.min(mask.nextClearBit(from), end);
            stretch.accept(start, from - start, to - start);
            from = mask.nextSetBit(to);
        }
    }
}
