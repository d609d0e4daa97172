package spsr.core.internal.model.sky;

import java.util.BitSet;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.parallel.Parallel;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Grid;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * A map with all that is needed to weigh it. Nobody changes its arrays.
 *
 * @param map in the map's own unit; NaN where a pixel is missing
 * @param sigma the noise of each pixel, in the same unit; positive and finite wherever the map is not NaN
 * @param noiseStated false when the noise was estimated from the map
 * @param extended M: set where extended sources are expected, which is where a user's mask is 0
 */
public record Observation(
        Pixels grid,
        double[] map,
        float[] sigma,
        boolean noiseStated,
        BitSet extended,
        Response response,
        MapFilter filter) {
    /** So many pixels of a row have much the same area. */
    private static final int ALIKE = 16;

    /** Of a map that was not filtered. */
    public Observation(
            Pixels grid, double[] map, float[] sigma, boolean noiseStated, BitSet extended, Response response) {
        this(grid, map, sigma, noiseStated, extended, response, MapFilter.NONE);
    }

    public Observation with(double[] values) {
        return new Observation(grid, values, sigma, noiseStated, extended, response, filter);
    }

    /** Another map on the same pixels, in which the sources have the plain beam. */
    public Observation unfiltered(double[] values) {
        return new Observation(grid, values, sigma, noiseStated, extended, response);
    }

    /** For the methods that work only on the whole sphere. */
    public Grid healpix() {
        return (Grid) grid;
    }

    public boolean isMasked(Direction place) {
        int pixel = grid.pixel(place);
        return pixel >= 0 && extended.get(pixel);
    }

    public boolean isObserved(Direction place) {
        int pixel = grid.pixel(place);
        return pixel >= 0 && !Double.isNaN(map[pixel]);
    }

    /** The share of an image's square that falls on observed pixels. */
    public double observedShare(Column image) {
        double whole = 0, observed = 0;
        for (int i = 0; i < image.pixels().length; i++) {
            double square = (double) image.values()[i] * image.values()[i];
            whole += square;
            observed += Double.isNaN(map[image.pixels()[i]]) ? 0 : square;
        }
        return observed > 0 ? observed / Math.max(whole, image.uncutSquare()) : 0;
    }

    /** Of the observed pixels outside the mask. */
    public double openAreaSr() {
        return Parallel.sum(map.length, (from, to) -> {
            double sum = 0, area = 0;
            for (int p = from; p < to; p++) {
                area = p % ALIKE == 0 ? grid.areaSr(Math.min(p + ALIKE / 2, to - 1)) : area;
                sum += Double.isNaN(map[p]) || extended.get(p) ? 0 : area;
            }
            return sum;
        });
    }

    /** The FWHM of a source in the map, in radians: the beam's, widened by the pixel. */
    public double beamWidth() {
        return Math.hypot(response.fwhm(), 0.7 * Math.sqrt(grid.pixelAreaSr()));
    }

    /** The same, for work that needs a source to span some pixels. */
    public double beamWidth(double leastPixels) {
        return Math.max(beamWidth(), leastPixels * Math.sqrt(grid.pixelAreaSr()));
    }
}
