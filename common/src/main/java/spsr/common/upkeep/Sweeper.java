package spsr.common.upkeep;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import spsr.common.job.Admissions;
import spsr.common.job.CleanupRecords;
import spsr.common.job.Job;
import spsr.common.job.JobControl;
import spsr.common.job.JobRepository;
import spsr.common.job.JobSettings;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;

/**
 * Deletes the objects that the database knows to have been given up.
 *
 * <p>It compares no clocks. The store is listed first, then the reservations are read, then the jobs, then the
 * tombstones, which is the order in which an id passes through them. An object is written only after its reservation or
 * its claim. So an id or an attempt that none of them knows shows that the database is older than the store.
 */
@Component
public class Sweeper {
    private static final Logger LOG = LoggerFactory.getLogger(Sweeper.class);
    private static final int JOBS_A_QUERY = 500;
    private static final int JOBS_A_TURN = 100;

    private final ObjectStore store;
    private final JobRepository jobs;
    private final Admissions admissions;
    private final JobControl control;
    private final CleanupRecords cleanup;
    private final JobSettings jobSettings;

    Sweeper(
            ObjectStore store,
            JobRepository jobs,
            Admissions admissions,
            JobControl control,
            CleanupRecords cleanup,
            JobSettings jobSettings) {
        this.store = store;
        this.jobs = jobs;
        this.admissions = admissions;
        this.control = control;
        this.cleanup = cleanup;
        this.jobSettings = jobSettings;
    }

    /** Deletes what one job no longer needs. If that fails, a sweep does it. */
    public void tidy(UUID id) {
        try {
            sweepUnder(Keys.job(id));
        } catch (IOException | RuntimeException e) {
            LOG.warn("The objects of job {} are left for the sweep: {}", id, e.toString());
            try {
                cleanup.request(id);
            } catch (RuntimeException unmarked) {
                LOG.debug("The full sweep will find them", unmarked);
            }
        }
    }

    /** Ends what has expired, and tidies the jobs that have changed. With neither, the store is not asked. */
    void sweepChanges() throws IOException {
        Duration retention = jobSettings.retention();
        if (retention != null) {
            control.expire(retention).forEach(id -> LOG.info("Job {} has expired", id));
        }
        admissions.abandonExpired();
        List<CleanupRecords.Pending> taken;
        do {
            taken = cleanup.takePending(JOBS_A_TURN);
            for (CleanupRecords.Pending job : taken) {
                sweepUnder(Keys.job(job.id()));
                cleanup.finish(job);
            }
        } while (taken.size() == JOBS_A_TURN);
    }

    /** Gives the orphans that it has left alone: their keys, by job. */
    Map<UUID, List<String>> sweepUnder(String prefix) throws IOException {
        Map<UUID, List<String>> listed = new HashMap<>();
        for (String key : store.list(prefix)) {
            Keys.jobOf(key)
                    .ifPresent(id ->
                            listed.computeIfAbsent(id, _ -> new ArrayList<>()).add(key));
        }
        listed.keySet().removeAll(admissions.reserved());
        for (List<UUID> ids : listed.keySet().stream()
                .gather(Gatherers.windowFixed(JOBS_A_QUERY))
                .toList()) {
            Map<UUID, Job> known =
                    jobs.findByIdIn(ids).stream().collect(Collectors.toMap(Job::id, Function.identity()));
            Map<UUID, Integer> buried = cleanup.buried(ids);
            for (UUID id : ids) {
                List<String> keys = requireNonNull(listed.get(id));
                Job job = known.get(id);
                if (job != null) {
                    keys.removeIf(job.needs());
                }
                int lastKnownAttempt = job != null ? job.attempts() : buried.getOrDefault(id, -1);
                if (keys.stream().allMatch(key -> Keys.attemptOf(key) <= lastKnownAttempt)) {
                    listed.remove(id);
                    for (String key : keys) {
                        store.delete(key);
                    }
                }
            }
        }
        return listed;
    }
}
