package spsr.common.upkeep;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Gatherers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;
import spsr.common.job.Admissions;
import spsr.common.job.Job;
import spsr.common.job.JobControl;
import spsr.common.job.JobRepository;
import spsr.common.job.LifeSettings;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;

/**
 * Deletes the objects that no job needs.
 *
 * <p>It compares no clocks. The store is listed first, then the reservations are read, then the jobs. An object is
 * written only after its reservation or its claim, so a listed object that neither accounts for has been given up.
 */
@Component
public class Sweeper {
    private static final Logger LOG = LoggerFactory.getLogger(Sweeper.class);
    private static final int JOBS_A_QUERY = 500;

    private final ObjectStore store;
    private final JobRepository jobs;
    private final Admissions admissions;
    private final JobControl control;
    private final Installation installation;
    private final LifeSettings life;

    Sweeper(
            ObjectStore store,
            JobRepository jobs,
            Admissions admissions,
            JobControl control,
            Installation installation,
            LifeSettings life) {
        this.store = store;
        this.jobs = jobs;
        this.admissions = admissions;
        this.control = control;
        this.installation = installation;
        this.life = life;
    }

    /** Deletes what one job no longer needs. If that fails, the next sweep does it. */
    public void tidy(UUID id) {
        try {
            sweep(Keys.job(id));
        } catch (IOException | RuntimeException e) {
            LOG.warn("The objects of job {} are left for the sweep: {}", id, e.toString());
        }
    }

    void sweep() throws IOException {
        Duration retention = life.retention();
        if (retention != null) {
            for (UUID id : control.expire(retention)) {
                LOG.info("Job {} has expired", id);
                tidy(id);
            }
        }
        admissions.releaseExpired();
        installation.requireOwnStore();
        sweep(Keys.JOBS);
    }

    private void sweep(String prefix) throws IOException {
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
            for (Job job : jobs.findByIdIn(ids)) {
                requireNonNull(listed.get(job.id())).removeIf(job::needs);
            }
        }
        for (String key : listed.values().stream().flatMap(List::stream).toList()) {
            store.delete(key);
        }
    }
}
