package spsr.common.upkeep;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import spsr.common.job.Admissions;
import spsr.common.job.CleanupRecords;
import spsr.common.job.JobControl;
import spsr.common.job.JobSettings;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;

/** Deletes the objects that the database knows to have been given up. */
@Component
public class Sweeper {
    private static final Logger LOG = LoggerFactory.getLogger(Sweeper.class);
    private static final int JOBS_A_TURN = 100;

    private final ObjectStore store;
    private final SpareObjects spare;
    private final Admissions admissions;
    private final JobControl control;
    private final CleanupRecords cleanup;
    private final JobSettings jobSettings;

    Sweeper(
            ObjectStore store,
            SpareObjects spare,
            Admissions admissions,
            JobControl control,
            CleanupRecords cleanup,
            JobSettings jobSettings) {
        this.store = store;
        this.spare = spare;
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
        SpareObjects.Found found = spare.under(prefix);
        for (String key : found.givenUp()) {
            store.delete(key);
        }
        return found.orphans();
    }
}
