package spsr.core.internal.sphere.harmonics;

import static spsr.core.internal.sphere.harmonics.Kernels.BLOCK;

import java.util.Arrays;

/**
 * The Legendre functions λ_ℓm of one order m, by the recurrence of Ishioka (2018), which steps ℓ by two.
 *
 * <p>With z λ_ℓ = ε_(ℓ+1) λ_(ℓ+1) + ε_ℓ λ_(ℓ−1), the functions α_k p_k = λ_(m+2k+1) / z span both parities, and α is
 * chosen so that p_(k+1) = (a_k z² + b_k) p_k + p_(k−1).
 *
 * <p>At the poles and at the equator that has a double root r_k = ±1, and magnifies rounding. So near these <em>edges</em>
 * it steps the small difference d_k = p_k + r_k p_(k−1) instead, as Reinsch did for Goertzel's sums.
 *
 * <p>Toward the poles the first p_k underflow. So the recurrence is run once, rescaled, up to the k at which a block of
 * rings starts to matter, and its two values there are kept. The transforms start from those seeds.
 */
final class Recurrence<A> {
    /** The seeds are 2 to this power too large. A block's polar rings may start 45 decades below its last one. */
    static final int SEED_EXPONENT = 70;

    private static final double RESCALE = 0x1p300;

    private final int m;
    private final int count;
    private final Latitudes<A> rings;
    private final A steps;
    private final A polarSteps;
    /** For each k, the shares of p_k in λ of ℓ = m + 2k, m + 2k + 1 (over z) and m + 2k + 2. */
    private final double[] shares;

    private final int[] starts;
    private final int firstBlock;
    private final A seeds;

    /** The logarithm is that of |λ_mm| at the equator. */
    Recurrence(Kernels<A> kernels, Latitudes<A> rings, int m, int lmax, double logNorm) {
        this.m = m;
        this.rings = rings;
        count = count(lmax);
        shares = new double[3 * count];
        double[] exact = tabulate();
        starts = new int[rings.blocks()];
        Arrays.fill(starts, count);
        double[] all = new double[2 * BLOCK * rings.blocks()];
        int block = rings.blocks() - 1;
        while (block >= 0 && seed(block, exact, logNorm, kernels.negligible(), all)) {
            block--;
        }
        firstBlock = block + 1;
        seeds = kernels.allocate(2 * BLOCK * (rings.blocks() - firstBlock));
        kernels.round(all, 2 * BLOCK * (rings.blocks() - firstBlock), Math.scalb(1.0, SEED_EXPONENT), seeds);
        steps = kernels.rounded(exact, 1);
        polarSteps = firstBlock < rings.polarEnd() ? kernels.rounded(aboutThePole(exact), 1) : steps;
    }

    /** Fills in the shares, and gives the steps. α is fixed at the last k, where it makes |b_k| 2 as the edges need. */
    private double[] tabulate() {
        double[] exact = new double[4 * (count + 1)];
        double alpha = 0;
        double next = 0;
        for (int k = count - 1; k >= 0; k--) {
            double low = epsilon(m + 2 * k + 1);
            double high = epsilon(m + 2 * k + 2);
            double sign = k % 2 == 0 ? 1 : -1;
            alpha = k == count - 1 ? Math.sqrt(2 / (low * low + high * high)) : sign / (high * next * alpha);
            next = low;
            exact[4 * k] = sign * alpha * alpha;
            exact[4 * k + 1] = -exact[4 * k] * (low * low + high * high);
            exact[4 * k + 2] = exact[4 * k + 1] + 2 * sign;
            exact[4 * k + 3] = -sign;
            shares[3 * k] = alpha * low;
            shares[3 * k + 1] = alpha;
            shares[3 * k + 2] = alpha * high;
        }
        return exact;
    }

    private static double[] aboutThePole(double[] exact) {
        double[] polar = new double[exact.length];
        for (int at = 0; at < exact.length; at += 4) {
            polar[at] = -exact[at];
            polar[at + 1] = exact[at] + exact[at + 1];
            polar[at + 3] = -exact[at + 3];
            polar[at + 2] = polar[at + 1] - 2 * polar[at + 3];
        }
        return polar;
    }

    /** How many k it takes to reach an lmax. */
    int count(int lmax) {
        return (lmax - m) / 2 + 1;
    }

    boolean matters(int block, int lmax) {
        return starts[block] < count(lmax);
    }

    Kernels.Run<A> run(int block, int lmax) {
        A own = block < rings.polarEnd() ? polarSteps : steps;
        return new Kernels.Run<>(
                rings.isEdge(block), own, starts[block], count(lmax), seeds, seedsAt(block), rings.x(), BLOCK * block);
    }

    private int seedsAt(int block) {
        return 2 * BLOCK * (rings.blocks() - 1 - block);
    }

    /** Writes the four terms of each k, and four zeros after them. The coefficient of ℓ = m is at {@code first}. */
    void toTerms(double[] a, int first, int lmax, double[] terms) {
        int last = count(lmax) - 1;
        int at = first;
        for (int k = 0; k < last; k++, at += 4) {
            terms[4 * k] = shares[3 * k] * a[at] + shares[3 * k + 2] * a[at + 4];
            terms[4 * k + 1] = shares[3 * k] * a[at + 1] + shares[3 * k + 2] * a[at + 5];
            terms[4 * k + 2] = shares[3 * k + 1] * a[at + 2];
            terms[4 * k + 3] = shares[3 * k + 1] * a[at + 3];
        }
        Arrays.fill(terms, 4 * last, 4 * last + 8, 0);
        for (int part = 0; part < 2 * (lmax - m - 2 * last + 1); part++) {
            terms[4 * last + part] = shares[3 * last + part / 2] * a[at + part];
        }
    }

    /** Adds a multiple of the transpose of {@link #toTerms}. */
    void addTerms(double[] terms, double factor, double[] a, int first, int lmax) {
        int last = count(lmax) - 1;
        int at = first;
        double carriedRe = 0;
        double carriedIm = 0;
        for (int k = 0; k <= last; k++, at += 4) {
            a[at] += factor * (shares[3 * k] * terms[4 * k] + carriedRe);
            a[at + 1] += factor * (shares[3 * k] * terms[4 * k + 1] + carriedIm);
            carriedRe = shares[3 * k + 2] * terms[4 * k];
            carriedIm = shares[3 * k + 2] * terms[4 * k + 1];
            if (m + 2 * k < lmax) {
                a[at + 2] += factor * shares[3 * k + 1] * terms[4 * k + 2];
                a[at + 3] += factor * shares[3 * k + 1] * terms[4 * k + 3];
            }
        }
    }

    private double epsilon(int l) {
        return Math.sqrt((double) (l - m) * (l + m) / (4.0 * l * l - 1));
    }

    /** The block's last ring is nearest the equator and so the first to matter; all its rings share one scale. */
    private boolean seed(int block, double[] exact, double logNorm, double negligible, double[] all) {
        int last = BLOCK - 1;
        double[] z2 = Arrays.copyOfRange(rings.z2(), block * BLOCK, (block + 1) * BLOCK);
        double[] before = new double[BLOCK];
        double[] p = sinePowersOverLast(block);
        double logScale = logNorm + m * rings.logSin()[block * BLOCK + last] - Math.log(Math.abs(shares[0]));
        double enough = negligible * Math.exp(-logScale);
        for (int k = 0; k < count; k++) {
            if (Math.abs(p[last] * shares[3 * k + 1]) > enough) {
                double scale = Math.copySign(Math.exp(logScale), m % 2 == 0 ? shares[0] : -shares[0]);
                double root = block < rings.polarEnd() ? -exact[4 * k + 3] : exact[4 * k + 3];
                boolean edge = rings.isEdge(block);
                mix(edge ? scale : 0, p, edge ? root * scale : scale, before, all, seedsAt(block));
                mix(scale, p, 0, before, all, seedsAt(block) + BLOCK);
                starts[block] = k;
                return true;
            }
            advance(exact[4 * k], exact[4 * k + 1], z2, p, before);
            double[] swap = p;
            p = before;
            before = swap;
            if (Math.abs(p[last]) > RESCALE) {
                mix(1 / RESCALE, p, 0, p, p, 0);
                mix(1 / RESCALE, before, 0, before, before, 0);
                logScale += Math.log(RESCALE);
                enough = negligible * Math.exp(-logScale);
            }
        }
        return false;
    }

    private double[] sinePowersOverLast(int block) {
        double[] logSin = rings.logSin();
        double[] powers = new double[BLOCK];
        for (int lane = 0; lane < BLOCK; lane++) {
            double log = m * (logSin[block * BLOCK + lane] - logSin[(block + 1) * BLOCK - 1]);
            powers[lane] = log < -550 ? 0 : Math.exp(log);
        }
        return powers;
    }

    private static void mix(double a, double[] x, double b, double[] y, double[] result, int at) {
        for (int lane = 0; lane < BLOCK; lane++) {
            result[at + lane] = a * x[lane] + b * y[lane];
        }
    }

    private static void advance(double a, double b, double[] z2, double[] p, double[] before) {
        for (int lane = 0; lane < BLOCK; lane++) {
            before[lane] += (a * z2[lane] + b) * p[lane];
        }
    }
}
