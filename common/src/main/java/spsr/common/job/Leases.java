package spsr.common.job;

import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Gives queued jobs to workers, and takes them back from workers that have fallen silent. */
@Component
public class Leases {
    /** Counts a crash: the job is queued again after a back-off, or ends once the limit is reached. */
    private static final String CRASH = """
            update job set failures = failures + 1, lease_until = null, published_at = null,
                due_at = now() + make_interval(secs => least(:delay * 2 ^ least(failures, 30), 300)),
                status      = case when failures + 1 < :limit then 'QUEUED' else 'ERROR' end,
                ended_at    = case when failures + 1 < :limit then null else now() end,
                error       = case when failures + 1 < :limit then null else :error end,
                checkpoints = case when failures + 1 < :limit then checkpoints else '[]' end
            """;

    private final JdbcClient sql;
    private final JobMetrics metrics;
    private final JobSettings jobSettings;

    Leases(JdbcClient sql, JobMetrics metrics, JobSettings jobSettings) {
        this.sql = sql;
        this.metrics = metrics;
        this.jobSettings = jobSettings;
    }

    /**
     * Claims the next job that fits in this much memory. Users take turns: first comes the one with the fewest running
     * jobs, then the one who was served longest ago. A locked row is waited for, not skipped: the publisher holds it just as
     * the job's message arrives.
     */
    public Optional<Lease> claim(long memoryBytes) {
        return sql.sql("""
                with running as (select owner, count(*) as jobs from job where status = 'EXECUTING' group by owner),
                next as materialized (
                    select id, owner from job left join running using (owner) left join turn using (owner)
                    where status = 'QUEUED' and due_at <= now() and memory_bytes <= :memory
                    order by running.jobs nulls first, served_at nulls first, created_at
                    limit 1 for no key update of job),
                served as (
                    insert into turn select owner, now() from next
                    on conflict (owner) do update set served_at = excluded.served_at)
                update job set status = 'EXECUTING', attempts = attempts + 1, attempt_id = gen_random_uuid(),
                    started_at = coalesce(started_at, now()), lease_until = now() + make_interval(secs => :lease)
                from next where job.id = next.id
                returning job.id, attempts, attempt_id, memory_bytes
                """)
                .param("memory", memoryBytes)
                .param("lease", JsonColumns.seconds(jobSettings.lease()))
                .query((row, _) -> new Lease(
                        this,
                        row.getObject(1, UUID.class),
                        row.getInt(2),
                        row.getObject(3, UUID.class),
                        row.getLong(4)))
                .optional();
    }

    /** Counts a crash for each job whose lease has run out, and gives how many there were. */
    public int reclaimExpired() {
        return reclaim("lease_until < now()");
    }

    /** The same for every running job. Only for a process that knows that no other worker exists. */
    public int reclaimAll() {
        return reclaim("true");
    }

    /** Starts every lease afresh. */
    public void extendAll() {
        sql.sql("update job set lease_until = now() + make_interval(secs => ?) where status = 'EXECUTING'")
                .param(JsonColumns.seconds(jobSettings.lease()))
                .update();
    }

    private int reclaim(String condition) {
        return metrics.record(crash(
                "where id in (select id from job where status = 'EXECUTING' and %s for update skip locked)"
                        .formatted(condition),
                "its worker died or stopped answering",
                "See whether the workers are being killed, for example for their memory. Then retry the job."));
    }

    JdbcClient.StatementSpec crash(String where, String what, String remedy) {
        String cause = "The job failed %d times, which is the limit. The last time, %s."
                .formatted(jobSettings.maxAttempts(), what);
        return sql.sql(CRASH + where + JobMetrics.RETURNING)
                .param("delay", JsonColumns.seconds(jobSettings.retryDelay()))
                .param("limit", jobSettings.maxAttempts())
                .param("error", JsonColumns.write(new JobError(null, cause, remedy)));
    }

    JdbcClient sql() {
        return sql;
    }

    JobMetrics metrics() {
        return metrics;
    }

    Duration length() {
        return jobSettings.lease();
    }
}
