package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.linear.LinearFit;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.FittedModel;
import spsr.core.internal.model.source.Quantity;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.results.SourceTable;
import spsr.core.internal.pipeline.setup.SetupModel;
import spsr.core.internal.pipeline.setup.Setups;

/** Makes the set-up of a finished band. */
final class Keeping {
    /** Times a retained source's flux, the width of its prior. That steadies one which is barely seen, and takes 0.04% at an S/N of 5. */
    private static final double RETAINED_PRIOR = 10;

    private Keeping() {}

    static void write(Results results, Path file, Monitor monitor) throws IOException {
        Sky sky = results.sky();
        Plan plan = sky.plan();
        FittedModel fit = withRetained(Objects.requireNonNull(results.estimate().model()), sky);
        Estimate.Components parts = results.estimate().components();
        int[] fitted = results.targets().band().rows();
        LinearFit.Recording recording = new LinearFit(sky.whole(), sky.imager(), fit)
                .record(
                        sky.whole().map(),
                        results.rows().calibration().undo(results.rows().fluxJy(), fitted),
                        parts == null ? new double[0] : parts.extended(),
                        monitor);
        Map<String, String> options = new HashMap<>();
        for (Option<?> option : List.of(SourceOptions.FILL, SourceOptions.SEED, InputOptions.PRESET)) {
            plan.options().find(option).ifPresent(value -> options.put(option.name(), value.toString()));
        }
        Setups.Context run = new Setups.Context(
                sky.whole(), sky.imager(), plan.beam(), plan.band().first(), options, rows(results, fitted));
        Setups.of(run, fit, recording).write(file);
    }

    /** Another map may have more or less of a retained source than the data, so its flux is fitted too. */
    private static FittedModel withRetained(FittedModel fit, Sky sky) {
        Stream<FittedModel.Drawn> retained = sky.retained().stream()
                .filter(source -> source.get(Quantity.FLUX_JY) != 0
                        && sky.whole().observedShare(sky.imager().column(source)) > 0)
                .map(source -> FittedModel.Drawn.left(
                        source.galactic(),
                        source.sizeRad(),
                        fit.stretch(),
                        Math.pow(RETAINED_PRIOR * source.get(Quantity.FLUX_JY), -2)));
        return new FittedModel(
                fit.lmax(),
                fit.power(),
                Stream.concat(fit.sources().stream(), retained).toList());
    }

    /** With the flags that hold for any map. */
    private static List<SetupModel.TableRow> rows(Results results, int[] fitted) {
        List<Source> sources = results.targets().sources();
        FluxRows fluxes = results.rows();
        List<SetupModel.TableRow> placed = IntStream.range(0, sources.size())
                .mapToObj(row -> new SetupModel.TableRow(
                        sources.get(row).name(),
                        sources.get(row).galactic(),
                        results.targets().flags(row).stream()
                                .map(Flag::toString)
                                .toList(),
                        Math.max(-1, Arrays.binarySearch(fitted, row)),
                        fluxes.fluxJy()[row],
                        fluxes.errorJy()[row],
                        fluxes.calibration().factors()[row]))
                .toList();
        return SourceTable.spread(
                results.sky().plan().rows().orElse(sources),
                placed,
                row -> new SetupModel.TableRow(
                        row.name(), row.galactic(), List.of(SourceTable.NO_POSITION), -1, Double.NaN, Double.NaN, 1));
    }
}
