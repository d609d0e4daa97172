package spsr.core.internal.estimation.local;

import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.model.polarisation.PolarisedBeams;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.sphere.healpix.Matrix2;

/**
 * The maps that are fitted side by side, with the sources' images in them: the intensity alone, or Q and U. For the
 * intensity, only the first element of each 2 × 2 matrix counts.
 *
 * @param sky has the pixels, the holes and the beam of all the maps
 * @param weight by pixel, N⁻¹ as it is stated
 * @param turned absent for the intensity
 */
record StokesMaps(
        Observation sky,
        List<double[]> values,
        IntFunction<Matrix2> weight,
        SourceBeams beams,
        @Nullable PolarisedBeams turned) {
    static StokesMaps of(Observation sky, SourceBeams beams) {
        float[] sigma = sky.sigma();
        return new StokesMaps(
                sky, List.of(sky.map()), p -> Matrix2.ofComplex(1.0 / sigma[p] / sigma[p], 0), beams, null);
    }

    static StokesMaps of(PolarisedSky sky, PolarisedBeams beams) {
        IntFunction<Matrix2> weight = p -> sky.noise().covariance(p).inverse();
        return new StokesMaps(sky.even(), List.of(sky.q(), sky.u()), weight, beams.scalar(), beams);
    }

    int fields() {
        return values.size();
    }

    /** By the place in a source's image, what takes its amplitudes to the maps. */
    IntFunction<Matrix2> image(int source) {
        float[] image = beams.columns().get(source).values();
        return turned == null
                ? i -> Matrix2.ofComplex(image[i], 0)
                : turned.images().get(source)::at;
    }

    /** Adds a multiple of B f to maps. The amplitudes of one source lie together. */
    void add(double[] jy, double factor, float[][] maps) {
        if (turned == null) {
            beams.apply(jy, factor, maps[0]);
        } else {
            turned.apply(jy, factor, maps[0], maps[1]);
        }
    }
}
