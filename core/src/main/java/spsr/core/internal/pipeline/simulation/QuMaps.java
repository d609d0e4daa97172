package spsr.core.internal.pipeline.simulation;

import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.Monitor;
import spsr.core.internal.model.polarisation.Convention;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedFlux;
import spsr.core.internal.model.polarisation.PolarisedNoise;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.harmonics.SpinAlm;
import spsr.core.internal.sphere.harmonics.SpinHarmonics;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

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

    private static final int BATCH = 1024;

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
        maps.addNoise(grid, new Draws(seed, "polarised noise at " + frequencyGhz), sigma);
        return maps;
    }

    private void addNoise(Grid grid, Draws all, float[] sigma) {
        List<Draws> byRing = Stream.generate(all::split).limit(grid.rings()).toList();
        Parallel.forEach(grid.rings(), ring -> {
            for (int p = grid.ringStart(ring); p < grid.ringStart(ring + 1); p++) {
                double correlation = MOST_CORRELATION * grid.direction(p).x();
                noise.sigmaQ()[p] = (float) (SIGMA_Q * sigma[p]);
                noise.sigmaU()[p] = (float) (SIGMA_U * sigma[p]);
                noise.correlation()[p] = (float) correlation;
                double shared = byRing.get(ring).normal(),
                        own = byRing.get(ring).normal();
                q[p] += noise.sigmaQ()[p] * shared;
                u[p] += noise.sigmaU()[p] * (correlation * shared + Math.sqrt(1 - correlation * correlation) * own);
            }
        });
    }

    /** Adds sources, holding the images of only a few at a time. */
    void paint(
            List<Emitter> sources,
            Pixels grid,
            Frame frame,
            Response response,
            double frequencyGhz,
            Consumer<float[][]> filter) {
        float[] addedQ = new float[q.length];
        float[] addedU = new float[q.length];
        for (int from = 0; from < sources.size(); from += BATCH) {
            List<Emitter> batch = sources.subList(from, Math.min(from + BATCH, sources.size()));
            SourceBeams.Column[] images = new SourceBeams.Column[batch.size()];
            double[] quJy = new double[2 * images.length];
            Parallel.forEach(images.length, i -> {
                Direction galactic = batch.get(i).galactic();
                images[i] = response.column(Frame.GALACTIC.to(frame, galactic));
                PolarisedFlux flux = batch.get(i)
                        .polarisedFlux(frequencyGhz)
                        .turned(Frame.GALACTIC, frame, galactic)
                        .mirrored();
                quJy[2 * i] = flux.qJy();
                quJy[2 * i + 1] = flux.uJy();
            });
            PolarisedBeams.of(grid, new SourceBeams(List.of(images)), response.fwhm(), Monitor.NONE)
                    .apply(quJy, 1, addedQ, addedU);
        }
        filter.accept(new float[][] {addedQ, addedU});
        IntStream.range(0, q.length).forEach(p -> {
            q[p] += addedQ[p];
            u[p] += addedU[p];
        });
    }
}
