package spsr.core.internal.outputs.pictures;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * A square of sky in the gnomonic projection, with north up and longitude rising to the left.
 *
 * @param centre in the map's frame
 * @param size the number of samples along a side
 */
record Gnomonic(Direction centre, double widthDeg, int size) {
    /** The pixel under each sample, or −1, row by row from the top left. */
    int[] pixels(Pixels grid) {
        double step = Math.toRadians(widthDeg) / size;
        double middle = (size - 1) / 2.0;
        int[] pixels = new int[size * size];
        for (int y = 0; y < size; y++) {
            for (int x = 0; x < size; x++) {
                pixels[y * size + x] = grid.pixel(centre.offset((middle - x) * step, (middle - y) * step));
            }
        }
        return pixels;
    }

    double[] sample(Pixels grid, IntToDoubleFunction map) {
        return Arrays.stream(pixels(grid))
                .mapToDouble(pixel -> pixel < 0 ? Double.NaN : map.applyAsDouble(pixel))
                .toArray();
    }
}
