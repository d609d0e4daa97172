package spsr.core.internal.sphere.harmonics;

import java.util.Arrays;

/** The kernels in double precision, with SIMD. */
final class DoubleKernels extends VectorKernels {
    @Override
    public int lanes() {
        return L;
    }

    @Override
    public void addLanes(double[] totals, int count, double[] terms) {
        for (int i = 0; i < count; i++) {
            double sum = 0;
            for (int lane = 0; lane < L; lane++) {
                sum += totals[i * L + lane];
            }
            terms[i] = sum;
        }
    }

    @Override
    public void toRing(double[] rows, int at, double factor, double offset, double[] ring, int from, int to) {
        for (int i = 0; i < to - from; i++) {
            ring[from + i] = offset + factor * rows[at + i * ROW];
        }
    }

    @Override
    public void fromRing(double[] ring, int from, int to, double factor, double[] rows, int at) {
        for (int i = 0; i < to - from; i++) {
            rows[at + i * ROW] = factor * ring[from + i];
        }
    }

    @Override
    public double negligible() {
        return 1e-14;
    }

    @Override
    public double[] allocate(int length) {
        return new double[length];
    }

    @Override
    public void clear(double[] values, int from, int to) {
        Arrays.fill(values, from, to, 0);
    }

    @Override
    public void round(double[] values, int count, double factor, double[] result) {
        for (int i = 0; i < count; i++) {
            result[i] = factor * values[i];
        }
    }
}
