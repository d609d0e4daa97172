package spsr.worker;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;
import spsr.common.SettingException;

/**
 * How a worker works.
 *
 * @param slots how many jobs it runs at once; each uses every core
 * @param memory the heap that its jobs may take together
 * @param pollInterval how often a free slot looks for a job when no message comes
 * @param patience how long an attempt waits for the database or the object store before it counts as a crash
 * @param shutdownTimeout how long SIGTERM waits for a checkpoint
 */
@ConfigurationProperties("spsr.worker")
record WorkerSettings(
        @DefaultValue("1") int slots,
        @Nullable DataSize memory,
        @DefaultValue("10s") Duration pollInterval,
        @DefaultValue("10m") Duration patience,
        @DefaultValue("60s") Duration shutdownTimeout) {
    /** What the framework itself keeps on the heap. */
    private static final long OWN_BYTES = 96L << 20;

    /** The rest is room for the collector, and for an estimate that is too low. */
    private static final double SHARE_FOR_JOBS = 0.85;

    WorkerSettings {
        SettingException.requirePositive("SPSR_WORKER_SLOTS", slots);
        SettingException.requireAtLeast("SPSR_WORKER_POLL_INTERVAL", pollInterval, Duration.ofMillis(100));
    }

    long memoryBytes() {
        return memory != null
                ? memory.toBytes()
                : (long) (Math.max(0, Runtime.getRuntime().maxMemory() - OWN_BYTES) * SHARE_FOR_JOBS);
    }
}
