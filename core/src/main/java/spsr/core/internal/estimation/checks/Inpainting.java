package spsr.core.internal.estimation.checks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.random.RandomGenerator;
import spsr.core.internal.estimation.algebra.Cholesky;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.estimation.basis.Bins;
import spsr.core.internal.estimation.sky.GaussianSky;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * Draws the sky in a small hole from the pixels around it. There the sky is a sum of plane waves, whose variances the measured spectrum
 * gives. Their posterior is drawn by fitting them to data and a prior that both have noise added (Hoffman and Ribak 1991).
 */
final class Inpainting {
    // In radii of the hole: the disc that is fitted, and the period of the waves.
    private static final double SURROUNDINGS = 1.6, PERIOD = 4.2;
    /** Cycles in a period, which for a hole of two beams reach the multipole at which the beam has fallen to 0.003. */
    private static final int MOST_CYCLES = 11;
    /** The constant, and the longest waves, stand for all larger scales too. */
    private static final double FREE = 1e4;

    private final GaussianSky sky;
    private final Pixels pixels;
    private final Direction centre, east, north;
    private final double radius;
    /** The cycles east and north of each wave, and its standard deviation. */
    private final List<double[]> waves = new ArrayList<>();

    /** For the first field of a sky. The radius is in radians. */
    Inpainting(GaussianSky sky, Direction centre, double radius) {
        this.sky = sky;
        this.centre = centre;
        this.radius = radius;
        pixels = sky.maps().field(0).pixels();
        east = centre.east();
        north = centre.north();
        Bins bins = sky.maps().basis().bins();
        int region = bins.region(centre);
        double period = PERIOD * radius, share = 2 * pixels.pixelAreaSr() / (period * period);
        for (int y = 0; y <= MOST_CYCLES; y++) {
            for (int x = y == 0 ? 0 : -MOST_CYCLES; x <= MOST_CYCLES; x++) {
                double cycles = Math.hypot(x, y);
                int bin = bins.at(region, 2 * Math.PI * Math.max(cycles, 0.5) / period, Math.atan2(y, x));
                double variance = share * sky.covariance().sky(bin)[0][0] * (cycles == 0 ? FREE : 1);
                if (cycles <= MOST_CYCLES && variance > 0) {
                    waves.add(new double[] {x, y, Math.sqrt(variance)});
                }
            }
        }
    }

    /** New values for some pixels, from the others of a map that lie in no hole. */
    float[] draw(float[] map, BitSet holes, int[] wanted, RandomGenerator random) {
        float[] weights = sky.noise().weights(0);
        int size = 2 * waves.size();
        double[][] normal = new double[size][size];
        double[] right = new double[size];
        for (int a = 0; a < size; a++) {
            normal[a][a] = 1;
            right[a] = random.nextGaussian();
        }
        int[] disc = pixels.disc(centre, SURROUNDINGS * radius);
        for (int p : disc) {
            if (!holes.get(p) && weights[p] > 0) {
                double[] row = row(p);
                Matrices.addScaled(
                        weights[p] * map[p] + Math.sqrt(weights[p]) * random.nextGaussian(), row, right, size);
                for (int a = 0; a < size; a++) {
                    Matrices.addScaled(weights[p] * row[a], row, normal[a], a + 1);
                }
            }
        }
        double[] amplitudes = new Cholesky(normal).solve(right);
        // Pixels that a source has made rough get the noise of its surroundings, or it would still show.
        double usual =
                Samples.median(Arrays.stream(disc).mapToDouble(p -> weights[p]).filter(weight -> weight > 0));
        float[] drawn = new float[wanted.length];
        for (int i = 0; i < drawn.length; i++) {
            double weight = weights[wanted[i]] > usual / 2 ? weights[wanted[i]] : usual;
            drawn[i] = (float) (Matrices.dot(row(wanted[i]), amplitudes) + random.nextGaussian() / Math.sqrt(weight));
        }
        return drawn;
    }

    /** The cosine and the sine of each wave in a pixel. */
    private double[] row(int pixel) {
        Direction place = pixels.direction(pixel);
        double scale = 2 * Math.PI / (PERIOD * radius), u = scale * place.dot(east), v = scale * place.dot(north);
        double[] row = new double[2 * waves.size()];
        for (int i = 0; i < waves.size(); i++) {
            double[] wave = waves.get(i);
            row[2 * i] = wave[2] * Math.cos(wave[0] * u + wave[1] * v);
            row[2 * i + 1] = wave[2] * Math.sin(wave[0] * u + wave[1] * v);
        }
        return row;
    }
}
