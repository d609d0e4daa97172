package spsr.core.internal.pipeline.run;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import spsr.core.Field;
import spsr.core.InputFile;
import spsr.core.Request;
import spsr.core.internal.formats.files.Input;
import spsr.core.internal.inputs.options.Faults;
import spsr.core.internal.inputs.options.Part;

/** The files of a request, by part. */
public record Parts(Map<Part, List<Input>> byPart) {
    /** A file that cannot be opened is left out, and its fault added. */
    static Parts open(Request request, Faults faults) throws IOException {
        Map<Part, List<Input>> byPart = new LinkedHashMap<>();

        for (Field field : Request.fields()) {
            if (field instanceof Part part) {
                List<Input> files = new ArrayList<>();
                for (InputFile file : request.files(part.name())) {
                    faults.attempt(() -> new Input(part.name(), file, request.limits()))
                            .ifPresent(files::add);
                }
                byPart.put(part, List.copyOf(files));
                if (files.size() < request.files(part.name()).size()) {
                    faults.close(part.name());
                }
            }
        }

        return new Parts(Collections.unmodifiableMap(byPart));
    }

    public List<Input> of(Part part) {
        return Objects.requireNonNull(byPart.get(part));
    }

    public List<Input> all() {
        return byPart.values().stream().flatMap(List::stream).toList();
    }

    public List<Path> paths() {
        return all().stream().map(Input::path).toList();
    }
}
