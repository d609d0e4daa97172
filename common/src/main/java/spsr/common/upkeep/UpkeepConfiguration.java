package spsr.common.upkeep;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import org.springframework.boot.flyway.autoconfigure.FlywayMigrationStrategy;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.core.simple.JdbcClient;
import spsr.common.CommonConfiguration;
import spsr.common.PeriodicTask;
import spsr.common.job.JobSettings;
import spsr.common.store.ObjectStore;
import spsr.common.store.Scratch;

@Configuration(proxyBeanMethods = false)
class UpkeepConfiguration {
    @Bean
    PeriodicTask expiringLeases(LeaseExpiry expiry) {
        return new PeriodicTask("leases", Duration.ofSeconds(1), expiry::reclaim);
    }

    @Bean
    PeriodicTask sweeping(Sweeper sweeper, JobSettings jobSettings) {
        return new PeriodicTask("sweep", jobSettings.sweepInterval(), sweeper::sweepChanges);
    }

    /** A restored database should be noticed at once. Workers come and go too often for their start to count. */
    @Bean
    PeriodicTask fullSweeping(FullSweep sweep, JobSettings jobSettings, Environment settings) {
        if (!settings.matchesProfiles("worker")) {
            sweep.makeDue();
        }
        return new PeriodicTask("full sweep", jobSettings.sweepInterval(), sweep::runIfDue);
    }

    @Bean
    FlywayMigrationStrategy pairedMigration(ObjectStore store, Scratch scratch, Environment settings) {
        return flyway -> {
            Pairing pairing = new Pairing(
                    JdbcClient.create(flyway.getConfiguration().getDataSource()),
                    store,
                    settings.matchesProfiles(CommonConfiguration.ONE_MACHINE)
                            ? "--data-dir"
                            : "SPRING_DATASOURCE_URL or SPSR_S3_BUCKET",
                    settings.getProperty("spsr.adopt-store", ""));
            try {
                pairing.establish(flyway::migrate, scratch);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        };
    }

    @Bean
    PeriodicTask counting(QueueGauges gauges) {
        return new PeriodicTask("counts", Duration.ofSeconds(1), gauges::refresh);
    }
}
