package spsr.core.internal.estimation.solver;

import java.io.IOException;
import java.util.Arrays;
import spsr.core.Monitor;
import spsr.core.internal.estimation.checkpoint.State;
import spsr.core.internal.estimation.local.LocalFit;
import spsr.core.internal.model.sky.SourceBeams;

/**
 * The fluxes f of the accelerated solver, and their steps. Their curvature is B†B times h, the mean curvature of the
 * Huber cost under the beam, which is far below 1.
 */
final class Fluxes {
    /** h is a mean over the sky. A share of the full step, and of the full momentum, leaves room for stiffer places. */
    private static final double STEP = 0.2;

    private static final double MOST_MOMENTUM = 0.7;

    // A flux that swings to and fro without dying down is in a place stiffer still, and is damped until it stops.
    private static final double FIRST_DAMPING = 0.01;
    private static final double MOST_DAMPING = 100;
    private static final double DAMPING_RISE = 4;
    private static final double DAMPING_FALL = 0.8;
    private static final double DYING = 0.6;
    private static final double ALIKE = 0.25;

    private final Problem problem;
    private final BeamSpectra spectra;
    private final Blends blends;
    private final Monitor monitor;

    private final double[] now;
    private final double[] ahead;
    private final double[] lastChange;
    private final double[] changeBefore;
    private final double[] damping;

    /** The scratch map must be 0. */
    Fluxes(Problem problem, BeamSpectra spectra, float[] scratch, Monitor monitor) {
        this.problem = problem;
        this.spectra = spectra;
        this.monitor = monitor;
        SourceBeams beams = problem.beams();
        blends = new Blends(beams, spectra, problem.sky().beamWidth(), scratch);
        now = new double[beams.size()];
        ahead = now.clone();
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
        System.arraycopy(first, 0, ahead, 0, now.length);
    }

    double[] fluxJy() {
        return now.clone();
    }

    void addAhead(float[] map) {
        problem.beams().apply(ahead, 1, map);
    }

    void advance(float[] rho, Shrinkage shrinkage, Guard guard, double haste) {
        double[] h = spectra.spectra().stream()
                .mapToDouble(spectrum -> spectrum.mean(shrinkage.curvature(), 1))
                .toArray();
        double[] push = problem.beams().adjoint(rho);
        Arrays.setAll(push, i -> STEP * guard.stepScale() * push[i] / h[spectra.spectrumOf(i)]);
        double[] next = blends.step(ahead, push, damping, problem.settings().bound());
        double momentum = Math.min(guard.momentum(), MOST_MOMENTUM);
        for (int i = 0; i < now.length; i++) {
            damp(i, next[i] - ahead[i], haste);
            ahead[i] = next[i] + momentum * (next[i] - now[i]);
            now[i] = next[i];
        }
    }

    void visit(State state) throws IOException {
        state.doubles("f", now);
        state.doubles("fAhead", ahead);
        state.doubles("fLastChange", lastChange);
        state.doubles("fChangeBefore", changeBefore);
        state.doubles("fDamping", damping);
    }

    /** Hasty wavelets make all fluxes swing a little, which no damping of theirs would stop. */
    private void damp(int i, double change, double haste) {
        double fallen = DAMPING_FALL * damping[i];
        double risen = Math.clamp(DAMPING_RISE * damping[i], FIRST_DAMPING, MOST_DAMPING);
        damping[i] = fallen + (haste > 0 ? 0 : swing(changeBefore[i], lastChange[i], change)) * (risen - fallen);
        changeBefore[i] = lastChange[i];
        lastChange[i] = change;
    }

    /**
     * 1 for three changes to and fro that do not die down, and 0 for most others. It has no jump, since one would let a
     * last digit decide whether a flux is damped.
     */
    private static double swing(double first, double second, double third) {
        if (!(first * second < 0 && second * third < 0)) {
            return 0;
        }
        double least = Math.min(Math.abs(first), Math.min(Math.abs(second), Math.abs(third)));
        double most = Math.max(Math.abs(first), Math.max(Math.abs(second), Math.abs(third)));
        return Math.min(least / most / ALIKE, 1) * Math.clamp((third / first - DYING) / (1 - DYING), 0, 1);
    }
}
