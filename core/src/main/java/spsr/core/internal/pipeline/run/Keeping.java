package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import spsr.core.Monitor;
import spsr.core.internal.estimation.linear.LinearFit;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.model.estimate.Estimate;
import spsr.core.internal.model.estimate.FittedModel;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.outputs.results.SourceTable;
import spsr.core.internal.pipeline.setup.SetupModel;
import spsr.core.internal.pipeline.setup.Setups;

/** Makes the set-up of a finished band. */
final class Keeping {
    private Keeping() {}

    static void write(Results results, Path file, Monitor monitor) throws IOException {
        Sky sky = results.sky();
        Plan plan = sky.plan();
        FittedModel fit = Objects.requireNonNull(results.estimate().model());
        Estimate.Components parts = results.estimate().components();
        int[] fitted = results.targets().band().rows();
        LinearFit.Recording recording = new LinearFit(sky.observation(), sky.imager(), fit)
                .record(
                        sky.observation().map(),
                        results.rows().calibration().undo(results.rows().fluxJy(), fitted),
                        parts == null ? new double[0] : parts.extended(),
                        monitor);
        Map<String, String> options = new HashMap<>();
        for (Option<?> option : List.of(SourceOptions.FILL, SourceOptions.SEED, InputOptions.PRESET)) {
            plan.options().find(option).ifPresent(value -> options.put(option.name(), value.toString()));
        }
        Setups.Context run = new Setups.Context(
                sky.observation(), sky.imager(), plan.beam(), plan.band().first(), options, rows(results, fitted));
        Setups.of(run, fit, recording).write(file);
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
