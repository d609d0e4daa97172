package spsr.core.internal.sphere.harmonics;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.sphere.harmonics.Kernels.Orders;

/**
 * The Fourier series of a group of rings, as four runs of rows, one for each quarter of a ring.
 *
 * <p>A ring has 4n pixels. The orders m = 4v + r with one remainder r make a series in v of period n, and a butterfly of
 * the four remainders gives the four quarters. Where every ring of the group has the same n, a power of two, that series
 * is one FFT. Elsewhere it is Bluestein's convolution, in which rings of different n differ only in their tables, and
 * orders above a ring's Nyquist limit need no folding.
 */
final class QuarterSeries<A> {
    private final Kernels<A> kernels;
    private final RowFft<A> fft;
    private final int lanes;
    private final int reach;
    private final int points;
    private final int length;
    private final int[] rowOfOrder;
    private final A before;
    private final List<A> after = new ArrayList<>();
    private final @Nullable A chirpSpectrum;

    /** The group's rings start at {@code firstRing}, and hold orders up to {@code mmax}. */
    QuarterSeries(Kernels<A> kernels, RowFft<A> fft, RingTable grid, int firstRing, int mmax) {
        this.kernels = kernels;
        this.fft = fft;
        lanes = kernels.lanes();
        int rings = Math.min(lanes, grid.northernRings() - firstRing);
        reach = reach(mmax);
        points = grid.ringLength(firstRing + rings - 1) / 4;
        boolean plain = grid.ringLength(firstRing) == 4 * points && Integer.bitCount(points) == 1;
        length = plain ? points : RowFft.lengthFor(2 * reach + points - 1);
        rowOfOrder = new int[8 * reach];
        for (int place = 0; place < rowOfOrder.length; place++) {
            int v = (place / 4 - reach) & (length - 1);
            rowOfOrder[place] = firstRow(place % 4) + (plain ? RowFft.rowOf(v, length) : v);
        }
        Circle[] circles = new Circle[rings];
        for (int lane = 0; lane < rings; lane++) {
            circles[lane] = new Circle(grid.ringLength(firstRing + lane), grid.ringShifted(firstRing + lane) ? 1 : 0);
        }
        int chirp = plain ? 0 : 4;
        double[] table = new double[2 * lanes * Math.max(length, 2 * reach)];
        for (int lane = 0; lane < rings; lane++) {
            tabulate(table, lane, circles[lane], chirp, 4 * circles[lane].shift, 0, -reach, reach, 0, -1);
        }
        before = take(table, 2 * reach, 1);
        for (int r = 0; r < 4; r++) {
            for (int lane = 0; lane < rings; lane++) {
                Circle circle = circles[lane];
                tabulate(table, lane, circle, chirp, 2 * r, r * circle.shift, 0, circle.pixels / 4, 0, -1);
            }
            after.add(take(table, points, 1));
        }
        for (int lane = 0; !plain && lane < rings; lane++) {
            tabulate(table, lane, circles[lane], -4, 0, 0, 1 - reach, points + reach, 1 - reach, length - 1);
        }
        chirpSpectrum = plain ? null : take(table, length, 1.0 / length);
        if (chirpSpectrum != null) {
            fft.forward(chirpSpectrum, 0, length);
        }
    }

    /** The orders up to {@code mmax} lie within −4 reach ≤ m < 4 reach. */
    private static int reach(int mmax) {
        return mmax / 4 + 1;
    }

    /** The most rows that one quarter's run takes. */
    static int longestRun(RingTable grid, int lmax) {
        return RowFft.lengthFor(2 * reach(lmax) + grid.longestRing() / 4);
    }

    /** The rows of one quarter's run. */
    int length() {
        return length;
    }

    /** The pixels in a quarter of the group's longest ring. */
    int points() {
        return points;
    }

    Orders<A> orders(A sums, int at, int stride, int mmax, A z, int zAt) {
        return new Orders<>(sums, at, stride, mmax, z, zAt, rowOfOrder, before);
    }

    void clear(A rows) {
        kernels.clear(rows, 0, 8 * lanes * length);
    }

    /** Leaves the northern rings as the real parts of the rows, and the southern ones as the imaginary parts. */
    void synthesis(Orders<A> orders, A rows) {
        clear(rows);
        kernels.spread(orders, rows);
        for (int r = 0; r < 4; r++) {
            if (chirpSpectrum != null) {
                fft.forward(rows, firstRow(r), length);
                kernels.multiply(rows, firstRow(r), length, chirpSpectrum, 1);
            }
            fft.adjoint(rows, firstRow(r), length);
            kernels.multiply(rows, firstRow(r), points, after.get(r), 1);
        }
        fft.adjointAcross(rows, points, length);
    }

    /** The adjoint of {@link #synthesis}. It spoils the rows. */
    void adjoint(A rows, Orders<A> orders) {
        fft.forwardAcross(rows, points, length);
        for (int r = 0; r < 4; r++) {
            kernels.multiply(rows, firstRow(r), points, after.get(r), -1);
            kernels.clear(rows, 2 * lanes * (firstRow(r) + points), 2 * lanes * (firstRow(r) + length));
            fft.forward(rows, firstRow(r), length);
            if (chirpSpectrum != null) {
                kernels.multiply(rows, firstRow(r), length, chirpSpectrum, -1);
                fft.adjoint(rows, firstRow(r), length);
            }
        }
        kernels.collect(rows, orders);
    }

    private int firstRow(int remainder) {
        return RowFft.rowOf(remainder, 4) * length;
    }

    /** Writes the angles a j² + b j + c, for j from {@code from} up to {@code to}, to rows that wrap by a mask. */
    private void tabulate(
            double[] table, int lane, Circle circle, int a, int b, int c, int from, int to, int firstRow, int mask) {
        int turn = 2 * circle.pixels;
        int angle = Math.floorMod((long) from * (a * from + b) + c, turn);
        int step = Math.floorMod(a * (2 * from + 1) + b, turn);
        int rise = Math.floorMod(2 * a, turn);
        for (int row = firstRow; row < firstRow + to - from; row++) {
            int at = 2 * lanes * (row & mask) + lane;
            table[at] = circle.sines[angle + turn / 4];
            table[at + lanes] = circle.sines[angle];
            angle += step - turn;
            angle += (angle >> 31) & turn;
            step += rise - turn;
            step += (step >> 31) & turn;
        }
    }

    /** Rounds the first rows of a table, and clears them. */
    private A take(double[] table, int rows, double factor) {
        A rounded = kernels.allocate(2 * lanes * rows);
        kernels.round(table, 2 * lanes * rows, factor, rounded);
        Arrays.fill(table, 0, 2 * lanes * rows, 0);
        return rounded;
    }

    /** Every angle that a ring needs is a whole number of half pixels, so it is reduced exactly. */
    private static final class Circle {
        final int pixels;
        final int shift;
        /** Over five quarters of a turn, so that they hold the cosines too. */
        final double[] sines;

        Circle(int pixels, int shift) {
            this.pixels = pixels;
            this.shift = shift;
            sines = new double[5 * pixels / 2 + 1];
            for (int i = 0; i <= pixels / 2; i++) {
                double sine = Math.sin(Math.PI * i / pixels);
                sines[i] = sines[pixels - i] = sines[2 * pixels + i] = sine;
                sines[pixels + i] = sines[2 * pixels - i] = -sine;
            }
        }
    }
}
