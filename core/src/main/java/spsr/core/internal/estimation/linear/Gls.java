package spsr.core.internal.estimation.linear;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import java.util.TreeMap;
import spsr.core.Monitor;
import spsr.core.internal.estimation.background.Background;
import spsr.core.internal.estimation.background.Filter;
import spsr.core.internal.estimation.background.Spectrum;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.BandEstimator;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * Generalised least squares: minimises (y − Bf)ᵀC⁻¹(y − Bf) within the bound, where C is the background's measured spectrum
 * plus the noise of each pixel. {@link Wiener} gives the exact gradient, and {@link Coupling} turns it into a step.
 */
public record Gls(Grid grid, int lmax, FluxBound bound) implements BandEstimator {
    private static final int MOST_ROUNDS = 15;

    // All in units of a flux's error.
    private static final double ROUGH_GRADIENT = 0.15;
    /** A looser one would let rounding move a flux in the deepest pixels by 1% of its error. */
    private static final double FINE_GRADIENT = 0.008;

    private static final double SETTLED_RMS = 0.05;
    private static final double SETTLED_PEAK = 0.5;

    @Override
    public long memoryBytes(int sources) {
        return 8L * grid.pixels()
                + Wiener.ALMS * Alm.memoryBytes(lmax)
                + Background.memoryBytes(grid, lmax)
                + 1500L * sources;
    }

    @Override
    public Estimate estimate(Observation sky, SourceBeams beams, Monitor monitor) {
        if (beams.size() == 0) {
            return Estimate.ofNoSources();
        }
        double[] transfer = sky.response().transfer(Math.max(lmax, Filter.lastMultipole(grid)));
        double[] flux = new LocalFit(grid, 1, bound).fluxesJy(sky, beams, monitor);
        Background background = new Background(
                sky, Math.min(lmax, Background.beamLmax(sky.response().fwhm())));
        background.takeOut(beams, flux);
        Spectrum spectrum = background.spectrum();
        Wiener wiener = new Wiener(sky, beams, background, spectrum);
        Coupling coupling = new Coupling(sky, beams, bound, spectrum, transfer, monitor);
        flux = coupling.step(flux, wiener.gradient(flux, coupling, ROUGH_GRADIENT, monitor), monitor);

        // The errors of the local fits were part of the first spectrum, so it is measured once more.
        background.takeOut(beams, flux);
        spectrum = background.spectrum();
        wiener.weigh(spectrum);
        coupling = new Coupling(sky, beams, bound, spectrum, transfer, monitor);
        double[] gradient = wiener.gradient(flux, coupling, FINE_GRADIENT, monitor);
        int rounds = 0;
        while (rounds < MOST_ROUNDS && !isSettled(flux, gradient, coupling)) {
            double[] next = coupling.step(flux, gradient, monitor);
            double[] nextGradient = wiener.gradient(next, coupling, FINE_GRADIENT, monitor);
            double share = shareOfStep(flux, next, gradient, nextGradient);
            flux = between(flux, next, share);
            gradient = between(gradient, nextGradient, share);
            rounds++;
        }
        boolean settled = isSettled(flux, gradient, coupling);
        BitSet unsettled = coupling.above(unmet(flux, gradient), SETTLED_PEAK);
        if (settled) {
            flux = coupling.step(flux, gradient, monitor);
        } else {
            monitor.warning("gls stopped before every flux had settled. That happens to sources that can hardly be told"
                    + " from their neighbours, or that lie at the edge of missing pixels.");
        }

        background.takeOut(beams, flux);
        double[] error = errorsJy(background, spectrum, transfer, coupling, flux, monitor);
        Map<String, Object> details = new TreeMap<>(Map.of("rounds", rounds + 1, "backgroundSteps", wiener.steps()));
        return Estimate.direct(new Amplitudes(flux, error, unsettled), settled ? "solved" : "maxIterations", details);
    }

    private double[] errorsJy(
            Background background,
            Spectrum spectrum,
            double[] transfer,
            Coupling coupling,
            double[] fluxJy,
            Monitor monitor) {
        double[] excess = background
                .filter(Filter.matched(grid, spectrum, transfer), spectrum)
                .excessAtSources(coupling.centres(), fluxJy, monitor);
        double[] error = new double[fluxJy.length];
        Cancellation.forEach(monitor, error.length, i -> error[i] = coupling.errorJy(i, fluxJy, excess[i]));
        return error;
    }

    private boolean isSettled(double[] fluxJy, double[] gradient, Coupling coupling) {
        double[] unmet = unmet(fluxJy, gradient);
        return coupling.size(unmet) < SETTLED_RMS
                && coupling.above(unmet, SETTLED_PEAK).isEmpty();
    }

    /** The conditions of Karush, Kuhn and Tucker: no gradient, unless it pushes a flux against its bound. */
    private double[] unmet(double[] fluxJy, double[] gradient) {
        double[] unmet = new double[gradient.length];
        Arrays.setAll(unmet, i -> bound.isFree(fluxJy[i]) ? gradient[i] : Math.max(gradient[i], 0));
        return unmet;
    }

    /**
     * The cost is a parabola along a step, so two gradients place its minimum. A step that overshoots only a little is
     * taken whole, which leaves the fluxes that reached 0 exactly there.
     */
    private static double shareOfStep(double[] from, double[] to, double[] gradient, double[] nextGradient) {
        double before = 0;
        double after = 0;
        for (int i = 0; i < from.length; i++) {
            before += (to[i] - from[i]) * gradient[i];
            after += (to[i] - from[i]) * nextGradient[i];
        }
        return before > 0 && after < -0.4 * before ? before / (before - after) : 1;
    }

    private static double[] between(double[] from, double[] to, double share) {
        double[] mixed = new double[from.length];
        Arrays.setAll(mixed, i -> (1 - share) * from[i] + share * to[i]);
        return mixed;
    }
}
