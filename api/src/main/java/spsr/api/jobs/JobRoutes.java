package spsr.api.jobs;

import static java.util.Objects.requireNonNullElse;

import java.security.Principal;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.context.request.async.DeferredResult;
import spsr.common.job.Job;
import spsr.common.job.JobHistory;
import spsr.common.job.JobProgress;
import spsr.common.job.JobRepository;
import spsr.common.job.JobStatus;
import spsr.common.store.Disk;
import spsr.core.BadInputException;
import spsr.core.Progress;

@RestController
class JobRoutes {
    private static final int LONGEST_WAIT_SECONDS = 300;
    private static final int LARGEST_PAGE = 200;
    private static final int LAST_PAGE = 10_000_000;
    private static final int ITERATIONS_A_CALL = 10_000;

    record Listing(List<JobView> jobs, int page, int size, long total) {}

    record Iteration(
            int iteration,
            @Nullable Double residualRatio,
            @Nullable Double l1Norm,
            @Nullable Double fluxChange) {
        static Iteration of(Progress step) {
            JobProgress finite = JobProgress.NONE.after(step);
            return new Iteration(finite.iteration(), finite.residualRatio(), finite.l1Norm(), finite.fluxChange());
        }
    }

    record Convergence(List<Iteration> iterations) {}

    private final OwnJobs own;
    private final JobRepository jobs;
    private final JobHistory history;
    private final Waiters waiters;
    private final Disk disk;

    JobRoutes(OwnJobs own, JobRepository jobs, JobHistory history, Waiters waiters, Disk disk) {
        this.own = own;
        this.jobs = jobs;
        this.history = history;
        this.waiters = waiters;
        this.disk = disk;
    }

    @GetMapping("/jobs")
    Listing list(
            @Nullable Principal user,
            @RequestParam(defaultValue = "") List<String> status,
            @RequestParam(defaultValue = "") String name,
            @RequestParam(defaultValue = "0") int page,
            @RequestParam(defaultValue = "20") int size) {
        Page<Job> found = jobs.findByOwnerAndStatusInAndNameContainingIgnoreCase(
                OwnJobs.owner(user),
                status.isEmpty()
                        ? List.of(JobStatus.values())
                        : status.stream().map(JobRoutes::status).toList(),
                name.replace('\0', ' '),
                PageRequest.of(
                        inRange("page", page, 0, LAST_PAGE),
                        inRange("size", size, 1, LARGEST_PAGE),
                        Sort.by(Sort.Order.desc("createdAt"), Sort.Order.asc("id"))));
        String url = JobView.collectionUrl();
        return new Listing(found.map(job -> JobView.of(job, url, disk)).toList(), page, size, found.getTotalElements());
    }

    /** A deferred answer passes the filters twice, which a plain poll need not pay for. */
    @GetMapping(
            path = "/jobs/{id}",
            params = {"!wait", "!until"})
    JobView get(@Nullable Principal user, @PathVariable String id) {
        return JobView.of(own.get(user, id), JobView.collectionUrl(), disk);
    }

    @GetMapping("/jobs/{id}")
    DeferredResult<JobView> await(
            @Nullable Principal user,
            @PathVariable String id,
            @RequestParam(required = false) @Nullable Integer wait,
            @RequestParam(defaultValue = "changed") String until) {
        Waiters.Until goal = goal(until);
        int asked = requireNonNullElse(wait, goal == Waiters.Until.ENDED ? LONGEST_WAIT_SECONDS : 0);
        int seconds = Math.min(inRange("wait", asked, 0, Integer.MAX_VALUE), LONGEST_WAIT_SECONDS);
        return waiters.await(own.get(user, id), goal, Duration.ofSeconds(seconds));
    }

    @GetMapping("/jobs/{id}/convergence")
    Convergence convergence(
            @Nullable Principal user, @PathVariable String id, @RequestParam(defaultValue = "0") int after) {
        return new Convergence(
                history
                        .after(own.get(user, id), inRange("after", after, 0, Integer.MAX_VALUE), ITERATIONS_A_CALL)
                        .stream()
                        .map(Iteration::of)
                        .toList());
    }

    private static Waiters.Until goal(String text) {
        return Stream.of(Waiters.Until.values())
                .filter(goal -> goal.name().equalsIgnoreCase(text.strip()))
                .findAny()
                .orElseThrow(
                        () -> new BadInputException("until", "It cannot be waited for.", "Give changed or ended."));
    }

    private static JobStatus status(String text) {
        return Stream.of(JobStatus.values())
                .filter(status -> status.name().equalsIgnoreCase(text.strip()))
                .findAny()
                .orElseThrow(() -> new BadInputException(
                        "status", "There is no such status.", "Choose from " + List.of(JobStatus.values()) + "."));
    }

    private static int inRange(String parameter, int value, int least, int most) {
        if (value < least || value > most) {
            throw new BadInputException(
                    parameter,
                    value + " is out of range.",
                    value < least ? "Give at least " + least + "." : "Give at most " + most + ".");
        }
        return value;
    }
}
