package spsr.core.internal.sphere.harmonics;

import spsr.core.internal.parallel.Parallel;

/** The harmonic coefficients of a real field, for m ≥ 0. A stored m > 0 stands for both +m and −m. */
public final class Alm {
    private final int lmax;
    private final double[] values;

    public Alm(int lmax) {
        this(lmax, new double[Math.multiplyExact(lmax + 1, lmax + 2)]);
    }

    private Alm(int lmax, double[] values) {
        this.lmax = lmax;
        this.values = values;
    }

    /** A buffer for another lmax, which shares this one's array if that is long enough. */
    public Alm resized(int other) {
        return (other + 1L) * (other + 2) <= values.length ? new Alm(other, values) : new Alm(other);
    }

    /** How many of the values are in use. */
    public int length() {
        return (lmax + 1) * (lmax + 2);
    }

    public static long memoryBytes(int lmax) {
        return 8L * (lmax + 1) * (lmax + 2);
    }

    public int lmax() {
        return lmax;
    }

    /** The live array: real and imaginary parts in turn, with ℓ running fastest, as in healpy. */
    public double[] values() {
        return values;
    }

    /** Where the real part of a coefficient is. */
    public int index(int l, int m) {
        return m * (2 * lmax + 1 - m) + 2 * l;
    }

    /** Multiplies each coefficient by a function of ℓ, in place. */
    public Alm filter(double[] byEll) {
        return setFiltered(this, byEll);
    }

    /** Becomes {@code source} times a function of ℓ. The source's lmax may be higher. */
    public Alm setFiltered(Alm source, double[] byEll) {
        Parallel.forEach(lmax + 1, m -> {
            int to = index(0, m);
            int from = source.index(0, m);
            for (int l = m; l <= lmax; l++) {
                values[to + 2 * l] = source.values[from + 2 * l] * byEll[l];
                values[to + 2 * l + 1] = source.values[from + 2 * l + 1] * byEll[l];
            }
        });
        return this;
    }

    /** Adds a multiple of the coefficients that both sets have, in place. */
    public Alm add(double factor, Alm other) {

        int shared = Math.min(lmax, other.lmax);
        Parallel.forEach(shared + 1, m -> {
            int to = index(m, m);
            int from = other.index(m, m);
            for (int i = 0; i < 2 * (shared - m + 1); i++) {
                values[to + i] += factor * other.values[from + i];
            }
        });
        return this;
    }

    /** C_ℓ: the mean of |a_ℓm|² over m. */
    public double[] power() {
        double[] power = new double[lmax + 1];
        for (int m = 0; m <= lmax; m++) {
            double copies = m == 0 ? 1 : 2;
            for (int l = m, at = index(m, m); l <= lmax; l++, at += 2) {
                power[l] += copies * (values[at] * values[at] + values[at + 1] * values[at + 1]);
            }
        }
        for (int l = 0; l <= lmax; l++) {
            power[l] /= 2 * l + 1;
        }
        return power;
    }
}
