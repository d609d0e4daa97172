package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.Arrays;
import org.hipparchus.util.MathArrays;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.healpix.Grid;

/** The algorithm of Sureau et al. with its published settings: Chambolle-Pock, with each operator scaled to norm 1. */
final class PrimalDual implements Solver {
    /** Both τ and σ. The paper's update of w lacks this factor, which is a misprint. */
    private static final float STEP = 0.55f;
    /** γ, as a share of the largest harmonic coefficient of the whitened map. */
    private static final double GAMMA = 0.01;

    /** Only blends of nearly equal strength converge so slowly, and the estimate is then close to them all. */
    private static final int MOST_POWER_ITERATIONS = 300;

    private final Problem problem;
    private final Grid grid;
    private final double epsilon;
    private final double beamNorm2;
    private final double threshold;
    private final float[] white;
    private final float[] work;

    private final Alm a;
    private final double[] f;
    private final float[][][] w;
    private final float[] dual;
    /** The whitened model − y, of the latest iterate and of the one before. */
    private final float[] misfit;

    private final float[] lastMisfit;
    private double dualNorm;

    PrimalDual(Problem problem) {
        this.problem = problem;
        grid = problem.grid();
        epsilon = Math.sqrt(problem.weights().epsilon2() * problem.weights().leastVariance());
        a = new Alm(problem.settings().lmax());
        f = new double[problem.beams().size()];
        w = problem.wavelets().newCoefficients();
        work = new float[grid.pixels()];
        white = work.clone();
        dual = work.clone();
        misfit = work.clone();
        for (int p = 0; p < white.length; p++) {
            white[p] = (float) Math.sqrt(problem.weights().values()[p]);
            misfit[p] = (float) (-white[p] * problem.y()[p]);
        }
        lastMisfit = misfit.clone();
        beamNorm2 = largestEigenvalue(problem.beams(), work);
        problem.harmonics().adjoint(misfit, problem.scratch());
        threshold = STEP * GAMMA * problem.norm() * largestModulus(problem.scratch());
    }

    @Override
    public void start() {}

    @Override
    public Step step(int iteration) {
        float[] gradient = ascendDual();
        problem.harmonics().adjoint(gradient, problem.scratch());
        Shrinkage shrinkage = Shrinkage.apply(a, -problem.norm(), problem.scratch(), threshold);
        double[] slopes = problem.beams().adjoint(gradient);
        Arrays.setAll(f, i -> problem.settings().bound().clamp(f[i] - slopes[i] / beamNorm2));
        double waveletNorm = descendWavelets(gradient);

        double ratio = problem.weights().ratio(updateMisfit());
        double l1Norm = shrinkage.l1Norm() + problem.settings().betaOverGamma() * waveletNorm;
        return new Step(ratio, l1Norm, Constraint.of(ratio));
    }

    @Override
    public double[] fluxJy() {
        return f.clone();
    }

    @Override
    public Iterate iterate() {
        writeGradient(-STEP * (float) rhoPerGradient());
        return new Iterate(a, w, work, rhoPerGradient() * threshold, 0);
    }

    @Override
    public void visit(State state) throws IOException {
        state.doubles("a", a.values());
        state.doubles("f", f);
        state.bands("w", w);
        state.floats("dual", dual);
        dualNorm = state.number("dualNorm", dualNorm);
        state.floats("misfit", misfit);
        state.floats("lastMisfit", lastMisfit);
    }

    @Override
    public void restored() {}

    /** The proximal step of the ε-ball's conjugate. It gives the gradient on the primal variables, σ × white × dual. */
    private float[] ascendDual() {
        double norm = Math.sqrt(Parallel.sum(dual.length, (from, to) -> {
            double squares = 0;
            for (int p = from; p < to; p++) {
                dual[p] += STEP * (2 * misfit[p] - lastMisfit[p]);
                squares += (double) dual[p] * dual[p];
            }
            return squares;
        }));
        dualNorm = Math.max(norm - STEP * epsilon, 0);
        double kept = dualNorm > 0 ? dualNorm / norm : 0;
        Parallel.ranges(dual.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                dual[p] = (float) (dual[p] * kept);
            }
        });
        writeGradient(STEP);
        return work;
    }

    private void writeGradient(float factor) {
        Parallel.ranges(dual.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                work[p] = factor * white[p] * dual[p];
            }
        });
    }

    /** At the solution the dual is parallel to the whitened residual, whose norm is ε. */
    private double rhoPerGradient() {
        return epsilon / (STEP * Math.max(dualNorm, 1e-6 * epsilon));
    }

    private double descendWavelets(float[] gradient) {
        float cut = (float) (threshold * problem.settings().betaOverGamma());
        double[] l1Norms = new double[grid.rings()];
        problem.wavelets().adjoint(gradient, (band, ring, slopes, _) -> {
            float[] own = w[band][ring];
            for (int i = 0; i < own.length; i++) {
                own[i] = Wavelets.soft(own[i] - slopes[i], cut);
            }
            l1Norms[ring] += Wavelets.l1Norm(own);
        });
        return Arrays.stream(l1Norms).sum();
    }

    /** Gives the squared norm of the new misfit. */
    private double updateMisfit() {
        Arrays.fill(work, 0);
        problem.beams().apply(f, 1, work);
        problem.wavelets().apply(w, work);
        double[] y = problem.y();
        double norm = problem.norm();
        double[] squares = new double[grid.rings()];
        problem.harmonics().synthesis(a, (ring, values) -> {
            double sum = 0;
            for (int i = 0, p = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++, p++) {
                double whitened = white[p] * (norm * values[i] + work[p] - y[p]);
                lastMisfit[p] = misfit[p];
                misfit[p] = (float) whitened;
                sum += whitened * whitened;
            }
            squares[ring] = sum;
        });
        return Arrays.stream(squares).sum();
    }

    private static double largestModulus(Alm alm) {
        double largest = 0;
        double[] values = alm.values();
        for (int at = 0; at < values.length; at += 2) {
            largest = Math.max(largest, values[at] * values[at] + values[at + 1] * values[at + 1]);
        }
        return Math.sqrt(largest);
    }

    /** Of B†B, by power iteration. The scratch map must be 0, and is left so. */
    private static double largestEigenvalue(SourceBeams beams, float[] scratch) {
        double[] vector = new double[beams.size()];
        Arrays.fill(vector, 1 / Math.sqrt(vector.length));
        double last = 0;
        for (int i = 0; i < MOST_POWER_ITERATIONS; i++) {
            beams.apply(vector, 1, scratch);
            double[] image = beams.adjoint(scratch);
            Arrays.fill(scratch, 0);
            double norm = MathArrays.safeNorm(image);
            if (norm <= last * (1 + 1e-8)) {
                break;
            }
            Arrays.setAll(vector, source -> image[source] / norm);
            last = norm;
        }
        return last;
    }
}
