package spsr.core.internal.outputs.pictures;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleToIntFunction;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Pixels;

/** A picture of a map, twice as wide as it is high. Its pixels count from the top left, with their corners at whole numbers. */
sealed interface View permits Mollweide, FlatView {
    Pixels grid();

    int width();

    default int height() {
        return width() / 2;
    }

    /** Whether the centre of a picture's pixel lies on the sky or the image. */
    boolean covers(int x, int y);

    /** How many of the map's pixels lie along the side of one of the picture's. */
    double zoom();

    /** The map's pixel, or −1, at each point of a line across the picture. */
    DoubleToIntFunction line(double y);

    static View of(Pixels grid) {
        return FlatView.of(grid)
                .<View>map(flat -> flat)
                .orElseGet(() -> new Mollweide(grid, grid.lmax() < 3 * 128 - 1 ? 800 : 1600));
    }

    /**
     * Projects maps that lack the same pixels. Where a map is finer than the picture, each place is the mean of
     * several samples, so that no small source falls between them.
     */
    default List<Raster> project(List<IntToDoubleFunction> maps) {
        int side = (int) Math.max(1, Math.round(zoom())), width = width();
        double[][] means = new double[maps.size()][width * height()];
        Parallel.forEach(height(), y -> {
            int[] counts = new int[width];
            for (int j = 0; j < side; j++) {
                DoubleToIntFunction line = line(y + (j + 0.5) / side);
                for (int i = 0; i < width * side; i++) {
                    int x = i / side, pixel = covers(x, y) ? line.applyAsInt((i + 0.5) / side) : -1;
                    double first = pixel < 0 ? Double.NaN : maps.getFirst().applyAsDouble(pixel);
                    for (int map = 0; map < means.length && !Double.isNaN(first); map++) {
                        means[map][y * width + x] +=
                                map == 0 ? first : maps.get(map).applyAsDouble(pixel);
                    }
                    counts[x] += Double.isNaN(first) ? 0 : 1;
                }
            }
            for (double[] mean : means) {
                for (int x = 0; x < width; x++) {
                    mean[y * width + x] /= counts[x];
                }
            }
        });
        return Arrays.stream(means)
                .map(values -> new Raster(width, height(), values))
                .toList();
    }
}
