package spsr.core.internal.pipeline.run;

import java.util.LinkedHashMap;
import java.util.Map;
import spsr.core.Field;
import spsr.core.Request;
import spsr.core.internal.inputs.maps.Exposure;
import spsr.core.internal.inputs.options.DetectionOptions;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.PictureChoice;
import spsr.core.internal.inputs.options.Spellings;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.sphere.healpix.Frame;
import spsr.core.internal.sphere.healpix.Grid;

/** The options of a plan as resolved, defaults included, by field name. */
public final class Parameters {
    private final Map<String, Object> values = new LinkedHashMap<>();

    private Parameters() {}

    public static Map<String, Object> of(Plan plan) {
        Parameters parameters = new Parameters();
        parameters.add(plan.options(), plan.band().first());
        parameters.add(plan, plan.options());
        return parameters.values;
    }

    /** Those that were given, and those that a map's header settles. */
    public static Map<String, Object> of(Options options, Exposure map) {
        Parameters parameters = new Parameters();
        parameters.add(options, map);
        return parameters.values;
    }

    private void add(Options options, Exposure map) {
        put(InputOptions.NAME, map.file().input().name());
        for (Field field : Request.fields()) {
            if (field instanceof Option<?> option && options.isGiven(option)) {
                put(option, options.get(option));
            }
        }

        if (!Double.isNaN(map.frequencyGhz())) {
            put(InputOptions.FREQUENCY_GHZ, map.frequencyGhz());
        }
        map.unit().ifPresent(_ -> put(InputOptions.UNIT, map.unitText()));
        put(InputOptions.COLUMN, map.column().name());
        put(InputOptions.FRAME, map.file().frame());
        if (map.file().grid() instanceof Grid) {
            put(InputOptions.ORDERING, map.file().isNested() ? "nested" : "ring");
        }
    }

    private void add(Plan plan, Options options) {
        put(InputOptions.FWHM_ARCMIN, plan.beam().fwhmArcmin());
        put(InputOptions.BEAM_HAS_PIXEL_WINDOW, options.get(InputOptions.BEAM_HAS_PIXEL_WINDOW));
        if (plan.isMerged()) {
            put(InputOptions.MERGE_RADIUS_ARCMIN, Plan.mergeRadiusArcmin(options, plan.beam()));
        }
        if (plan.sources().isEmpty()) {
            put(DetectionOptions.THRESHOLD_SIGMA, options.get(DetectionOptions.THRESHOLD_SIGMA));
            put(DetectionOptions.DETECT_IN_MASK, options.get(DetectionOptions.DETECT_IN_MASK));
            put(DetectionOptions.DETECT_SIGN, options.get(DetectionOptions.DETECT_SIGN));
        }
        if (plan.task() == Task.CLEAN) {
            values.putAll(plan.method().parameters());
            plan.polarisation().ifPresent(polarised -> values.putAll(polarised.parameters()));
            values.putAll(PictureChoice.of(options).parameters());
        }
    }

    private void put(Option<?> option, Object value) {
        values.put(
                option.name(),
                switch (value) {
                    case Frame frame -> Spellings.of(frame);
                    case Enum<?> choice -> choice.toString();
                    default -> value;
                });
    }
}
