# promtool test rules monitoring/alerts.test.yml
rule_files: [alerts.yml]

tests:
  - name: A busy cluster that keeps up raises nothing
    interval: 1m
    input_series:
      - {series: 'spsr_solver_iteration{job_id="moving"}', values: 0+1x60}
      - {series: 'spsr_solver_iteration{job_id="ended"}', values: 5x20 stale}
      - {series: spsr_queue_depth, values: 100-1x60}
      - {series: spsr_queue_age_seconds, values: 0+60x60}
      - {series: spsr_workers, values: 2x30 0 0 2x28}
      - {series: spsr_checkpoint_failures_total, values: 0x30 1x30}
      - {series: spsr_orphaned_objects, values: 0x60}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[1h])', eval_time: 1h, exp_samples: []}

  - name: A cluster in trouble raises each alert
    interval: 1m
    input_series:
      - {series: 'spsr_solver_iteration{job_id="stuck"}', values: 0+1x10 10x50}
      - {series: spsr_queue_depth, values: 0+1x60}
      - {series: spsr_queue_age_seconds, values: 0+60x60}
      - {series: spsr_workers, values: 2x30 0x30}
      - {series: spsr_checkpoint_failures_total, values: 0+1x60}
      - {series: spsr_orphaned_objects, values: 0x30 17x30}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1h
        exp_samples:
          - {labels: '{alertname="SpsrJobStalled"}', value: 1}
          - {labels: '{alertname="SpsrQueueGrowing"}', value: 1}
          - {labels: '{alertname="SpsrNoWorker"}', value: 1}
          - {labels: '{alertname="SpsrCheckpointsFailing"}', value: 1}
          - {labels: '{alertname="SpsrOrphanedObjects"}', value: 1}

  - name: A database that is away is noticed
    interval: 1m
    input_series:
      - {series: spsr_workers, values: 2 2 NaN NaN NaN NaN NaN NaN NaN NaN NaN}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="SpsrNotReporting"}', value: 1}

  - name: A healthy installation hides none that lost its database, its processes or its pods
    interval: 1m
    input_series:
      - {series: 'spsr_workers{namespace="healthy"}', values: 2x20}
      - {series: 'up{namespace="healthy", job="sky-spsr-metrics"}', values: 1x20}
      - {series: 'spsr_workers{namespace="no-database"}', values: 2 2 NaN NaN NaN NaN NaN NaN NaN NaN NaN}
      - {series: 'up{namespace="never-started", job="sky-spsr-metrics"}', values: 0x20}
      - {series: 'spsr_workers{namespace="no-pods"}', values: 2 2 stale}
      - {series: 'up{namespace="another-product", job="web"}', values: 0x20}
    promql_expr_test:
      - expr: count by (alertname, namespace) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="SpsrNotReporting", namespace="no-database"}', value: 1}
          - {labels: '{alertname="SpsrNotReporting", namespace="never-started"}', value: 1}
          - {labels: '{alertname="SpsrNotReporting", namespace="no-pods"}', value: 1}

  - name: A Prometheus that scrapes nothing says so
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="SpsrNotReporting"}', value: 1}
