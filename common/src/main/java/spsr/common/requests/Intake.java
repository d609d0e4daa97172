package spsr.common.requests;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
import org.springframework.stereotype.Component;
import spsr.common.LimitSettings;
import spsr.common.job.Admissions;
import spsr.common.job.Job;
import spsr.common.job.JobInput;
import spsr.common.job.NewJob;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;
import spsr.common.store.Scratch;
import spsr.common.store.StoredFile;
import spsr.common.upkeep.Sweeper;
import spsr.core.InputFile;
import spsr.core.Inspection;
import spsr.core.Spsr;

/** Checks a submission, makes its files durable, and only then commits the job. */
@Component
class Intake {
    private static final Logger LOG = LoggerFactory.getLogger(Intake.class);

    /** Each inspection takes a core and some heap, which polling must not have to wait for. */
    private final Semaphore inspections = new Semaphore(2, true);

    private final Admissions admissions;
    private final References references;
    private final ObjectStore store;
    private final Sweeper sweeper;
    private final LimitSettings limits;

    Intake(Admissions admissions, References references, ObjectStore store, Sweeper sweeper, LimitSettings limits) {
        this.admissions = admissions;
        this.references = references;
        this.store = store;
        this.sweeper = sweeper;
        this.limits = limits;
    }

    Job create(String owner, @Nullable String idempotencyKey, Submission submission, Scratch.Folder folder)
            throws IOException {
        List<Submission.Upload> files = references.resolve(submission, owner, folder);
        Map<String, String> options = new LinkedHashMap<>(submission.options());
        // The job's page shows them.
        options.putIfAbsent("pictures", "true");
        options.putIfAbsent("writeMask", "true");
        Inspection understood = inspect(files, options);
        String name = String.valueOf(understood.parameters().get("name"));

        UUID id = admissions.reserve();
        boolean admitted = false;
        try {
            Job job = admissions.admit(new NewJob(
                    id, owner, name, options, store(id, files), understood, idempotencyKey, submission.fingerprint()));
            admitted = job.id().equals(id);
            LOG.info("Job {} is {}", job.id(), job.status());
            return job;
        } finally {
            if (!admitted) {
                abandon(id);
            }
        }
    }

    private Inspection inspect(List<Submission.Upload> files, Map<String, String> options) throws IOException {
        Map<String, List<InputFile>> parts = new LinkedHashMap<>();
        files.forEach(file -> parts.computeIfAbsent(file.part(), _ -> new ArrayList<>())
                .add(new InputFile(file.path(), file.name())));
        inspections.acquireUninterruptibly();
        try {
            return Spsr.inspect(Spsr.request(parts, options, limits.ofInputs()));
        } finally {
            inspections.release();
        }
    }

    private List<JobInput> store(UUID id, List<Submission.Upload> files) throws IOException {
        List<JobInput> inputs = new ArrayList<>();
        for (Submission.Upload file : files) {
            String key = Keys.input(id, file.part(), inputs.size());
            store.put(key, file.path());
            inputs.add(new JobInput(file.part(), new StoredFile(file.name(), key, file.bytes(), file.sha256())));
        }
        return inputs;
    }

    /** The database decides what goes, because a commit whose answer was lost may have succeeded. */
    private void abandon(UUID id) {
        try {
            admissions.abandon(id);
            sweeper.tidy(id);
        } catch (DataAccessException e) {
            LOG.warn("The upload {} is left for the sweep: {}", id, e.toString());
        }
    }
}
