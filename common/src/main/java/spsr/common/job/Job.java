package spsr.common.job;

import jakarta.persistence.Entity;
import jakarta.persistence.EnumType;
import jakarta.persistence.Enumerated;
import jakarta.persistence.Id;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.hibernate.annotations.Immutable;
import org.jspecify.annotations.Nullable;
import spsr.common.store.Keys;
import spsr.common.store.StoredFile;
import spsr.core.Inspection;

/**
 * A job as it was when it was read. It has no setters: each change of state is one conditional statement, in
 * {@link Admissions}, {@link JobControl}, {@link Leases} or {@link Lease}.
 */
@Entity
@Immutable
@SuppressWarnings({"NullAway.Init", "UnusedVariable"}) // Hibernate fills the fields, and queries name them.
public class Job {
    /** The key under which log lines carry a job's id. */
    public static final String LOG_KEY = "jobId";

    @Id
    private UUID id;

    @Enumerated(EnumType.STRING)
    private JobStatus status;

    private String owner;
    private String name;
    private Instant createdAt;
    private @Nullable Instant startedAt;
    private @Nullable Instant endedAt;
    private String options;
    private String inputs;
    private String understood;
    private @Nullable String idempotencyKey;
    private String fingerprint;
    private int attempts;
    private @Nullable String progress;
    private String runWarnings;
    private String checkpoints;
    private String[] prefixes;
    private String results;
    private @Nullable String error;

    protected Job() {}

    public UUID id() {
        return id;
    }

    public String name() {
        return name;
    }

    public JobStatus status() {
        return status;
    }

    public Instant createdAt() {
        return createdAt;
    }

    public @Nullable Instant startedAt() {
        return startedAt;
    }

    public @Nullable Instant endedAt() {
        return endedAt;
    }

    public int attempts() {
        return attempts;
    }

    /** The options as they were sent. */
    public Map<String, String> options() {
        return JsonColumns.readTexts(options);
    }

    public List<JobInput> inputs() {
        return JsonColumns.readList(inputs, JobInput.class);
    }

    /** A digest of the request, which tells a repeated POST from another one with the same idempotency key. */
    public String fingerprint() {
        return fingerprint;
    }

    /** How the request was understood: at submission, and finally once the job has completed. */
    public Inspection understood() {
        return JsonColumns.read(understood, Inspection.class);
    }

    public JobProgress progress() {
        return progress == null ? JobProgress.NONE : JsonColumns.read(progress, JobProgress.class);
    }

    public List<String> warnings() {
        return Stream.concat(understood().warnings().stream(), JsonColumns.readList(runWarnings, String.class).stream())
                .distinct()
                .toList();
    }

    /** The keys of the checkpoints, newest first. */
    public List<String> checkpoints() {
        return JsonColumns.readList(checkpoints, String.class);
    }

    /** Where its attempts have {@linkplain Lease#announce announced} that they write. */
    public List<String> prefixes() {
        return List.of(prefixes);
    }

    /** Empty until the job has completed. */
    public List<StoredFile> results() {
        return JsonColumns.readList(results, StoredFile.class);
    }

    public Optional<StoredFile> result(String resultName) {
        return results().stream().filter(file -> file.name().equals(resultName)).findAny();
    }

    public @Nullable JobError error() {
        return error == null ? null : JsonColumns.read(error, JobError.class);
    }

    /** Whether an object belongs to this job, or may come to: a running attempt writes first and points afterwards. */
    public Predicate<String> needs() {
        Set<String> named = new HashSet<>(checkpoints());
        inputs().forEach(input -> named.add(input.file().key()));
        results().forEach(file -> named.add(file.key()));
        return key -> named.contains(key) || (status == JobStatus.EXECUTING && Keys.attemptOf(key) == attempts);
    }
}
