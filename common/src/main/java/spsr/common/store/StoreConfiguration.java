package spsr.common.store;

import java.io.IOException;
import java.nio.file.Path;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Profile;
import org.springframework.core.env.Environment;
import org.springframework.util.unit.DataSize;
import spsr.common.CommonConfiguration;
import spsr.common.SettingException;

@Configuration(proxyBeanMethods = false)
class StoreConfiguration {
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
    Scratch scratch(@Value("${spsr.scratch-dir:${java.io.tmpdir}}") String folder, Environment settings) {
        long budget = Binder.get(settings)
                .bind("spsr.scratch-size", DataSize.class)
                .map(DataSize::toBytes)
                .orElse(Long.MAX_VALUE);
        SettingException.requirePositive("SPSR_SCRATCH_SIZE", budget);
        try {
            return new Scratch(Path.of(folder), budget);
        } catch (IOException e) {
            throw new SettingException("SPSR_SCRATCH_DIR", "must be a folder that can be written to: " + e);
        }
    }
}
