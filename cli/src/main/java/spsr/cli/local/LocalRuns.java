package spsr.cli.local;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import spsr.cli.terminal.Row;
import spsr.core.BadInputException;
import spsr.core.Field;
import spsr.core.Inspection;
import spsr.core.Limits;
import spsr.core.Outcome;
import spsr.core.Request;
import spsr.core.Spsr;

/** Runs core on the user's own files, with the checks that a path on a command line needs. */
public final class LocalRuns {
    /** The service's limit on a file protects its disk. A user's own file may be as large as it is. */
    public static final Limits LIMITS = new Limits(1L << 40, Limits.DEFAULT.maxNside(), Limits.DEFAULT.maxSources());

    private LocalRuns() {}

    public static boolean affectsDetection(String field) {
        Field.Stage stage = Request.field(field).stage();
        return stage == Field.Stage.SKY || stage == Field.Stage.DETECTION;
    }

    /** One request for several bands, by name. What they all have alike is given once, but for the maps. */
    public static Request together(Map<String, Request> bands) {
        return new Request(banded(bands, Request::parts), banded(bands, Request::options), LIMITS);
    }

    private static <T> Map<String, T> banded(Map<String, Request> bands, Function<Request, Map<String, T>> fields) {
        Map<String, T> all = new LinkedHashMap<>();
        bands.forEach((band, request) -> fields.apply(request).forEach((name, value) -> {
            boolean alike = !name.equals("map")
                    && bands.values().stream().map(fields).allMatch(other -> value.equals(other.get(name)));
            all.put(alike ? name : name + "." + band, value);
        }));
        return all;
    }

    public static Inspection inspect(Request request) throws IOException {

        return Spsr.inspect(request);
    }

    public static Outcome clean(Request request, Path out, Row row) throws IOException {
        Inspection inspection = inspect(request);
        row.plan(inspection.parameters());
        requireMemory(inspection);
        return withWarnings(Spsr.clean(request, writable(out), row), row);
    }

    public static Outcome detect(Request request, Path out, Row row) throws IOException {
        Map<String, String> options = new LinkedHashMap<>(request.options());
        options.put("task", "detect");
        requireMemory(inspect(new Request(request.parts(), options, request.limits())));
        return withWarnings(Spsr.detect(request, writable(out), row), row);
    }

    private static void requireMemory(Inspection inspection) {
        long heap = Runtime.getRuntime().maxMemory();
        if (inspection.memoryBytes() > heap) {
            throw BadInputException.tooLarge(
                    "map",
                    String.format(
                            Locale.ROOT,
                            "The run needs about %d MiB of memory, and may use only %d MiB.",
                            inspection.memoryBytes() >> 20,
                            heap >> 20),
                    "Use a larger machine, raise the limit, as in SPSR_JAVA_OPTS=-Xmx16g, or lower lmax.");
        }
    }

    /** Makes a folder for results. */
    public static Path folder(Path out) throws IOException {
        return Files.isDirectory(writable(out)) ? out : Files.createDirectories(out);
    }

    /** Refuses a folder that cannot be written before the work, not after it. It makes nothing. */
    static Path writable(Path out) {
        Path existing = out.toAbsolutePath();
        while (!Files.exists(existing, LinkOption.NOFOLLOW_LINKS)) {
            existing = Objects.requireNonNull(existing.getParent());
        }
        if (!Files.isDirectory(existing) || !Files.isWritable(existing)) {
            throw new BadInputException("out", existing + " is not a folder that you can write to.", "Give another.");
        }
        return out;
    }

    public static void requireFile(String part, Path path) {
        if (!Files.exists(path)) {
            throw new BadInputException(part, path + " does not exist.", "Check the path.");
        }
        if (!Files.isRegularFile(path)) {
            throw new BadInputException(part, path + " is a folder or a pipe.", "Give a file.");
        }
        if (!Files.isReadable(path)) {
            throw new BadInputException(part, path + " cannot be read.", "Check its permissions.");
        }
    }

    private static Outcome withWarnings(Outcome outcome, Row row) {
        outcome.understood().warnings().forEach(row::warning);
        return outcome;
    }
}
