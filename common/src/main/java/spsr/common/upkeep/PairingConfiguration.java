package spsr.common.upkeep;

import java.io.IOException;
import java.io.UncheckedIOException;
import javax.sql.DataSource;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.flyway.autoconfigure.FlywayMigrationStrategy;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;
import org.springframework.context.annotation.Profile;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.core.simple.JdbcClient;
import spsr.common.CommonConfiguration;
import spsr.common.job.JobSettings;
import spsr.common.store.ObjectStore;
import spsr.common.store.S3Store;
import spsr.common.store.Scratch;

/** These come before the migrations, so they cannot use the framework's JdbcClient, which waits for those. */
@Configuration(proxyBeanMethods = false)
class PairingConfiguration {
    @Bean
    @Profile(CommonConfiguration.CLUSTER)
    Ownership ownership(DataSource database, S3Store bucket, Scratch scratch, JobSettings jobSettings) {
        return new Ownership(JdbcClient.create(database), bucket, scratch, jobSettings.lease());
    }

    @Bean
    @Primary
    @Profile(CommonConfiguration.CLUSTER)
    ObjectStore ownedStore(S3Store bucket, Ownership ownership) {
        return new OwnedStore(bucket, ownership);
    }

    @Bean
    HealthIndicator storeHealthIndicator(ObjectStore store) {
        return () -> (store.isOurs() ? Health.up() : Health.down()).build();
    }

    @Bean
    FlywayMigrationStrategy pairedMigration(
            ObjectStore store, Scratch scratch, ObjectProvider<Ownership> ownership, Environment settings) {
        return flyway -> {
            Pairing pairing = new Pairing(
                    JdbcClient.create(flyway.getConfiguration().getDataSource()),
                    store,
                    settings.matchesProfiles(CommonConfiguration.ONE_MACHINE)
                            ? "--data-dir"
                            : "SPRING_DATASOURCE_URL or SPSR_S3_BUCKET",
                    settings.getProperty("spsr.adopt-store", ""),
                    ownership.getIfAvailable());
            try {
                pairing.establish(flyway::migrate, scratch);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        };
    }
}
