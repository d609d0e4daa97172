package spsr.core.internal.outputs.results;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.json.JsonFactory;

/** The results that an earlier run left in a folder, which are known by the list in its summary. */
final class EarlierRun {
    static final String SUMMARY = "summary.json";

    static final String CATALOGUE = "catalogue.csv";

    /** These describe the catalogue beside them, and stay or go with it. */
    private static final List<String> OF_CATALOGUE =
            List.of("negative.csv", "positive.csv", "selection.csv", "depth.fits", "counts.csv");

    private EarlierRun() {}

    /** Whether it only detected. */
    static boolean wasSearch(Path out) throws IOException {
        Path summary = out.resolve(SUMMARY);
        List<Path> results = Files.isRegularFile(summary) ? listed(summary, out) : List.of();
        return !results.isEmpty() && results.stream().noneMatch(file -> file.endsWith("fluxes.csv"));
    }

    /** Keeps a result that is now an input, or that was changed after the run: either is the user's own. */
    static void remove(Path out, List<Path> inputs) throws IOException {
        Path summary = out.resolve(SUMMARY);
        if (!Files.isRegularFile(summary)) {
            return;
        }
        Path root = out.toRealPath();
        FileTime finished = Files.getLastModifiedTime(summary);
        List<Path> results = listed(summary, root);
        List<Path> kept = Staging.isInput(root.resolve(CATALOGUE), inputs)
                ? OF_CATALOGUE.stream().map(root::resolve).toList()
                : List.of();
        Files.delete(summary);
        for (Path file : results) {
            if (Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS)
                    && file.toRealPath().equals(file)
                    && file.startsWith(root)
                    && !kept.contains(file)
                    && Files.getLastModifiedTime(file).compareTo(finished) <= 0
                    && !Staging.isInput(file, inputs)) {
                Files.delete(file);
                removeIfEmpty(file.resolveSibling(""), root);
            }
        }
    }

    private static void removeIfEmpty(Path folder, Path root) throws IOException {
        try (Stream<Path> left = Files.list(folder)) {
            if (!folder.equals(root) && left.findAny().isEmpty()) {
                Files.delete(folder);
            }
        }
    }

    /** None, if the file is damaged or is another program's. */
    private static List<Path> listed(Path summary, Path root) throws IOException {
        List<Path> results = new ArrayList<>();
        boolean ours = false;
        try (InputStream in = Files.newInputStream(summary);
                JsonParser json = new JsonFactory().createParser(ObjectReadContext.empty(), in)) {
            json.nextToken();
            for (String key = json.nextName(); key != null; key = json.nextName()) {
                ours |= key.equals("formatVersion");
                if (json.nextToken() == JsonToken.START_ARRAY && key.equals("results")) {
                    while (json.nextToken() == JsonToken.VALUE_STRING) {
                        results.add(root.resolve(json.getString()));
                    }
                }
                json.skipChildren();
            }
        } catch (JacksonException | InvalidPathException e) {
            return List.of();
        }
        return ours ? results : List.of();
    }
}
