package spsr.common.job;

import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.springframework.dao.QueryTimeoutException;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import org.springframework.transaction.annotation.Transactional;

/** Makes jobs, in two steps: an id is reserved, and once the inputs are stored under it the job is admitted. */
@Component
public class Admissions {
    private final JdbcClient sql;
    private final JobRepository jobs;
    private final Quotas quotas;
    private final JobSettings jobSettings;

    Admissions(JdbcClient sql, JobRepository jobs, Quotas quotas, JobSettings jobSettings) {
        this.sql = sql;
        this.jobs = jobs;
        this.quotas = quotas;
        this.jobSettings = jobSettings;
    }

    public UUID reserve() {
        UUID id = UUID.randomUUID();
        sql.sql("insert into reservation values (?, now() + make_interval(secs => ?))")
                .params(id, JsonColumns.seconds(jobSettings.uploadTimeout()))
                .update();
        return id;
    }

    /** Gives a reservation up, with whatever was stored under it. */
    public void abandon(UUID id) {
        abandonWhere("job_id = ?", id);
    }

    public void abandonExpired() {
        abandonWhere("expires_at < now()");
    }

    /** Only for a process that knows that no other API exists. */
    public void abandonAll() {
        abandonWhere("true");
    }

    private void abandonWhere(String condition, Object... values) {
        sql.sql(CleanupRecords.withTombstones(
                        "delete from reservation where " + condition + " returning job_id, '{}'::text[]"))
                .params(values)
                .query()
                .listOfRows();
    }

    public Set<UUID> reserved() {
        return Set.copyOf(sql.sql("select job_id from reservation")
                .query((row, _) -> row.getObject(1, UUID.class))
                .list());
    }

    /** Queues the job. If the user already has one with its idempotency key, that one is returned instead. */
    @Transactional
    public Job admit(NewJob job) {
        quotas.lock(job.owner());
        Optional<Job> earlier = Optional.ofNullable(job.idempotencyKey())
                .flatMap(key -> jobs.findByOwnerAndIdempotencyKey(job.owner(), key));
        if (earlier.isPresent()) {
            return earlier.get();
        }
        quotas.check(job.owner(), job.inputBytes());
        if (sql.sql("delete from reservation where job_id = ?").param(job.id()).update() == 0) {
            throw new QueryTimeoutException("Storing the inputs took longer than SPSR_UPLOAD_TIMEOUT");
        }
        sql.sql("""
                insert into job (id, owner, name, status, options, inputs, understood, memory_bytes, input_bytes,
                                 idempotency_key, fingerprint)
                values (:id, :owner, :name, 'QUEUED', :options, :inputs, :understood, :memory, :bytes, :key, :print)
                """)
                .param("id", job.id())
                .param("owner", job.owner())
                .param("name", job.name())
                .param("options", JsonColumns.write(job.options()))
                .param("inputs", JsonColumns.write(job.inputs()))
                .param("understood", JsonColumns.write(job.understood()))
                .param("memory", job.understood().memoryBytes())
                .param("bytes", job.inputBytes())
                .param("key", job.idempotencyKey())
                .param("print", job.fingerprint())
                .update();
        return jobs.findById(job.id()).orElseThrow();
    }
}
