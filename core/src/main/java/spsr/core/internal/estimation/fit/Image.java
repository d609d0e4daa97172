package spsr.core.internal.estimation.fit;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.model.beam.ShapeModes;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;

/**
 * A source of 1 Jy in one band, in the map's unit.
 *
 * @param values its intensity; or in a polarised band, the Q that a source of pure Q gives
 * @param turned the U that such a source gives, since the axes turn; empty for an intensity
 * @param modes absent where its shape is not fitted
 */
public record Image(
        Imager imager,
        Source source,
        Column column,
        float[] values,
        float[] turned,
        @Nullable ShapeModes modes) {
    /** The share of its square that a band must see for an image to be kept whole. */
    private static final double GLIMPSE = 0.1;
    /** A narrower beam, in pixels, lights one pixel wherever in it the source lies. */
    private static final double LEAST_FWHM = 0.7;

    /** In pixels. Below it, the pixels of a mode of the fourth order add up to over a twentieth of the image's. */
    private static final double LEAST_SIGMA = 0.65;

    public Image(Imager imager, Source source, Column column) {
        this(imager, source, column, column.values(), new float[0], null);
    }

    public Image withModes() {
        return modes != null ? this : new Image(imager, source, column, values, turned, imager.modes(source, column));
    }

    /** One that lies mostly in a hole is cut to what is observed. The sky would follow the rest, and that stalls the solver. */
    public static Image in(Observation sky, Imager imager, Source source, Column column) {
        float[] values = column.values();
        if (sky.observedShare(column) <= GLIMPSE) {
            values = new float[values.length];
            for (int i = 0; i < values.length; i++) {
                values[i] = Double.isNaN(sky.map()[column.pixels()[i]]) ? 0 : column.values()[i];
            }
        }
        return new Image(imager, source, column, values, new float[0], null);
    }

    /** Whether the map can show its shape. A beam far below a pixel does not, nor does the wing that reaches out of a hole. */
    @SuppressWarnings("ReferenceEquality") // one that was cut, or whose axes turn, has values of its own
    public boolean showsShape() {
        return values == column.values()
                && imager.stated().fwhm() > LEAST_FWHM * imager.grid().pixelSide();
    }

    /** Whether the pixels tell the ellipticity and the higher modes from the flux, the place and the width. */
    public boolean showsDetail() {
        return imager.sigma(source) > LEAST_SIGMA * imager.grid().pixelSide();
    }

    int[] pixels() {
        return column.pixels();
    }

    /** Adds its modes, with amplitudes for each of the band's fields, to the pixels from {@code low} up to {@code high}. */
    void add(double[][] amplitudes, int field, float[][] maps, int low, int high) {
        int[] pixels = pixels();
        int from = place(pixels, low), to = place(pixels, high);
        add(amplitudes[field][0], values, from, to, maps[field]);
        if (turned.length > 0) {
            add(-amplitudes[field + 1][0], turned, from, to, maps[field]);
            add(amplitudes[field][0], turned, from, to, maps[field + 1]);
            add(amplitudes[field + 1][0], values, from, to, maps[field + 1]);
        }
        boolean shaped = false;
        for (int mode = 1; mode < amplitudes[field].length; mode++) {
            shaped |= amplitudes[field][mode] != 0;
        }
        if (shaped) {
            Objects.requireNonNull(modes).add(amplitudes[field], from, to, pixels, maps[field]);
        }
    }

    /** The adjoint of {@link #add}, which gives the sums of each of the band's fields. */
    void project(float[][] maps, int field, boolean withModes, double[][] sums) {
        sums[field] =
                withModes && modes != null ? modes.project(pixels(), maps[field]) : new double[ShapeModes.WIDTH + 1];
        sums[field][0] = dot(values, maps[field]);
        if (turned.length > 0) {
            sums[field][0] += dot(turned, maps[field + 1]);
            sums[field + 1] = new double[] {dot(values, maps[field + 1]) - dot(turned, maps[field])};
        }
    }

    private static int place(int[] pixels, int pixel) {
        int found = Arrays.binarySearch(pixels, pixel);
        return found < 0 ? -found - 1 : found;
    }

    private void add(double amplitude, float[] image, int from, int to, float[] map) {
        int[] pixels = pixels();
        float factor = (float) amplitude;
        for (int i = from; factor != 0 && i < to; i++) {
            map[pixels[i]] += factor * image[i];
        }
    }

    private double dot(float[] image, float[] map) {
        int[] pixels = pixels();
        double sum = 0;
        for (int i = 0; i < pixels.length; i++) {
            sum += (double) image[i] * map[pixels[i]];
        }
        return sum;
    }
}
