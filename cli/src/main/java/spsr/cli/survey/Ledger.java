package spsr.cli.survey;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import spsr.cli.local.LocalRuns;
import spsr.core.InputFile;
import spsr.core.Request;
import spsr.core.Spsr;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/**
 * What a survey has done so far, as one small file for each step. A step is known by the build and by the content of its
 * inputs, not their names or times, so a folder may be moved and a changed file is never missed.
 */
final class Ledger implements AutoCloseable {
    private static final int FORMAT = 1;
    /** No name that leads out of the step's folder. */
    private static final Pattern RESULT = Pattern.compile("(\\w[\\w.+-]*/)*[^/]+");

    /**
     * A step that was sent to a service.
     *
     * @param job empty until the service has answered
     * @param files the fingerprint of the band's files
     */
    record Submission(String server, String key, String job, String files) {}

    /** The results are the sizes of the files that the step last wrote, by name. */
    record Entry(
            int format,
            String fingerprint,
            boolean done,
            Map<String, Long> results,
            @Nullable Submission submission) {}

    private final Path folder;
    private final FileChannel lock;
    private final Map<Path, String> checksums = new ConcurrentHashMap<>();

    Ledger(Path out) throws IOException {
        folder = Files.createDirectories(out.resolve(".survey"));
        lock = FileChannel.open(folder.resolve("lock"), CREATE, WRITE);
        if (isHeldByAnother(lock)) {
            lock.close();
            throw new IOException("Another survey is writing to " + out + ".");
        }
    }

    /** True when the step was finished with these very inputs, and its results are still there. */
    boolean isDone(Step step) throws IOException {
        Entry entry = read(step.band(), step.kind());
        if (!entry.done() || !entry.fingerprint().equals(fingerprint(step))) {
            return false;
        }
        for (Map.Entry<String, Long> result : entry.results().entrySet()) {
            Path file = step.out().resolve(result.getKey());
            if (!Files.isRegularFile(file) || Files.size(file) != result.getValue()) {
                return false;
            }
        }
        return true;
    }

    /** From here on the folder may hold a mix of old and new results. A job for other inputs is forgotten. */
    void begin(Step step) throws IOException {
        Entry entry = read(step.band(), step.kind());
        String fingerprint = fingerprint(step);
        Submission kept = entry.fingerprint().equals(fingerprint) ? entry.submission() : null;
        write(step, new Entry(FORMAT, fingerprint, false, entry.results(), kept));
    }

    /** Removes a step's results and its record, as another step is about to write to the same places. */
    void forget(String band, Step.Kind kind, Path out, Request survey) throws IOException {
        remove(read(band, kind).results().keySet(), out, survey);
        Files.deleteIfExists(file(band, kind));
    }

    /** A result that has since become an input stays. */
    private static void remove(Collection<String> results, Path out, Request request) throws IOException {
        for (String result : results) {
            Path file = out.resolve(result);
            boolean stale = RESULT.matcher(result).matches() && Files.isRegularFile(file);
            for (InputFile input :
                    request.parts().values().stream().flatMap(List::stream).toList()) {
                stale = stale && !(Files.exists(input.path()) && Files.isSameFile(file, input.path()));
            }
            if (stale) {
                Files.delete(file);
            }
        }
    }

    Optional<Submission> submission(String band, Step.Kind kind) throws IOException {
        return Optional.ofNullable(read(band, kind).submission());
    }

    void submitted(Step step, Submission submission) throws IOException {
        Entry entry = read(step.band(), step.kind());
        write(step, new Entry(FORMAT, entry.fingerprint(), false, entry.results(), submission));
    }

    /** Also removes the results of the step's last run that this run did not replace, as they no longer match. */
    void finish(Step step, List<String> results) throws IOException {
        Entry entry = read(step.band(), step.kind());
        Map<String, Long> sizes = new TreeMap<>();
        for (String result : results) {
            sizes.put(result, Files.size(step.out().resolve(result)));
        }
        remove(
                entry.results().keySet().stream()
                        .filter(old -> !sizes.containsKey(old))
                        .toList(),
                step.out(),
                step.request());
        write(step, new Entry(FORMAT, entry.fingerprint(), true, sizes, entry.submission()));
    }

    String fingerprintOfBandFiles(Request request) throws IOException {
        return fingerprint(request, LocalRuns::affectsDetection, Map.of());
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }

    private String fingerprint(Step step) throws IOException {
        return fingerprint(step.request(), _ -> true, step.request().options());
    }

    private String fingerprint(Request request, Predicate<String> parts, Map<String, String> options)
            throws IOException {
        Map<String, String> inputs = new TreeMap<>(options);
        inputs.put("build", Spsr.build());
        for (Map.Entry<String, List<InputFile>> part : request.parts().entrySet()) {
            for (InputFile file : parts.test(part.getKey()) ? part.getValue() : List.<InputFile>of()) {
                inputs.merge(part.getKey(), checksum(file.path()), String::concat);
            }
        }
        // The order of the bands is that of the table's columns.
        request.parts().keySet().stream()
                .filter(part -> part.startsWith("map."))
                .forEach(part -> inputs.merge("bands", part, String::concat));
        return HexFormat.of().formatHex(sha256().digest(inputs.toString().getBytes(UTF_8)));
    }

    private String checksum(Path file) throws IOException {
        String checksum = checksums.get(file);
        if (checksum == null) {
            MessageDigest digest = sha256();
            try (InputStream in = Files.newInputStream(file)) {
                in.transferTo(new DigestOutputStream(OutputStream.nullOutputStream(), digest));
            }
            checksum = HexFormat.of().formatHex(digest.digest());
            checksums.put(file, checksum);
        }
        return checksum;
    }

    /** An entry that is damaged, or from a later release, costs only the repeat of its step. */
    private Entry read(String band, Step.Kind kind) throws IOException {
        Entry none = new Entry(FORMAT, "", false, Map.of(), null);
        try {
            Entry entry = JsonMapper.shared().readValue(Files.readAllBytes(file(band, kind)), Entry.class);
            return entry.format() == FORMAT ? entry : none;
        } catch (NoSuchFileException | JacksonException e) {
            return none;
        }
    }

    private void write(Step step, Entry entry) throws IOException {
        Path file = file(step.band(), step.kind());
        Path partial =
                Files.write(Path.of(file + ".partial"), JsonMapper.shared().writeValueAsBytes(entry));
        Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    }

    private Path file(String band, Step.Kind kind) {
        return folder.resolve(band.replace(' ', '-') + "." + kind.name().toLowerCase(Locale.ROOT) + ".json");
    }

    /** Some cluster file systems have no locks. A survey runs there all the same. */
    private static boolean isHeldByAnother(FileChannel lock) {
        try {
            return lock.tryLock() == null;
        } catch (IOException unsupported) {
            return false;
        }
    }

    private static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError("Every JDK has SHA-256", e);
        }
    }
}
