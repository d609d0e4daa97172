package spsr.core.internal.estimation.checks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import spsr.core.internal.sphere.healpix.Direction;

/**
 * How far the bright sources lie from the places at which they were fitted, in radians.
 *
 * @param rmsOffset with the errors of measuring it taken out
 * @param shift the length of the mean offset
 * @param shiftError on one axis, from the errors of measuring and from the offsets' scatter about their mean
 * @param together whether the offsets as a whole are significant, and large enough to matter
 * @param outliers the columns of B whose own offset is
 */
public record OffsetCheck(
        int sources,
        double rmsOffset,
        double rmsOffsetError,
        double shift,
        double shiftError,
        boolean together,
        List<Integer> outliers) {
    // In σ of a source's image. The first leaves 14% of a source's rms in the map, and the second 40%.
    private static final double MATTERS_TOGETHER = 0.2;
    private static final double MATTERS_ALONE = 0.6;

    private static final double SIGNIFICANT_TOGETHER = 5;
    private static final double SIGNIFICANT_ALONE = 6;

    static OffsetCheck of(Subtraction fit, List<BrightSource> bright, double sigma) {
        double weights = 0, squares = 0, chi2 = 0, east = 0, north = 0;
        // The sums of the squared weights times the powers of the variance, from the 0th on.
        double[] moments = new double[3];
        List<Integer> outliers = new ArrayList<>();
        for (BrightSource source : bright) {
            Direction listed = fit.column(source.index()).centre();
            Direction found = fit.imager().centre(source.source());
            double offset = listed.angleTo(found);
            double variance = source.positionError() * source.positionError();
            double weight = 1 / Math.pow(2 * variance + Math.pow(MATTERS_TOGETHER * sigma, 2), 2);
            if (offset > MATTERS_ALONE * sigma && offset > SIGNIFICANT_ALONE * source.positionError()) {
                outliers.add(source.index());
            }
            weights += weight;
            Arrays.setAll(moments, k -> moments[k] + weight * weight * Math.pow(variance, k));
            squares += weight * (offset * offset - 2 * variance);
            chi2 += Math.min(offset * offset / variance, SIGNIFICANT_ALONE * SIGNIFICANT_ALONE) - 2;
            east += weight * found.dot(listed.east());
            north += weight * found.dot(listed.north());
        }
        double rms = Math.sqrt(Math.max(squares / weights, 0));
        boolean together = rms > MATTERS_TOGETHER * sigma && chi2 > SIGNIFICANT_TOGETHER * 2 * Math.sqrt(bright.size());
        double shift = Math.hypot(east, north) / weights;
        // An offset d that is measured with the variance v on each axis has a square whose variance is 4v² + 4vd².
        double squareError = 2 * Math.sqrt(moments[2] + rms * rms * moments[1]) / weights;
        double shiftError = Math.sqrt(moments[1] + Math.max(rms * rms - shift * shift, 0) / 2 * moments[0]) / weights;
        return new OffsetCheck(
                bright.size(), rms, Math.sqrt(rms * rms + squareError) - rms, shift, shiftError, together, outliers);
    }
}
