package spsr.core.internal.sphere.harmonics;

/**
 * The inner loops of the transforms, on arrays of one precision. Each works on a <em>group</em> of northern rings side
 * by side, one ring in each lane.
 *
 * <p>A group's <em>sums</em> of one order are four vectors: the real and imaginary parts that are even about the equator,
 * then the odd ones over z. The Legendre loops take a <em>block</em> of {@value #BLOCK} rings, whose groups' sums lie end
 * to end. A <em>row</em> is one complex number for each ring of a group: the real parts, then the imaginary ones.
 */
interface Kernels<A> {
    int BLOCK = 32;
    int SUMS = 4 * BLOCK;

    /** The rings of a group. */
    int lanes();

    /** Legendre functions below this are left out. Those that matter are of order 1. */
    double negligible();

    A allocate(int length);

    void clear(A values, int from, int to);

    /** Rounds the first values, times a factor. */
    void round(double[] values, int count, double factor, A result);

    default A rounded(double[] values, double factor) {
        A result = allocate(values.length);
        round(values, values.length, factor, result);
        return result;
    }

    /**
     * Sums four terms for each k, times p_k, where p_(k+1) = (a_k x + b_k) p_k + p_(k−1). The steps of k are taken in
     * pairs, so one past the run's end may be read.
     */
    void legendreSynthesis(Run<A> run, A terms, A sums, int sumsAt);

    /**
     * The transpose of {@link #legendreSynthesis}, added to four vectors of totals for each k.
     *
     * @param weights a factor for each ring, indexed as the run's x is
     */
    void legendreAdjoint(Run<A> run, A sums, int sumsAt, A weights, A totals);

    /** Adds up the lanes of the first totals in a fixed order, which the Vector API's own reduction does not promise. */
    void addLanes(A totals, int count, double[] terms);

    /** Turns each order's sums into (northern ring) + i (southern ring) for +m and −m, and adds them to their rows. */
    void spread(Orders<A> orders, A rows);

    /** The transpose of {@link #spread}. */
    void collect(A rows, Orders<A> orders);

    /** Multiplies rows by a table's rows, or by their conjugates when {@code sign} is −1. */
    void multiply(A rows, int first, int count, A table, int sign);

    /**
     * Two radix-2 steps of a forward FFT that splits the frequencies, in {@code count} butterflies. Each span of
     * {@code 4 * quarter} rows has {@code quarter} of them, and each of those has the twiddles w, w² and w³.
     */
    void split(A rows, int first, int count, int quarter, A twiddles);

    /** The adjoint of {@link #split}. */
    void merge(A rows, int first, int count, int quarter, A twiddles);

    /** Replaces each pair of rows by their sum and their difference. */
    void pairs(A rows, int from, int to);

    /** Writes the value at one index and in the following rows, times a factor and plus an offset, to a ring. */
    void toRing(A rows, int at, double factor, double offset, double[] ring, int from, int to);

    /** The way back from {@link #toRing}, with no offset. */
    void fromRing(double[] ring, int from, int to, double factor, A rows, int at);

    /**
     * A stretch of the recurrence, for one m and one block.
     *
     * @param edge whether to step as d_(k+1) = (a_k x + c_k) p_k + r_k d_k and p_(k+1) = r_k p_k + d_(k+1), which is the
     *     same but for its rounding
     * @param steps a_k, b_k, c_k = b_k − 2 r_k and r_k in turn
     * @param seeds p_(from−1) or d_from for the block's rings at {@code seedsAt}, then p_from
     * @param x each ring's variable, with the block's at {@code xAt}
     */
    record Run<A>(boolean edge, A steps, int from, int to, A seeds, int seedsAt, A x, int xAt) {}

    /**
     * One group's sums, and where they go in its Fourier series.
     *
     * @param sums those of order m are at {@code at + m * stride}
     * @param z the cosines of the colatitudes, with the group's at {@code zAt}
     * @param rowOf the row of each order, from the lowest negative one; m = 0 is in the middle
     * @param factors a row for each four of those orders, by which they are multiplied
     */
    record Orders<A>(A sums, int at, int stride, int mmax, A z, int zAt, int[] rowOf, A factors) {}
}
