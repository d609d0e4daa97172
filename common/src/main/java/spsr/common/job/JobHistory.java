package spsr.common.job;

import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import spsr.core.Progress;

/** The iterations of a job, which are there while it still runs. */
@Component
public class JobHistory {
    private final JdbcClient sql;

    JobHistory(JdbcClient sql) {
        this.sql = sql;
    }

    /** Rows past the job's current iteration are an earlier attempt's, and are left out. */
    public List<Progress> after(Job job, int iteration, int limit) {
        return sql.sql("""
                select iteration, residual_ratio, l1_norm, flux_change_jy from job_iteration
                where job_id = ? and iteration > ? and iteration <= ? order by iteration limit ?
                """)
                .params(job.id(), iteration, job.progress().iteration(), limit)
                .query((row, _) -> new Progress(row.getInt(1), row.getDouble(2), row.getDouble(3), row.getDouble(4)))
                .list();
    }
}
