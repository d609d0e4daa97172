package spsr.core.internal.model.beam;

import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Matrix2;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * One source's own beam.
 *
 * @param along the FWHM along the axis, in radians
 * @param across the FWHM at right angles to it
 * @param axis a tangent to the sphere at the source
 */
public record Ellipse(double along, double across, Direction axis) {
    /** The FWHM of a round beam of the same area. */
    public double fwhm() {
        return Math.sqrt(along * across);
    }

    /** Its squared FWHM as a matrix, between two tangents at the source. */
    public Matrix2 moments(Direction east, Direction north) {
        return Matrix2.ofComplex(axis.dot(east), axis.dot(north))
                .propagate(Matrix2.symmetric(along * along, 0, across * across));
    }

    /** The same once it is widened by a round Gaussian, over those of a round beam of that area. */
    public Matrix2 outline(Direction east, Direction north, double addedFwhm) {
        if (along == across) {
            return Matrix2.IDENTITY;
        }
        Matrix2 moments = moments(east, north).plus(Matrix2.IDENTITY.times(addedFwhm * addedFwhm));
        return moments.times(1 / Math.sqrt(moments.determinant()));
    }

    /** Given widths that hold the pixel window. */
    public Ellipse withoutPixelWindow(Pixels grid) {
        double pixel2 = Math.pow(PixelWindow.fwhm(grid), 2);
        return new Ellipse(
                Math.sqrt(Math.max(along * along - pixel2, pixel2 / 100)),
                Math.sqrt(Math.max(across * across - pixel2, pixel2 / 100)),
                axis);
    }

    public Ellipse to(Frame from, Frame target) {
        return new Ellipse(along, across, from.to(target, axis));
    }
}
