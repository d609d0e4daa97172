package spsr.core.internal.estimation.checks;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import spsr.core.internal.model.sky.SourceBeams.Column;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

/**
 * One bright source, measured afresh for a trial beam. All is to first order about that trial, and in radians.
 *
 * @param index its column of B
 * @param source at the position that the measurement points to
 * @param step how far that is from the trial position
 * @param positionError on one axis
 * @param widening the variance that the image has beyond the trial's, on one axis
 */
record BrightSource(
        int index,
        Source source,
        double fluxJy,
        double snr,
        double step,
        double positionError,
        double widening,
        double wideningError) {
    /** Real beams are not round, and differ over the sky, by about this share of their variance. */
    private static final double SHAPE_SCATTER = 0.03;

    private static final double LEAST_SNR_TO_MOVE = 3;

    static Optional<BrightSource> measure(Subtraction fit, Blanks blanks, int index, Source trial, double stretch) {
        Column taken = fit.column(index);
        Column image = fit.imager().withWidth(stretch).column(trial);
        double takenJy = fit.fluxJy()[index];
        double sigma = blanks.sigma();
        Stamp data =
                Stamp.of(fit.sky(), pixel -> fit.residual(pixel) + takenJy * taken.at(pixel), image.centre(), sigma);
        Stamp unit = Stamp.of(fit.sky(), image::at, image.centre(), sigma);
        if (data == null
                || unit == null
                || !(unit.components()[Stamp.FLUX] > 0)
                || Arrays.stream(data.norms(), 0, Stamp.WIDTH + 1).anyMatch(norm -> norm == 0)) {
            return Optional.empty();
        }
        double fluxJy = data.components()[Stamp.FLUX] / unit.components()[Stamp.FLUX];
        double height = data.components()[Stamp.FLUX] / data.norms()[Stamp.FLUX];
        double level = blanks.level(taken.centre());
        IntToDoubleFunction excess =
                k -> (data.components()[k] - fluxJy * unit.components()[k]) / (data.norms()[k] * height);
        IntToDoubleFunction error =
                k -> Math.sqrt(level * blanks.variance(data, k)) / Math.abs(data.norms()[k] * height);
        double snr = Math.copySign(1, takenJy) * Math.signum(height) / error.applyAsDouble(Stamp.FLUX);
        if (!(snr >= LEAST_SNR_TO_MOVE)) {
            return Optional.empty();
        }
        double east = excess.applyAsDouble(Stamp.EAST);
        double north = excess.applyAsDouble(Stamp.NORTH);
        double scale = sigma / Math.max(1, Math.hypot(east, north));
        Direction moved = image.centre().offset(scale * east, scale * north);
        return Optional.of(new BrightSource(
                index,
                trial.at(fit.imager().frame().to(Frame.GALACTIC, moved)),
                fluxJy,
                snr,
                moved.angleTo(image.centre()),
                sigma * Math.hypot(error.applyAsDouble(Stamp.EAST), error.applyAsDouble(Stamp.NORTH)) / Math.sqrt(2),
                sigma * sigma * excess.applyAsDouble(Stamp.WIDTH),
                sigma * sigma * Math.hypot(error.applyAsDouble(Stamp.WIDTH), SHAPE_SCATTER)));
    }
}
