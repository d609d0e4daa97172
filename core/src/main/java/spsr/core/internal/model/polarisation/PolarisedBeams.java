package spsr.core.internal.model.polarisation;

import java.util.List;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.model.sky.SourceBeams;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Cancellation;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * B for polarisation, which takes each source's Q + iU in Jy to maps. A source's image is its scalar one, times the turn
 * of the local axes between the source and the pixel.
 *
 * @param scalar the images that were turned
 */
public record PolarisedBeams(SourceBeams scalar, List<Image> images) {
    /** This many pixels from a pole, the axes turn by 1.1° across a pixel, and the pixel's centre can stand for it. */
    private static final int TURNING_PIXELS = 52;

    /** Along each side of a pixel. The axes go right round within the four pixels at a pole, which need so many. */
    private static final double[] PLACES =
            IntStream.range(0, 10).mapToDouble(i -> (i + 0.5) / 10).toArray();
    /** A map that sampled its pixels only roughly changes an amplitude by about this much of the power that the average takes from its image. */
    private static final double DOUBT_PER_LOST_POWER = 0.1;

    /** The image of a source of Q = 1 Jy, in the map's unit. The pixels are in rising order. */
    public record Image(int[] pixels, float[] q, float[] u) {
        /** Takes the source's Q and U to those of the pixel at a place in {@link #pixels}. */
        public Matrix2 at(int place) {
            return Matrix2.ofComplex(q[place], u[place]);
        }
    }

    /** The FWHM is the beam's, in radians. */
    public static PolarisedBeams of(Pixels grid, SourceBeams scalar, double fwhm, Monitor monitor) {
        Image[] images = new Image[scalar.size()];
        Cancellation.forEach(
                monitor,
                images.length,
                i -> images[i] = turned(grid, scalar.columns().get(i), fwhm));
        return new PolarisedBeams(scalar, List.of(images));
    }

    public static Image turned(Pixels grid, Column column, double fwhm) {
        Transport transport = new Transport(column.centre());
        double variance = Math.max(Math.pow(fwhm * Gaussian.SIGMA_PER_FWHM, 2), variance(grid, column));
        int[] pixels = column.pixels();
        Image image = new Image(pixels, new float[pixels.length], new float[pixels.length]);
        for (int i = 0; i < pixels.length; i++) {
            Direction at = grid.direction(pixels[i]);
            Matrix2 turn = Math.hypot(at.x(), at.y()) < TURNING_PIXELS * grid.pixelSide()
                    ? meanTurn(grid, pixels[i], column.centre(), variance)
                    : transport.to(at);
            image.q[i] = (float) (column.values()[i] * turn.qq());
            image.u[i] = (float) (column.values()[i] * turn.uq());
        }
        return image;
    }

    /** The σ² of a Gaussian with the image's solid angle, less what the pixels can add to that. */
    private static double variance(Pixels grid, Column column) {
        var values = IntStream.range(0, column.values().length)
                .mapToDouble(i -> column.values()[i])
                .summaryStatistics();
        return grid.pixelAreaSr() * (values.getSum() / values.getMax() / (2 * Math.PI) - 1 / 3.0);
    }

    /** The mean over the parts of a pixel, each weighted by a Gaussian that stands for the source. */
    private static Matrix2 meanTurn(Pixels grid, int pixel, Direction centre, double variance) {
        double[] xyz = new double[3 * PLACES.length * PLACES.length];
        grid.points(pixel, PLACES, xyz);
        Direction[] parts = new Direction[xyz.length / 3];
        double nearest = Double.POSITIVE_INFINITY;
        for (int i = 0; i < parts.length; i++) {
            parts[i] = new Direction(xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]);
            nearest = Math.min(nearest, parts[i].chord2(centre));
        }
        Transport transport = new Transport(centre);
        Matrix2 sum = Matrix2.ZERO;
        double weights = 0;
        for (Direction part : parts) {
            double weight = Math.exp((nearest - part.chord2(centre)) / (2 * variance));
            sum = sum.plus(transport.to(part).times(weight));
            weights += weight;
        }
        return sum.times(1 / weights);
    }

    public int size() {
        return images.size();
    }

    /** The share by which a source's amplitude depends on how the pixels at a pole were sampled; 0 far from one. */
    public double polarDoubt(int source) {
        Image image = images.get(source);
        float[] unturned = scalar.columns().get(source).values();
        double kept = 0;
        double whole = 0;
        for (int i = 0; i < unturned.length; i++) {
            kept += image.at(i).determinant();
            whole += (double) unturned[i] * unturned[i];
        }
        return DOUBT_PER_LOST_POWER * (1 - kept / whole);
    }

    /** Adds {@code factor} times B f to two maps. */
    public void apply(double[] quJy, double factor, float[] q, float[] u) {
        for (int source = 0; source < size(); source++) {
            Image image = images.get(source);
            double re = factor * quJy[2 * source], im = factor * quJy[2 * source + 1];
            for (int i = 0; i < image.pixels.length; i++) {
                q[image.pixels[i]] += (float) (re * image.q[i] - im * image.u[i]);
                u[image.pixels[i]] += (float) (re * image.u[i] + im * image.q[i]);
            }
        }
    }
}
