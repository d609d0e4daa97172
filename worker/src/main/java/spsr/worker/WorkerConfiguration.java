package spsr.worker;

import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import spsr.common.CommonConfiguration;

/** A worker's beans. */
@Configuration(proxyBeanMethods = false)
@Import(CommonConfiguration.class)
@ComponentScan
@ConfigurationPropertiesScan
public class WorkerConfiguration {}
