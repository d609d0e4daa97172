package spsr.common.job;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import spsr.common.SettingException;

/**
 * The times and counts of a job's jobSettings.
 *
 * @param lease how long a silent worker keeps its job
 * @param maxAttempts how many attempts may crash before the job ends in an error
 * @param retryDelay the wait after the first crash, which doubles with each further one
 * @param uploadTimeout how long the API may take to move a received upload into the object store
 * @param retention how long an ended job is kept; for ever when absent
 */
@ConfigurationProperties("spsr")
public record JobSettings(
        @DefaultValue("30s") Duration lease,
        @DefaultValue("5") int maxAttempts,
        @DefaultValue("1s") Duration retryDelay,
        @DefaultValue("1h") Duration uploadTimeout,
        @DefaultValue("1m") Duration sweepInterval,
        @DefaultValue("60s") Duration checkpointInterval,
        @Nullable Duration retention) {
    public JobSettings {
        SettingException.requireAtLeast("SPSR_LEASE", lease, Duration.ofSeconds(1));
        SettingException.requirePositive("SPSR_MAX_ATTEMPTS", maxAttempts);
        SettingException.requireAtLeast("SPSR_RETRY_DELAY", retryDelay, Duration.ZERO);
        SettingException.requireAtLeast("SPSR_UPLOAD_TIMEOUT", uploadTimeout, Duration.ofSeconds(1));
        SettingException.requireAtLeast("SPSR_SWEEP_INTERVAL", sweepInterval, Duration.ofMillis(100));
        SettingException.requireAtLeast("SPSR_CHECKPOINT_INTERVAL", checkpointInterval, Duration.ofMillis(1));
        if (retention != null) {
            SettingException.requireAtLeast("SPSR_RETENTION", retention, Duration.ofSeconds(1));
        }
    }
}
