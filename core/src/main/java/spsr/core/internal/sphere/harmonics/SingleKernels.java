package spsr.core.internal.sphere.harmonics;

import java.util.Arrays;

/** The kernels in single precision, with SIMD. */
final class SingleKernels extends VectorKernelsInSingle {
    @Override
    public int lanes() {
        return L;
    }

    @Override
    public double negligible() {
        return 1e-7;
    }

    @Override
    public float[] allocate(int length) {
        return new float[length];
    }

    @Override
    public void clear(float[] values, int from, int to) {
        Arrays.fill(values, from, to, 0);
    }

    @Override
    public void round(double[] values, int count, double factor, float[] result) {
        for (int i = 0; i < count; i++) {
            result[i] = (float) (factor * values[i]);
        }
    }

    @Override
    public void addLanes(float[] totals, int count, double[] terms) {
        for (int i = 0; i < count; i++) {
            float sum = 0;
            for (int lane = 0; lane < L; lane += 4) {
                int at = i * L + lane;
                sum += (totals[at] + totals[at + 1]) + (totals[at + 2] + totals[at + 3]);
            }
            terms[i] = sum;
        }
    }

    @Override
    public void toRing(float[] rows, int at, double factor, double offset, double[] ring, int from, int to) {
        for (int i = 0; i < to - from; i++) {
            ring[from + i] = offset + factor * rows[at + i * ROW];
        }
    }

    @Override
    public void fromRing(double[] ring, int from, int to, double factor, float[] rows, int at) {
        for (int i = 0; i < to - from; i++) {
            rows[at + i * ROW] = (float) (factor * ring[from + i]);
        }
    }
}
