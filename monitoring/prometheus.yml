# For docker-compose.yml, where a service's name resolves to all of its containers.
global:
  scrape_interval: 2s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: spsr
    metrics_path: /actuator/prometheus
    dns_sd_configs:
      - names: [api, worker]
        type: A
        port: 8081
        refresh_interval: 10s
