package spsr.common.job;

import java.util.UUID;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import spsr.common.Sizes;

/** The workers that are alive, and how much memory each has for jobs. */
@Component
public class WorkerRegistry {
    private record Oversized(UUID id, long needs, long largest) {}

    private final JdbcClient sql;
    private final JobMetrics metrics;
    private final JobSettings jobSettings;

    WorkerRegistry(JdbcClient sql, JobMetrics metrics, JobSettings jobSettings) {
        this.sql = sql;
        this.metrics = metrics;
        this.jobSettings = jobSettings;
    }

    /** Says that a worker is alive, for the length of a lease. */
    public void report(UUID worker, long memoryBytes) {
        sql.sql("""
                with gone as (delete from worker where alive_until < now() - interval '1 hour' and id <> :id)
                insert into worker values (:id, :memory, now() + make_interval(secs => :lease))
                on conflict (id) do update set alive_until = excluded.alive_until
                """)
                .param("id", worker)
                .param("memory", memoryBytes)
                .param("lease", JsonColumns.seconds(jobSettings.lease()))
                .update();
    }

    public void leave(UUID worker) {
        sql.sql("delete from worker where id = ?").param(worker).update();
    }

    /** Forgets every worker. Only for a process that knows that no other worker exists. */
    public void clear() {
        sql.sql("delete from worker").update();
    }

    /**
     * Ends the queued jobs that no living worker could hold. A job that has run before is left to wait, because the
     * larger worker that it ran on may only have been pre-empted.
     */
    public void refuseOversized() {
        sql.sql("""
                select id, memory_bytes, largest
                from job, (select max(memory_bytes) as largest from worker where alive_until > now()) workers
                where status = 'QUEUED' and memory_bytes > largest
                    and (started_at is null or due_at < now() - 20 * make_interval(secs => ?))
                """)
                .param(JsonColumns.seconds(jobSettings.lease()))
                .query((row, _) -> new Oversized(row.getObject(1, UUID.class), row.getLong(2), row.getLong(3)))
                .list()
                .forEach(this::refuse);
    }

    private void refuse(Oversized job) {
        JobError error = new JobError(
                null,
                "The job needs about %s of memory, and the largest worker has %s for jobs."
                        .formatted(Sizes.inWords(job.needs()), Sizes.inWords(job.largest())),
                "Start a worker with a larger heap (-Xmx in SPSR_JAVA_OPTS) and retry the job, or lower lmax.");
        metrics.record(sql.sql("""
                        update job set status = 'ERROR', ended_at = now(), checkpoints = '[]', error = ?
                        where id = ? and status = 'QUEUED'
                        """ + JobMetrics.RETURNING).params(JsonColumns.write(error), job.id()));
    }
}
