package spsr.common.upkeep;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import org.springframework.stereotype.Component;
import spsr.common.job.Backlog;

/** The state of the whole installation, as gauges. A scrape never waits for the database. */
@Component
class QueueGauges {
    private static final Backlog.Counts UNKNOWN =
            new Backlog.Counts(Double.NaN, Double.NaN, Double.NaN, Double.NaN, Double.NaN);

    private final Backlog backlog;
    private volatile Backlog.Counts counts = UNKNOWN;

    QueueGauges(Backlog backlog, MeterRegistry registry) {
        this.backlog = backlog;
        Gauge.builder("spsr.queue.depth", () -> counts.queued())
                .description("Jobs that are queued")
                .register(registry);
        Gauge.builder("spsr.queue.age", () -> counts.oldestSeconds())
                .description("How long the oldest queued job has waited")
                .baseUnit("seconds")
                .register(registry);
        Gauge.builder("spsr.jobs.running", () -> counts.running())
                .description("Jobs that are executing")
                .register(registry);
        Gauge.builder("spsr.orphaned.objects", () -> counts.orphanedObjects())
                .description("Objects that the database cannot account for, at the last full sweep")
                .register(registry);
        Gauge.builder("spsr.workers", () -> counts.workers())
                .description("Workers that have reported within one lease")
                .register(registry);
    }

    void refresh() {
        try {
            counts = backlog.counts();
        } catch (RuntimeException e) {
            counts = UNKNOWN;
            throw e;
        }
    }
}
