package spsr.core.internal.inputs.calibration;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.util.MathArrays;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.inputs.options.CalibrationOptions;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.sphere.units.MapUnit;

/**
 * The colour corrections of a catalogue's rows. Estimators and maps know nothing of them: they stand between a fitted
 * flux and a reported one.
 *
 * @param indices the spectral index of each row; NaN where it has none
 * @param factors the reported flux over the fitted one; 1 where there is no index
 */
public record Calibration(double[] indices, double[] factors, Summary summary, List<String> warnings) {
    /**
     * What summary.json says.
     *
     * @param bandpass where the band's shape comes from
     * @param jyPerSrPerMapUnit before any colour correction
     * @param colourCorrection that of {@code spectralIndex}
     */
    public record Summary(
            FluxConvention convention,
            String bandpass,
            OptionalDouble frequencyGhz,
            double jyPerSrPerMapUnit,
            Optional<FluxConvention> uncorrectedConvention,
            Optional<Double> spectralIndex,
            Optional<Double> colourCorrection,
            Optional<String> spectralIndexColumn)
            implements Report {}

    public static Calibration of(Passband band, MapUnit unit, Options options, List<Source> sources) {
        Optional<Double> common = options.find(CalibrationOptions.SPECTRAL_INDEX);
        Optional<String> column = options.find(CalibrationOptions.SPECTRAL_INDEX_COLUMN);
        double[] indices = sources.stream()
                .mapToDouble(
                        source -> isUsable(source) ? source.get(Quantity.SPECTRAL_INDEX) : common.orElse(Double.NaN))
                .toArray();
        double usual = band.perJansky(unit);
        // A long table is integrated once for each thousandth of the index, not for each row.
        Map<Double, Double> known = new HashMap<>();
        double[] factors = Arrays.stream(indices)
                .map(index -> Double.isNaN(index)
                        ? 1
                        : known.computeIfAbsent(Math.rint(index * 1000) / 1000, at -> usual / band.perJansky(unit, at)))
                .toArray();
        boolean asked = common.isPresent() || column.isPresent();
        boolean corrected = asked && !(band instanceof Passband.OneFrequency);
        Summary summary = new Summary(
                corrected ? FluxConvention.COLOUR_CORRECTED : band.convention(),
                switch (band) {
                    case Passband.OneFrequency _ -> "none";
                    case PresetBand _ -> "preset";
                    case Bandpass _, Passband.Resolved _ -> "file";
                },
                DoubleStream.of(band.frequencyGhz()).filter(Double::isFinite).findAny(),
                1 / usual,
                Optional.of(band.convention()).filter(_ -> corrected),
                common,
                common.map(index -> usual / band.perJansky(unit, index)),
                column);

        List<String> warnings = new ArrayList<>();
        long lacking = sources.stream().filter(source -> !isUsable(source)).count();
        if (asked && !corrected) {
            warnings.add(
                    "No bandpass is known, so the spectral index changes no flux. Send 'bandpass', or set 'preset'.");
        } else if (column.isPresent() && lacking > 0) {
            warnings.add(lacking + " of " + sources.size() + " sources have no spectral index within ±"
                    + CalibrationOptions.STEEPEST_INDEX + " in the catalogue. "
                    + (common.isPresent() ? "They take 'spectralIndex'." : "Their fluxes are not colour-corrected."));
        }
        if (!asked && band instanceof PresetBand preset && preset.isOverridden() && unit.isLike(MapUnit.MILLIKELVIN)) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "With another frequency than the preset's, K_CMB is converted by dB/dT there. That puts fluxes"
                            + " %+.1f%% from those of the band's own coefficient: to use it, leave 'frequencyGhz' out.",
                    100 * (preset.band().perJansky(unit) / usual - 1)));
        }
        return new Calibration(indices, factors, summary, List.copyOf(warnings));
    }

    /** The factor of a source that has no index of its own. */
    public double commonFactor() {
        return summary.colourCorrection.orElse(1.0);
    }

    /** Catalogues mark an unknown index with numbers such as -9.9 or 99. */
    private static boolean isUsable(Source source) {
        return Math.abs(source.get(Quantity.SPECTRAL_INDEX)) <= CalibrationOptions.STEEPEST_INDEX;
    }

    /** Whether the request gives a spectral index. */
    public boolean isAsked() {
        return summary.spectralIndex.isPresent() || summary.spectralIndexColumn.isPresent();
    }

    /** Takes each row's fitted flux, or its error, to the reported one. */
    public double[] apply(double[] fittedJy) {
        return MathArrays.ebeMultiply(fittedJy, factors);
    }

    /** Takes the reported fluxes of some rows back to fitted ones. */
    public double[] undo(double[] reportedJy, int[] rows) {
        return IntStream.range(0, rows.length)
                .mapToDouble(i -> reportedJy[i] / factors[rows[i]])
                .toArray();
    }
}
