package spsr.core.internal.estimation.joint;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;

/** The harmonic coefficients of all bands, each up to its own lmax. */
record Coefficients(List<Alm> bands) {
    /** A matrix between the bands for each multipole, held by row, column and ℓ. */
    record Mixing(double[][][] byEll) {
        static Mixing of(int bands, int lmax, IntFunction<double[][]> matrix) {
            double[][][] byEll = new double[bands][bands][lmax + 1];
            Parallel.forEach(lmax + 1, l -> {
                double[][] one = matrix.apply(l);
                for (int a = 0; a < bands; a++) {
                    for (int b = 0; b < bands; b++) {
                        byEll[a][b][l] = one[a][b];
                    }
                }
            });
            return new Mixing(byEll);
        }
    }

    static Coefficients zero(List<BandMap> bands) {
        return new Coefficients(bands.stream().map(band -> new Alm(band.lmax())).toList());
    }

    static Coefficients zero(int[] lmax) {
        return new Coefficients(Arrays.stream(lmax).mapToObj(Alm::new).toList());
    }

    Alm get(int band) {
        return bands.get(band);
    }

    /** Becomes a mixture of other coefficients. */
    Coefficients setMixed(Coefficients source, Mixing mixing) {
        for (int a = 0; a < bands.size(); a++) {
            source.mixInto(get(a), mixing.byEll[a]);
        }
        return this;
    }

    /** Overwrites the target with the sum of the bands, each times its own function of ℓ. */
    void mixInto(Alm target, double[][] gains) {
        double[] to = target.values();
        Parallel.forEach(target.lmax() + 1, m -> {
            Arrays.fill(to, target.index(m, m), target.index(target.lmax(), m) + 2, 0);
            for (int b = 0; b < gains.length; b++) {
                double[] from = get(b).values();
                double[] gain = gains[b];
                int last = Math.min(target.lmax(), get(b).lmax());
                for (int l = m, i = target.index(m, m), j = get(b).index(m, m); l <= last; l++, i += 2, j += 2) {
                    to[i] += gain[l] * from[j];
                    to[i + 1] += gain[l] * from[j + 1];
                }
            }
        });
    }

    Coefficients add(double factor, Coefficients other) {
        return combine(1, factor, other);
    }

    Coefficients combine(double kept, double factor, Coefficients other) {
        for (int a = 0; a < bands.size(); a++) {
            get(a).combine(kept, factor, other.get(a));
        }
        return this;
    }

    double dot(Coefficients other) {
        return IntStream.range(0, bands.size())
                .mapToDouble(a -> get(a).dot(other.get(a)))
                .sum();
    }
}
