# The service's defaults. Environment variables override them; docs/operations.md lists those that matter.
spring:
  application.name: spsr
  main:
    banner-mode: "off"
    log-startup-info: false
  jmx.enabled: false
  datasource.hikari:
    # A request is answered with 503 after this long, and the pool reconnects by itself.
    connection-timeout: 5000
    validation-timeout: 2000
    maximum-pool-size: 10
    minimum-idle: 2
    # A process that freezes within a transaction must not keep its locks.
    connection-init-sql: set idle_in_transaction_session_timeout = '20s'
    data-source-properties:
      socketTimeout: 20
      # A read-only server counts as one that is away.
      targetServerType: primary
      hostRecheckSeconds: 1
      tcpKeepAlive: true
      logServerErrorDetail: false
  flyway.postgresql.transactional-lock: false
  jpa:
    open-in-view: false
    hibernate.ddl-auto: none
  rabbitmq:
    publisher-confirm-type: correlated
    publisher-returns: true
    connection-timeout: 5s
    channel-rpc-timeout: 20s
    requested-heartbeat: 10s
  # Uploads are streamed by the route itself.
  servlet.multipart.enabled: false
  mvc.formcontent.filter.enabled: false
  jackson.serialization.indent-output: true
  lifecycle.timeout-per-shutdown-phase: 20s

server:
  address: 127.0.0.1
  port: 8080
  request.header.forwarded:
    strategy: framework
    naming: x-forwarded
    use-prefix: true
  # A refused body is read to its end, or the client would see a reset instead of the answer.
  tomcat.max-swallow-size: -1

management:
  endpoints:
    access.default: none
    web.exposure.include: health,prometheus
  endpoint:
    prometheus.access: read-only
    health:
      access: read-only
      probes.enabled: true
      group.readiness:
        include: readinessState,db,disk,store
        show-components: always
  health:
    # Jobs are accepted and run while the broker is away.
    rabbit.enabled: false
    diskspace.enabled: false

logging:
  pattern.console: "%d{yyyy-MM-dd'T'HH:mm:ss.SSSXXX} %-5p %replace(job=%X{jobId} ){'^job= $', ''}%replace(%m){'[\\r\\n]+', ' '}%n%ex"
  level:
    root: warn
    spsr: info
    # These repeat an outage for every request, which the service reports once, or may print a URL with its password.
    com.zaxxer.hikari: error
    org.postgresql: error
    org.hibernate.orm.jdbc: "off"
    org.springframework.amqp: "off"
    com.rabbitmq: "off"
    org.springframework.boot.jdbc.health: error
    # The command itself says why a start failed.
    org.springframework.boot.SpringApplication: "off"
    org.springframework.boot.diagnostics: "off"
    org.springframework.boot.web.server.servlet.context: error

spsr.s3:
  access-key: ${AWS_ACCESS_KEY_ID:}
  secret-key: ${AWS_SECRET_ACCESS_KEY:}
  region: ${AWS_REGION:us-east-1}
  endpoint: ${AWS_ENDPOINT_URL_S3:${AWS_ENDPOINT_URL:}}

---
spring.config.activate.on-profile: serve
spring.autoconfigure.exclude:
  - org.springframework.boot.rabbitmq.autoconfigure.RabbitAutoConfiguration
  - org.springframework.boot.security.autoconfigure.UserDetailsServiceAutoConfiguration

---
spring.config.activate.on-profile: orphans
spring.main:
  web-application-type: none
  lazy-initialization: true
logging.level.spsr: error

---
spring.config.activate.on-profile: api
spring.autoconfigure.exclude:
  - org.springframework.boot.security.autoconfigure.UserDetailsServiceAutoConfiguration
management.server:
  address: ${server.address}
  port: 8081

---
spring.config.activate.on-profile: worker
# A worker serves only the actuator, whose port is not to be exposed.
spring.autoconfigure.exclude:
  - org.springframework.boot.security.autoconfigure.SecurityAutoConfiguration
  - org.springframework.boot.security.autoconfigure.actuate.web.servlet.ManagementWebSecurityAutoConfiguration
  - org.springframework.boot.security.autoconfigure.web.servlet.SecurityFilterAutoConfiguration
  - org.springframework.boot.security.autoconfigure.web.servlet.ServletWebSecurityAutoConfiguration
  - org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerAutoConfiguration
  - org.springframework.boot.security.oauth2.server.resource.autoconfigure.web.OAuth2ResourceServerWebSecurityAutoConfiguration
  - org.springframework.boot.security.autoconfigure.UserDetailsServiceAutoConfiguration
management.server:
  address: ${server.address}
  port: 8082
