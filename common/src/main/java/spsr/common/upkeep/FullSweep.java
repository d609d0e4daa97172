package spsr.common.upkeep;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import spsr.common.job.CleanupRecords;
import spsr.common.store.Keys;

/** The rare pass over the whole store, by whichever process first finds it due. It counts the orphans. */
@Component
class FullSweep {
    private static final Logger LOG = LoggerFactory.getLogger(FullSweep.class);

    /** A pass that failed, or whose process died, is made again after this long. */
    private static final Duration SECOND_TRY = Duration.ofMinutes(30);

    private final JdbcClient sql;
    private final Orphans orphans;
    private final Sweeper sweeper;
    private final CleanupRecords cleanup;
    private final SweepSettings settings;

    FullSweep(JdbcClient sql, Orphans orphans, Sweeper sweeper, CleanupRecords cleanup, SweepSettings settings) {
        this.sql = sql;
        this.orphans = orphans;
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
        Map<UUID, List<String>> found = sweeper.sweepUnder(Keys.JOBS);
        long objects = orphans.record(found);
        if (objects > 0) {
            LOG.warn(
                    "The object store holds {} objects of {} jobs that the database cannot account for. If this is an"
                            + " older state of the database, they may be users' results. They are kept, and 'spsr"
                            + " orphans' lists them.",
                    objects,
                    found.size());
        }
        cleanup.forgetOldTombstones();
        sql.sql("update installation set full_sweep_at = now() + ? * interval '1 ms'")
                .param(interval.toMillis())
                .update();
    }

    private boolean take(Duration time) {
        return sql.sql(
                                "update installation set full_sweep_at = now() + ? * interval '1 ms' where full_sweep_at <= now()")
                        .param(time.toMillis())
                        .update()
                > 0;
    }
}
