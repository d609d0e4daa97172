package spsr.common.job;

import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import org.springframework.util.unit.DataSize;
import spsr.common.LimitSettings;
import spsr.common.Sizes;

/** Each user's limits. */
@Component
public class Quotas {
    private final JdbcClient sql;
    private final LimitSettings limits;

    Quotas(JdbcClient sql, LimitSettings limits) {
        this.sql = sql;
        this.limits = limits;
    }

    /** Refuses one more job with inputs of this size, if it would take the user past a limit. */
    public void check(String owner, long inputBytes) {
        checkQueue(owner);
        DataSize allowed = limits.storedSize();
        if (allowed == null) {
            return;
        }
        long stored = sql.sql("select coalesce(sum(input_bytes + result_bytes), 0) from job where owner = ?")
                .param(owner)
                .query(Long.class)
                .single();
        if (stored + inputBytes > allowed.toBytes()) {
            throw new QuotaException(
                    "Your jobs hold %s, and this one would take them past the limit of %s."
                            .formatted(Sizes.inWords(stored), Sizes.inWords(allowed.toBytes())),
                    "Delete jobs that you no longer need, or have SPSR_MAX_STORED_SIZE raised.");
        }
    }

    void checkQueue(String owner) {
        long queued = sql.sql("select count(*) from job where status = 'QUEUED' and owner = ?")
                .param(owner)
                .query(Long.class)
                .single();
        if (queued >= limits.queuedJobs()) {
            throw new QuotaException(
                    "You have %d queued jobs, and the limit is %d.".formatted(queued, limits.queuedJobs()),
                    "Wait until one has started, or abort one.");
        }
    }

    /** Holds the user's other submissions back until this transaction ends, so that two cannot take the last place. */
    void lock(String owner) {
        sql.sql("select pg_advisory_xact_lock(hashtextextended(?, 0))")
                .param(owner)
                .query()
                .singleRow();
    }
}
