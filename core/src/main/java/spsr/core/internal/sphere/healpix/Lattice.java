package spsr.core.internal.sphere.healpix;

/** The pixels of a flat image. The one in column x and row y, both from 0, has the number y · width + x. */
public interface Lattice extends Pixels {
    int width();

    int height();

    /** The direction of any point, with the pixels' centres at whole numbers. It is not finite off the projection. */
    Direction direction(double x, double y);
}
