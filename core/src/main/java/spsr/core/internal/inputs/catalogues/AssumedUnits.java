package spsr.core.internal.inputs.catalogues;

import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import spsr.core.BadInputException;
import spsr.core.internal.estimation.algebra.Samples;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.healpix.Direction;
import spsr.core.internal.sphere.healpix.Frame;

/** Refuses a column whose unit is stated nowhere, and whose values are absurd in the usual one. */
public final class AssumedUnits {
    /** In beams. No fit can tell an error below the first from 0, and none can place a source that is off by the second. */
    private static final double LEAST_ERROR = 0.01;

    private static final double MOST_ERROR = 1;
    /** No source varies by this factor between its catalogue and a map, and a wrong unit gives a thousand. */
    private static final double MOST_EXCESS = 5;

    private static final int BRIGHTEST = 20;

    private AssumedUnits() {}

    static void checkPositionErrors(Input catalogue, List<Source> sources, double fwhmRad) {
        double typical = Samples.median(sources.stream()
                .mapToDouble(source -> source.get(Quantity.POSITION_ERROR_RAD) / fwhmRad)
                .filter(error -> error > 0));
        if (isAssumed(catalogue, SourceOptions.POSITION_ERROR_UNIT)
                && (typical < LEAST_ERROR || typical > MOST_ERROR)) {
            throw new BadInputException(
                    SourceOptions.POSITION_ERROR_UNIT.name(),
                    Input.quote(catalogue.name())
                            + " states no unit for its positions' errors. In arcmin, they would be "
                            + String.format(Locale.ROOT, "%.2g of the beam's width.", typical),
                    "Set the field 'positionErrorUnit' to deg, arcmin, arcsec, or s for seconds of time.");
        }
    }

    /** Compares the peaks of the brightest given fluxes with all that the map varies under them. */
    public static void checkFluxes(Input catalogue, List<Source> sources, Observation sky, Frame frame) {
        if (!isAssumed(catalogue, SourceOptions.FLUX_UNIT)) {
            return;
        }
        ToDoubleFunction<Source> size = source -> Math.abs(source.get(Quantity.FLUX_JY));
        Function<Source, Direction> place = source -> Frame.GALACTIC.to(frame, source.galactic());
        double excess = Samples.median(sources.stream()
                .filter(source ->
                        size.applyAsDouble(source) > 0 && source.sizeRad() == 0 && sky.isObserved(place.apply(source)))
                .sorted(Comparator.comparingDouble(size).reversed())
                .limit(BRIGHTEST)
                .mapToDouble(source -> size.applyAsDouble(source) / mostJy(sky, place.apply(source))));
        if (excess > MOST_EXCESS) {
            throw new BadInputException(
                    SourceOptions.FLUX_UNIT.name(),
                    Input.quote(catalogue.name()) + " states no unit for its fluxes. In Jy, they would be "
                            + Math.round(excess) + " times what the map can hold.",
                    "Set the field 'fluxUnit' to Jy, mJy or uJy.");
        }
    }

    private static double mostJy(Observation sky, Direction place) {
        DoubleSummaryStatistics around = Arrays.stream(sky.grid().disc(place, 3 * sky.beamWidth()))
                .mapToDouble(pixel -> sky.map()[pixel])
                .filter(Double::isFinite)
                .summaryStatistics();
        return (around.getMax() - around.getMin())
                / sky.response().column(place).at(sky.grid().pixel(place));
    }

    private static boolean isAssumed(Input catalogue, Option<String> unit) {
        return catalogue.notes().get("assumedUnits") instanceof List<?> fields && fields.contains(unit.name());
    }
}
