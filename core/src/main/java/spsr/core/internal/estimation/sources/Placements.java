package spsr.core.internal.estimation.sources;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import spsr.core.internal.estimation.algebra.Matrices;
import spsr.core.internal.estimation.sources.FitSettings.Prior;
import spsr.core.internal.model.beam.ShapeModes;
import spsr.core.internal.model.estimate.Placement;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Shape;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Gaussian;

/** Turns a source's amplitudes into a position, a size and a shape, as a table holds them. */
final class Placements {
    /** A size under this share of the beam's FWHM is within what the beam is known to. */
    private static final double LEAST_SIZE = 0.25;
    /** The table holds positions to so many steps of a degree, and must give the same subtraction. */
    private static final double STEPS_PER_DEGREE = 1e6;

    private Placements() {}

    /** The covariance and the Hessian are the source's own. */
    static Placement of(
            SourceFit fit,
            FittedSource source,
            int band,
            double[][] covariance,
            double[][] information,
            double addedShare) {
        FitSettings settings = fit.settings;
        Source listed = source.listed[band];
        int fields = source.fields(), shift = fields + FittedSource.SHIFT, size = fields + FittedSource.SIZE;
        double stated = Math.pow(settings.positionErrorRad(listed), 2);
        double positionVariance = 0, shown = stated, gain = 0, scaleError = 0, spreadError = Double.NaN;
        if (source.isShaped()) {
            positionVariance = (covariance[shift][shift] + covariance[shift + 1][shift + 1]) / 2;
            double[] jy = Arrays.copyOf(source.referenceJy, information.length);
            gain = positionVariance
                    * information[shift][shift]
                    / Math.max(Matrices.form(information, jy), Double.MIN_NORMAL);
            // The map may show that the catalogue is better than stated, but the error stays that of the stated prior.
            shown = Math.max(positionVariance, 1 / (1 / stated + information[shift][shift] / source.meanExcess()));
            double perSpread = information[size][band] / (information[band][band] * source.referenceJy[band]);
            scaleError =
                    Math.hypot(gain, Double.isFinite(perSpread) ? perSpread * Math.sqrt(covariance[size][size]) : 0);
            double tied = information[size][band] * information[size][band] / information[band][band];
            spreadError = Math.sqrt(Math.max(
                    covariance[size][size], source.meanExcess() / (information[size][size] - (tied > 0 ? tied : 0))));
        }
        double beam = source.seen()
                .mapToDouble(image -> image.imager().beam(image.source()).fwhm())
                .min()
                .orElseThrow();
        boolean extended = source.spread()
                > Math.max(ShapePriors.SIGNIFICANT * spreadError, FittedSource.variance(LEAST_SIZE * beam));
        double sizeRad = extended ? Math.sqrt(source.spread()) / Gaussian.SIGMA_PER_FWHM : listed.sizeRad();
        Direction position = source.position();
        Source placed = listed;
        if (settings.positions() != Prior.LEARNED && !position.equals(source.listed[0].galactic())) {
            placed = placed.at(Direction.ofDegrees(rounded(position.lonDeg()), rounded(position.latDeg())));
        }
        if (settings.sizes() != Prior.LEARNED) {
            placed = placed.with(Quantity.SIZE_RAD, sizeRad);
        }
        double fluxJy = source.amplitudes[band];
        return new Placement(
                settings.beamShapes() ? placed.shaped(shape(source, band, placed, fit.widthFactors[band])) : placed,
                placed.galactic().angleTo(listed.galactic()),
                Math.sqrt(shown),
                extended ? spreadError / (2 * FittedSource.variance(1) * sizeRad) : Double.NaN,
                extended || listed.sizeRad() > 0,
                gain,
                addedShare * covariance[band][band] + gain * gain * fluxJy * fluxJy,
                scaleError,
                !source.moving);
    }

    /** One that is in no table, with its shape and its flux. */
    static Source unlisted(SourceFit fit, FittedSource source, int band) {
        Source peak = source.listed[band];
        return peak.shaped(shape(source, band, peak, fit.widthFactors[band]))
                .with(Quantity.FLUX_JY, source.amplitudes[band]);
    }

    /** Absent for a source that the plain beam draws. */
    private static @Nullable Shape shape(FittedSource source, int band, Source placed, double widthFactor) {
        double[] modes = new double[ShapeModes.COUNT];
        for (int mode = 1; source.isShaped() && mode < modes.length; mode++) {
            modes[mode] = mode <= ShapeModes.SIZE
                    ? source.amplitudes[source.fields() + mode - 1] * source.perUnit(band, mode)
                    : source.amplitudes[source.beamModes(band) + mode - ShapeModes.SIZE]
                            * source.perBeamUnit(band, mode);
        }
        Direction from = placed.galactic(), to = source.centre;
        double[] numbers = new Shape(
                        source.stretch(band, widthFactor),
                        to.dot(from.east()) / to.dot(from),
                        to.dot(from.north()) / to.dot(from),
                        source.sizeRad,
                        Arrays.stream(modes).skip(1).boxed().toList(),
                        false)
                .numbers();
        boolean plain = numbers[0] == 1
                && placed.sizeRad() == 0
                && Arrays.stream(numbers, 1, numbers.length - 1).allMatch(number -> number == 0);
        return plain ? null : Shape.of(numbers).orElseThrow();
    }

    private static double rounded(double degrees) {
        return Math.rint(degrees * STEPS_PER_DEGREE) / STEPS_PER_DEGREE;
    }
}
