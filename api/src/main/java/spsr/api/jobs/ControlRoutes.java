package spsr.api.jobs;

import java.security.Principal;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import spsr.api.problem.Refusal;
import spsr.common.job.Job;
import spsr.common.job.JobControl;
import spsr.common.job.JobStatus;
import spsr.common.queue.Relay;
import spsr.common.upkeep.Sweeper;

@RestController
class ControlRoutes {
    private static final Logger LOG = LoggerFactory.getLogger(ControlRoutes.class);

    private final OwnJobs own;
    private final JobControl control;
    private final Sweeper sweeper;
    private final Relay relay;

    ControlRoutes(OwnJobs own, JobControl control, Sweeper sweeper, Relay relay) {
        this.own = own;
        this.control = control;
        this.sweeper = sweeper;
        this.relay = relay;
    }

    @PostMapping("/jobs/{id}/abort")
    JobView abort(@Nullable Principal user, @PathVariable String id) {
        boolean aborted = control.abort(own.get(user, id).id());
        Job job = own.get(user, id);
        if (aborted) {
            sweeper.tidy(job.id());
        } else if (job.status() != JobStatus.ABORTED) {
            throw conflict(job, "Only a job that is QUEUED or EXECUTING can be aborted.");
        }
        return JobView.of(job, JobView.collectionUrl());
    }

    @PostMapping("/jobs/{id}/retry")
    ResponseEntity<JobView> retry(@Nullable Principal user, @PathVariable String id) {
        Job job = own.get(user, id);
        boolean retriable = job.status() == JobStatus.ERROR || job.status() == JobStatus.ABORTED;
        if (!retriable || !control.retry(job.id(), OwnJobs.owner(user))) {
            throw conflict(own.get(user, id), "Only a job that is in ERROR or ABORTED can be retried.");
        }
        LOG.info("Job {} is queued again", job.id());
        JobView queued = JobView.of(own.get(user, id), JobView.collectionUrl());
        relay.wake();
        return ResponseEntity.accepted().body(queued);
    }

    @DeleteMapping("/jobs/{id}")
    ResponseEntity<Void> delete(@Nullable Principal user, @PathVariable String id) {
        Job job = own.get(user, id);
        control.delete(job.id());
        LOG.info("Job {} is deleted", job.id());
        sweeper.tidy(job.id());
        return ResponseEntity.noContent().build();
    }

    private static Refusal conflict(Job job, String rule) {
        return new Refusal(HttpStatus.CONFLICT, "The job is " + job.status() + ".", rule);
    }
}
