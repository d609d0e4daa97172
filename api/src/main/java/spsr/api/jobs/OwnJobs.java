package spsr.api.jobs;

import java.security.Principal;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import spsr.api.problem.Refusal;
import spsr.common.job.Job;
import spsr.common.job.JobStatus;
import spsr.common.requests.JobService;
import spsr.common.store.StoredFile;

/** Finds the jobs and results of whoever sent a request. */
@Component
public class OwnJobs {
    /** Whoever gets in without a token of the settings. */
    public static final String ANONYMOUS = "anonymous";

    private final JobService jobs;

    OwnJobs(JobService jobs) {
        this.jobs = jobs;
    }

    public static String owner(@Nullable Principal user) {
        return user == null ? ANONYMOUS : user.getName();
    }

    /** Refuses with 404 when the user has no such job. */
    public Job get(@Nullable Principal user, String id) {
        return jobs.get(owner(user), id);
    }

    /** Refuses with 404 when the user has no such job, or the job has no such result. */
    public StoredFile result(@Nullable Principal user, String id, String name) {
        Job job = get(user, id);
        return job.result(name).orElseThrow(() -> noSuchResult(job));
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
