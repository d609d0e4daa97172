package spsr.common.upkeep;

import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import spsr.common.SettingException;

/** How often one process lists the whole store. */
@ConfigurationProperties("spsr")
record SweepSettings(@DefaultValue("1d") Duration fullSweepInterval) {
    SweepSettings {
        SettingException.requireAtLeast("SPSR_FULL_SWEEP_INTERVAL", fullSweepInterval, Duration.ofMillis(100));
    }
}
