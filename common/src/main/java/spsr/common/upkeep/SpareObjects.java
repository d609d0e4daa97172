package spsr.common.upkeep;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import org.springframework.stereotype.Component;
import spsr.common.job.Admissions;
import spsr.common.job.CleanupRecords;
import spsr.common.job.Job;
import spsr.common.job.JobRepository;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;

/**
 * Finds the objects that no job needs, and tells those that the database gave up from those that it never knew.
 *
 * <p>It compares no clocks. The store is listed first, then the reservations are read, then the jobs, then the
 * tombstones, which is the order in which an id passes through them. An object is written only after its reservation or
 * the announcement of its prefix. So one that none of them knows shows that the database is older than the store.
 */
@Component
class SpareObjects {
    private static final int JOBS_A_QUERY = 500;

    /**
     * Keys.
     *
     * @param orphans by job. If one spare object of a job is unknown, its others are kept with it.
     */
    record Found(List<String> givenUp, Map<UUID, List<String>> orphans) {}

    private final ObjectStore store;
    private final JobRepository jobs;
    private final Admissions admissions;
    private final CleanupRecords cleanup;

    SpareObjects(ObjectStore store, JobRepository jobs, Admissions admissions, CleanupRecords cleanup) {
        this.store = store;
        this.jobs = jobs;
        this.admissions = admissions;
        this.cleanup = cleanup;
    }

    Found under(String prefix) throws IOException {
        Map<UUID, List<String>> listed = new TreeMap<>();
        for (String key : store.list(prefix)) {
            Keys.jobOf(key)
                    .ifPresent(id ->
                            listed.computeIfAbsent(id, _ -> new ArrayList<>()).add(key));
        }
        listed.keySet().removeAll(admissions.reserved());
        List<String> givenUp = new ArrayList<>();
        for (List<UUID> ids : listed.keySet().stream()
                .gather(Gatherers.windowFixed(JOBS_A_QUERY))
                .toList()) {
            Map<UUID, Job> known =
                    jobs.findByIdIn(ids).stream().collect(Collectors.toMap(Job::id, Function.identity()));
            Map<UUID, List<String>> tombstones = cleanup.tombstones(ids);
            for (UUID id : ids) {
                List<String> keys = requireNonNull(listed.get(id));
                Job job = known.get(id);
                if (job != null) {
                    keys.removeIf(job.needs());
                }
                List<String> announced = job != null ? job.prefixes() : tombstones.get(id);
                if (announced != null && keys.stream().allMatch(key -> isKnown(key, id, announced))) {
                    givenUp.addAll(keys);
                    listed.remove(id);
                }
            }
        }
        return new Found(givenUp, listed);
    }

    private static boolean isKnown(String key, UUID job, List<String> announced) {
        return Keys.attemptOf(key) == 0
                || announced.stream().anyMatch(prefix -> key.startsWith(Keys.job(job) + prefix));
    }
}
