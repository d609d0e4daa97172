package spsr.common.job;

import java.time.OffsetDateTime;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** What changes leave for the sweep: the jobs that may have objects to spare, and the tombstones of removed ones. */
@Component
public class CleanupRecords {
    /** A job that one process has taken to tidy. If that process dies, another takes it after this time. */
    public record Pending(UUID id, OffsetDateTime takenUntil) {}

    private final JdbcClient sql;

    CleanupRecords(JdbcClient sql) {
        this.sql = sql;
    }

    /** Makes a deletion that returns an id and the prefixes that it gives up leave these records, and return the ids. */
    static String withTombstones(String deletion) {
        return """
                with gone (id, prefixes) as (%s),
                buried as (insert into tombstone (job_id, prefixes) select id, prefixes from gone on conflict do nothing)
                insert into untidy select id from gone
                on conflict (job_id) do update set due_at = excluded.due_at returning job_id
                """.formatted(deletion);
    }

    public void request(UUID id) {
        sql.sql("insert into untidy values (?) on conflict (job_id) do update set due_at = excluded.due_at")
                .param(id)
                .update();
    }

    public List<Pending> takePending(int most) {
        return sql.sql("""
                with next as materialized (
                    select job_id from untidy where due_at <= now() order by due_at limit ? for update skip locked)
                update untidy set due_at = now() + interval '1 minute' from next where untidy.job_id = next.job_id
                returning untidy.job_id, due_at
                """)
                .param(most)
                .query((row, _) -> new Pending(row.getObject(1, UUID.class), row.getObject(2, OffsetDateTime.class)))
                .list();
    }

    /** A job that has changed again since it was taken stays pending. */
    public void finish(Pending job) {
        sql.sql("delete from untidy where job_id = ? and due_at = ?")
                .params(job.id(), job.takenUntil())
                .update();
    }

    /** Those of these jobs that the service has removed, each with the prefixes that were given up. */
    public Map<UUID, List<String>> tombstones(Collection<UUID> ids) {
        return sql
                .sql("select job_id, prefixes from tombstone where job_id in (:ids)")
                .param("ids", ids)
                .query((row, _) -> Map.entry(row.getObject(1, UUID.class), List.of((String[])
                        row.getArray(2).getArray())))
                .list()
                .stream()
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
    }

    /** A tombstone outlasts any worker that could still write for its job. Call this only after a full sweep. */
    public void forgetOldTombstones() {
        sql.sql("delete from tombstone where made_at < now() - interval '7 days'")
                .update();
    }
}
