package spsr.common.upkeep;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import spsr.common.job.CleanupRecords;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;

/** The rare pass over the whole store, by whichever process first finds it due. It alone deletes orphans. */
@Component
class FullSweep {
    private static final Logger LOG = LoggerFactory.getLogger(FullSweep.class);

    /** A pass that failed, or whose process died, is made again after this long. */
    private static final Duration SECOND_TRY = Duration.ofMinutes(30);

    private final JdbcClient sql;
    private final ObjectStore store;
    private final Sweeper sweeper;
    private final CleanupRecords cleanup;
    private final SweepSettings settings;

    FullSweep(JdbcClient sql, ObjectStore store, Sweeper sweeper, CleanupRecords cleanup, SweepSettings settings) {
        this.sql = sql;
        this.store = store;
        this.sweeper = sweeper;
        this.cleanup = cleanup;
        this.settings = settings;
    }

    void makeDue() {
        sql.sql("update installation set full_sweep_at = now()").update();
    }

    void runIfDue() throws IOException {
        Duration interval = settings.fullSweepInterval();
        if (!take(interval.compareTo(SECOND_TRY) < 0 ? interval : SECOND_TRY)) {
            return;
        }
        Map<UUID, List<String>> orphans = sweeper.sweepUnder(Keys.JOBS);
        List<UUID> expired = recordAndFindExpired(orphans.keySet());
        if (!expired.isEmpty() && storeIsOursAlone()) {
            for (UUID id : expired) {
                delete(id, requireNonNull(orphans.remove(id)));
            }
        }
        long kept = orphans.values().stream().mapToLong(List::size).sum();
        if (kept > 0) {
            LOG.warn(
                    "The object store holds {} objects of {} jobs that the database cannot account for. They are kept"
                            + " for SPSR_ORPHAN_RETENTION. If this is an older copy of the database, go back to the"
                            + " newest, or copy them out; the table 'orphan' has their ids.",
                    kept,
                    orphans.size());
        }
        cleanup.forgetOldTombstones();
        sql.sql("update installation set orphaned_objects = ?, full_sweep_at = now() + ? * interval '1 ms'")
                .params(kept, interval.toMillis())
                .update();
    }

    private boolean take(Duration time) {
        return sql.sql(
                                "update installation set full_sweep_at = now() + ? * interval '1 ms' where full_sweep_at <= now()")
                        .param(time.toMillis())
                        .update()
                > 0;
    }

    /** The time counts from when an orphan was first found, because an object's own date says nothing of the slip. */
    private List<UUID> recordAndFindExpired(Collection<UUID> orphans) {
        return sql.sql("""
                with found as (select unnest(:ids::uuid[]) as job_id),
                added as (insert into orphan select job_id from found on conflict do nothing),
                dropped as (delete from orphan where job_id not in (select job_id from found))
                select job_id from orphan join found using (job_id) where found_at < now() - :kept * interval '1 ms'
                """)
                .param("ids", orphans.stream().map(UUID::toString).toArray(String[]::new))
                .param("kept", settings.orphanRetention().toMillis())
                .query((row, _) -> row.getObject(1, UUID.class))
                .list();
    }

    private boolean storeIsOursAlone() throws IOException {
        String own = Keys.mark(
                sql.sql("select id from installation").query(UUID.class).single());
        List<String> marks = store.list(Keys.INSTALLATIONS);
        if (!marks.equals(List.of(own))) {
            LOG.warn(
                    "Another database has used this object store, so no orphans are removed. It has the marks {}."
                            + " If the others' jobs may be deleted, delete all but {}",
                    marks,
                    own);
        }
        return marks.equals(List.of(own));
    }

    private void delete(UUID id, List<String> keys) throws IOException {
        LOG.warn("Deleting {} orphaned objects of job {}, after SPSR_ORPHAN_RETENTION", keys.size(), id);
        for (String key : keys) {
            store.delete(key);
        }
        sql.sql("delete from orphan where job_id = ?").param(id).update();
    }
}
