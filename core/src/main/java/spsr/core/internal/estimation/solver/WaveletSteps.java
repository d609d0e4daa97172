package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.checkpoint.State;

/**
 * The wavelet coefficients w of the accelerated solver, and their steps.
 *
 * <p>Above lmax, the finest band and the excess noise e both move single pixels, and would have to share one step.
 * Stepping in e + (1 − weight) M w₀ instead of e parts them, and leaves w₀ the curvature of its pixel's weight.
 */
final class WaveletSteps {
    /** A band's curvature is a mean over its multipoles, so it takes only this share of the step that follows from it. */
    private static final double COARSE_STEP = 0.8;
    /** The mask's edge moves about this share of a band's power, halved for each scale, to where the curvature is 1. */
    private static final double EDGE_LEAK = 0.1;
    /** A pixel of less than this share of the mean weight still feels its neighbours. */
    private static final double LEAST_WEIGHT = 0.5;

    /**
     * The fluxes wait for the coarse bands to take up the bright extended sources, and meanwhile the cost is nearly flat.
     * So the second band, and those after it, start with steps this many times as long. They would ring if they kept them.
     */
    private static final double[] OVER_RELAXED_STEPS = {3, 4};

    /** The finest band's curvature is the largest in so many ranges of multipoles. */
    private static final int BINS = 8;

    private final Problem problem;
    private final Wavelets wavelets;
    private final SplitResidual residual;
    private final double[][] bandPower;
    private final float[][][] now;
    private final float[][][] extrapolated;
    private double extrapolatedL1Norm;

    WaveletSteps(Problem problem, SplitResidual residual) {
        this.problem = problem;
        this.residual = residual;
        wavelets = problem.wavelets();
        now = wavelets.newCoefficients();
        extrapolated = wavelets.newCoefficients();
        bandPower = new double[wavelets.bands()][problem.settings().lmax() + 1];
        for (int j = 0; j < bandPower.length; j++) {
            for (int l = 0; l < bandPower[j].length; l++) {
                bandPower[j][l] = Math.pow(wavelets.response(j, l), 2);
            }
        }
    }

    void start() {
        for (int j = 0; j < now.length; j++) {
            Arrays.stream(now[j]).forEach(ring -> Arrays.fill(ring, 0));
            Arrays.stream(extrapolated[j]).forEach(ring -> Arrays.fill(ring, 0));
        }
        extrapolatedL1Norm = 0;
    }

    float[][][] coefficients() {
        return now;
    }

    void addExtrapolated(float[] map) {
        wavelets.apply(extrapolated, map);
    }

    double extrapolatedL1Norm() {
        return extrapolatedL1Norm;
    }

    /** w ← soft(w̄ + step × W†Mρ, step × threshold), and w̄ moves on past it. */
    void advance(Shrinkage shrinkage, double threshold, Restarts restarts, double overRelaxation) {
        float cost = (float) (threshold * problem.settings().betaOverGamma());
        float momentum = (float) restarts.momentum();
        double[] curvatures = IntStream.range(0, now.length)
                .mapToDouble(j -> j == 0
                        ? smoothPartCurvature(shrinkage)
                        : curvature(j, shrinkage) / lengthening(j, overRelaxation))
                .toArray();
        double[] l1Norms = new double[problem.grid().rings()];
        wavelets.adjoint(residual.rho(), (band, ring, gradient, steps) -> {
            if (band == 0) {
                finestSteps(ring, (float) restarts.stepScale(), (float) curvatures[0], steps);
                wavelets.forEachStretch(
                        ring, (start, from, to) -> residual.withoutExcessStep(start, from, to, gradient));
            } else {
                Arrays.fill(steps, (float) (restarts.stepScale() / curvatures[band]));
            }
            shrink(now[band][ring], extrapolated[band][ring], gradient, steps, cost, momentum);
            if (band == 0) {
                wavelets.forEachStretch(ring, (start, from, to) -> residual.anticipate(start, from, to, gradient));
            }
            l1Norms[ring] += Wavelets.l1Norm(extrapolated[band][ring]);
        });
        extrapolatedL1Norm = Arrays.stream(l1Norms).sum();
    }

    void visit(State state) throws IOException {
        state.bands("w", now);
        state.bands("wAhead", extrapolated);
        extrapolatedL1Norm = state.number("wAheadL1", extrapolatedL1Norm);
    }

    /** Leaves each coefficient's change in place of its gradient. */
    private static void shrink(
            float[] now, float[] extrapolated, float[] gradient, float[] steps, float cost, float momentum) {
        for (int i = 0; i < now.length; i++) {
            float next = Wavelets.soft(extrapolated[i] + steps[i] * gradient[i], steps[i] * cost);
            gradient[i] = next - extrapolated[i];
            extrapolated[i] = next + momentum * (next - now[i]);
            now[i] = next;
        }
    }

    private void finestSteps(int ring, float scale, float smoothPart, float[] steps) {
        float least = (float) (LEAST_WEIGHT * problem.weights().mean());
        int length = problem.grid().ringLength(ring);
        System.arraycopy(problem.weights().values(), problem.grid().ringStart(ring), steps, 0, length);
        for (int i = 0; i < length; i++) {
            steps[i] = scale / (Math.max(steps[i], least) + smoothPart);
        }
    }

    /** The change of variable treats the finest band as the identity. This is the curvature of what that gets wrong. */
    private double smoothPartCurvature(Shrinkage shrinkage) {
        int size = bandPower[0].length;
        double most = 0;
        for (int bin = 0; bin < BINS; bin++) {
            int from = bin * size / BINS;
            int to = (bin + 1) * size / BINS;
            if (from < to) {
                double smoothing = 1 - wavelets.response(0, from);
                most = Math.max(most, smoothing * smoothing * shrinkage.meanCurvature(from, to));
            }
        }
        return 2 * most;
    }

    private static double lengthening(int band, double overRelaxation) {
        return 1 + overRelaxation * (OVER_RELAXED_STEPS[Math.min(band, OVER_RELAXED_STEPS.length) - 1] - 1);
    }

    /** Where the curvature nears 1, the band shares it with e, and must leave e most of the step. */
    private double curvature(int band, Shrinkage shrinkage) {
        double mean = shrinkage.meanCurvature(bandPower[band]);
        double peak = Math.max(Arrays.stream(bandPower[band]).max().orElseThrow(), 0.1);
        return peak * (mean + Math.scalb(EDGE_LEAK, -band)) * (1 + 3 * mean) / COARSE_STEP;
    }
}
