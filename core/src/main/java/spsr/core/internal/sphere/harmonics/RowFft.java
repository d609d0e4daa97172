package spsr.core.internal.sphere.harmonics;

import java.util.ArrayList;
import java.util.List;

/** In-place FFTs of a power-of-two number of rows. The frequencies stay in bit-reversed order. */
final class RowFft<A> {
    /** As many rows as stay in a first-level cache. */
    private static final int CACHED_ROWS = 256;

    private final Kernels<A> kernels;
    private final List<A> twiddlesByLog2 = new ArrayList<>();
    private final A ones;

    RowFft(Kernels<A> kernels, int maxLength) {
        this.kernels = kernels;
        for (int length = 1; length <= maxLength; length *= 2) {
            twiddlesByLog2.add(twiddles(length / 4, -2 * Math.PI / length));
        }
        ones = twiddles(maxLength, 0);
    }

    private A twiddles(int count, double step) {
        double[] twiddles = new double[6 * count];
        for (int j = 0; j < count; j++) {
            for (int power = 1; power <= 3; power++) {
                twiddles[6 * j + 2 * power - 2] = Math.cos(step * (power * j));
                twiddles[6 * j + 2 * power - 1] = Math.sin(step * (power * j));
            }
        }
        return kernels.rounded(twiddles, 1);
    }

    /** The least length that can be transformed and is at least {@code count}. */
    static int lengthFor(int count) {
        return Integer.highestOneBit(2 * count - 1);
    }

    /** The row at which {@link #forward} leaves a frequency. */
    static int rowOf(int frequency, int length) {
        return length == 1 ? 0 : Integer.reverse(frequency) >>> (32 - log2(length));
    }

    /** X_k = Σ x_j exp(−2πi jk / length), on the rows from {@code first}. */
    void forward(A rows, int first, int length) {
        if (length > CACHED_ROWS) {
            kernels.split(rows, first, length / 4, length / 4, twiddlesByLog2.get(log2(length)));
            for (int part = 0; part < 4; part++) {
                forward(rows, first + part * (length / 4), length / 4);
            }
            return;
        }
        for (int span = length; span >= 4; span /= 4) {
            kernels.split(rows, first, length / 4, span / 4, twiddlesByLog2.get(log2(span)));
        }
        if (log2(length) % 2 == 1) {
            kernels.pairs(rows, first, first + length);
        }
    }

    /** The adjoint of {@link #forward}, which is its inverse times the length. */
    void adjoint(A rows, int first, int length) {
        if (length > CACHED_ROWS) {
            for (int part = 0; part < 4; part++) {
                adjoint(rows, first + part * (length / 4), length / 4);
            }
            kernels.merge(rows, first, length / 4, length / 4, twiddlesByLog2.get(log2(length)));
            return;
        }
        boolean odd = log2(length) % 2 == 1;
        if (odd) {
            kernels.pairs(rows, first, first + length);
        }
        for (int span = odd ? 8 : 4; span <= length; span *= 4) {
            kernels.merge(rows, first, length / 4, span / 4, twiddlesByLog2.get(log2(span)));
        }
    }

    /** {@link #forward} of length 4, across the first {@code count} rows of four runs of {@code length}. */
    void forwardAcross(A rows, int count, int length) {
        kernels.split(rows, 0, count, length, ones);
    }

    void adjointAcross(A rows, int count, int length) {
        kernels.merge(rows, 0, count, length, ones);
    }

    private static int log2(int length) {
        return Integer.numberOfTrailingZeros(length);
    }
}
