package spsr.core.internal.estimation.sky;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.algebra.ConjugateGradients;
import spsr.core.internal.estimation.algebra.Fields;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.algebra.Unknowns;
import spsr.core.internal.estimation.basis.BinMatrices;
import spsr.core.internal.parallel.Parallel;

/**
 * The covariance C = S K S† + N of all that is not a source. To apply its inverse to maps r is to find their most likely sky a,
 * since then C⁻¹r = N⁻¹(r − Sa). One thread may use it at a time.
 */
public final class GaussianSky {
    /** Times the typical variance: the noise that stands for a hole in the preconditioner. Both 1 and 100 take twice the steps. */
    private static final double HOLE_VARIANCE = 10;

    /** Overlapping tiles have modes that no pixel sees, for which the preconditioner keeps this share of the even noise's. */
    private static final double FLOOR = 0.3;

    private final SkyMaps maps;
    private final SkyCovariance covariance;
    private final PixelNoise noise;
    private final float[][] work;
    /** By field and region. */
    private final double[][] meanWeights;

    private final LocalWeights localWeights;
    private final BinMatrices prior;
    /** (K⁻¹ + N⁻¹)⁻¹ for even noise, which is the sky's covariance given such a map. */
    private final BinMatrices posterior;

    private final BinMatrices wiener;
    private final BinMatrices wienerTransposed;
    /** The posterior's part that does not come from the noise, (1 − G) K (1 − G)ᵀ, raised by the floor. */
    private final BinMatrices fromPrior;

    /**
     * What {@link #solve} finds.
     *
     * @param sky the most likely coefficients
     * @param weighted C⁻¹r, which lies in the work maps
     */
    public record Solution(float[][] sky, float[][] weighted, ConjugateGradients.Result solver) {}

    GaussianSky(SkyMaps maps, SkyCovariance covariance, PixelNoise noise, float[][] work) {
        this.maps = maps;
        this.covariance = covariance;
        this.noise = noise;
        this.work = work;
        int count = maps.size();
        meanWeights = new double[count][];
        Arrays.setAll(meanWeights, f -> noise.meanWeights(f, work[f]));
        for (int q = 0; maps.isPolarised() && q < count; q += 2) {
            double[] ofQ = meanWeights[q], ofU = meanWeights[q + 1];
            Arrays.setAll(ofQ, region -> ofU[region] = (ofQ[region] + ofU[region]) / 2);
        }
        List<double[][]> inverses = Parallel.map(covariance.reach(), bin -> Matrices.inverse(covariance.sky(bin)));
        List<double[][]> even = Parallel.map(
                covariance.reach(),
                bin -> Matrices.inverse(Matrices.of(
                        count,
                        (a, b) -> inverses.get(bin)[a][b]
                                + (a == b && bin < covariance.reach(a) ? meanWeight(a, bin) : 0))));
        prior = matrices(inverses::get);
        posterior = matrices(even::get);
        wiener = matrices(bin -> Matrices.of(count, (a, b) -> even.get(bin)[a][b] * meanWeight(b, bin)));
        wienerTransposed = matrices(bin -> Matrices.of(count, (a, b) -> even.get(bin)[a][b] * meanWeight(a, bin)));
        fromPrior = matrices(bin -> {
            double[][] own = even.get(bin);
            return Matrices.of(
                    count,
                    (a, b) -> FLOOR * own[a][b]
                            + (1 - FLOOR) * Matrices.dot(own[a], Matrices.times(inverses.get(bin), own[b])));
        });
        localWeights = new LocalWeights(maps, covariance);
    }

    public LocalWeights localWeights() {
        return localWeights;
    }

    /** K⁻¹. */
    public BinMatrices prior() {
        return prior;
    }

    /** The region that the window covers best. */
    int typicalRegion() {
        return covariance.typicalRegion();
    }

    /** How many of the sky's coefficients the observed pixels stand for. */
    public double observedModes() {
        return IntStream.range(0, maps.size())
                .mapToDouble(f -> maps.basis().bins().start(covariance.reach(f)) * maps.usableShare(f))
                .sum();
    }

    public BinMatrices matrices(IntFunction<double[][]> ofBin) {
        return new BinMatrices(maps.basis().bins(), maps.size(), covariance.reach(), ofBin);
    }

    public SkyMaps maps() {
        return maps;
    }

    public SkyCovariance covariance() {
        return covariance;
    }

    public PixelNoise noise() {
        return noise;
    }

    /** Maps that any operation may overwrite. */
    public float[][] work() {
        return work;
    }

    /** The mean of N⁻¹ in a bin's region. */
    public double meanWeight(int field, int bin) {
        return meanWeights[field][bin % meanWeights[field].length];
    }

    /** Zeros, as far as the sky reaches. */
    public float[][] newCoefficients() {
        float[][] zeros = new float[maps.size()][];
        Arrays.setAll(zeros, f -> new float[maps.basis().bins().start(covariance.reach(f))]);
        return zeros;
    }

    /** G = K (K + N)⁻¹ for even noise, which takes a map's coefficients to its most likely sky. */
    public BinMatrices wiener(boolean transposed) {
        return transposed ? wienerTransposed : wiener;
    }

    /**
     * The gradient S†N⁻¹m + K⁻¹a of half the cost mᵀN⁻¹m + aᵀK⁻¹a, of which it gives the first term, χ². The model less the data, m, comes in the
     * work maps, where N⁻¹m is left.
     */
    public double gradient(float[][] sky, float[][] gradient) {
        double chi2 = noise.weigh(work);
        maps.basis().adjoint(work, gradient);

        prior.apply(sky, 1, 1, gradient);
        return chi2;
    }

    /** About how far χ² would fall if the sky followed its gradient g to the end. The scratch is overwritten. */
    public double gain(float[][] gradient, float[][] scratch) {
        posterior.apply(gradient, 1, 0, scratch);
        return Fields.dot(gradient, scratch);
    }

    /** The first half of the preconditioner, which leaves S Gᵀg in the work maps. */
    public void spread(float[][] gradient, float[][] scratch) {
        wienerTransposed.apply(gradient, 1, 0, scratch);
        maps.basis().synthesise(scratch, work);
    }

    /**
     * The second half, which gives the sky's step G S†N S Gᵀg + (1 − G) K (1 − G)ᵀg. That is the exact one for even noise, and within
     * a factor of 3 of it where the variances span 100 to 1 (Seljebotn et al. 2019).
     *
     * @param addToWork may add a map m before G S† is applied, so that the step gains G S†m
     */
    public void correct(float[][] gradient, Runnable addToWork, float[][] scratch, float[][] correction) {
        for (int f = 0; f < work.length; f++) {
            float[] map = work[f], weights = noise.weights(f);
            float least = (float) (Samples.median(meanWeights[f]) / HOLE_VARIANCE);
            Parallel.ranges(map.length, (from, to) -> {
                for (int p = from; p < to; p++) {
                    map[p] /= Math.max(weights[p], least);
                }
            });
        }
        addToWork.run();
        maps.basis().adjoint(work, scratch);
        wiener.apply(scratch, 1, 0, correction);
        fromPrior.apply(gradient, 1, 1, correction);
    }

    /** Leaves Sa − r in the work maps. */
    public void misfit(float[][] sky, float[][] values) {
        maps.basis().synthesise(sky, work);
        Fields.combine(work, 1, -1, values);
    }

    /** The most likely sky if the noise were even, with the holes filled smoothly. It is linear in the maps. */
    public float[][] guess(float[][] values) {
        float[][] coefficients = newCoefficients(), sky = newCoefficients();
        for (int f = 0; f < work.length; f++) {
            float[] map = values[f], weights = noise.weights(f);
            Fields.set(work[f], p -> weights[p] == 0 ? Double.NaN : map[p]);
        }
        maps.basis().analyseFilled(work, coefficients);
        wiener.apply(coefficients, 1, 0, sky);
        return sky;
    }

    /** Goes on until one more step would lower χ² by under a tolerance. The maps are finite, even in their holes. */
    public Solution solve(float[][] values, double tolerance, int mostSteps, Monitor monitor) {
        float[][] sky = guess(values);
        Unknowns residual = new Unknowns(newCoefficients(), new double[0]);
        misfit(sky, values);
        gradient(sky, residual.sky());
        float[][] scratch = newCoefficients();
        ConjugateGradients.Result result = ConjugateGradients.solve(
                new ConjugateGradients.Equations() {
                    @Override
                    public void multiply(Unknowns x, Unknowns product) {
                        maps.basis().synthesise(x.sky(), work);
                        gradient(x.sky(), product.sky());
                    }

                    @Override
                    public void precondition(Unknowns left, Unknowns correction) {
                        spread(left.sky(), scratch);
                        correct(left.sky(), () -> {}, scratch, correction.sky());
                    }

                    @Override
                    public boolean isSolved(Unknowns left) {
                        return gain(left.sky(), scratch) < tolerance;
                    }
                },
                residual,
                mostSteps,
                monitor);
        Fields.combine(sky, 1, -1, result.x().sky());
        maps.basis().synthesise(sky, work);
        Fields.combine(work, -1, 1, values);
        noise.weigh(work);
        return new Solution(sky, work, result);
    }
}
