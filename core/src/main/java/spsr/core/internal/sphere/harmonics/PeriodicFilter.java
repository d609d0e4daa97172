package spsr.core.internal.sphere.harmonics;

import java.util.Arrays;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.parallel.Pool;

/** Multiplies each wave of a flat image of any size by a gain, as numpy's irfft2(gains · rfft2(image)) does. */
public final class PeriodicFilter {
    /** By a wave's whole cycles across the image and up it. Neither is negative. */
    @FunctionalInterface
    public interface Gains {
        double of(int across, int up);
    }

    /** Fills or reads one of many complex lines. */
    @FunctionalInterface
    private interface Line {
        void visit(int line, double[] real, double[] imaginary);
    }

    private PeriodicFilter() {}

    /** In place, on an image or a rectangle of one, whose other pixels count as 0. */
    public static void apply(Gains gains, int width, int height, int wholeWidth, int wholeHeight, float[] values) {
        int half = wholeWidth / 2 + 1;
        Bluestein<?> across = new Bluestein<>(KernelChoice.fastest(), wholeWidth),
                up = new Bluestein<>(KernelChoice.fastest(), wholeHeight);
        float[][] rows = new float[wholeHeight][2 * half];
        Line fromColumn = (x, real, imaginary) -> {
            Arrays.setAll(real, y -> rows[y][2 * x]);
            Arrays.setAll(imaginary, y -> rows[y][2 * x + 1]);
        };
        across.transform(
                height,
                (y, real, _) -> {
                    for (int x = 0; x < width; x++) {
                        real[x] = values[y * width + x];
                    }
                },
                (y, real, imaginary) -> {
                    for (int x = 0; x < half; x++) {
                        rows[y][2 * x] = (float) real[x];
                        rows[y][2 * x + 1] = (float) imaginary[x];
                    }
                });
        // The forward transform of the conjugate leads back. Most waves stand for their opposites too.
        up.transform(half, fromColumn, (x, real, imaginary) -> {
            double share = (2 * x % wholeWidth == 0 ? 1.0 : 2.0) / (wholeWidth * wholeHeight);
            for (int y = 0; y < rows.length; y++) {
                double gain = share * gains.of(x, y);
                rows[y][2 * x] = (float) (gain * real[y]);
                rows[y][2 * x + 1] = (float) (-gain * imaginary[y]);
            }
        });
        up.transform(half, fromColumn, (x, real, imaginary) -> {
            for (int y = 0; y < height; y++) {
                rows[y][2 * x] = (float) real[y];
                rows[y][2 * x + 1] = (float) imaginary[y];
            }
        });
        across.transform(
                height,
                (y, real, imaginary) -> {
                    for (int x = 0; x < half; x++) {
                        real[x] = rows[y][2 * x];
                        imaginary[x] = rows[y][2 * x + 1];
                    }
                },
                (y, real, _) -> {
                    for (int x = 0; x < width; x++) {
                        values[y * width + x] = (float) real[x];
                    }
                });
    }

    /** The Fourier transform of any length, as a convolution with a chirp (Bluestein 1970). Each lane holds a line. */
    private static final class Bluestein<A> {
        private final Kernels<A> kernels;
        private final int length, padded, lanes;
        private final RowFft<A> fft;
        private final A chirp, spectrum;

        Bluestein(Kernels<A> kernels, int length) {
            this.kernels = kernels;
            this.length = length;
            lanes = kernels.lanes();
            padded = RowFft.lengthFor(2 * length - 1);
            fft = new RowFft<>(kernels, padded);
            double[] table = new double[2 * lanes * padded];
            for (int j = 1 - length; j < length; j++) {
                double angle = Math.PI * ((long) j * j % (2L * length)) / length;
                int at = 2 * lanes * (j & (padded - 1));
                Arrays.fill(table, at, at + lanes, Math.cos(angle));
                Arrays.fill(table, at + lanes, at + 2 * lanes, Math.sin(angle));
            }
            chirp = kernels.rounded(table, 1);
            spectrum = kernels.rounded(table, 1.0 / padded);
            fft.forward(spectrum, 0, padded);
        }

        /** What no load writes of a line is 0. */
        void transform(int count, Line load, Line store) {
            Pool<A> buffers = new Pool<>(() -> kernels.allocate(2 * lanes * padded));
            Parallel.forEach(Math.ceilDiv(count, lanes), group -> {
                int first = group * lanes, lines = Math.min(lanes, count - first);
                double[] real = new double[length], imaginary = new double[length];
                A rows = buffers.take();
                kernels.clear(rows, 0, 2 * lanes * padded);
                for (int lane = 0; lane < lines; lane++) {
                    load.visit(first + lane, real, imaginary);
                    kernels.fromRing(real, 0, length, 1, rows, lane);
                    kernels.fromRing(imaginary, 0, length, 1, rows, lanes + lane);
                }
                kernels.multiply(rows, 0, length, chirp, -1);
                fft.forward(rows, 0, padded);
                kernels.multiply(rows, 0, padded, spectrum, 1);
                fft.adjoint(rows, 0, padded);
                kernels.multiply(rows, 0, length, chirp, -1);
                for (int lane = 0; lane < lines; lane++) {
                    kernels.toRing(rows, lane, 1, 0, real, 0, length);
                    kernels.toRing(rows, lanes + lane, 1, 0, imaginary, 0, length);
                    store.visit(first + lane, real, imaginary);
                }
                buffers.give(rows);
            });
        }
    }
}
