package spsr.core.internal.pipeline.run;

import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import spsr.core.internal.inputs.calibration.Calibration;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.model.estimate.Amplitudes;
import spsr.core.internal.model.estimate.FluxBound;
import spsr.core.internal.model.estimate.Placement;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.results.SourceTable;

/** The flux, the error and the flags of every row of the catalogue. A flux or an error is NaN where there is none. */
public record FluxRows(double[] fluxJy, double[] errorJy, List<Set<Flag>> flags, Calibration calibration) {
    static FluxRows of(Targets targets, Amplitudes measured, BitSet poorFit, FluxBound bound, Calibration calibration) {
        double[] fluxJy = targets.byRow(measured.jy());
        List<Set<Flag>> flags =
                IntStream.range(0, fluxJy.length).mapToObj(targets::flags).toList();
        int[] rows = targets.band().rows();
        poorFit.stream().forEach(column -> flags.get(rows[column]).add(Flag.POOR_FIT));
        for (int row = 0; row < fluxJy.length; row++) {
            if (flags.get(row).contains(Flag.DUPLICATE)) {
                fluxJy[row] = 0;
            } else if (!Double.isNaN(fluxJy[row]) && !bound.isFree(fluxJy[row])) {
                flags.get(row).add(Flag.ZERO);
            }
        }
        return new FluxRows(
                calibration.apply(fluxJy), calibration.apply(targets.byRow(measured.errorJy())), flags, calibration);
    }

    SourceTable table(Targets targets, Plan plan) {
        List<Source> sources = targets.sources();
        SourceTable table = SourceTable.fluxes(
                sources,
                fluxJy,
                errorJy,
                row -> flags.get(row).stream().map(Flag::toString).toList());
        Function<ToDoubleFunction<Placement>, IntToDoubleFunction> arcmin = radians -> row -> targets.placements()
                        .isEmpty()
                ? Double.NaN
                : Math.toDegrees(radians.applyAsDouble(targets.placements().get(row))) * 60;
        if (plan.options().get(SourceOptions.REFINE_POSITIONS)) {
            table.number("offset_arcmin", "arcmin", "pos.angDistance", arcmin.apply(Placement::offsetRad))
                    .number(
                            "position_err_arcmin",
                            "arcmin",
                            "stat.error;pos",
                            arcmin.apply(Placement::positionErrorRad));
        }
        if (plan.options().get(SourceOptions.FIT_SIZES) || sources.stream().anyMatch(source -> source.sizeRad() > 0)) {
            table.number(
                            "size_arcmin",
                            "arcmin",
                            "phys.angSize",
                            row -> Math.toDegrees(sources.get(row).sizeRad()) * 60)
                    .number(
                            "size_err_arcmin",
                            "arcmin",
                            "stat.error;phys.angSize",
                            arcmin.apply(Placement::sizeErrorRad));
        }
        if (calibration.isAsked()) {
            table.number("spectral_index", "", "spect.index", row -> calibration.indices()[row])
                    .number(
                            "colour_correction",
                            "",
                            "arith.factor",
                            row -> calibration.factors()[row]);
        }
        return table;
    }

    /** The number of rows with each flag. */
    Map<String, Object> counts() {
        Map<String, Object> counts = new LinkedHashMap<>();
        for (Flag flag : Flag.values()) {
            counts.put(
                    flag.toString(),
                    flags.stream().filter(row -> row.contains(flag)).count());
        }
        return counts;
    }
}
