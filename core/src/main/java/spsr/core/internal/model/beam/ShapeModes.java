package spsr.core.internal.model.beam;

import java.util.Map;
import java.util.stream.IntStream;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * The ways in which a source's image may differ from the beam: the derivatives of a Gaussian up to the fourth, as Gauss-Laguerre
 * functions. None holds flux, and each has the Gaussian's norm. A mode of order n and symmetry m has the Fourier transform
 * (ℓσ)ⁿ exp(−ℓ²σ²/2) cos(mφ), or the same with the sine.
 *
 * <p>They are drawn in the stretched plane in which the image is round. A shift, a size or an ellipticity
 * on the sky is then a mixture of those of that plane.
 *
 * @param east of each pixel from the centre in that plane, in units of σ
 * @param gaussian in each pixel; 0 beyond the modes' reach
 * @param mixtures for each mode on the sky, its amplitudes in that plane
 */
public record ShapeModes(float[] east, float[] north, float[] gaussian, double[][] mixtures) {
    /** Mode 0 is the image itself. */
    public static final int COUNT = 15;

    public static final int SHIFT = 1;
    public static final int SIZE = 3;
    /** A change of the beam's width, which is no further mode. It is a size where the beam is round. */
    public static final int WIDTH = COUNT;
    /** A shift by d has the amplitude d/σ times this, and an added variance v has v/σ² times it. */
    public static final double PER_SIGMA = Math.sqrt(0.5);

    private static final int[] ORDER = {0, 1, 1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4};
    private static final int[] SYMMETRY = {0, 1, 1, 0, 2, 2, 1, 1, 3, 3, 0, 2, 2, 4, 4};
    private static final int[] FACTORIAL = {1, 1, 2, 6, 24};
    private static final double[] NORMS = IntStream.range(0, COUNT)
            .mapToDouble(mode -> Math.sqrt((SYMMETRY[mode] == 0 ? 1.0 : 2.0) / FACTORIAL[ORDER[mode]]))
            .toArray();
    /** In σ. The fourth derivatives have fallen to 10⁻⁴ there. */
    private static final double REACH = 5.5;

    private static final double[][] UNMIXED = mixtures(Matrix2.IDENTITY, Matrix2.IDENTITY);

    /**
     * The axes are tangents at the centre, σ is in radians, and the height is the Gaussian's.
     *
     * @param image its moments, over those of a round one of the same area
     * @param beam the same without the source's own size
     */
    public static ShapeModes of(
            Pixels grid,
            int[] pixels,
            Direction east,
            Direction north,
            double sigma,
            Matrix2 image,
            Matrix2 beam,
            double height) {
        Matrix2 rounding = image.power(-0.5);
        ShapeModes modes = new ShapeModes(
                new float[pixels.length],
                new float[pixels.length],
                new float[pixels.length],
                image.spread() == 0 ? UNMIXED : mixtures(rounding, beam));
        Direction centre = east.cross(north);
        for (int i = 0; i < pixels.length; i++) {
            Direction at = grid.direction(pixels[i]);
            double[] step = rounding.times(at.dot(east) / sigma, at.dot(north) / sigma);
            double radius2 = step[0] * step[0] + step[1] * step[1] + Math.pow((1 - at.dot(centre)) / sigma, 2);
            modes.east[i] = (float) step[0];
            modes.north[i] = (float) step[1];
            modes.gaussian[i] = radius2 < REACH * REACH ? (float) (height * Math.exp(-radius2 / 2)) : 0;
        }
        return modes;
    }

    private static double[][] mixtures(Matrix2 rounding, Matrix2 beam) {
        double[][] mixtures = new double[WIDTH + 1][COUNT];
        IntStream.range(0, COUNT).forEach(mode -> mixtures[mode][mode] = 1);
        System.arraycopy(rounding.times(1, 0), 0, mixtures[SHIFT], SHIFT, 2);
        System.arraycopy(rounding.times(0, 1), 0, mixtures[SHIFT + 1], SHIFT, 2);
        // What each mode of the second order adds to the moments. An ellipticity is a stretch of the beam.
        Matrix2 plus = Matrix2.symmetric(1, 0, -1).times(beam),
                cross = Matrix2.symmetric(0, 1, 0).times(beam);
        Map.of(
                        SIZE,
                        Matrix2.IDENTITY.times(1 / PER_SIGMA),
                        WIDTH,
                        beam.times(1 / PER_SIGMA),
                        SIZE + 1,
                        plus.plus(plus.transposed()),
                        SIZE + 2,
                        cross.plus(cross.transposed()))
                .forEach((mode, added) -> {
                    Matrix2 rounded = rounding.propagate(added);
                    mixtures[mode][SIZE] = rounded.mean() * PER_SIGMA;
                    mixtures[mode][SIZE + 1] = (rounded.qq() - rounded.uu()) / 4;
                    mixtures[mode][SIZE + 2] = rounded.qu() / 2;
                });
        return mixtures;
    }

    public static int symmetry(int mode) {
        return SYMMETRY[mode];
    }

    /** 0 for the cosine, and π/2 for the sine. */
    public static double phase(int mode) {
        return mode > 0 && SYMMETRY[mode] == SYMMETRY[mode - 1] ? Math.PI / 2 : 0;
    }

    /** The radial part of a mode's transform, at ℓσ, without the factor (−i)ᵐ. */
    public static double transform(int mode, double x) {
        double sign = (ORDER[mode] - SYMMETRY[mode]) % 4 == 0 ? 1 : -1;
        return sign * NORMS[mode] * Math.pow(x, ORDER[mode]) * Math.exp(-x * x / 2);
    }

    /** Adds the modes with these amplitudes, at some places of the image, to the pixels of a map that those stand for. */
    public void add(double[] amplitudes, int from, int to, int[] pixels, float[] map) {
        double[] a = new double[COUNT];
        for (int mode = 1; mode < amplitudes.length; mode++) {
            for (int part = 1; amplitudes[mode] != 0 && part < COUNT; part++) {
                a[part] += amplitudes[mode] * mixtures[mode][part] * NORMS[part];
            }
        }
        for (int i = from; i < to; i++) {
            if (gaussian[i] != 0) {
                double u = east[i], v = north[i], r2 = u * u + v * v, c2 = u * u - v * v, s2 = 2 * u * v;
                double sum = u * (a[1] + a[6] * (r2 - 4))
                        + v * (a[2] + a[7] * (r2 - 4))
                        + a[3] * (r2 - 2)
                        + a[10] * (r2 * (r2 - 8) + 8)
                        + c2 * (a[4] + a[11] * (r2 - 6))
                        + s2 * (a[5] + a[12] * (r2 - 6))
                        + a[8] * (c2 * u - s2 * v)
                        + a[9] * (c2 * v + s2 * u)
                        + a[13] * (c2 * c2 - s2 * s2)
                        + a[14] * 2 * c2 * s2;
                map[pixels[i]] += (float) (gaussian[i] * sum);
            }
        }
    }

    /** The adjoint of {@link #add}. Element 0 is left at 0. */
    public double[] project(int[] pixels, float[] map) {
        double[] a = new double[COUNT];
        for (int i = 0; i < pixels.length; i++) {
            if (gaussian[i] != 0) {
                double u = east[i], v = north[i], r2 = u * u + v * v, c2 = u * u - v * v, s2 = 2 * u * v;
                double value = gaussian[i] * map[pixels[i]];
                a[1] += value * u;
                a[2] += value * v;
                a[3] += value * (r2 - 2);
                a[4] += value * c2;
                a[5] += value * s2;
                a[6] += value * u * (r2 - 4);
                a[7] += value * v * (r2 - 4);
                a[8] += value * (c2 * u - s2 * v);
                a[9] += value * (c2 * v + s2 * u);
                a[10] += value * (r2 * (r2 - 8) + 8);
                a[11] += value * c2 * (r2 - 6);
                a[12] += value * s2 * (r2 - 6);
                a[13] += value * (c2 * c2 - s2 * s2);
                a[14] += value * 2 * c2 * s2;
            }
        }
        double[] sums = new double[mixtures.length];
        for (int mode = 1; mode < sums.length; mode++) {
            for (int part = 1; part < COUNT; part++) {
                sums[mode] += mixtures[mode][part] * NORMS[part] * a[part];
            }
        }
        return sums;
    }
}
