package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import spsr.core.Monitor;
import spsr.core.Request;
import spsr.core.internal.estimation.defaults.DefaultMask;
import spsr.core.internal.estimation.defaults.NoiseLevel;
import spsr.core.internal.estimation.defaults.RoughPixels;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.formats.files.Report;
import spsr.core.internal.formats.files.Tasks;
import spsr.core.internal.inputs.maps.Band;
import spsr.core.internal.inputs.maps.MapLayout;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.model.sky.Observation;
import spsr.core.internal.model.source.Imager;
import spsr.core.internal.model.source.Source;
import spsr.core.internal.parallel.Cancellation;

/**
 * The pixels of a plan, with a default for the mask and the noise where none was given.
 *
 * @param observation less the sources that are retained
 * @param whole with them
 * @param estimatedSigma the rms noise that was measured, when none was stated
 */
public record Sky(
        Plan plan,
        Observation observation,
        Observation whole,
        List<Source> retained,
        MapLayout layout,
        OptionalDouble estimatedSigma) {
    private record Checksum(String sha256) implements Report {}

    /** Reads the inputs exactly as a run does. */
    public static Sky read(Request request) throws IOException {
        return read(Plan.of(request, Task.CLEAN), Monitor.NONE);
    }

    public static Sky read(Plan plan, Monitor monitor) throws IOException {
        Inspections.warnings(plan).forEach(monitor::warning);

        Band.Values pixels = pixels(plan);
        Inspections.warnings(plan).forEach(monitor::warning);
        Cancellation.check(monitor);
        BitSet extended = pixels.extended() != null
                ? pixels.extended()
                : DefaultMask.of(plan.grid(), pixels.map(), plan.response().fwhm());
        Cancellation.check(monitor);
        boolean stated = plan.band().isNoiseStated();
        OptionalDouble sigma = stated
                ? OptionalDouble.empty()
                : OptionalDouble.of(NoiseLevel.calibrate(plan.grid(), pixels.map(), extended, pixels.sigma()));
        Observation sky = new Observation(
                plan.grid(),
                pixels.map(),
                pixels.sigma(),
                stated,
                extended,
                plan.response(),
                plan.beam().filter());
        Contradictions.refuse(plan, sky);
        RoughPixels.weighDown(sky);
        return new Sky(plan, sky, sky, List.of(), pixels.layout(), sigma);
    }

    public Imager imager() {
        return new Imager(layout.frame(), plan.response(), plan.options().get(InputOptions.BEAM_HAS_PIXEL_WINDOW));
    }

    Sky with(Plan other) {
        return new Sky(other, observation, whole, retained, layout, estimatedSigma);
    }

    Sky with(Observation rest, List<Source> taken) {
        return new Sky(plan, rest, whole, taken, layout, estimatedSigma);
    }

    /** The checksums are taken meanwhile. */
    private static Band.Values pixels(Plan plan) throws IOException {
        AtomicReference<Band.@Nullable Values> read = new AtomicReference<>();
        List<Input> files = plan.parts().all();
        List<String> checksums = new ArrayList<>();
        Tasks.run(List.of(() -> read.set(plan.band().read()), () -> {
            for (Input input : files) {
                checksums.add(input.sha256());
            }
        }));
        for (int i = 0; i < checksums.size(); i++) {
            files.get(i).report(new Checksum(checksums.get(i)));
        }
        return Objects.requireNonNull(read.get());
    }
}
