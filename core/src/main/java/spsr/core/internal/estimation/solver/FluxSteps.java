package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.Arrays;
import java.util.IdentityHashMap;
import spsr.core.Monitor;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.estimation.local.LocalFit;
import spsr.core.internal.model.sky.SourceBeams;

/**
 * The fluxes f of the accelerated solver, and their steps. Their curvature is B†B times h, the mean curvature of the
 * Huber cost under the beam, which is far below 1.
 */
final class FluxSteps {
    /** h is a mean over the sky. A share of the full step, and of the full momentum, leaves room for places of higher curvature. */
    private static final double STEP = 0.2;

    private static final double MOST_MOMENTUM = 0.7;

    // A flux that oscillates without dying down lies where the curvature is higher still. Its diagonal is raised
    // quickly,
    // within these shares, until it stops, and falls back slowly so that it does not start again.
    private static final double FIRST_DAMPING = 0.01, MOST_DAMPING = 100, DAMPING_RISE = 4, DAMPING_FALL = 0.8;
    /** An oscillation that shrinks to less than this in one period dies down by itself. */
    private static final double DYING = 0.6;
    /** Changes that are less alike than this are the momentum's ripple, and count for less. */
    private static final double ALIKE = 0.25;

    private final Problem problem;
    private final BeamSpectra spectra;
    private final OverlapBound overlaps;
    private final Monitor monitor;

    private final double[] now;
    private final double[] extrapolated;
    private final double[] lastChange;
    private final double[] changeBefore;
    private final double[] damping;

    /** The scratch map must be 0. */
    FluxSteps(Problem problem, BeamSpectra spectra, float[] scratch, Monitor monitor) {
        this.problem = problem;
        this.spectra = spectra;
        this.monitor = monitor;
        SourceBeams beams = problem.beams();
        overlaps = new OverlapBound(beams, spectra, problem.sky().beamWidth(), scratch);
        now = new double[beams.size()];
        extrapolated = now.clone();
        lastChange = now.clone();
        changeBefore = now.clone();
        damping = now.clone();
    }

    /** From local fits. From 0, a bright source that a or w can hold cheaply would gain only about a σ in each iteration. */
    void start() {
        double[] first = new LocalFit(problem.grid(), 1, problem.settings().bound())
                .fluxesJy(problem.sky(), problem.beams(), monitor);
        for (double[] values : new double[][] {lastChange, changeBefore, damping}) {
            Arrays.fill(values, 0);
        }
        System.arraycopy(first, 0, now, 0, now.length);
        System.arraycopy(first, 0, extrapolated, 0, now.length);
    }

    double[] fluxJy() {
        return now.clone();
    }

    void addExtrapolated(float[] map) {
        problem.beams().apply(extrapolated, 1, map);
    }

    void advance(float[] rho, Shrinkage shrinkage, Restarts restarts, double overRelaxation) {
        IdentityHashMap<BeamSpectra.Spectrum, Double> h = new IdentityHashMap<>();
        double[] gradient = problem.beams().adjoint(rho);
        for (int i = 0; i < gradient.length; i++) {
            gradient[i] *= STEP
                    * restarts.stepScale()
                    / h.computeIfAbsent(
                            spectra.of(i), beam -> beam.mean(l -> shrinkage.curvature()[l], 1));
        }
        double[] next = overlaps.step(
                extrapolated, gradient, damping, problem.settings().bound());
        double momentum = Math.min(restarts.momentum(), MOST_MOMENTUM);
        for (int i = 0; i < now.length; i++) {
            damp(i, next[i] - extrapolated[i], overRelaxation);
            extrapolated[i] = next[i] + momentum * (next[i] - now[i]);
            now[i] = next[i];
        }
    }

    void visit(State state) throws IOException {
        state.doubles("f", now);
        state.doubles("fAhead", extrapolated);
        state.doubles("fLastChange", lastChange);
        state.doubles("fChangeBefore", changeBefore);
        state.doubles("fDamping", damping);
    }

    /** Over-relaxed wavelets make all fluxes oscillate a little, which no damping of theirs would stop. */
    private void damp(int i, double change, double overRelaxation) {
        double fallen = DAMPING_FALL * damping[i];
        double risen = Math.clamp(DAMPING_RISE * damping[i], FIRST_DAMPING, MOST_DAMPING);
        damping[i] = fallen
                + (overRelaxation > 0 ? 0 : oscillation(changeBefore[i], lastChange[i], change)) * (risen - fallen);
        changeBefore[i] = lastChange[i];
        lastChange[i] = change;
    }

    /**
     * 1 for three changes to and fro that do not die down, and 0 for most others. It has no jump, since one would let a
     * last digit decide whether a flux is damped.
     */
    private static double oscillation(double first, double second, double third) {
        if (!(first * second < 0 && second * third < 0)) {
            return 0;
        }
        double least = Math.min(Math.abs(first), Math.min(Math.abs(second), Math.abs(third)));
        double most = Math.max(Math.abs(first), Math.max(Math.abs(second), Math.abs(third)));
        return Math.min(least / most / ALIKE, 1) * Math.clamp((third / first - DYING) / (1 - DYING), 0, 1);
    }
}
