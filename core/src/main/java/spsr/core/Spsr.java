package spsr.core;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import spsr.core.internal.formats.files.Build;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.SolverOptions;
import spsr.core.internal.inputs.options.Task;
import spsr.core.internal.pipeline.batch.MapPlan;
import spsr.core.internal.pipeline.run.Run;
import spsr.core.internal.pipeline.run.RunPlan;

/** Where a run starts. Each method throws {@link BadInputException} for an input that cannot be used. */
public final class Spsr {
    private Spsr() {}

    public static String version() {
        return Objects.requireNonNullElse(Spsr.class.getPackage().getImplementationVersion(), "development");
    }

    /** Tells this build from any other, also of the same version: a checksum of the library's code. */
    public static String build() {
        return Build.ID;
    }

    /**
     * Makes a request, as its constructor does. But where a name or a value is refused, the files are inspected too, with
     * the fields that are sound, so that the refusal holds every fault that can be known.
     */
    public static Request request(Map<String, List<InputFile>> files, Map<String, String> options, Limits limits)
            throws IOException {
        try {
            return new Request(files, options, limits);
        } catch (BadInputException refusal) {
            Map<String, List<InputFile>> soundFiles = new LinkedHashMap<>(files);
            Map<String, String> soundOptions = new LinkedHashMap<>(options);
            refusal.all().forEach(fault -> {
                soundFiles.remove(fault.part());
                soundOptions.remove(fault.part());
            });
            try {
                var _ = inspect(new Request(soundFiles, soundOptions, limits));
            } catch (BadInputException more) {
                more.all().stream()
                        .filter(fault -> !Faults.follows(fault, refusal))
                        .map(fault -> fault.reworded(fault.part(), fault.reason()))
                        .toList()
                        .forEach(refusal::addSuppressed);
            }
            throw refusal;
        }
    }

    /** Says how a request is understood, or refuses it. It holds no map in memory. */
    public static Inspection inspect(Request request) throws IOException {
        return Setup.isIn(request.parts().keySet()) ? MapPlan.inspect(request) : RunPlan.inspect(request);
    }

    /**
     * Measures the sources, removes them, and writes the results into a folder, which is made if need be. With several
     * bands, each gets a folder within that, and {@code survey.csv} joins their fluxes. A request with a set-up goes through that.
     */
    public static Outcome clean(Request request, Path out, Monitor monitor) throws IOException {
        return Setup.isIn(request.parts().keySet())
                ? Setup.load(request).apply(request, out, monitor)
                : Run.of(request, Task.CLEAN, out, monitor);
    }

    /** Finds the sources, and writes {@code catalogue.csv} into a folder, which is made if need be. */
    public static Outcome detect(Request request, Path out, Monitor monitor) throws IOException {
        return Run.of(request, Task.DETECT, out, monitor);
    }

    /** Cleans or detects, as the request's field {@code task} says. */
    public static Outcome run(Request request, Path out, Monitor monitor) throws IOException {
        return Options.parse(request.options()).get(SolverOptions.TASK) == Task.CLEAN
                ? clean(request, out, monitor)
                : detect(request, out, monitor);
    }
}
