package spsr.core.internal.sphere.harmonics;

import java.util.Arrays;

/** The plain loops of the kernels in single precision. */
abstract class SingleKernels implements Kernels<float[]> {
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
        int lanes = lanes();
        for (int i = 0; i < count; i++) {
            float sum = 0;
            for (int lane = 0; lane < lanes; lane += 4) {
                int at = i * lanes + lane;
                sum += (totals[at] + totals[at + 1]) + (totals[at + 2] + totals[at + 3]);
            }
            terms[i] = sum;
        }
    }

    @Override
    public void toRing(float[] rows, int at, double factor, double offset, double[] ring, int from, int to) {
        int row = 2 * lanes();
        for (int i = 0; i < to - from; i++) {
            ring[from + i] = offset + factor * rows[at + i * row];
        }
    }

    @Override
    public void fromRing(double[] ring, int from, int to, double factor, float[] rows, int at) {
        int row = 2 * lanes();
        for (int i = 0; i < to - from; i++) {
            rows[at + i * row] = (float) (factor * ring[from + i]);
        }
    }
}
