package spsr.common.requests;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
import org.springframework.stereotype.Component;
import spsr.common.job.Admissions;
import spsr.common.job.JobInput;
import spsr.common.job.QuotaException;
import spsr.common.job.Quotas;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;
import spsr.common.store.Scratch;
import spsr.common.store.StoredFile;
import tools.jackson.databind.json.JsonMapper;

/**
 * Keeps the files of a refused submission, so that the mended one can name them as {@code upload:ID}. They lie in the
 * object store, where every API finds them, until a job has taken them or their reservation expires.
 */
@Component
public class KeptFiles {
    static final String SCHEME = "upload:";

    private static final Logger LOG = LoggerFactory.getLogger(KeptFiles.class);
    private static final Pattern REFERENCE = Pattern.compile(
            SCHEME + "(?<id>[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})(?:/(?<part>[^/]+)(?:/(?<n>[1-9]\\d{0,2}))?)?");

    /** Enough to replace a file or two on the way to a job. It bounds what a script that is refused for ever can store. */
    private static final int REFUSALS_A_USER = 3;

    record Listing(String owner, List<JobInput> files) {}

    private final Map<String, Deque<UUID>> latestByOwner = new HashMap<>();
    private final Admissions admissions;
    private final Quotas quotas;
    private final Staging staging;
    private final ObjectStore store;

    KeptFiles(Admissions admissions, Quotas quotas, Staging staging, ObjectStore store) {
        this.admissions = admissions;
        this.quotas = quotas;
        this.staging = staging;
        this.store = store;
    }

    /** Gives {@code upload:ID}; or nothing, if nothing was uploaded or there is no room, which must not hide the refusal. */
    public Optional<String> keep(String owner, Submission refused, Scratch.Folder folder) {
        List<Submission.Upload> uploads = refused.uploads();
        if (uploads.isEmpty()) {
            return Optional.empty();
        }
        try {
            quotas.check(
                    owner, uploads.stream().mapToLong(Submission.Upload::bytes).sum());
            UUID id = admissions.reserve();
            displacedBy(owner, id).ifPresent(staging::abandon);
            byte[] listing = JsonMapper.shared().writeValueAsBytes(new Listing(owner, staging.store(id, uploads)));
            store.put(listingKey(id), Files.write(folder.path().resolve("listing"), listing));
            return Optional.of(SCHEME + id);
        } catch (IOException | DataAccessException | QuotaException e) {
            LOG.info("The files of a refused submission are not kept: {}", e.toString());
            return Optional.empty();
        }
    }

    /** The files of the same part, of the part that is named, or the Nth of those. Another user's are as absent as expired ones. */
    List<StoredFile> find(Submission.Reference reference, String owner, Scratch.Folder folder) throws IOException {
        Matcher name = REFERENCE.matcher(reference.text());
        if (!name.matches()) {
            throw notKept(reference);
        }
        Path copy = folder.path().resolve("listing-" + UUID.randomUUID());
        try {
            store.fetch(listingKey(UUID.fromString(name.group("id"))), copy);
        } catch (NoSuchFileException _) {
            throw notKept(reference);
        }
        Listing listing = JsonMapper.shared().readValue(copy, Listing.class);
        String part = requireNonNullElse(name.group("part"), reference.part());
        List<StoredFile> files = listing.files().stream()
                .filter(input -> input.part().equals(part))
                .map(JobInput::file)
                .toList();
        int place = Integer.parseInt(requireNonNullElse(name.group("n"), "0"));
        if (!listing.owner().equals(owner) || files.isEmpty() || place > files.size()) {
            throw notKept(reference);
        }
        return place == 0 ? files : List.of(files.get(place - 1));
    }

    /** For a submission whose job has its own copies. */
    void release(Submission accepted) {
        accepted.sources().stream()
                .map(source -> REFERENCE.matcher(source instanceof Submission.Reference named ? named.text() : ""))
                .filter(Matcher::matches)
                .map(name -> UUID.fromString(name.group("id")))
                .distinct()
                .forEach(staging::abandon);
    }

    static UsageException notKept(Submission.Reference reference) {
        return new UsageException(
                UsageException.Kind.NOT_FOUND, reference.part(), "No such file is kept.", "Send the file itself.");
    }

    private synchronized Optional<UUID> displacedBy(String owner, UUID id) {
        Deque<UUID> latest = latestByOwner.computeIfAbsent(owner, _ -> new ArrayDeque<>());
        latest.add(id);
        return latest.size() > REFUSALS_A_USER ? Optional.of(latest.remove()) : Optional.empty();
    }

    /** No field has this name, so no file has this key. */
    private static String listingKey(UUID id) {
        return Keys.input(id, "listing", 0);
    }
}
