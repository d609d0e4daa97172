package spsr.common.upkeep;

import java.time.Duration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import spsr.common.Chore;
import spsr.common.job.LifeSettings;

@Configuration(proxyBeanMethods = false)
class UpkeepConfiguration {
    @Bean
    Chore reaping(Reaper reaper) {
        return new Chore("leases", Duration.ofSeconds(1), reaper::reap);
    }

    @Bean
    Chore sweeping(Sweeper sweeper, LifeSettings life) {
        return new Chore("sweep", life.sweepInterval(), sweeper::sweep);
    }

    @Bean
    Chore counting(QueueGauges gauges) {
        return new Chore("census", Duration.ofSeconds(1), gauges::refresh);
    }
}
