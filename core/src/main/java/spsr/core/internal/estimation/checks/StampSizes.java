package spsr.core.internal.estimation.checks;

import java.util.HashMap;
import java.util.Map;
import spsr.core.internal.model.beam.PixelWindow;
import spsr.core.internal.sphere.healpix.Gaussian;
import spsr.core.internal.sphere.healpix.Pixels;

/** The blank sky at each width that is asked for. Nearly equal widths share one sample. */
final class StampSizes {
    private static final double STEP = 1.2;

    /** A stamp much narrower than a pixel would hold one pixel. */
    private static final double LEAST_SIGMA_IN_PIXELS = 0.55;

    private final Subtraction fit;
    private final double base;
    private final Map<Long, Blanks> byRung = new HashMap<>();

    StampSizes(Subtraction fit) {
        this.fit = fit;
        base = sigma(fit.sky().grid(), fit.sky().response().fwhm());
    }

    /** For an image of this FWHM in radians, before the pixel widens it. */
    Blanks at(double fwhm) {
        long rung = Math.round(Math.log(sigma(fit.sky().grid(), fwhm) / base) / Math.log(STEP));
        return byRung.computeIfAbsent(
                rung, _ -> new Blanks(fit.sky(), fit::residual, base * Math.pow(STEP, (double) rung)));
    }

    static double sigma(Pixels grid, double fwhm) {
        return Math.max(
                Gaussian.SIGMA_PER_FWHM * Math.hypot(fwhm, PixelWindow.fwhm(grid)),
                LEAST_SIGMA_IN_PIXELS * Math.sqrt(grid.pixelAreaSr()));
    }
}
