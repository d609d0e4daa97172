package spsr.core.internal.inputs.calibration;

import java.util.Arrays;
import java.util.Locale;
import java.util.function.DoubleUnaryOperator;
import spsr.core.BadInputException;
import spsr.core.internal.inputs.options.BandpassKind;
import spsr.core.internal.inputs.options.CalibrationOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.sphere.units.MapUnit;

/**
 * A measured band.
 *
 * @param ghz rising
 * @param response to intensity, at any height
 * @param isKindAssumed whether nothing says that it is the response to intensity
 */
record Bandpass(double[] ghz, double[] response, double frequencyGhz, boolean isKindAssumed) implements Passband {
    private static final double USUAL_INDEX = -1;
    private static final double DUST_INDEX = 3.5;
    /** A share of a flux, about that to which a band is calibrated. */
    private static final double MATTERS = 0.01;

    @Override
    public FluxConvention convention() {
        return FluxConvention.CONSTANT_NU_I_NU;
    }

    @Override
    public double perJansky(MapUnit unit) {
        return perJansky(unit, USUAL_INDEX);
    }

    /** A map reads 1 where the band takes in as much as from the unit's own spectrum: dB/dT, ν², or 1/ν for Jy/sr. */
    @Override
    public double perJansky(MapUnit unit, double index) {
        return integral(powerLaw(index))
                / (unit.kind() == MapUnit.Kind.BRIGHTNESS
                        ? unit.scale() * integral(powerLaw(USUAL_INDEX))
                        : integral(at -> 1 / unit.perJansky(at)));
    }

    @Override
    public void requireKind(MapUnit unit, Options options) {
        double index = options.isGiven(CalibrationOptions.SPECTRAL_INDEX_COLUMN)
                ? DUST_INDEX
                : options.find(CalibrationOptions.SPECTRAL_INDEX).orElse(USUAL_INDEX);
        double change = perJansky(unit, index)
                        / tilted(BandpassKind.RAYLEIGH_JEANS.power()).perJansky(unit, index)
                - 1;
        if (isKindAssumed && Math.abs(change) > MATTERS) {
            throw new BadInputException(
                    CalibrationOptions.BANDPASS_KIND.name(),
                    String.format(
                            Locale.ROOT,
                            "A bandpass does not say what it is the response to, and here that moves the fluxes by %.1f%%.",
                            100 * Math.abs(change)),
                    "Set the field 'bandpassKind' to intensity, rayleigh-jeans or photons.");
        }
    }

    double centreGhz() {
        return integral(at -> at) / integral(_ -> 1);
    }

    /** The same table, with its response multiplied by the frequency to a power. */
    Bandpass tilted(int power) {
        double[] tilted = new double[ghz.length];
        Arrays.setAll(tilted, i -> response[i] * Math.pow(ghz[i], power));
        return new Bandpass(ghz, tilted, frequencyGhz, isKindAssumed);
    }

    private DoubleUnaryOperator powerLaw(double index) {
        return at -> Math.pow(at / frequencyGhz, index);
    }

    /** By trapezoids. */
    private double integral(DoubleUnaryOperator spectrum) {
        double sum = 0;
        for (int i = 0; i < ghz.length; i++) {
            double width = (ghz[Math.min(i + 1, ghz.length - 1)] - ghz[Math.max(i - 1, 0)]) / 2;
            sum += width * response[i] * spectrum.applyAsDouble(ghz[i]);
        }
        return sum;
    }
}
