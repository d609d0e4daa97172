package spsr.core.internal.model.estimate;

import spsr.core.internal.model.source.Source;

/**
 * Where a fit put a source, and what that does to its flux in one band. Angles are in radians, and errors on one axis.
 *
 * @param source at its final position, size and shape
 * @param offsetRad from its listed position
 * @param extended whether it is significantly wider than the beam
 * @param gain the share by which a flux is too high at a fitted position. The fit leans toward the nearest peak of the noise,
 *     which adds twice what the miss costs.
 * @param addedVarianceJy2 what the doubt in its own and its neighbours' shapes adds to that of a flux at a fixed shape
 * @param scaleError the share by which the doubt in its own size and position scales any flux at a fixed shape
 */
public record Placement(
        Source source,
        double offsetRad,
        double positionErrorRad,
        double sizeErrorRad,
        boolean extended,
        double gain,
        double addedVarianceJy2,
        double scaleError,
        boolean settled) {
    public Placement withGainUpTo(double most) {
        return new Placement(
                source,
                offsetRad,
                positionErrorRad,
                sizeErrorRad,
                extended,
                most < gain ? most : gain,
                addedVarianceJy2,
                scaleError,
                settled);
    }

    /** Of a row that no band measures. */
    public static Placement asListed(Source source) {
        return new Placement(source, 0, Double.NaN, Double.NaN, source.sizeRad() > 0, 0, 0, 0, true);
    }
}
