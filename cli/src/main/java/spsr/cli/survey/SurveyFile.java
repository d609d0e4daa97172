package spsr.cli.survey;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.stream.Stream;
import spsr.cli.local.LocalRuns;
import spsr.core.BadInputException;
import spsr.core.Field;
import spsr.core.InputFile;
import spsr.core.Request;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.dataformat.yaml.YAMLAnchorReplayingFactory;
import tools.jackson.dataformat.yaml.YAMLMapper;

/** A survey as its YAML file gives it. Names and ranges are checked here; the files that it names are not opened. */
record SurveyFile(String name, List<Band> bands, OptionalDouble mergeRadiusArcmin) {
    static final String MERGE_RADIUS = "mergeRadiusArcmin";

    private static final String BANDS = "bands";
    private static final long MAX_BYTES = 1 << 20;
    private static final String SHAPE = "Write 'bands:', and under it a line for each band, such as"
            + " 'K: {map: K.fits, fwhmArcmin: 60, frequencyGhz: 22.8}'.";

    static SurveyFile read(Path file) throws IOException {
        JsonNode root = parse(file);
        if (!root.path(BANDS).isObject() || root.path(BANDS).isEmpty()) {
            throw new BadInputException(file.toString(), "It lists no bands.", SHAPE);
        }
        Path folder = Objects.requireNonNull(file.toAbsolutePath().getParent());
        List<BadInputException> faults = new ArrayList<>();
        Band common = new Band("", new TreeMap<>(), new TreeMap<>());
        for (Map.Entry<String, JsonNode> entry : root.properties()) {
            if (!entry.getKey().equals(BANDS)) {
                set(common, entry.getKey(), entry.getValue(), folder, file.toString())
                        .ifPresent(faults::add);
            }
        }
        List<Band> bands = new ArrayList<>();
        for (Map.Entry<String, JsonNode> entry : root.path(BANDS).properties()) {
            String where = file + ", band " + entry.getKey();
            checkName(entry.getKey(), bands, where);
            bands.add(band(entry.getKey(), entry.getValue(), common, folder, where, faults));
        }
        if (!faults.isEmpty()) {
            throw BadInputException.together(faults);
        }
        String radius = common.options().get(MERGE_RADIUS);
        SurveyFile survey = new SurveyFile(
                common.options()
                        .getOrDefault("name", file.getFileName().toString().replaceFirst("(?i)(?<=.)\\.ya?ml$", "")),
                List.copyOf(bands),
                radius == null ? OptionalDouble.empty() : OptionalDouble.of(Double.parseDouble(radius)));
        if (survey.sharedCatalogues().isEmpty()) {
            bands.forEach(band -> refuseCatalogueOptions(band, file + ", band " + band.name()));
        }
        return survey;
    }

    /** The catalogues that every band was given; empty when the bands' lists differ, or are to be detected. */
    List<InputFile> sharedCatalogues() {
        List<InputFile> first = bands.getFirst().catalogues();
        return bands.stream().allMatch(band -> band.catalogues().equals(first)) ? first : List.of();
    }

    /** Whether the fit, or the sources' positions and sizes, come from all bands together. */
    boolean needsAllAtOnce() {
        return bands.stream()
                .map(Band::options)
                .anyMatch(options -> "joint"
                                .equalsIgnoreCase(
                                        options.getOrDefault("method", "").strip())
                        || Stream.of("refinePositions", "fitSizes")
                                .anyMatch(name ->
                                        options.getOrDefault(name, "").strip().matches("(?i)true|yes|on|1")));
    }

    /** The whole survey as one request. */
    Request request() {
        Map<String, Request> requests = new LinkedHashMap<>();
        bands.forEach(band -> requests.put(band.name(), new Request(band.files(), band.options(), LocalRuns.LIMITS)));
        return LocalRuns.together(requests);
    }

    private static void refuseCatalogueOptions(Band band, String where) {
        for (String option : band.options().keySet()) {
            if (Request.field(option).stage() == Field.Stage.CATALOGUE) {
                throw new BadInputException(
                        where + ", " + option,
                        "It applies only to a catalogue that all bands share.",
                        "Give the catalogue at the top of the file, or remove the field.");
            }
        }
    }

    private static JsonNode parse(Path file) throws IOException {
        LocalRuns.requireFile("survey file", file);
        if (Files.size(file) > MAX_BYTES) {
            throw new BadInputException(file.toString(), "It is far too large to be a survey file.", SHAPE);
        }
        // The plain factory would read an alias as the text of its name.
        YAMLMapper yaml = YAMLMapper.builder(new YAMLAnchorReplayingFactory())
                .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                .build();
        try (InputStream in = Files.newInputStream(file)) {
            return yaml.readTree(in);
        } catch (JacksonException e) {
            throw new BadInputException(
                    file.toString(),
                    "It is not valid YAML: " + e.getOriginalMessage().strip(),
                    SHAPE);
        }
    }

    /** A band's name is also a folder's, perhaps on a disk that ignores case. */
    private static void checkName(String name, List<Band> earlier, String where) {
        try {
            var _ = Request.field("map." + name);
        } catch (BadInputException refusal) {
            throw refusal.reworded(where, refusal.reason());
        }
        if (earlier.stream().anyMatch(band -> band.name().equalsIgnoreCase(name))) {
            throw new BadInputException(where, "Another band's name differs from it only in case.", "Rename one.");
        }
    }

    private static Band band(
            String name, JsonNode fields, Band common, Path folder, String where, List<BadInputException> faults) {
        if (!fields.isObject()) {
            throw new BadInputException(where, "It has no fields.", SHAPE);
        }
        if (fields.has(MERGE_RADIUS)) {
            throw new BadInputException(
                    where, "All bands share one " + MERGE_RADIUS + ".", "Move it to the top of the file.");
        }
        Band band = new Band(name, new TreeMap<>(common.files()), new TreeMap<>(common.options()));
        fields.forEachEntry(
                (field, value) -> set(band, field, value, folder, where).ifPresent(faults::add));
        if (!band.files().containsKey("map")) {
            faults.add(new BadInputException(where, "It has no map.", "Add 'map: FILE'."));
        }
        return band;
    }

    /** An empty value takes back what the top of the file gave. A field at fault is left out, and its fault given. */
    private static Optional<BadInputException> set(Band band, String name, JsonNode value, Path folder, String where) {
        try {
            Field.Type type = Request.field(name).type();
            if (name.contains(".")) {
                throw new BadInputException(name, "A survey file names its bands under 'bands'.", SHAPE);
            }
            List<String> texts = texts(name, value);
            band.files().remove(name);
            band.options().remove(name);
            if (texts.isEmpty()) {
                return Optional.empty();
            }
            if (type == Field.Type.FILE || type == Field.Type.FILES) {
                band.files()
                        .put(
                                name,
                                texts.stream()
                                        .map(path -> file(name, path, folder))
                                        .toList());
            } else if (texts.size() == 1) {
                band.options().put(name, texts.getFirst());
            } else {
                throw new BadInputException(name, "It is a list.", "Give one value.");
            }
            var _ = new Request(band.files(), band.options(), LocalRuns.LIMITS);
            return Optional.empty();
        } catch (BadInputException e) {
            band.files().remove(name);
            band.options().remove(name);
            return Optional.of(new BadInputException(where + ", " + e.part(), e.reason(), e.remedy()));
        }
    }

    private static List<String> texts(String name, JsonNode value) {
        List<String> texts = new ArrayList<>();
        for (JsonNode item : value.isArray() ? value : List.of(value)) {
            if (item.isContainer()) {
                throw new BadInputException(
                        name, "It has fields of its own.", "Give a value, and check the indentation.");
            }
            if (!item.isNull() && !item.asString().isBlank()) {
                texts.add(item.asString());
            }
        }
        return texts;
    }

    private static InputFile file(String name, String path, Path folder) {
        try {
            return InputFile.of(
                    folder.resolve(path.startsWith("~/") ? System.getProperty("user.home") + path.substring(1) : path));
        } catch (InvalidPathException e) {
            throw new BadInputException(name, "It is not a path: " + e.getReason() + ".", "Give a file's path.");
        }
    }
}
