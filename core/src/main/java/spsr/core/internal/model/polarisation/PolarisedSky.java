package spsr.core.internal.model.polarisation;

import java.util.BitSet;
import spsr.core.internal.model.sky.MapFilter;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.Response;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * The maps of Q and U, with all that is needed to weigh them. A missing pixel is NaN in both.
 *
 * @param even Q, with a σ that is the rms over all choices of axes: the sky for what does not depend on those
 */
public record PolarisedSky(Observation even, double[] u, PolarisedNoise noise) {
    public static PolarisedSky of(
            Pixels grid,
            double[] q,
            double[] u,
            PolarisedNoise noise,
            BitSet extended,
            Response response,
            MapFilter filter) {
        float[] sigma = new float[q.length];
        Parallel.ranges(q.length, (from, to) -> {
            for (int p = from; p < to; p++) {
                sigma[p] = (float) Math.sqrt(noise.covariance(p).mean());
            }
        });
        return new PolarisedSky(new Observation(grid, q, sigma, true, extended, response, filter), u, noise);
    }

    public Pixels grid() {
        return even.grid();
    }

    public double[] q() {
        return even.map();
    }
}
