package spsr.core.internal.estimation.sky;

import java.util.Arrays;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Matrix2;

/** N⁻¹: a weight for each pixel, which is 0 in a hole, and a 2 × 2 matrix for Q and U. */
public final class PixelNoise {
    /** A few pixels with under this share of the typical variance would slow the solver, and gain nothing against the sky. */
    private static final double DEEPEST = 0.01;
    /** So would a pixel that is far deeper along one axis of Q and U than along the other. */
    private static final float MOST_CORRELATION = 0.99f;

    private final SkyMaps maps;
    private final float[][] weights;
    /** For each polarised band, the weight between Q and U. */
    private final float[][] crossWeights;

    PixelNoise(SkyMaps maps) {
        this.maps = maps;
        weights = maps.newMaps();
        crossWeights = new float[maps.isPolarised() ? maps.bands() : 0][];
        Arrays.setAll(crossWeights, band -> new float[weights[2 * band].length]);
    }

    /** Takes up the level that was measured. */
    void scaleTo(SkyCovariance covariance) {
        for (int f = 0; f < weights.length; f++) {
            SkyCovariance.NoiseScale scale = covariance.noise(f);
            float[] own = weights[f], sigma = maps.field(f).sigma();
            double[] values = maps.field(f).values();
            double stated = scale.stated() / Math.pow(maps.field(f).unit(), 2);
            int field = f;
            double unstated = scale.unstated(), least = DEEPEST * scale.level();
            Parallel.ranges(own.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    double levelled = sigma[p] * maps.levels().at(field, p),
                            variance = stated * levelled * levelled + unstated;
                    own[p] = Double.isNaN(values[p]) ? 0 : (float) (1 / (variance > least ? variance : least));
                }
            });
            if (f % 2 == 1 && maps.isPolarised()) {
                correlate(f / 2, stated);
            }
        }
    }

    private void correlate(int band, double stated) {
        float[] q = weights[2 * band], u = weights[2 * band + 1], cross = crossWeights[band];
        float[] sigmaQ = maps.field(2 * band).sigma(),
                sigmaU = maps.field(2 * band + 1).sigma();
        float[] correlation = maps.correlation(band);
        Parallel.ranges(q.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                double mean = Math.sqrt((double) q[p] * u[p]);
                double r = mean > 0
                        ? Math.clamp(
                                stated
                                        * sigmaQ[p]
                                        * sigmaU[p]
                                        * Math.pow(maps.levels().at(2 * band, p), 2)
                                        * correlation[p]
                                        * mean,
                                -MOST_CORRELATION,
                                MOST_CORRELATION)
                        : 0;
                float gain = (float) (1 / (1 - r * r));
                q[p] *= gain;
                u[p] *= gain;
                cross[p] = (float) (-r * mean * gain);
            }
        });
    }

    /** The diagonal of N⁻¹. A caller that changes it must put it back. */
    public float[] weights(int field) {
        return weights[field];
    }

    /** N⁻¹ of a polarised band in one pixel. */
    public Matrix2 matrix(int band, int pixel) {
        return Matrix2.symmetric(weights[2 * band][pixel], crossWeights[band][pixel], weights[2 * band + 1][pixel]);
    }

    /** Multiplies maps by N⁻¹ in place, and gives the χ² that they had. */
    public double weigh(float[][] values) {
        double chi2 = 0;
        for (int f = 0; f < weights.length; f += maps.fieldsPerBand()) {
            int field = f;
            chi2 += Parallel.sum(
                    values[f].length,
                    (from, to) -> maps.isPolarised()
                            ? weighPair(values[field], values[field + 1], field / 2, from, to)
                            : weigh(values[field], weights[field], from, to));
        }
        return chi2;
    }

    private static double weigh(float[] map, float[] weights, int from, int to) {
        float chi2 = 0;
        for (int p = from; p < to; p++) {
            float weighted = map[p] * weights[p];
            chi2 += map[p] * weighted;
            map[p] = weighted;
        }
        return chi2;
    }

    private double weighPair(float[] q, float[] u, int band, int from, int to) {
        float[] qq = weights[2 * band], qu = crossWeights[band], uu = weights[2 * band + 1];
        double chi2 = 0;
        for (int p = from; p < to; p++) {
            float first = q[p], second = u[p];
            q[p] = qq[p] * first + qu[p] * second;
            u[p] = qu[p] * first + uu[p] * second;
            chi2 += first * q[p] + second * u[p];
        }
        return chi2;
    }

    /** By region, the mean weight of a field's usable pixels. The work map is overwritten. */
    double[] meanWeights(int field, float[] work) {
        double[] usable = maps.usableShares(field, work);
        double[] means = maps.basis().meanByRegion(field, weights[field]);
        double overall = Arrays.stream(means).sum() / Arrays.stream(usable).sum();
        Arrays.setAll(means, region -> usable[region] > 1e-3 ? means[region] / usable[region] : overall);
        return means;
    }
}
