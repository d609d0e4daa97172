package spsr.cli.trial;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import spsr.cli.local.LocalRuns;
import spsr.core.BadInputException;
import spsr.core.InputFile;
import spsr.core.Request;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A folder that {@code spsr simulate} wrote.
 *
 * @param options the entries of its {@code sky.json} that are fields of a request
 */
record KnownSky(String name, Path folder, Map<String, String> options) {
    private static final Map<String, String> FILES = Map.of(
            "map",
            "map.fits",
            "noise",
            "noise.fits",
            "mask",
            "mask.fits",
            "beam",
            "beam",
            "bandpass",
            "bandpass",
            "transfer",
            "transfer");

    static KnownSky read(Path folder) throws IOException {
        for (String file : List.of("sky.json", "map.fits", "catalogue.csv", "truth.csv")) {
            if (!Files.isRegularFile(folder.resolve(file))) {
                throw new BadInputException(
                        "sky", folder + " holds no " + file + ".", "Give a folder that 'spsr simulate' wrote.");
            }
        }
        JsonNode description;
        try {
            description = new JsonMapper().readTree(Files.readAllBytes(folder.resolve("sky.json")));
        } catch (JacksonException e) {
            throw new BadInputException(
                    "sky",
                    folder.resolve("sky.json") + " is not JSON: " + e.getOriginalMessage(),
                    "Simulate it again.");
        }
        Map<String, String> options = new HashMap<>();
        Request.fields().stream()
                .filter(field -> !FILES.containsKey(field.name())
                        && description.path(field.name()).isValueNode())
                .forEach(field ->
                        options.put(field.name(), description.path(field.name()).asString()));
        return new KnownSky(String.valueOf(folder.toAbsolutePath().normalize().getFileName()), folder, options);
    }

    Path catalogue() {
        return folder.resolve("catalogue.csv");
    }

    Path truth() {
        return folder.resolve("truth.csv");
    }

    Request request(@Nullable Path catalogue, Map<String, String> more) {
        Map<String, List<InputFile>> files = new HashMap<>();
        FILES.forEach((part, file) -> {
            if (Files.exists(folder.resolve(file))) {
                files.put(part, List.of(InputFile.of(folder.resolve(file))));
            }
        });
        if (catalogue != null) {
            files.put("catalogue", List.of(InputFile.of(catalogue)));
        }
        Map<String, String> all = new HashMap<>(options);
        all.putAll(more);
        return new Request(files, all, LocalRuns.LIMITS);
    }
}
