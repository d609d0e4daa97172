package spsr.common.job;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Counts and logs the ends of attempts, in the one process whose statement made the change. */
@Component
class JobMetrics {
    /** Ends a statement that is passed to {@link #record}. */
    static final String RETURNING =
            " returning id, status, attempts, coalesce(extract(epoch from now() - started_at), 0) * 1000";

    private static final Logger LOG = LoggerFactory.getLogger(JobMetrics.class);

    private record Change(String id, JobStatus status, int attempt, Duration sinceStart) {}

    private final Map<JobStatus, Timer> durations;
    private final Counter retries;

    JobMetrics(MeterRegistry registry) {
        durations = Stream.of(JobStatus.values())
                .filter(JobStatus::hasEnded)
                .collect(Collectors.toMap(status -> status, status -> duration(status, registry)));
        retries = Counter.builder("spsr.job.retries")
                .description("Attempts that crashed or were handed back, after which the job was queued again")
                .register(registry);
    }

    /** Runs a statement that takes jobs out of their status, and gives how many it changed. */
    int record(JdbcClient.StatementSpec statement) {
        List<Change> changes = statement
                .query((row, _) -> new Change(
                        row.getString(1), JobStatus.valueOf(row.getString(2)), row.getInt(3), Duration.ofMillis((long)
                                row.getDouble(4))))
                .list();
        changes.forEach(this::record);
        return changes.size();
    }

    private void record(Change change) {
        if (change.status().hasEnded()) {
            requireNonNull(durations.get(change.status())).record(change.sinceStart());
        } else {
            retries.increment();
        }
        LOG.info("Job {} is {} after attempt {}", change.id(), change.status(), change.attempt());
    }

    private static Timer duration(JobStatus status, MeterRegistry registry) {
        return Timer.builder("spsr.job.duration")
                .description("From a job's first start to its end")
                .tag("outcome", status.name().toLowerCase(Locale.ROOT))
                .serviceLevelObjectives(IntStream.of(1, 3, 10, 30, 100, 300, 1000, 3000, 10_000)
                        .mapToObj(Duration::ofSeconds)
                        .toArray(Duration[]::new))
                .register(registry);
    }
}
