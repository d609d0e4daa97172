package spsr.cli.server;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Configuration;
import spsr.api.ApiConfiguration;
import spsr.common.CommonConfiguration;
import spsr.worker.WorkerConfiguration;

/** What a process does. Its profile picks its part of {@code application.yaml}. */
enum Role {
    SERVE(ApiConfiguration.class, WorkerConfiguration.class),
    API(ApiConfiguration.class),
    WORKER(WorkerConfiguration.class),
    ORPHANS(CommonConfiguration.class);

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    static class Framework {}

    @SuppressWarnings("ImmutableEnumChecker") // The list is unmodifiable.
    private final List<Class<?>> configurations;

    Role(Class<?>... configurations) {
        this.configurations = List.of(configurations);
    }

    String profile() {
        return name().toLowerCase(Locale.ROOT);
    }

    Class<?>[] sources() {
        return Stream.concat(configurations.stream(), Stream.of(Framework.class))
                .toArray(Class<?>[]::new);
    }
}
