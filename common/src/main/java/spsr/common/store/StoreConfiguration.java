package spsr.common.store;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Profile;
import org.springframework.core.env.Environment;
import org.springframework.util.unit.DataSize;
import spsr.common.CommonConfiguration;
import spsr.common.SettingException;

@Configuration(proxyBeanMethods = false)
class StoreConfiguration {
    private static final String SCRATCH = "${spsr.scratch-dir:${java.io.tmpdir}}";

    @Bean
    @Profile(CommonConfiguration.ONE_MACHINE)
    FolderStore folderStore(@Value("${spsr.store-dir}") String folder) throws IOException {
        return new FolderStore(Path.of(folder));
    }

    @Bean
    @Profile(CommonConfiguration.CLUSTER)
    S3Store s3Store(S3Settings settings, Environment variables) {
        return new S3Store(S3Connector.connect(settings.orTokenOf(variables)), settings.bucket(), S3Store.PART_BYTES);
    }

    @Bean
    Disk disk(@Value(SCRATCH) String folder, @Value("${spsr.ballast-file:}") String ballast) {
        return new Disk(Path.of(folder), ballast.isEmpty() ? null : Path.of(ballast));
    }

    @Bean
    HealthIndicator diskHealthIndicator(Disk disk) {
        return () -> (disk.fault().isEmpty() ? Health.up() : Health.down()).build();
    }

    @Bean
    Scratch scratch(@Value(SCRATCH) String folder, Disk disk, Environment settings) {
        long budget = Binder.get(settings)
                .bind("spsr.scratch-size", DataSize.class)
                .map(DataSize::toBytes)
                .orElse(Long.MAX_VALUE);
        SettingException.requirePositive("SPSR_SCRATCH_SIZE", budget);
        try {
            return new Scratch(Path.of(folder), budget, disk);
        } catch (IOException e) {
            if (settings.matchesProfiles(CommonConfiguration.ONE_MACHINE)) {
                throw new UncheckedIOException(e);
            }
            throw new SettingException("SPSR_SCRATCH_DIR", "must be a folder that can be written to: " + e);
        }
    }
}
