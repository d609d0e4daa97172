package spsr.api;

import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import spsr.common.CommonConfiguration;

/** The API's beans. */
@Configuration(proxyBeanMethods = false)
@Import(CommonConfiguration.class)
@ComponentScan
@ConfigurationPropertiesScan
public class ApiConfiguration {}
