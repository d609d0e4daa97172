package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.Arrays;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * The maps of the accelerated solver. The residual r = y − Bf − MWw − Sa is split into e, the noise in excess of the
 * quietest pixel's, and ρ = r − e. At the solution ρ = weight × r.
 *
 * <p>One array holds Bf + MWw from {@link #compact} until {@link #update}, and ρ after it.
 */
final class SplitResidual {
    private final Problem problem;
    private final Grid grid;
    private final float[] weight;
    private final float[] withoutDiffuse;
    private final float[] work;
    private final float[] excess;
    private final float[] excessExtrapolated;

    SplitResidual(Problem problem) {
        this.problem = problem;
        grid = problem.grid();
        weight = problem.weights().values();
        withoutDiffuse = new float[grid.pixels()];
        work = new float[grid.pixels()];
        excess = new float[grid.pixels()];
        excessExtrapolated = new float[grid.pixels()];
    }

    /** Takes the map's mean as the whole diffuse sky, and gives that mean. */
    double start() {
        double[] y = problem.y();
        double mean = Parallel.total(y.length, p -> y[p]) / y.length;
        Parallel.ranges(y.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                withoutDiffuse[p] = (float) (y[p] - mean);
            }
            Arrays.fill(excess, from, to, 0);
            Arrays.fill(excessExtrapolated, from, to, 0);
        });
        return mean;
    }

    /** An empty map, to which Bf and MWw are to be added. */
    float[] compact() {
        Parallel.ranges(work.length, (from, to) -> Arrays.fill(work, from, to, 0));
        return work;
    }

    /** The adjoint transform of ρ as it would be with the last a. Using that a corrects the quadrature error. */
    Alm project() {
        problem.harmonics().adjoint(this::readRho, problem.scratch());
        return problem.scratch();
    }

    /** Computes ρ for a new a, and gives Σ weight × r². */
    double update(Alm a) {
        double[] squares = new double[grid.rings()];
        problem.harmonics().synthesis(a, (ring, values) -> {
            subtractDiffuse(ring, values);
            squares[ring] = writeRho(grid.ringStart(ring), grid.ringStart(ring + 1));
        });
        return Arrays.stream(squares).sum();
    }

    void subtractDiffuse(Alm a) {
        problem.harmonics().synthesis(a, this::subtractDiffuse);
    }

    float[] rho() {
        return work;
    }

    /** Takes the step that e is about to make off a gradient, for a stretch of a ring. */
    void withoutExcessStep(int ringStart, int from, int to, float[] gradient) {
        for (int i = from, p = ringStart + from; i < to; i++, p++) {
            gradient[i] -= work[p] - weight[p] * (work[p] + excessExtrapolated[p]);
        }
    }

    /** Lets e know, before it steps, of a change to the model in a stretch of a ring. */
    void anticipate(int ringStart, int from, int to, float[] change) {
        for (int i = from, p = ringStart + from; i < to; i++, p++) {
            excessExtrapolated[p] -= change[i];
        }
    }

    /** The cost is convex in e by at least the weight, so more momentum than 1 − √weight would only make it ring. */
    void advance(double momentum) {
        float most = (float) momentum;
        Parallel.ranges(work.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                float next = (1 - weight[p]) * (excessExtrapolated[p] + work[p]);
                float carried = Math.min(most, 1 - (float) Math.sqrt(weight[p]));
                excessExtrapolated[p] = next + carried * (next - excess[p]);
                excess[p] = next;
            }
        });
    }

    void visit(State state) throws IOException {
        state.floats("e", excess);
        state.floats("eAhead", excessExtrapolated);
    }

    private void readRho(int ring, double[] values) {
        for (int i = 0, p = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++, p++) {
            values[i] = withoutDiffuse[p] - excessExtrapolated[p] - work[p];
        }
    }

    private void subtractDiffuse(int ring, double[] synthesised) {
        double[] y = problem.y();
        double norm = problem.norm();
        for (int i = 0, p = grid.ringStart(ring), length = grid.ringLength(ring); i < length; i++, p++) {
            withoutDiffuse[p] = (float) (y[p] - norm * synthesised[i]);
        }
    }

    private double writeRho(int from, int to) {
        double squares = 0;
        for (int p = from; p < to; p++) {
            float residual = withoutDiffuse[p] - work[p];
            squares += (double) (weight[p] * residual) * residual;
            work[p] = residual - excessExtrapolated[p];
        }
        return squares;
    }
}
