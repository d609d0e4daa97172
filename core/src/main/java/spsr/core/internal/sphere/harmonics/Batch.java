package spsr.core.internal.sphere.harmonics;

/**
 * The blocks of rings that are transformed together, and their sums.
 *
 * @param blocks in rising order
 * @param mmax the highest order that matters in each
 * @param sums by order, then by place in the batch
 * @param stride from one order's sums to the next one's
 */
record Batch<A>(int[] blocks, int[] mmax, A sums, int stride) {
    int at(int m, int place) {
        return m * stride + place * Kernels.SUMS;
    }
}
