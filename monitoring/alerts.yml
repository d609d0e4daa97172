# Every process reports the gauges of the whole queue, hence max(). docs/operations.md says what to do for each alert.
groups:
  - name: spsr
    rules:
      - alert: SpsrJobStalled
        expr: spsr_solver_iteration == spsr_solver_iteration offset 30m
        labels: {severity: warning}
        annotations:
          summary: Job {{ $labels.job_id }} has finished no iteration for 30 minutes.

      - alert: SpsrQueueGrowing
        expr: |
          max by (namespace) (spsr_queue_depth) > max by (namespace) (spsr_queue_depth offset 15m)
          and max by (namespace) (spsr_queue_age_seconds) > 900
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Jobs arrive faster than they finish.

      - alert: SpsrNoWorker
        expr: max by (namespace) (spsr_workers) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No worker is alive.

      # The gauge is NaN while the database is away, which would silence the two alerts above.
      # An installation is expected while it has targets, and for a day after its last report.
      - alert: SpsrNotReporting
        expr: |
          (group by (namespace) (up{job=~".*spsr.*"}) or group by (namespace) (last_over_time(spsr_workers[1d])))
          unless group by (namespace) (spsr_workers >= 0)
          or absent_over_time(spsr_workers[1d]) unless on () up{job=~".*spsr.*"}
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No process is scraped, or none reaches PostgreSQL.

      - alert: SpsrCheckpointsFailing
        expr: sum by (namespace) (increase(spsr_checkpoint_failures_total[15m])) > 2
        labels: {severity: warning}
        annotations:
          summary: Checkpoints cannot be stored.

      - alert: SpsrOrphanedObjects
        expr: max by (namespace) (spsr_orphaned_objects) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The bucket holds files of jobs that the database does not know. 'spsr orphans' lists them.
