package spsr.core.internal.estimation.basis;

/** Fills the NaN of an image smoothly, from the means of ever larger squares. */
final class PlaneHoles {
    private PlaneHoles() {}

    /** Both sides are powers of two. An image of nothing but NaN gives zeros. */
    static void fill(float[] image, int width, int height, int stride) {
        int half = Math.max(width / 2, 1), rows = Math.max(height / 2, 1);
        float[] coarse = new float[half * rows];
        boolean holed = false;
        for (int y = 0; y < rows; y++) {
            holed |= average(image, 2 * y * stride, Math.min(2 * y + 1, height - 1) * stride, width, coarse, y * half);
        }
        if (!holed) {
            return;
        }
        if (width * height > 1) {
            fill(coarse, half, rows, half);
        } else {
            coarse[0] = 0;
        }
        for (int y = 0; y < height; y++) {
            int near = y / 2 * half, far = Math.clamp(y / 2 + y % 2 * 2 - 1, 0, rows - 1) * half;
            for (int x = 0; x < width; x++) {
                if (Float.isNaN(image[y * stride + x])) {
                    int other = Math.clamp(x / 2 + x % 2 * 2 - 1, 0, half - 1);
                    image[y * stride + x] = (9 * coarse[near + x / 2]
                                    + 3 * (coarse[near + other] + coarse[far + x / 2])
                                    + coarse[far + other])
                            / 16;
                }
            }
        }
    }

    /** Writes the means of two rows' squares, and answers whether any pixel was NaN. */
    private static boolean average(float[] image, int first, int second, int width, float[] coarse, int at) {
        boolean holed = false;
        for (int x = 0; x < width; x += 2) {
            int next = Math.min(x + 1, width - 1), count = 4;
            float sum = image[first + x] + image[first + next] + image[second + x] + image[second + next];
            if (Float.isNaN(sum)) {
                sum = 0;
                for (int corner = 0; corner < 4; corner++) {
                    float value = image[(corner < 2 ? first : second) + (corner % 2 == 0 ? x : next)];
                    sum += Float.isNaN(value) ? 0 : value;
                    count -= Float.isNaN(value) ? 1 : 0;
                }
            }
            coarse[at + x / 2] = sum / count;
            holed |= count < 4;
        }
        return holed;
    }
}
