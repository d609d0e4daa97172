package spsr.common;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;
import spsr.core.Limits;

/**
 * What one request and one user may ask for.
 *
 * @param uploadSize of all files of a request together, and of each one after decompression
 * @param storedSize of one user's inputs and results; no limit when absent
 */
@ConfigurationProperties("spsr.max")
public record LimitSettings(
        @DefaultValue("4GB") DataSize uploadSize,
        @DefaultValue("4096") int nside,
        @DefaultValue("200000") int sources,
        @DefaultValue("1000") int queuedJobs,
        @Nullable DataSize storedSize) {
    public LimitSettings {
        SettingException.requirePositive("SPSR_MAX_UPLOAD_SIZE", uploadSize.toBytes());
        SettingException.requirePositive("SPSR_MAX_NSIDE", nside);
        SettingException.requirePositive("SPSR_MAX_SOURCES", sources);
        SettingException.requirePositive("SPSR_MAX_QUEUED_JOBS", queuedJobs);
    }

    public Limits ofInputs() {
        return new Limits(uploadSize.toBytes(), nside, sources);
    }
}
