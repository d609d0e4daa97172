package spsr.core.internal.sphere.healpix;

import java.util.stream.IntStream;

/** Where a map's pixels are. Directions are in the map's frame, and angles in radians. */
public interface Pixels {
    /** How many there are. */
    int pixels();

    /** That of a typical pixel. */
    double pixelAreaSr();

    default double areaSr(int pixel) {
        return pixelAreaSr();
    }

    /** The side of a square with a typical pixel's area. */
    default double pixelSide() {
        return Math.sqrt(pixelAreaSr());
    }

    /** An upper bound on the angle from a pixel's centre to its corners. */
    double pixelRadius();

    /** The multipole up to which there are as many harmonics as pixels. */
    default int lastMultipole() {
        return (int) Math.sqrt(4 * Math.PI / pixelAreaSr());
    }

    /** The highest multipole that the pixels sample, which for HEALPix is 3·nside − 1. */
    default int lmax() {
        return (int) Math.round(Math.sqrt(3 * Math.PI / pixelAreaSr())) - 1;
    }

    /** The centre of a pixel. */
    Direction direction(int pixel);

    /** The pixel that holds a direction, or −1 if the map does not reach there. */
    int pixel(Direction direction);

    /**
     * The pixels whose centres lie within an angle of a direction, in rising order. Add {@link #pixelRadius} to get every
     * pixel that the disc touches.
     */
    int[] disc(Direction centre, double radius);

    /** Whether a disc reaches beyond the map. */
    default boolean isAtEdge(Direction centre, double radius) {
        return IntStream.range(0, 8)
                .anyMatch(i ->
                        pixel(centre.offset(radius * Math.cos(i * Math.PI / 4), radius * Math.sin(i * Math.PI / 4)))
                                < 0);
    }

    /** Writes x, y and z of a lattice of points in a pixel, row by row. Its places on each side run from 0 to 1. */
    void points(int pixel, double[] places, double[] xyz);

    /** Whether a pixel is far from a parallelogram, so that an average over it needs more points. */
    default boolean isBent(int pixel) {
        return false;
    }

    /** The pixel that lies some steps away along a pixel's two sides, or −1 where the lattice ends before it. */
    int beside(int pixel, int along, int across);

    /** The whole grid or image of which these pixels are a part. */
    default Pixels whole() {
        return this;
    }

    /** The number here of a pixel of the whole, or −1 if it is left out. */
    default int fromWhole(int pixel) {
        return pixel;
    }
}
