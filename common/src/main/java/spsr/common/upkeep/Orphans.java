package spsr.common.upkeep;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import spsr.common.store.Keys;
import spsr.common.store.ObjectStore;

/** The objects that the database never knew. They may be users' results, so only an operator deletes them. */
@Component
public class Orphans {
    private final JdbcClient sql;
    private final ObjectStore store;
    private final SpareObjects spare;

    Orphans(JdbcClient sql, ObjectStore store, SpareObjects spare) {
        this.sql = sql;
        this.store = store;
        this.spare = spare;
    }

    /** Lists the whole store, and gives their keys by job. */
    public Map<UUID, List<String>> find() throws IOException {
        return spare.under(Keys.JOBS).orphans();
    }

    /** Deletes the orphans of these jobs, and brings the count up to date. */
    public void delete(Collection<UUID> jobs) throws IOException {
        Map<UUID, List<String>> found = find();
        for (UUID job : jobs) {
            for (String key : found.getOrDefault(job, List.of())) {
                store.delete(key);
            }
            found.remove(job);
        }
        record(found);
    }

    /** Keeps their jobs' ids and their number, for the metric, and gives that number. */
    long record(Map<UUID, List<String>> orphans) {
        long objects = orphans.values().stream().mapToLong(List::size).sum();
        sql.sql("""
                with found as (select unnest(:ids::uuid[]) as job_id),
                added as (insert into orphan select job_id from found on conflict do nothing),
                dropped as (delete from orphan where job_id not in (select job_id from found))
                update installation set orphaned_objects = :objects
                """)
                .param("ids", orphans.keySet().stream().map(UUID::toString).toArray(String[]::new))
                .param("objects", objects)
                .update();
        return objects;
    }
}
