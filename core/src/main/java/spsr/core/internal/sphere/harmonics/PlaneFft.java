package spsr.core.internal.sphere.harmonics;

import java.util.Arrays;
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
    private final Pool<float[]> strips;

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
        strips = new Pool<>(() -> new float[2 * lanes * height]);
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

    /** From one row of an image to the next. */
    public int stride() {
        return width + PADDING;
    }

    public float[] newImage() {
        return new float[stride() * height];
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

    public void forward(float[] image, int lastKy, float[] waves) {
        float[] strip = strips.take();
        int groups = lastKy / lanes + 1;
        for (int x = 0; x < width; x += 2 * lanes) {
            for (int y = 0; y < height; y++) {
                System.arraycopy(image, y * stride() + x, strip, y * 2 * lanes, 2 * lanes);
            }
            forward.transform(strip, 0, height);
            for (int ky = 0; ky < groups * lanes; ky++) {
                part(strip, row(ky), row(-ky), waves, (ky / lanes * width + x) * 2 * lanes + ky % lanes);
            }
        }
        strips.give(strip);
        for (int group = 0; group < groups; group++) {
            forward.transform(waves, group * width, width);
        }
    }

    /** The waves are overwritten. */
    public void adjoint(float[] waves, int lastKy, float[] image) {
        int groups = lastKy / lanes + 1;
        for (int group = 0; group < groups; group++) {
            adjoint.transform(waves, group * width, width);
        }
        float[] strip = strips.take();
        for (int x = 0; x < width; x += 2 * lanes) {
            Arrays.fill(strip, 0);
            for (int ky = 0; ky < groups * lanes; ky++) {
                join(strip, row(ky), row(-ky), waves, (ky / lanes * width + x) * 2 * lanes + ky % lanes);
            }
            adjoint.transform(strip, 0, height);
            for (int y = 0; y < height; y++) {
                System.arraycopy(strip, y * 2 * lanes, image, y * stride() + x, 2 * lanes);
            }
        }
        strips.give(strip);
    }

    private int row(int ky) {
        return RowFft.rowOf(ky & (height - 1), height) * 2 * lanes;
    }

    /** Parts the transforms of the real and the imaginary columns, by their symmetry between ky and −ky. */
    private void part(float[] strip, int up, int down, float[] waves, int at) {
        int step = 2 * lanes, second = at + lanes * step;
        for (int i = 0; i < lanes; i++) {
            float a = strip[up + i], b = strip[up + lanes + i], c = strip[down + i], d = strip[down + lanes + i];
            waves[at + i * step] = 0.5f * (a + c);
            waves[at + i * step + lanes] = 0.5f * (b - d);
            waves[second + i * step] = 0.5f * (b + d);
            waves[second + i * step + lanes] = 0.5f * (c - a);
        }
    }

    /** The adjoint of {@link #part}. */
    private void join(float[] strip, int up, int down, float[] waves, int at) {
        int step = 2 * lanes, second = at + lanes * step;
        for (int i = 0; i < lanes; i++) {
            float p = waves[at + i * step],
                    q = waves[at + i * step + lanes],
                    r = waves[second + i * step],
                    s = waves[second + i * step + lanes];
            strip[up + i] += 0.5f * (p - s);
            strip[up + lanes + i] += 0.5f * (q + r);
            strip[down + i] += 0.5f * (p + s);
            strip[down + lanes + i] += 0.5f * (r - q);
        }
    }
}
