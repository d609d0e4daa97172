package spsr.core.internal.pipeline.simulation;

import java.util.Arrays;
import spsr.core.internal.model.polarisation.Convention;
import spsr.core.internal.model.polarisation.PolarisedNoise;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.sphere.harmonics.SpinAlm;
import spsr.core.internal.sphere.harmonics.SpinHarmonics;
import spsr.core.internal.sphere.healpix.Grid;

/**
 * The Q and U of a sky whose sources are known. They are held in COSMO's convention.
 *
 * @param convention the one in which they are written
 */
record QuMaps(double[] q, double[] u, PolarisedNoise noise, Convention convention) {
    private static final double GALACTIC_FRACTION = 0.2;
    private static final double GALACTIC_B_OVER_E = 0.5;
    /** In units of the intensity's σ. A scan sees the two unequally, and mixes them. */
    private static final double SIGMA_Q = 1.3, SIGMA_U = 1.5, MOST_CORRELATION = 0.3;

    /**
     * The Galaxy and the CMB through a beam, in Galactic axes, and noise.
     *
     * @param galaxy its {@link Galaxy#shape}
     * @param sigma the intensity's noise
     */
    static QuMaps simulate(Grid grid, long seed, double frequencyGhz, double[] galaxy, float[] sigma, Response beam) {
        int lmax = 3 * grid.nside() - 1;
        QuMaps maps = new QuMaps(
                new double[galaxy.length],
                new double[galaxy.length],
                new PolarisedNoise(galaxy.length),
                Convention.COSMO);
        SpinHarmonics harmonics = new SpinHarmonics(grid, lmax);
        harmonics.synthesis(
                new SpinAlm(
                        Galaxy.field(seed, "galactic E", lmax, 1 / (1 + GALACTIC_B_OVER_E)),
                        Galaxy.field(seed, "galactic B", lmax, GALACTIC_B_OVER_E / (1 + GALACTIC_B_OVER_E))),
                maps.q,
                maps.u);
        double brightness = GALACTIC_FRACTION * Galaxy.brightnessMk(frequencyGhz);
        for (int pixel = 0; pixel < galaxy.length; pixel++) {
            // A long line of sight crosses many clouds, whose angles average out.
            double amplitude = brightness * galaxy[pixel] / Math.sqrt(1 + galaxy[pixel] / 3);
            maps.q[pixel] *= amplitude;
            maps.u[pixel] *= amplitude;
        }
        SpinAlm alm = harmonics.analyse(maps.q, maps.u, 1);
        alm.e().add(1, new Draws(seed, "cmb E").field(lmax, Cmb::powerOfE));
        double[] transfer = beam.transfer(lmax);
        harmonics.synthesis(alm.filter(transfer), maps.q, maps.u);
        new Draws(seed, "polarised noise at " + frequencyGhz)
                .forEachPixel(
                        grid,
                        (draws, p) -> maps.addNoise(
                                p,
                                sigma[p],
                                MOST_CORRELATION * grid.direction(p).x(),
                                draws));
        return maps;
    }

    private void addNoise(int p, double sigma, double correlation, Draws draws) {
        noise.sigmaQ()[p] = (float) (SIGMA_Q * sigma);
        noise.sigmaU()[p] = (float) (SIGMA_U * sigma);
        noise.correlation()[p] = (float) correlation;
        double shared = draws.normal(), own = draws.normal();
        q[p] += noise.sigmaQ()[p] * shared;
        u[p] += noise.sigmaU()[p] * (correlation * shared + Math.sqrt(1 - correlation * correlation) * own);
    }

    void add(float[][] qAndU) {
        Arrays.setAll(q, p -> q[p] + qAndU[0][p]);
        Arrays.setAll(u, p -> u[p] + qAndU[1][p]);
    }
}
