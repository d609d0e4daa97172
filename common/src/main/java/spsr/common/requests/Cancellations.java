package spsr.common.requests;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import spsr.common.job.JobSettings;

/**
 * The idempotency keys whose submissions were cancelled. Each is a reservation with nothing under it, so every API sees
 * it, and it lasts as long as a submission can be under way.
 */
@Component
class Cancellations {
    private final JdbcClient sql;
    private final JobSettings settings;

    Cancellations(JdbcClient sql, JobSettings settings) {
        this.sql = sql;
        this.settings = settings;
    }

    void add(String owner, String key) {
        sql.sql("insert into reservation values (?, now() + make_interval(secs => ?)) on conflict do nothing")
                .params(id(owner, key), settings.uploadTimeout().toSeconds())
                .update();
    }

    boolean holds(String owner, @Nullable String key) {
        return key != null
                && sql.sql("select exists (select from reservation where job_id = ?)")
                        .param(id(owner, key))
                        .query(Boolean.class)
                        .single();
    }

    static UsageException refusal() {
        return new UsageException(
                UsageException.Kind.WRONG_STATUS,
                JobService.IDEMPOTENCY_KEY,
                "The submission with this key was cancelled.",
                "Use a new key for a new request.");
    }

    /** A key has no line break, so no two pairs give one text. */
    private static UUID id(String owner, String key) {
        return UUID.nameUUIDFromBytes((owner + "\n" + key).getBytes(UTF_8));
    }
}
