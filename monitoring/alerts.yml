# Alert rules for Prometheus, on the metrics of prometheus-sql-exporter.yml. The thresholds are a start: adjust them.
groups:
  - name: rk_fingerprint
    rules:
      # The slowest half percent of the last minutes, against that of the shape's life up to an hour ago.
      - alert: RkTailLatency
        expr: |
          (histogram_quantile(0.995, rate(sql_rk_latency[5m])) > 0.01
             > 4 * histogram_quantile(0.995, min_over_time(sql_rk_latency[1h]))
           and ignoring (le) increase(sql_rk_latency{le="+Inf"}[5m]) >= 200)
          * on (instance, host, datname, fingerprint) group_left (query) sgn(sql_rk_calls{col="calls"})
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The slowest calls of a query now take {{ $value | humanizeDuration }}: {{ $labels.query }}"

      - alert: RkErrors
        expr: |
          rate(sql_rk_errors{fingerprint!="none"}[5m])
            / on (instance, host, datname, fingerprint) group_left rate(sql_rk_calls{col="calls"}[5m]) > 0.05
          and increase(sql_rk_errors[5m]) >= 3
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of calls fail with {{ $labels.sqlstate }}: {{ $labels.query }}"

      # A quarter of a session, or a loop of quick calls. After a restart or a reset, no shape is new for a while.
      - alert: RkNewHeavyShape
        expr: |
          (rate(sql_rk_calls{col="seconds"}[5m]) > 0.25
           or ignoring (col) rate(sql_rk_calls{col="calls"}[5m]) > 100)
          and ignoring (col) sql_rk_calls{col="age_seconds"} < 3600
          and on (instance, host) sql_rk_statistics{col="age_seconds"} > 7200
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "A query that is new is heavy: {{ $labels.query }}"

      - alert: RkPileUp
        expr: |
          sum without (col, fingerprint, query, wait_event) (sql_rk_blocked{col="sessions"}) >= 5
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} sessions wait behind one that is {{ $labels.blocker_state }}: {{ $labels.blocker_query }}"

      - alert: RkLostStatistics
        expr: |
          rate(sql_rk_statistics{col="unlisted_calls"}[15m])
            / ignoring (col) rate(sql_rk_statistics{col="calls"}[15m]) > 0.01
          or delta(sql_rk_evictions[1h]) > 0
        for: 2m
        labels: {severity: info}
        annotations:
          summary: "There are more query shapes than the statistics hold. Choose more folds, or raise their size."

      # When its query fails, the exporter goes on giving the last values.
      - alert: RkNoStatistics
        expr: |
          changes(sql_rk_statistics{col="age_seconds"}[5m]) == 0 or absent(sql_rk_statistics)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The exporter cannot read the shape statistics. Its log says why."
