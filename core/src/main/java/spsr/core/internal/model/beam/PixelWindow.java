package spsr.core.internal.model.beam;

import java.util.stream.IntStream;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Lattice;
import spsr.core.internal.sphere.healpix.Pixels;

/** What averaging over pixels does to each multipole. */
public final class PixelWindow {
    /** A fit of -ln w in x = ℓ(ℓ + 1) / nside². It is within 2e-4 of HEALPix's tables up to ℓ = 3 nside, from nside 8. */
    private static final double LINEAR = 0.046513;

    private static final double QUADRATIC = 0.000217;

    private PixelWindow() {}

    public static double[] of(Pixels grid, int lmax) {
        return IntStream.rangeClosed(0, lmax)
                .mapToDouble(l -> l * (l + 1.0) * perNside2(grid))
                .map(x -> Math.exp(-x * (LINEAR + QUADRATIC * x)))
                .toArray();
    }

    /** The FWHM of the Gaussian that smooths as much as a pixel does, in radians. */
    public static double fwhm(Pixels grid) {
        return Math.sqrt(2 * LINEAR * perNside2(grid)) / Gaussian.SIGMA_PER_FWHM;
    }

    /** A square pixel has a variance of a twelfth of its area, which is 6% less than that of a HEALPix pixel. */
    private static double perNside2(Pixels grid) {
        return grid.pixelAreaSr() * (grid instanceof Lattice ? 1 / (24 * LINEAR) : 3 / Math.PI);
    }
}
