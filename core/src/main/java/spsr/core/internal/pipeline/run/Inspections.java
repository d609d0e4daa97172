package spsr.core.internal.pipeline.run;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import spsr.core.Inspection;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.inputs.maps.Band;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Part;
import spsr.core.internal.inputs.options.Task;

/** Says how a request was understood. */
public final class Inspections {
    /** What stands in for a part that has no file. A figure is absent until the run has found it. */
    private record Rows(String source, Optional<Integer> rows) implements Report {}

    private record Beam(String source, String kind, double fwhmArcmin) implements Report {}

    private record Mask(String source, Optional<Double> maskedFraction) implements Report {}

    private record Noise(String source, OptionalDouble sigma) implements Report {}

    private Inspections() {}

    /** From the headers and a look at the first pixels. */
    static Inspection inspect(Plan plan) {

        return of(plan, Optional.empty(), Optional.empty(), warnings(plan));
    }

    /** Of a run that has read its sky, and has this many sources. */
    public static Inspection of(Sky sky, int sources, List<String> warnings) {
        return of(sky.plan(), Optional.of(sky), Optional.of(sources), warnings);
    }

    private static Inspection of(Plan plan, Optional<Sky> sky, Optional<Integer> sources, List<String> warnings) {
        Band band = plan.band();
        Map<Part, Report> standIns = Map.of(
                InputOptions.CATALOGUE, new Rows("detected", sources),
                InputOptions.BEAM,
                        new Beam(
                                plan.beam().origin(),
                                plan.beam().isPreset() ? "gaussians" : "gaussian",
                                plan.beam().fwhmArcmin()),
                InputOptions.MASK,
                        new Mask(
                                InputOptions.MASK.whenAbsent(),
                                sky.map(read ->
                                        (double) read.observation().extended().cardinality()
                                                / plan.grid().pixels())),
                InputOptions.NOISE,
                        new Noise(
                                !band.isNoiseStated()
                                        ? "estimated"
                                        : band.hasNoiseMap() ? "the map's own column" : "noiseSigma",
                                sky.map(Sky::estimatedSigma).orElse(OptionalDouble.empty())));
        Map<String, Object> read = new LinkedHashMap<>();
        plan.parts().byPart().forEach((part, files) -> {
            if (!files.isEmpty()) {
                read.put(part.name(), files.stream().map(Input::notes).toList());
            } else if (standIns.containsKey(part)) {
                read.put(part.name(), List.of(standIns.get(part).entries()));
            }
        });
        return new Inspection(Parameters.of(plan), read, warnings, Memory.bytes(plan));
    }

    /** Those of the files' readers so far, and of what the request leaves open. */
    public static List<String> warnings(Plan plan) {
        if (plan.task() == Task.DETECT) {
            plan.parts().of(InputOptions.CATALOGUE).forEach(input -> input.warn("plays no part in detection."));
        }
        List<String> warnings = new ArrayList<>();
        plan.parts().all().forEach(input -> warnings.addAll(input.warnings()));
        if (!plan.band().isNoiseStated()) {
            warnings.add(
                    plan.band().hasNoiseMap()
                            ? "The noise of one hit is not known, so it is estimated from the map. To state it, set the"
                                    + " field 'sigma0', or 'preset' for a WMAP band."
                            : "No noise was given, so one level for the whole sky is estimated from the map. To state"
                                    + " it, send 'noise' or set 'noiseSigma'.");
        }
        if (plan.task() == Task.CLEAN) {
            warnings.addAll(plan.calibration(plan.sources().orElse(List.of())).warnings());
        }
        return warnings;
    }
}
