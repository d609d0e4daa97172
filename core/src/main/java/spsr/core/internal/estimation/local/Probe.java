package spsr.core.internal.estimation.local;

import java.util.Arrays;
import java.util.stream.IntStream;
import spsr.core.internal.estimation.algebra.Cholesky;
import spsr.core.internal.model.polarisation.Matrix2;
import spsr.core.internal.model.polarisation.PolarisedBeams.Image;
import spsr.core.internal.model.polarisation.PolarisedSky;
import spsr.core.internal.model.polarisation.Transport;
import spsr.core.internal.sphere.healpix.Direction;

/**
 * The weighted fit of one source over a background, as if it had no neighbours: its Q and U are a sum over the pixels,
 * each times a 2 × 2 matrix. The background is carried from the source along geodesics, which matters beside a pole.
 *
 * @param pixels in rising order
 */
record Probe(int[] pixels, float[] matrices) {
    /** A disc with fewer observed pixels cannot hold a plane and a flux, so the source's whole image is used. */
    private static final int FEWEST_PIXELS = 4;

    /** The background has 1 term for a constant, or 3 for a plane. */
    static Probe of(PolarisedSky sky, Direction centre, Image image, double radius, int terms) {
        int[] pixels = pixels(sky, centre, image, radius);
        Transport transport = new Transport(centre);
        Direction east = centre.east(), north = centre.north();
        int unknowns = 1 + terms;
        double[][] normal = new double[2 * unknowns][2 * unknowns];
        Matrix2[][] weighted = new Matrix2[pixels.length][unknowns];
        for (int i = 0; i < pixels.length; i++) {
            Direction at = sky.grid().direction(pixels[i]);
            int place = Arrays.binarySearch(image.pixels(), pixels[i]);
            Matrix2 turn = transport.to(at);
            Matrix2[] design = {
                place < 0 ? Matrix2.ZERO : image.at(place), turn, turn.times(at.dot(east)), turn.times(at.dot(north))
            };
            Matrix2 weight = sky.noise().covariance(pixels[i]).inverse();
            for (int a = 0; a < unknowns; a++) {
                weighted[i][a] = design[a].transposed().times(weight);
                for (int b = 0; b <= a; b++) {
                    weighted[i][a].times(design[b]).addToBlock(normal, a, b);
                }
            }
        }
        Cholesky fit = new Cholesky(normal, IntStream.range(0, normal.length).toArray());
        double[][] inverse = {fit.inverseRow(0), fit.inverseRow(1)};
        float[] matrices = new float[4 * pixels.length];
        for (int i = 0; i < pixels.length; i++) {
            Matrix2 sum = Matrix2.ZERO;
            for (int a = 0; a < unknowns; a++) {
                sum = sum.plus(Matrix2.block(inverse, 0, a).times(weighted[i][a]));
            }
            sum.store(matrices, 4 * i);
        }
        return new Probe(pixels, matrices);
    }

    private static int[] pixels(PolarisedSky sky, Direction centre, Image image, double radius) {
        int[] disc = Arrays.stream(sky.grid().disc(centre, radius))
                .filter(sky::isObserved)
                .toArray();
        return disc.length >= FEWEST_PIXELS
                ? disc
                : IntStream.concat(Arrays.stream(disc), Arrays.stream(image.pixels()))
                        .filter(sky::isObserved)
                        .distinct()
                        .sorted()
                        .toArray();
    }

    Matrix2 at(int place) {
        return Matrix2.load(matrices, 4 * place);
    }

    /** Adds what it finds in two maps to one pair of an array. */
    void measure(float[] q, float[] u, double[] pairs, int pair) {
        for (int i = 0; i < pixels.length; i++) {
            at(i).addProduct(q[pixels[i]], u[pixels[i]], pairs, pair);
        }
    }

    /** Takes the Q and U of a source with this image to what the probe finds of them. */
    Matrix2 response(Image image) {
        int[] theirs = image.pixels();
        Matrix2 sum = Matrix2.ZERO;
        for (int i = 0, k = 0; i < pixels.length && k < theirs.length; ) {
            if (pixels[i] < theirs[k]) {
                i++;
            } else if (pixels[i] > theirs[k]) {
                k++;
            } else {
                sum = sum.plus(at(i++).times(image.at(k++)));
            }
        }
        return sum;
    }
}
