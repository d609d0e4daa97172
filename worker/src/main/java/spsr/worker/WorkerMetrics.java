package spsr.worker;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import spsr.common.job.JobProgress;

/** The solver's gauges for each running job, and the cost of checkpoints. */
@Component
class WorkerMetrics {
    /** Removes a job's gauges when it is closed. */
    record Watch(MeterRegistry registry, List<Gauge> gauges) implements AutoCloseable {
        @Override
        public void close() {
            gauges.forEach(registry::remove);
        }
    }

    private final MeterRegistry registry;
    private final Timer checkpointTime;
    private final DistributionSummary checkpointSize;
    private final Counter checkpointFailures;

    WorkerMetrics(MeterRegistry registry) {
        this.registry = registry;
        checkpointTime = Timer.builder("spsr.checkpoint.duration")
                .description("From the solver's pause until the checkpoint is stored and pointed at")
                .register(registry);
        checkpointSize = DistributionSummary.builder("spsr.checkpoint.size")
                .description("The size of a checkpoint")
                .baseUnit("bytes")
                .register(registry);
        checkpointFailures = Counter.builder("spsr.checkpoint.failures")
                .description("Checkpoints that could not be stored")
                .register(registry);
    }

    Watch watch(UUID job, Supplier<JobProgress> progress) {
        return new Watch(
                registry,
                List.of(
                        gauge(
                                job,
                                "iteration",
                                "The last iteration",
                                () -> progress.get().iteration()),
                        gauge(
                                job,
                                "residual.ratio",
                                "Chi-squared per pixel, or over its bound for the sparse prior",
                                () -> orNaN(progress.get().residualRatio())),
                        gauge(
                                job,
                                "l1.norm",
                                "The cost that is minimised",
                                () -> orNaN(progress.get().l1Norm())),
                        gauge(
                                job,
                                "flux.change.jy",
                                "The rms change of the fluxes",
                                () -> orNaN(progress.get().fluxChange()))));
    }

    void checkpointed(Duration time, long bytes) {
        checkpointTime.record(time);
        checkpointSize.record((double) bytes);
    }

    void checkpointFailed() {
        checkpointFailures.increment();
    }

    /** Prometheus keeps the label "job" for itself. */
    private Gauge gauge(UUID job, String name, String description, Supplier<Number> value) {
        return Gauge.builder("spsr.solver." + name, value)
                .description(description)
                .tag("job_id", job.toString())
                .register(registry);
    }

    private static double orNaN(@Nullable Double value) {
        return value == null ? Double.NaN : value;
    }
}
