package spsr.common.job;

import java.util.Collection;
import java.util.List;
import java.util.UUID;
import org.springframework.jdbc.core.simple.JdbcClient;
import spsr.common.store.StoredFile;
import spsr.core.Inspection;
import spsr.core.Progress;

/**
 * One attempt's hold on a job. Each write is a single statement that is conditional on the attempt's id, so a
 * worker that freezes holds no lock, and one that wakes can change nothing. Each says whether the hold still stood.
 */
public final class Lease {
    private static final String HELD =
            " where id = :id and attempts = :attempt and attempt_id = :attemptId and status = 'EXECUTING' ";
    private static final String END = "ended_at = now(), lease_until = null, checkpoints = '[]'";

    private final Leases leases;
    private final UUID jobId;
    private final int attempt;
    private final UUID attemptId;
    private final long memoryBytes;

    Lease(Leases leases, UUID jobId, int attempt, UUID attemptId, long memoryBytes) {
        this.leases = leases;
        this.jobId = jobId;
        this.attempt = attempt;
        this.attemptId = attemptId;
        this.memoryBytes = memoryBytes;
    }

    public UUID jobId() {
        return jobId;
    }

    public int attempt() {
        return attempt;
    }

    public UUID attemptId() {
        return attemptId;
    }

    public long memoryBytes() {
        return memoryBytes;
    }

    /** Extends the lease, and records the progress and the iterations since the last renewal. */
    public boolean renew(JobProgress progress, Collection<String> warnings, List<Progress> iterations) {
        return fenced("""
                with held as (
                    update job set lease_until = now() + make_interval(secs => :lease), progress = :progress,
                        run_warnings = :warnings %s returning id),
                added as (
                    insert into job_iteration
                    select held.id, step.* from held, unnest(:iteration, :ratio, :norm, :change) step
                    on conflict (job_id, iteration) do update set residual_ratio = excluded.residual_ratio,
                        l1_norm = excluded.l1_norm, flux_change_jy = excluded.flux_change_jy)
                select id from held
                """.formatted(HELD))
                .param("lease", JsonColumns.seconds(leases.length()))
                .param("progress", JsonColumns.write(progress))
                .param("warnings", JsonColumns.write(warnings))
                .param(
                        "iteration",
                        iterations.stream().mapToInt(Progress::iteration).toArray())
                .param(
                        "ratio",
                        iterations.stream().mapToDouble(Progress::residualRatio).toArray())
                .param("norm", iterations.stream().mapToDouble(Progress::l1Norm).toArray())
                .param(
                        "change",
                        iterations.stream().mapToDouble(Progress::fluxChangeJy).toArray())
                .query(UUID.class)
                .optional()
                .isPresent();
    }

    /**
     * Must come before any object is written under a prefix of the job's folder. What lies elsewhere was written after
     * this database's last change, and is never taken for rubbish.
     */
    public boolean announce(String prefix) {
        return fenced("update job set prefixes = array_append(array_remove(prefixes, :prefix::text), :prefix::text)"
                                + HELD)
                        .param("prefix", prefix)
                        .update()
                == 1;
    }

    /** Points at these checkpoints, newest first. */
    public boolean pointAt(List<String> checkpoints) {
        return fenced("update job set checkpoints = :keys" + HELD)
                        .param("keys", JsonColumns.write(checkpoints))
                        .update()
                == 1;
    }

    public boolean complete(List<StoredFile> results, Inspection understood) {
        return ends(leave("status = 'COMPLETED', results = :results, result_bytes = :bytes, understood = :understood,"
                        + END)
                .param("results", JsonColumns.write(results))
                .param("bytes", results.stream().mapToLong(StoredFile::bytes).sum())
                .param("understood", JsonColumns.write(understood)));
    }

    /** Ends the job for a reason that another attempt would not mend. */
    public boolean fail(JobError error) {
        return ends(leave("status = 'ERROR', error = :error, " + END).param("error", JsonColumns.write(error)));
    }

    /**
     * Counts a crash, after which the job is tried again up to a limit.
     *
     * @param what a clause that says what happened
     */
    public boolean crash(String what, String remedy) {
        return ends(naming(leases.crash(HELD, what, remedy)));
    }

    /** Queues the job again at once. This does not count against its limit. */
    public boolean handBack() {
        return ends(leave("status = 'QUEUED', lease_until = null, published_at = null, due_at = now()"));
    }

    /**
     * Queues the job again with the reason as its warning. This does not count against its limit either, so the wait
     * doubles up to about four minutes: the job itself may be what fills the disk.
     */
    public boolean postpone(String reason) {
        return ends(leave("""
                        status = 'QUEUED', lease_until = null, published_at = null, run_warnings = :warnings,
                        due_at = now() + make_interval(secs => 2 ^ least(attempts, 8))
                        """).param("warnings", JsonColumns.write(List.of(reason))));
    }

    private boolean ends(JdbcClient.StatementSpec statement) {
        return leases.metrics().record(statement) == 1;
    }

    private JdbcClient.StatementSpec leave(String assignments) {
        return fenced("update job set " + assignments + HELD + JobMetrics.RETURNING);
    }

    private JdbcClient.StatementSpec fenced(String statement) {
        return naming(leases.sql().sql(statement));
    }

    private JdbcClient.StatementSpec naming(JdbcClient.StatementSpec statement) {
        return statement.param("id", jobId).param("attempt", attempt).param("attemptId", attemptId);
    }
}
