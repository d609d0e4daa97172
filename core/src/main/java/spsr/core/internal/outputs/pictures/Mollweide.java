package spsr.core.internal.outputs.pictures;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Grid;

/** The whole sky in an ellipse, with north up, longitude 0 in the middle, and longitude rising to the left. */
record Mollweide(Grid grid, int width) {
    static Mollweide of(Grid grid) {
        return new Mollweide(grid, grid.nside() < 128 ? 800 : 1600);
    }

    int height() {
        return width / 2;
    }

    /** Whether the centre of a picture's pixel lies on the sky. */
    boolean covers(int x, int y) {
        double across = across(x + 0.5);
        double up = up(y + 0.5);
        return across * across + up * up <= 1;
    }

    /**
     * Projects maps that lack the same pixels. Where a map is finer than the picture, each place is the mean of
     * several samples, so that no small source falls between them.
     */
    List<Raster> project(List<IntToDoubleFunction> maps) {
        double pixelAreaSr = 16.0 / (width * height());
        int side = (int) Math.max(1, Math.round(Math.sqrt(pixelAreaSr / grid.pixelAreaSr())));
        double[][] means = new double[maps.size()][width * height()];
        Parallel.forEach(height(), y -> projectRow(y, side, maps, means));
        return Arrays.stream(means)
                .map(values -> new Raster(width, height(), values))
                .toList();
    }

    private void projectRow(int y, int side, List<IntToDoubleFunction> maps, double[][] means) {
        int[] counts = new int[width];
        for (int j = 0; j < side; j++) {
            double theta = Math.asin(up(y + (j + 0.5) / side));
            double z = (2 * theta + Math.sin(2 * theta)) / Math.PI;
            double lonPerUnit = -Math.PI / Math.cos(theta);
            for (int i = 0; i < width * side; i++) {
                int x = i / side;
                if (covers(x, y)) {
                    double lon = lonPerUnit * across((i + 0.5) / side);
                    // A sample at the rim may lie outside the ellipse.
                    int pixel = grid.pixel(z, 1 - z * z, lon - Math.TAU * Math.rint(lon / Math.TAU));
                    double first = maps.getFirst().applyAsDouble(pixel);
                    if (!Double.isNaN(first)) {
                        counts[x]++;
                        means[0][y * width + x] += first;
                        for (int map = 1; map < means.length; map++) {
                            means[map][y * width + x] += maps.get(map).applyAsDouble(pixel);
                        }
                    }
                }
            }
        }
        for (double[] mean : means) {
            for (int x = 0; x < width; x++) {
                mean[y * width + x] = counts[x] == 0 ? Double.NaN : mean[y * width + x] / counts[x];
            }
        }
    }

    private double across(double x) {
        return 2 * x / width - 1;
    }

    private double up(double y) {
        return 1 - 2 * y / height();
    }
}
