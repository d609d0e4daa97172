package spsr.common.requests;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import spsr.common.job.Job;
import spsr.common.job.JobControl;
import spsr.common.job.JobRepository;
import spsr.common.job.JobStatus;
import spsr.common.job.Quotas;
import spsr.common.queue.JobPublisher;
import spsr.common.store.Scratch;
import spsr.common.upkeep.Sweeper;

/**
 * The one way in which a user reaches and changes jobs. Another user's job is as absent as one that never was.
 *
 * <p>A refusal is a {@link UsageException}, a {@link spsr.common.job.QuotaException} or a
 * {@link spsr.core.BadInputException}.
 */
@Component
public class JobService {
    /** The name under which a client sends the key that makes a submission safe to repeat. */
    public static final String IDEMPOTENCY_KEY = "Idempotency-Key";

    private static final Logger LOG = LoggerFactory.getLogger(JobService.class);

    private final JobRepository jobs;
    private final JobControl control;
    private final Quotas quotas;
    private final Intake intake;
    private final Cancellations cancellations;
    private final KeptFiles kept;
    private final Sweeper sweeper;
    private final JobPublisher publisher;

    JobService(
            JobRepository jobs,
            JobControl control,
            Quotas quotas,
            Intake intake,
            Cancellations cancellations,
            KeptFiles kept,
            Sweeper sweeper,
            JobPublisher publisher) {
        this.jobs = jobs;
        this.control = control;
        this.quotas = quotas;
        this.intake = intake;
        this.cancellations = cancellations;
        this.kept = kept;
        this.sweeper = sweeper;
        this.publisher = publisher;
    }

    /** The id is as the user wrote it, and need not be a UUID. */
    public Job get(String owner, String id) {
        return jobs.findOwn(owner, id).orElseThrow(() -> UsageException.noSuchJob(null));
    }

    /** Refuses before an upload what would be refused after it. A repeat of an accepted request needs no room. */
    public void checkRoom(String owner, @Nullable String idempotencyKey) {
        if (earlier(owner, idempotencyKey).isEmpty()) {
            quotas.check(owner, 1);
        }
    }

    /**
     * Queues a job, or gives the one that this key has already made.
     *
     * @param folder takes local copies of the files that the submission names in earlier jobs
     */
    public Job submit(String owner, @Nullable String idempotencyKey, Submission submission, Scratch.Folder folder)
            throws IOException {
        Optional<Job> earlier =
                earlier(owner, idempotencyKey).filter(_ -> submission.faults().isEmpty());
        Job job = earlier.isPresent() ? earlier.get() : intake.create(owner, idempotencyKey, submission, folder);
        if (!job.fingerprint().equals(submission.fingerprint())) {
            throw new UsageException(
                    UsageException.Kind.KEY_REUSED,
                    IDEMPOTENCY_KEY,
                    "The key was used for job " + job.id() + ", with other files or options.",
                    "Use a new key for a new request.");
        }
        // A cancellation is recorded before it looks for the job, and the job is committed before this looks for a
        // cancellation. So one of the two finds the other.
        if (cancellations.holds(owner, idempotencyKey)) {
            delete(job);
            throw Cancellations.refusal();
        }
        publisher.wake();
        kept.release(submission);
        return job;
    }

    /** Takes a submission back, however far it has come: it makes no job, or its job is deleted. */
    public void cancel(String owner, String idempotencyKey) {
        cancellations.add(owner, idempotencyKey);
        earlier(owner, idempotencyKey).ifPresent(this::delete);
    }

    /** Aborting a job twice is no error. */
    public Job abort(String owner, String id) {
        boolean aborted = control.abort(get(owner, id).id());
        Job job = get(owner, id);
        if (aborted) {
            sweeper.tidy(job.id());
        } else if (job.status() != JobStatus.ABORTED) {
            throw wrongStatus(job, "Only a job that is QUEUED or EXECUTING can be aborted.");
        }
        return job;
    }

    public Job retry(String owner, String id) {
        Job job = get(owner, id);
        boolean retriable = job.status() == JobStatus.ERROR || job.status() == JobStatus.ABORTED;
        if (!retriable || !control.retry(job.id(), owner)) {
            throw wrongStatus(get(owner, id), "Only a job that is in ERROR or ABORTED can be retried.");
        }
        LOG.info("Job {} is queued again", job.id());
        Job queued = get(owner, id);
        publisher.wake();
        return queued;
    }

    public void delete(String owner, String id) {
        delete(get(owner, id));
    }

    private void delete(Job job) {
        control.delete(job.id());
        LOG.info("Job {} is deleted", job.id());
        sweeper.tidy(job.id());
    }

    private Optional<Job> earlier(String owner, @Nullable String idempotencyKey) {
        return Optional.ofNullable(idempotencyKey).flatMap(key -> jobs.findByOwnerAndIdempotencyKey(owner, key));
    }

    private static UsageException wrongStatus(Job job, String rule) {
        return new UsageException(UsageException.Kind.WRONG_STATUS, null, "The job is " + job.status() + ".", rule);
    }
}
