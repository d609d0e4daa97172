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

    private static final Kernels<?> KERNELS = KernelChoice.fastest();
    /** As constants, they free the inner loops of their range checks. */
    private static final int LANES = KERNELS.lanes(), ROW = 2 * LANES;

    private final int width, height;
    private final Rows forward, adjoint;
    private final Pool<float[]> strips;

    /** The part of a larger image that is transformed, from its pixel (left, top) on. What lies outside that image is 0. */
    public record Part(float[] values, int stride, int rows, int left, int top) {}

    /**
     * A factor for each pixel.
     *
     * @param across halved, as the parting of two columns needs it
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
        if (KERNELS instanceof SingleKernels single) {
            RowFft<float[]> fft = new RowFft<>(single, Math.max(width, height));
            forward = fft::forward;
            adjoint = fft::adjoint;
        } else {
            RowFft<double[]> fft = new RowFft<>(new ScalarKernels(), Math.max(width, height));
            forward = inDouble(fft, true);
            adjoint = inDouble(fft, false);
        }
        strips = new Pool<>(() -> new float[ROW * height]);
    }

    private Rows inDouble(RowFft<double[]> fft, boolean forwards) {
        return (rows, first, length) -> {
            double[] copy = new double[ROW * length];
            Arrays.setAll(copy, i -> rows[ROW * first + i]);
            if (forwards) {
                fft.forward(copy, 0, length);
            } else {
                fft.adjoint(copy, 0, length);
            }
            for (int i = 0; i < copy.length; i++) {
                rows[ROW * first + i] = (float) copy[i];
            }
        };
    }

    /** Has the kernels compiled in the background, while the caller reads its maps. */
    public static void prepare() {
        WarmUp.ofPlane();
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
        return (ky / LANES * width + RowFft.rowOf(kx & (width - 1), width)) * ROW + ky % LANES;
    }

    public int imaginary() {
        return LANES;
    }

    /** How much of an array the waves up to a ky take. */
    public int length(int lastKy) {
        return (lastKy / LANES + 1) * width * ROW;
    }

    /** The product of a window along each axis, to some power. */
    public Taper taper(float[] across, float[] down, int power) {
        Taper taper = new Taper(new float[width], new float[height]);
        for (int x = 0; x < width; x++) {
            taper.across[x] = (float) Math.pow(across[x], power) / 2;
        }
        for (int y = 0; y < height; y++) {
            taper.down[y] = (float) Math.pow(down[y], power);
        }
        return taper;
    }

    public void forward(Part image, Taper taper, int lastKy, float[] waves) {
        float[] strip = strips.take();
        int groups = lastKy / LANES + 1;
        for (int x = 0; x < width; x += ROW) {
            copy(image, x, taper.down, strip, true);
            forward.transform(strip, 0, height);
            for (int ky = 0; ky < groups * LANES; ky++) {
                part(strip, ky, taper.across, x, waves);
            }
        }
        strips.give(strip);
        for (int group = 0; group < groups; group++) {
            forward.transform(waves, group * width, width);
        }
    }

    /** Adds to the image. The waves are overwritten. */
    public void adjoint(float[] waves, int lastKy, Taper taper, Part image) {
        int groups = lastKy / LANES + 1;
        for (int group = 0; group < groups; group++) {
            adjoint.transform(waves, group * width, width);
        }
        float[] strip = strips.take();
        for (int x = 0; x < width; x += ROW) {
            Arrays.fill(strip, 0);
            for (int ky = 0; ky < groups * LANES; ky++) {
                join(strip, ky, taper.across, x, waves);
            }
            adjoint.transform(strip, 0, height);
            copy(image, x, taper.down, strip, false);
        }
        strips.give(strip);
    }

    /** The wave (0, 0) alone. */
    public double sum(Part image, Taper taper) {
        int from = Math.max(0, -image.left), to = Math.min(width, image.stride - image.left);
        float[] row = new float[width], sums = new float[width];
        for (int y = Math.max(0, -image.top); y < Math.min(height, image.rows - image.top); y++) {
            System.arraycopy(image.values, (image.top + y) * image.stride + image.left + from, row, from, to - from);
            float factor = taper.down[y];
            for (int x = 0; x < width; x++) {
                sums[x] += factor * row[x];
            }
        }
        return IntStream.range(0, width)
                .mapToDouble(x -> 2 * sums[x] * taper.across[x])
                .sum();
    }

    /** Takes the columns from x on to a strip, or adds the strip to them, with a factor for each row. */
    private void copy(Part image, int x, float[] down, float[] strip, boolean toStrip) {
        int left = image.left + x, from = Math.max(0, -left), to = Math.min(ROW, image.stride - left);
        int first = Math.max(0, -image.top), end = Math.min(height, image.rows - image.top);
        int corner = image.top * image.stride + left;
        if (toStrip && (to - from) * (end - first) < strip.length) {
            Arrays.fill(strip, 0);
        }
        if (to - from == ROW && KERNELS instanceof SingleKernels) {
            VectorKernelsOfStrips.copy(image.values, corner, image.stride, down, first, end, strip, toStrip);
            return;
        }
        for (int y = first; y < end; y++) {
            for (int i = from; i < to; i++) {
                if (toStrip) {
                    strip[ROW * y + i] = down[y] * image.values[corner + y * image.stride + i];
                } else {
                    image.values[corner + y * image.stride + i] += down[y] * strip[ROW * y + i];
                }
            }
        }
    }

    private int row(int ky) {
        return RowFft.rowOf(ky & (height - 1), height) * ROW;
    }

    /** Parts the transforms of the real and the imaginary columns, by their symmetry between ky and −ky. */
    private void part(float[] strip, int ky, float[] across, int x, float[] waves) {
        int up = row(ky), down = row(-ky), at = (ky / LANES * width + x) * ROW + ky % LANES;
        for (int i = 0, second = at + LANES * ROW; i < LANES; i++) {
            float a = strip[up + i], b = strip[up + LANES + i], c = strip[down + i], d = strip[down + LANES + i];
            float left = across[x + i], right = across[x + LANES + i];
            waves[at + i * ROW] = left * (a + c);
            waves[at + i * ROW + LANES] = left * (b - d);
            waves[second + i * ROW] = right * (b + d);
            waves[second + i * ROW + LANES] = right * (c - a);
        }
    }

    /** The adjoint of {@link #part}. */
    private void join(float[] strip, int ky, float[] across, int x, float[] waves) {
        int up = row(ky), down = row(-ky), at = (ky / LANES * width + x) * ROW + ky % LANES;
        for (int i = 0, second = at + LANES * ROW; i < LANES; i++) {
            float left = across[x + i], right = across[x + LANES + i];
            float p = left * waves[at + i * ROW],
                    q = left * waves[at + i * ROW + LANES],
                    r = right * waves[second + i * ROW],
                    s = right * waves[second + i * ROW + LANES];
            strip[up + i] += p - s;
            strip[up + LANES + i] += q + r;
            strip[down + i] += p + s;
            strip[down + LANES + i] += r - q;
        }
    }
}
