package spsr.core.internal.estimation.solver;

import java.util.Arrays;
import spsr.core.internal.estimation.checkpoint.Fingerprint;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.harmonics.Alm;
import spsr.core.internal.sphere.harmonics.Harmonics;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Holes;

/**
 * The terms of: minimise γ‖a‖₁ + β‖w‖₁ subject to ‖y − (Bf + MWw + Sa)‖ ≤ ε and the bound on f.
 *
 * @param y the map, with its holes filled smoothly: they carry no weight, but a solver starts nearer its end
 * @param scratch coefficients that any operation may overwrite
 */
record Problem(
        Observation sky,
        SourceBeams beams,
        Settings settings,
        double[] y,
        Weights weights,
        Harmonics harmonics,
        Wavelets wavelets,
        Alm scratch) {

    /** A few very deep pixels would stall the accelerated solver, so it raises their variance to this much of the median. */
    static final double VARIANCE_FLOOR = 1.0 / 8;

    static Problem of(Observation sky, SourceBeams beams, Settings settings) {
        Weights weights = Weights.of(sky, settings.published() ? 0 : VARIANCE_FLOOR, settings.epsilonPercentile());
        Harmonics harmonics = Harmonics.fast(sky.healpix(), settings.lmax());
        Alm scratch = new Alm(settings.lmax());
        Wavelets wavelets = new Wavelets(sky.healpix(), harmonics, sky.extended(), settings.waveletScales(), scratch);
        return new Problem(sky, beams, settings, filled(sky, weights), weights, harmonics, wavelets, scratch);
    }

    Grid grid() {
        return sky.healpix();
    }

    /** S is the synthesis times this, which makes it orthonormal up to HEALPix's quadrature error. */
    double norm() {
        return Math.sqrt(grid().pixelAreaSr());
    }

    /** It leaves out when to stop and what to write, on which no iterate depends. */
    Fingerprint fingerprint() {
        return new Fingerprint()
                .with("method", settings.published() ? 1 : 0)
                .with("lmax", settings.lmax())
                .with("betaOverGamma", settings.betaOverGamma())
                .with("epsilonPercentile", settings.epsilonPercentile())
                .with("waveletScales", settings.waveletScales())
                .with("allowNegative", settings.bound().isFree(0) ? 1 : 0)
                .with(sky, beams);
    }

    /** MWw. */
    float[] extended(float[][][] w) {
        float[] map = new float[grid().pixels()];
        wavelets.apply(w, map);
        return map;
    }

    private static double[] filled(Observation sky, Weights weights) {
        if (weights.observed() == sky.map().length) {
            return sky.map();
        }
        double[] holed = new double[sky.map().length];
        Arrays.setAll(holed, p -> weights.values()[p] > 0 ? sky.map()[p] : Double.NaN);
        return Holes.fill(sky.healpix(), holed);
    }
}
