package spsr.core.internal.model.beam;

import java.util.stream.IntStream;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Pixels;

/** What averaging over HEALPix pixels does to each multipole. */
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

    /** Square pixels of the same area smooth by 3% less in width. */
    private static double perNside2(Pixels grid) {
        return grid.pixelAreaSr() * 3 / Math.PI;
    }
}
