package spsr.core.internal.model.sky;

import java.util.Arrays;
import java.util.List;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;

/** B, which takes fluxes in Jy to a map: one sparse column for each source. */
public record SourceBeams(List<Column> columns) {
    /**
     * The image of a source of 1 Jy, in the map's unit. Missing pixels are included.
     *
     * @param centre in the map's frame
     * @param pixels RING numbers, in rising order
     * @param sizeRad the source's own FWHM, which is 0 for a point
     * @param uncutSquare for an image that the map's edge cuts, about the sum of squares that it would have whole; else 0
     */
    public record Column(Direction centre, int[] pixels, float[] values, double sizeRad, double uncutSquare) {
        public Column(Direction centre, int[] pixels, float[] values) {
            this(centre, pixels, values, 0, 0);
        }

        /** B†B: the sum of the squares. */
        public double power() {
            double squares = 0;
            for (float value : values) {
                squares += (double) value * value;
            }
            return squares;
        }

        /** The value in a RING pixel, which is 0 beyond the image. */
        public double at(int pixel) {
            int place = Arrays.binarySearch(pixels, pixel);
            return place < 0 ? 0 : values[place];
        }

        public double dot(float[] map) {
            double sum = 0;
            for (int i = 0; i < pixels.length; i++) {
                sum += (double) values[i] * map[pixels[i]];
            }
            return sum;
        }

        public double dot(double[] map) {
            double sum = 0;
            for (int i = 0; i < pixels.length; i++) {
                sum += values[i] * map[pixels[i]];
            }
            return sum;
        }
    }

    public int size() {
        return columns.size();
    }

    public List<Direction> centres() {
        return columns.stream().map(Column::centre).toList();
    }

    /** Adds {@code factor} times B f to a map. */
    public void apply(double[] fluxJy, double factor, double[] map) {
        for (int source = 0; source < size(); source++) {
            Column column = columns.get(source);
            double flux = factor * fluxJy[source];
            for (int i = 0; flux != 0 && i < column.pixels.length; i++) {
                map[column.pixels[i]] += flux * column.values[i];
            }
        }
    }

    /** Adds {@code factor} times B f to a map. */
    public void apply(double[] fluxJy, double factor, float[] map) {
        for (int source = 0; source < size(); source++) {
            Column column = columns.get(source);
            float flux = (float) (factor * fluxJy[source]);
            for (int i = 0; flux != 0 && i < column.pixels.length; i++) {
                map[column.pixels[i]] += flux * column.values[i];
            }
        }
    }

    public double[] adjoint(float[] map) {
        double[] sums = new double[size()];
        Parallel.forEach(size(), source -> sums[source] = columns.get(source).dot(map));
        return sums;
    }
}
