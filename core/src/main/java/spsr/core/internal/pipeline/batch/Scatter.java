package spsr.core.internal.pipeline.batch;

import org.hipparchus.special.Gamma;

/** How several maps' measurements of the same things scatter about their weighted means. It holds no map's values. */
final class Scatter {
    private final double[] weights, means, chi2;
    private final int[] counts;

    Scatter(int size) {
        weights = new double[size];
        means = new double[size];
        chi2 = new double[size];
        counts = new int[size];
    }

    /** By West's update (1979), which keeps its precision for a bright source. A value with no error is left out. */
    void add(int i, double value, double error) {
        if (error > 0) {
            double weight = 1 / (error * error), off = value - means[i];
            weights[i] += weight;
            means[i] += off * weight / weights[i];
            chi2[i] += weight * off * (value - means[i]);
            counts[i]++;
        }
    }

    double chi2(int i) {
        return chi2[i];
    }

    int freedom(int i) {
        return counts[i] - 1;
    }

    /** That something steady would scatter as much. */
    double chance(int i) {
        return Gamma.regularizedGammaQ(freedom(i) / 2.0, chi2[i] / 2);
    }

    /** One value's squared distance from the mean, in its errors. */
    double square(int i, double value, double error) {
        return Math.pow((value - means[i]) / error, 2);
    }

    /** What that is expected to be. */
    double expected(int i, double error) {
        return 1 - 1 / (error * error * weights[i]);
    }
}
