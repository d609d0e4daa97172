package spsr.core.internal.model.sky;

import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Matrix2;

/** How a point source appears in one map. */
public interface Response {
    /** The full width at half maximum of the beam alone, in radians. */
    double fwhm();

    /** The beam's b_ℓ times the pixel window, for ℓ from 0 to {@code lmax}. It is 1 at ℓ = 0. */
    double[] transfer(int lmax);

    /** The stretch of the steps east and north from a place, after which the beam is round and of the same area. */
    default Matrix2 rounding(Direction place) {
        return Matrix2.IDENTITY;
    }

    /** The image of 1 Jy at a direction in the map's frame. Safe to call from several threads. */
    SourceBeams.Column column(Direction centre);
}
