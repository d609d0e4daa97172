package spsr.common.upkeep;

import java.time.Duration;
import org.springframework.boot.sql.init.dependency.DependsOnDatabaseInitialization;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Profile;
import org.springframework.core.env.Environment;
import spsr.common.CommonConfiguration;
import spsr.common.PeriodicTask;
import spsr.common.job.JobSettings;

@Configuration(proxyBeanMethods = false)
@Profile(CommonConfiguration.SERVICE)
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
    @Profile(CommonConfiguration.CLUSTER)
    @DependsOnDatabaseInitialization
    PeriodicTask owning(Ownership ownership) {
        return new PeriodicTask("bucket owner", ownership.interval(), ownership::renew);
    }

    @Bean
    PeriodicTask counting(QueueGauges gauges) {
        return new PeriodicTask("counts", Duration.ofSeconds(1), gauges::refresh);
    }
}
