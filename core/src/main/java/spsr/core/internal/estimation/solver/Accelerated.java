package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.Arrays;
import spsr.core.Monitor;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.sphere.harmonics.Alm;

/**
 * FISTA on the fluxes, the wavelet coefficients and the excess noise, with the harmonic coefficients eliminated.
 *
 * <p>S is orthonormal, so with even noise the best a for given f and w is one soft threshold. The excess noise e makes
 * the noise even. The threshold is the constraint's Lagrange multiplier, and is steered until χ² = ε².
 */
final class Accelerated implements Solver {
    private final Problem problem;
    private final Alm a;
    private final FluxSteps f;
    private final SplitResidual residual;
    private final WaveletSteps w;
    private final Threshold threshold;
    private final Restarts restarts;

    Accelerated(Problem problem, BeamSpectra spectra, Monitor monitor) {
        this.problem = problem;
        a = new Alm(problem.settings().lmax());
        residual = new SplitResidual(problem);
        f = new FluxSteps(problem, spectra, residual.compact(), monitor);
        w = new WaveletSteps(problem, residual);
        threshold = new Threshold(problem.weights());
        restarts = new Restarts(problem.weights());
    }

    @Override
    public Step step(int iteration) {
        float[] compact = residual.compact();
        f.addExtrapolated(compact);
        w.addExtrapolated(compact);
        Shrinkage shrinkage = Shrinkage.apply(a, problem.norm(), residual.project(), threshold.value());
        double squares = residual.update(a);
        double l1Norm = shrinkage.l1Norm() + problem.settings().betaOverGamma() * w.extrapolatedL1Norm();

        if (!restarts.accepts(iteration, squares, l1Norm, threshold.value())) {
            start();
            return step(iteration);
        }
        f.advance(residual.rho(), shrinkage, restarts, restarts.overRelaxation(iteration));
        w.advance(shrinkage, threshold.value(), restarts, restarts.overRelaxation(iteration));
        residual.advance(restarts.momentum());

        double ratio = problem.weights().ratio(squares);
        Constraint constraint = threshold.steer(ratio, l1Norm);
        return new Step(ratio, l1Norm, restarts.isRecovering(iteration) ? Constraint.NOT_MET : constraint);
    }

    @Override
    public double[] fluxJy() {
        return f.fluxJy();
    }

    @Override
    public Iterate iterate() {
        return new Iterate(a, w.coefficients(), residual.rho(), threshold.value(), restarts.reductions());
    }

    @Override
    public void visit(State state) throws IOException {
        state.doubles("a", a.values());
        f.visit(state);
        w.visit(state);
        residual.visit(state);
        threshold.visit(state);
        restarts.visit(state);
    }

    @Override
    public void restored() {
        residual.subtractDiffuse(a);
    }

    /** The monopole starts in a, so that it neither leaks through the quadrature nor costs single precision its digits. */
    @Override
    public void start() {
        Arrays.fill(a.values(), 0);
        a.values()[0] = residual.start() * Math.sqrt(problem.grid().pixels());
        f.start();
        w.start();
        threshold.start();
    }
}
