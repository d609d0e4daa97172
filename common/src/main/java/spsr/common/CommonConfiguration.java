package spsr.common;

import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Configuration;

/** The beans that both the API and a worker need. */
@Configuration(proxyBeanMethods = false)
@AutoConfigurationPackage
@ComponentScan
@ConfigurationPropertiesScan
public class CommonConfiguration {
    /** The profile of {@code spsr serve}, where a folder and an in-process queue stand for S3 and RabbitMQ. */
    public static final String ONE_MACHINE = "serve";

    public static final String CLUSTER = "!" + ONE_MACHINE;

    /** Every process but {@code spsr orphans}, which does nothing in the background. */
    public static final String SERVICE = "!orphans";
}
