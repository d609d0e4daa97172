package spsr.api.submission;

import java.io.IOException;
import java.nio.file.Path;
import java.security.Principal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import spsr.api.jobs.OwnJobs;
import spsr.api.problem.Refusal;
import spsr.common.LimitSettings;
import spsr.common.job.Admissions;
import spsr.common.job.Job;
import spsr.common.job.JobInput;
import spsr.common.job.JobRepository;
import spsr.common.job.NewJob;
import spsr.common.job.Quotas;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;
import spsr.common.store.StoredFile;
import spsr.common.upkeep.Sweeper;
import spsr.core.InputFile;
import spsr.core.Inspection;
import spsr.core.Request;
import spsr.core.Spsr;

/** Checks a form, makes its files durable, and only then commits the job. */
@Component
class Submissions {
    private static final Logger LOG = LoggerFactory.getLogger(Submissions.class);

    /** Each inspection takes a core and some heap, which polling must not have to wait for. */
    private final Semaphore inspections = new Semaphore(2, true);

    private final JobRepository jobs;
    private final Admissions admissions;
    private final Quotas quotas;
    private final References references;
    private final ObjectStore store;
    private final Sweeper sweeper;
    private final LimitSettings limits;

    Submissions(
            JobRepository jobs,
            Admissions admissions,
            Quotas quotas,
            References references,
            ObjectStore store,
            Sweeper sweeper,
            LimitSettings limits) {
        this.jobs = jobs;
        this.admissions = admissions;
        this.quotas = quotas;
        this.references = references;
        this.store = store;
        this.sweeper = sweeper;
        this.limits = limits;
    }

    /** Refuses before the upload what would be refused after it. A repeat of an accepted request needs no room. */
    void checkRoom(@Nullable Principal user, @Nullable String idempotencyKey) {
        if (earlier(user, idempotencyKey).isEmpty()) {
            quotas.check(OwnJobs.owner(user), 1);
        }
    }

    Job submit(@Nullable Principal user, @Nullable String idempotencyKey, Form form, Path folder) throws IOException {
        Optional<Job> earlier = earlier(user, idempotencyKey);
        Job job = earlier.isPresent() ? earlier.get() : create(user, idempotencyKey, form, folder);
        if (!job.fingerprint().equals(form.fingerprint())) {
            throw new Refusal(
                    HttpStatus.UNPROCESSABLE_CONTENT,
                    SubmissionRoutes.IDEMPOTENCY_KEY,
                    "The key was used for job " + job.id() + ", with other files or options.",
                    "Use a new key for a new request.");
        }
        return job;
    }

    private Optional<Job> earlier(@Nullable Principal user, @Nullable String idempotencyKey) {
        return Optional.ofNullable(idempotencyKey)
                .flatMap(key -> jobs.findByOwnerAndIdempotencyKey(OwnJobs.owner(user), key));
    }

    private Job create(@Nullable Principal user, @Nullable String idempotencyKey, Form form, Path folder)
            throws IOException {
        List<Form.Upload> files = references.resolve(form, user, folder);
        Map<String, String> options = new LinkedHashMap<>(form.options());
        // The job's page shows them.
        options.putIfAbsent("pictures", "true");
        Inspection understood = inspect(files, options);
        String name = String.valueOf(understood.parameters().get("name"));

        UUID id = admissions.reserve();
        boolean admitted = false;
        try {
            Job job = admissions.admit(new NewJob(
                    id,
                    OwnJobs.owner(user),
                    name,
                    options,
                    store(id, files),
                    understood,
                    idempotencyKey,
                    form.fingerprint()));
            admitted = job.id().equals(id);
            LOG.info("Job {} is {}", job.id(), job.status());
            return job;
        } finally {
            if (!admitted) {
                abandon(id);
            }
        }
    }

    private Inspection inspect(List<Form.Upload> files, Map<String, String> options) throws IOException {
        Map<String, List<InputFile>> parts = new LinkedHashMap<>();
        files.forEach(file -> parts.computeIfAbsent(file.part(), _ -> new ArrayList<>())
                .add(new InputFile(file.path(), file.name())));
        Request request = new Request(parts, options, limits.ofInputs());
        inspections.acquireUninterruptibly();
        try {
            return Spsr.inspect(request);
        } finally {
            inspections.release();
        }
    }

    private List<JobInput> store(UUID id, List<Form.Upload> files) throws IOException {
        List<JobInput> inputs = new ArrayList<>();
        for (Form.Upload file : files) {
            String key = Keys.input(id, file.part(), inputs.size());
            store.put(key, file.path());
            inputs.add(new JobInput(file.part(), new StoredFile(file.name(), key, file.bytes(), file.sha256())));
        }
        return inputs;
    }

    /** The database decides what goes, because a commit whose answer was lost may have succeeded. */
    private void abandon(UUID id) {
        try {
            admissions.release(id);
            sweeper.tidy(id);
        } catch (DataAccessException e) {
            LOG.warn("The upload {} is left for the sweep: {}", id, e.toString());
        }
    }
}
