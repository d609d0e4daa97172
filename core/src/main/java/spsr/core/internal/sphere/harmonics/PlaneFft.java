package spsr.core.internal.sphere.harmonics;

import java.util.Arrays;
import java.util.stream.IntStream;
import spsr.core.internal.parallel.Pool;

/**
 * The Fourier transform of a real image whose sides are powers of two, for the waves up to some ky, and its adjoint. Neither is
 * normalised. Safe to call from several threads.
 *
 * <p>A vector holds neighbouring columns in the first pass, with the next as many as its imaginary part, and neighbouring ky in the
 * second. So both use the kernels of the rings' transforms.
 */
public final class PlaneFft {
    /** Keeps an image's rows out of each other's cache sets. */
    private static final int PADDING = 32;

    private final int width, height, lanes;
    private final Rows forward, adjoint;
    private final Pool<float[][]> strips;

    /** The part of a larger image that is transformed, from its pixel (left, top) on. What lies outside that image is 0. */
    public record Part(float[] values, int stride, int rows, int left, int top) {}

    /**
     * A factor for each pixel.
     *
     * @param across halved, as the parting of two columns needs it
     * @param down for each element of a strip
     */
    public record Taper(float[] across, float[] down) {}

    @FunctionalInterface
    private interface Rows {
        void transform(float[] rows, int first, int length);
    }

    /** Both sides are at least 64. */
    public PlaneFft(int width, int height) {
        this.width = width;
        this.height = height;
        Kernels<?> kernels = KernelChoice.fastest();
        lanes = kernels.lanes();
        if (kernels instanceof SingleKernels single) {
            RowFft<float[]> fft = new RowFft<>(single, Math.max(width, height));
            forward = fft::forward;
            adjoint = fft::adjoint;
        } else {
            RowFft<double[]> fft = new RowFft<>(new ScalarKernels(), Math.max(width, height));
            forward = inDouble(fft, true);
            adjoint = inDouble(fft, false);
        }
        strips = new Pool<>(() -> new float[2][2 * lanes * height]);
    }

    private Rows inDouble(RowFft<double[]> fft, boolean forwards) {
        return (rows, first, length) -> {
            double[] copy = new double[2 * lanes * length];
            Arrays.setAll(copy, i -> rows[2 * lanes * first + i]);
            if (forwards) {
                fft.forward(copy, 0, length);
            } else {
                fft.adjoint(copy, 0, length);
            }
            for (int i = 0; i < copy.length; i++) {
                rows[2 * lanes * first + i] = (float) copy[i];
            }
        };
    }

    /** Has the kernels compiled in the background, while the caller reads its maps. */
    public static void prepare() {
        WarmUp.start();
    }

    /** Of zeros. */
    public Part newImage() {
        return new Part(new float[(width + PADDING) * height], width + PADDING, height, 0, 0);
    }

    /** Room for the waves of every ky from 0 to under half the height. */
    public float[] newWaves() {
        return new float[width * height];
    }

    /** Where a wave's real part is. Its imaginary part is {@link #imaginary} further on. */
    public int index(int kx, int ky) {
        return (ky / lanes * width + RowFft.rowOf(kx & (width - 1), width)) * 2 * lanes + ky % lanes;
    }

    public int imaginary() {
        return lanes;
    }

    /** How much of an array the waves up to a ky take. */
    public int length(int lastKy) {
        return (lastKy / lanes + 1) * width * 2 * lanes;
    }

    /** The product of a window along each axis, to some power. */
    public Taper taper(float[] across, float[] down, int power) {
        Taper taper = new Taper(new float[width], new float[2 * lanes * height]);
        for (int x = 0; x < width; x++) {
            taper.across[x] = (float) Math.pow(across[x], power) / 2;
        }
        for (int y = 0; y < height; y++) {
            Arrays.fill(taper.down, 2 * lanes * y, 2 * lanes * (y + 1), (float) Math.pow(down[y], power));
        }
        return taper;
    }

    public void forward(Part image, Taper taper, int lastKy, float[] waves) {
        float[][] own = strips.take();
        float[] strip = own[0];
        int groups = lastKy / lanes + 1;
        for (int x = 0; x < width; x += 2 * lanes) {
            copy(image, x, strip, true);
            multiply(strip, taper.down);
            forward.transform(strip, 0, height);
            for (int ky = 0; ky < groups * lanes; ky++) {
                part(strip, ky, taper.across, x, waves);
            }
        }
        strips.give(own);
        for (int group = 0; group < groups; group++) {
            forward.transform(waves, group * width, width);
        }
    }

    /** Adds to the image. The waves are overwritten. */
    public void adjoint(float[] waves, int lastKy, Taper taper, Part image) {
        int groups = lastKy / lanes + 1;
        for (int group = 0; group < groups; group++) {
            adjoint.transform(waves, group * width, width);
        }
        float[][] own = strips.take();
        float[] strip = own[0], sum = own[1];
        for (int x = 0; x < width; x += 2 * lanes) {
            Arrays.fill(strip, 0);
            for (int ky = 0; ky < groups * lanes; ky++) {
                join(strip, ky, taper.across, x, waves);
            }
            adjoint.transform(strip, 0, height);
            copy(image, x, sum, true);
            addProduct(strip, taper.down, sum);
            copy(image, x, sum, false);
        }
        strips.give(own);
    }

    /** The wave (0, 0) alone. */
    public double sum(Part image, Taper taper) {
        int from = Math.max(0, -image.left), to = Math.min(width, image.stride - image.left);
        float[] row = new float[width], sums = new float[width];
        for (int y = Math.max(0, -image.top); y < Math.min(height, image.rows - image.top); y++) {
            System.arraycopy(image.values, (image.top + y) * image.stride + image.left + from, row, from, to - from);
            float factor = taper.down[2 * lanes * y];
            for (int x = 0; x < width; x++) {
                sums[x] += factor * row[x];
            }
        }
        return IntStream.range(0, width)
                .mapToDouble(x -> 2 * sums[x] * taper.across[x])
                .sum();
    }

    /** Between a strip and the columns from x on. */
    private void copy(Part image, int x, float[] strip, boolean toStrip) {
        int left = image.left + x, from = Math.max(0, -left), count = Math.min(2 * lanes, image.stride - left) - from;
        int first = Math.max(0, -image.top), end = Math.min(height, image.rows - image.top);
        if (toStrip && count * (end - first) < strip.length) {
            Arrays.fill(strip, 0);
        }
        for (int y = first; y < end && count > 0; y++) {
            int there = (image.top + y) * image.stride + left + from, here = 2 * lanes * y + from;
            if (toStrip) {
                System.arraycopy(image.values, there, strip, here, count);
            } else {
                System.arraycopy(strip, here, image.values, there, count);
            }
        }
    }

    private static void multiply(float[] strip, float[] factors) {
        for (int i = 0; i < strip.length; i++) {
            strip[i] *= factors[i];
        }
    }

    private static void addProduct(float[] strip, float[] factors, float[] sum) {
        for (int i = 0; i < strip.length; i++) {
            sum[i] += strip[i] * factors[i];
        }
    }

    private int row(int ky) {
        return RowFft.rowOf(ky & (height - 1), height) * 2 * lanes;
    }

    /** Parts the transforms of the real and the imaginary columns, by their symmetry between ky and −ky. */
    private void part(float[] strip, int ky, float[] across, int x, float[] waves) {
        int up = row(ky), down = row(-ky), step = 2 * lanes, at = (ky / lanes * width + x) * step + ky % lanes;
        for (int i = 0, second = at + lanes * step; i < lanes; i++) {
            float a = strip[up + i], b = strip[up + lanes + i], c = strip[down + i], d = strip[down + lanes + i];
            float left = across[x + i], right = across[x + lanes + i];
            waves[at + i * step] = left * (a + c);
            waves[at + i * step + lanes] = left * (b - d);
            waves[second + i * step] = right * (b + d);
            waves[second + i * step + lanes] = right * (c - a);
        }
    }

    /** The adjoint of {@link #part}. */
    private void join(float[] strip, int ky, float[] across, int x, float[] waves) {
        int up = row(ky), down = row(-ky), step = 2 * lanes, at = (ky / lanes * width + x) * step + ky % lanes;
        for (int i = 0, second = at + lanes * step; i < lanes; i++) {
            float left = across[x + i], right = across[x + lanes + i];
            float p = left * waves[at + i * step],
                    q = left * waves[at + i * step + lanes],
                    r = right * waves[second + i * step],
                    s = right * waves[second + i * step + lanes];
            strip[up + i] += p - s;
            strip[up + lanes + i] += q + r;
            strip[down + i] += p + s;
            strip[down + lanes + i] += r - q;
        }
    }
}
