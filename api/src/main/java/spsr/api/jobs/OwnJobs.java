package spsr.api.jobs;

import java.security.Principal;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import spsr.api.problem.Refusal;
import spsr.common.job.Job;
import spsr.common.job.JobRepository;
import spsr.common.job.JobStatus;
import spsr.common.store.StoredFile;

/** The one way from a request to a job. Another user's job is as absent as one that never was. */
@Component
public class OwnJobs {
    private static final Pattern ID = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

    private final JobRepository jobs;

    OwnJobs(JobRepository jobs) {
        this.jobs = jobs;
    }

    /** With no authentication, everyone is the same user. */
    public static String owner(@Nullable Principal user) {
        return user == null ? "anonymous" : user.getName();
    }

    public Optional<Job> find(@Nullable Principal user, String id) {
        return ID.matcher(id).matches() ? jobs.findByIdAndOwner(UUID.fromString(id), owner(user)) : Optional.empty();
    }

    /** Refuses with 404 when the user has no such job. */
    public Job get(@Nullable Principal user, String id) {
        return find(user, id).orElseThrow(OwnJobs::noSuchJob);
    }

    /** Refuses with 404 when the user has no such job, or the job has no such result. */
    public StoredFile result(@Nullable Principal user, String id, String name) {
        Job job = get(user, id);
        return job.result(name).orElseThrow(() -> noSuchResult(job));
    }

    static Refusal noSuchJob() {
        return new Refusal(HttpStatus.NOT_FOUND, "There is no such job.", "GET /jobs lists yours.");
    }

    private static Refusal noSuchResult(Job job) {
        if (job.status() != JobStatus.COMPLETED) {
            return new Refusal(
                    HttpStatus.NOT_FOUND,
                    "The job is " + job.status() + ", and has no results.",
                    job.status().hasEnded() ? "Retry it." : "Wait until it is COMPLETED.");
        }
        return new Refusal(
                HttpStatus.NOT_FOUND,
                "The job has no result of that name.",
                job.results().stream().map(StoredFile::name).collect(Collectors.joining(", ", "It has ", ".")));
    }
}
