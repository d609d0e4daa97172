package spsr.common.job;

import java.util.List;
import java.util.UUID;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The jobs that wait, and which of them have a confirmed message. */
@Component
public class Backlog {
    /**
     * The whole installation at a glance.
     *
     * @param oldestSeconds how long the job that has been due longest has waited; 0 with none
     */
    public record Counts(double queued, double oldestSeconds, double running, double workers, double orphanedObjects) {}

    private final JdbcClient sql;

    Backlog(JdbcClient sql) {
        this.sql = sql;
    }

    public List<UUID> unpublished() {
        return due("published_at is null");
    }

    /** Jobs whose message should have brought a worker by now, if one is free. */
    public List<UUID> overdue() {
        return due("published_at < now() - interval '3 seconds'");
    }

    public void markPublished(UUID id) {
        sql.sql("update job set published_at = now() where id = ? and status = 'QUEUED'")
                .param(id)
                .update();
    }

    public Counts counts() {
        return sql.sql("""
                select count(*), greatest(extract(epoch from now() - min(due_at)), 0),
                    (select count(*) from job where status = 'EXECUTING'),
                    (select count(*) from worker where alive_until > now()),
                    (select max(orphaned_objects) from installation)
                from job where status = 'QUEUED'
                """)
                .query((row, _) -> new Counts(
                        row.getDouble(1), row.getDouble(2), row.getDouble(3), row.getDouble(4), row.getDouble(5)))
                .single();
    }

    private List<UUID> due(String condition) {
        return sql.sql("select id from job where status = 'QUEUED' and due_at <= now() and " + condition
                        + " order by published_at, created_at limit 100")
                .query((row, _) -> row.getObject(1, UUID.class))
                .list();
    }
}
