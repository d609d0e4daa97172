package spsr.common.job;

import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import org.springframework.transaction.annotation.Transactional;

/** What a job's owner, or the retention time, does to it. A running attempt finds out at its next write. */
@Component
public class JobControl {
    private final JdbcClient sql;
    private final Quotas quotas;
    private final JobMetrics metrics;

    JobControl(JdbcClient sql, Quotas quotas, JobMetrics metrics) {
        this.sql = sql;
        this.quotas = quotas;
        this.metrics = metrics;
    }

    /** Ends a job that is queued or running, and says whether it was. */
    public boolean abort(UUID id) {
        return metrics.record(sql.sql("""
                        update job set status = 'ABORTED', ended_at = now(), lease_until = null, checkpoints = '[]'
                        where id = ? and status in ('QUEUED', 'EXECUTING')
                        """ + JobMetrics.RETURNING).param(id)) > 0;
    }

    /** Queues a job that failed or was aborted, to run from the start, and says whether it was such a one. */
    @Transactional
    public boolean retry(UUID id, String owner) {
        quotas.lock(owner);
        quotas.checkQueue(owner);
        boolean queued = sql.sql("""
                        update job set status = 'QUEUED', failures = 0, due_at = now(), published_at = null,
                            started_at = null, ended_at = null, error = null, progress = null, run_warnings = '[]'
                        where id = ? and status in ('ERROR', 'ABORTED')
                        """).param(id).update() == 1;
        if (queued) {
            sql.sql("delete from job_iteration where job_id = ?").param(id).update();
        }
        return queued;
    }

    /** Gives up all that lies in the job's folder, since its owner asks for that. */
    public void delete(UUID id) {
        sql.sql(CleanupRecords.withTombstones("delete from job where id = ? returning id, array['']"))
                .param(id)
                .query()
                .listOfRows();
    }

    /** Deletes the jobs that ended longer ago than this, and gives their ids. */
    public List<UUID> expire(Duration retention) {
        return sql.sql(CleanupRecords.withTombstones(
                        "delete from job where ended_at < now() - make_interval(secs => ?) returning id, prefixes"))
                .param(JsonColumns.seconds(retention))
                .query((row, _) -> row.getObject(1, UUID.class))
                .list();
    }
}
