# A whole cluster on one host. Start it with ./compose, which first writes random secrets to .env.
# Only loopback ports are published. docs/operations.md says what else .env may set.

x-settings: &settings
  SPRING_DATASOURCE_URL: jdbc:postgresql://postgres:5432/spsr
  SPRING_DATASOURCE_USERNAME: spsr
  SPRING_DATASOURCE_PASSWORD: ${POSTGRES_PASSWORD:?run ./compose to make it}
  SPRING_RABBITMQ_HOST: rabbitmq
  SPRING_RABBITMQ_PORT: "5672"
  SPRING_RABBITMQ_USERNAME: spsr
  SPRING_RABBITMQ_PASSWORD: ${RABBITMQ_PASSWORD:?run ./compose to make it}
  SPSR_S3_ENDPOINT: http://s3:8333
  SPSR_S3_REGION: us-east-1
  SPSR_S3_BUCKET: spsr
  SPSR_S3_CREATE_BUCKET: "true"
  SPSR_S3_ACCESS_KEY: spsr
  SPSR_S3_SECRET_KEY: ${S3_SECRET_KEY:?run ./compose to make it}
  SPSR_ADOPT_STORE: ${SPSR_ADOPT_STORE:-}
  SERVER_ADDRESS: 0.0.0.0
  MANAGEMENT_SERVER_PORT: "8081"

x-spsr: &spsr
  build: .
  restart: unless-stopped
  depends_on:
    postgres: {condition: service_healthy}
    rabbitmq: {condition: service_healthy}
    s3: {condition: service_healthy}
  healthcheck:
    # The image has no curl.
    test:
      - CMD
      - bash
      - -c
      - >-
        exec 3<>/dev/tcp/127.0.0.1/$$MANAGEMENT_SERVER_PORT &&
        printf 'GET /actuator/health/readiness HTTP/1.0\r\nHost: localhost\r\n\r\n' >&3 &&
        grep -q '^HTTP/1.. 200' <&3
    interval: 10s
    start_period: 2m

services:
  api:
    <<: *spsr
    command: [api]
    environment:
      <<: *settings
      SERVER_PORT: "8080"
      SPSR_AUTH_TOKENS: ${SPSR_AUTH_TOKENS:-}
      SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_ISSUER_URI: ${SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_ISSUER_URI:-}
      SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_AUDIENCES: ${SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_AUDIENCES:-}
      SPSR_CORS_ORIGINS: ${SPSR_CORS_ORIGINS:-}
      SPSR_ALLOWED_HOSTS: ${SPSR_ALLOWED_HOSTS:-localhost,127.0.0.1}
      SPSR_JAVA_OPTS: -Xmx1g
    ports: ["127.0.0.1:8080:8080"]
    stop_grace_period: 30s

  worker:
    <<: *spsr
    command: [worker]
    environment: *settings
    deploy:
      replicas: 2
      resources:
        limits:
          memory: ${WORKER_MEMORY:-8g}
    # Long enough to store a checkpoint and hand the job back.
    stop_grace_period: 2m

  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_DB: spsr
      POSTGRES_USER: spsr
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run ./compose to make it}
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=spsr]
      interval: 5s
      start_period: 1m

  rabbitmq:
    image: rabbitmq:4
    restart: unless-stopped
    # A node finds its data by its host name.
    hostname: rabbitmq
    environment:
      RABBITMQ_DEFAULT_USER: spsr
      RABBITMQ_DEFAULT_PASS: ${RABBITMQ_PASSWORD:?run ./compose to make it}
    volumes: ["rabbitmq:/var/lib/rabbitmq"]
    healthcheck:
      # Not rabbitmq-diagnostics: run as root before the server, it leaves a cookie that the server cannot read.
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/5672"]
      interval: 10s
      start_period: 2m

  s3:
    image: chrislusf/seaweedfs:4.48
    restart: unless-stopped
    command:
      - server
      - -dir=/data
      - -volume.max=0
      - -master.volumeSizeLimitMB=1024
      - -master.telemetry=false
      # The master, the volume server and the filer ask for no credentials, so they stay within the container.
      - -ip=127.0.0.1
      - -ip.bind=127.0.0.1
      - -s3
      - -s3.ip.bind=0.0.0.0
      # The gateway would also open an Iceberg catalogue on 8181, and a Lance namespace on 9101.
      - -s3.port.iceberg=0
      - -s3.port.lance=0
    environment:
      AWS_ACCESS_KEY_ID: spsr
      AWS_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:?run ./compose to make it}
      # The S3 gateway also listens for gRPC, where only this key keeps others from adding users.
      WEED_JWT_FILER_SIGNING_KEY: ${S3_SECRET_KEY:?run ./compose to make it}
    volumes: ["s3:/data"]
    healthcheck:
      # No flag turns fsync on, only a rule in the running filer. So the store is healthy once that has been set.
      test:
        - CMD-SHELL
        - >-
          wget -qO- http://127.0.0.1:8333/healthz && { test -e /tmp/fsync-is-on || {
          echo 'fs.configure -locationPrefix=/buckets/ -fsync -apply' | weed shell -master=127.0.0.1:9333 |
          grep -q '"fsync": *true' && touch /tmp/fsync-is-on; }; }
      interval: 5s
      start_period: 1m

  prometheus:
    image: prom/prometheus:v3.13.1
    restart: unless-stopped
    volumes:
      - ./monitoring:/etc/prometheus:ro
      - prometheus:/prometheus
    # It asks for no login, so it has no published port. Grafana's Explore page runs queries on it.

  grafana:
    image: grafana/grafana:13.2.3
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run ./compose to make it}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/dashboards/spsr.json
    volumes:
      - ./monitoring/grafana/datasource.yml:/etc/grafana/provisioning/datasources/spsr.yml:ro
      - ./monitoring/grafana/provider.yml:/etc/grafana/provisioning/dashboards/spsr.yml:ro
      - ./monitoring/grafana/dashboard.json:/etc/dashboards/spsr.json:ro
    ports: ["127.0.0.1:3000:3000"]

volumes:
  postgres:
  rabbitmq:
  s3:
  prometheus:
