package spsr.core.internal.pipeline.batch;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Inspection;
import spsr.core.Request;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.maps.FurtherMap;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.InputOptions;
import spsr.core.internal.inputs.options.Option;
import spsr.core.internal.inputs.options.Options;
import spsr.core.internal.inputs.options.Part;
import spsr.core.internal.inputs.options.PictureOptions;
import spsr.core.internal.inputs.options.SetupOptions;
import spsr.core.internal.inputs.options.SolverOptions;
import spsr.core.internal.inputs.options.SourceOptions;
import spsr.core.internal.pipeline.run.Memory;
import spsr.core.internal.pipeline.run.Parameters;
import spsr.core.internal.pipeline.setup.SetupFile;
import spsr.core.internal.pipeline.setup.SetupHeader;
import spsr.core.internal.sphere.healpix.Pixels;

/**
 * A request to put one map through a set-up, with its files opened and checked.
 *
 * @param options the request's, over those that the set-up keeps of its run
 */
public record MapPlan(SetupHeader header, Options options, List<Input> inputs, FurtherMap map) {
    /** These ask for nothing while they have their defaults, which a form may send along. */
    private static final Set<String> IDLE =
            Set.of(SolverOptions.TASK.name(), PictureOptions.PICTURES.name(), SourceOptions.WRITE_MASK.name());

    /** The request's own set-up is checked, but not loaded. */
    public static Inspection inspect(Request request) throws IOException {
        Input setup = setup(request);
        SetupHeader header = SetupFile.check(setup);
        try {
            return of(request, header, header.grid()).understood(setup.notes());
        } catch (IllegalArgumentException | NullPointerException | NoSuchElementException e) {
            throw SetupFile.damaged(setup, e);
        }
    }

    public static Input setup(Request request) throws IOException {
        refuseOthers(request);
        String part = SetupOptions.SETUP.name();
        return new Input(part, request.files(part).getFirst(), request.limits());
    }

    static MapPlan of(Request request, SetupHeader header, Pixels pixels) throws IOException {
        refuseOthers(request);
        Map<String, String> texts = new HashMap<>(header.options());
        request.options().forEach((name, text) -> texts.compute(name, (_, kept) -> text.isBlank() ? kept : text));
        Options options = Options.parse(texts);
        List<Input> inputs = new ArrayList<>();
        for (Part part : List.of(InputOptions.MAP, InputOptions.NOISE)) {
            List<InputFile> files = request.files(part.name());
            if (files.size() > 1 || (files.isEmpty() && inputs.isEmpty())) {
                throw new BadInputException(
                        part.name(),
                        "There are " + files.size() + " files, and a set-up takes one map at a time.",
                        "Submit a job for each map, or use 'spsr apply'.");
            }
            for (InputFile file : files) {
                inputs.add(new Input(part.name(), file, request.limits()));
            }
        }
        Input noise = inputs.size() > 1 ? inputs.getLast() : null;
        return new MapPlan(
                header, options, inputs, new FurtherMap(inputs.getFirst(), noise, options, pixels, header.data()));
    }

    /** Refuses a field that would be ignored. */
    public static void refuseOthers(Request request) {
        Faults faults = new Faults();
        Options options = Options.parse(request.options());
        Stream.concat(
                        request.parts().keySet().stream()
                                .filter(part -> !request.files(part).isEmpty()),
                        request.options().keySet().stream()
                                .filter(name -> Request.field(name) instanceof Option<?> option
                                        && !request.options()
                                                .getOrDefault(name, "")
                                                .isBlank()
                                        && !(IDLE.contains(name)
                                                && options.find(option)
                                                        .equals(Optional.ofNullable(option.fallback())))))
                .filter(name -> !SetupOptions.isOfAFurtherMap(name))
                .sorted()
                .forEach(name -> faults.add(new BadInputException(
                        name,
                        name.contains(".")
                                ? "A set-up is of one band, and takes one map at a time."
                                : "A map that goes through a set-up is cleaned as the data were, so this would be ignored.",
                        "Leave '" + name + "' out, or 'setup'.")));
        faults.raise();
    }

    /** @param setup how that was read */
    Inspection understood(Map<String, Object> setup) {
        Map<String, Object> parameters = Parameters.of(options, map.exposure());
        parameters.put(InputOptions.FWHM_ARCMIN.name(), header.fwhmArcmin());
        Map<String, Object> read = new LinkedHashMap<>();
        inputs.forEach(input -> read.put(input.part(), List.of(input.notes())));
        read.put(SetupOptions.SETUP.name(), List.of(setup));
        List<String> warnings =
                inputs.stream().flatMap(input -> input.warnings().stream()).toList();
        return new Inspection(parameters, read, warnings, memoryBytes(header) + mapBytes(header));
    }

    /** The file's own figure is believed only as far as its sizes bear it out. */
    public static long memoryBytes(SetupHeader header) {
        return Memory.withRoom(Math.max(header.memoryBytes(), 24L * header.pixels() + 4L * header.filterLength())
                + 4L * header.modelBytes());
    }

    /** A map in work holds its values, its σ and two maps of its sources. */
    public static long mapBytes(SetupHeader header) {
        return (Double.BYTES + 4L * Float.BYTES) * header.pixels();
    }
}
