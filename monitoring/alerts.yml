# Alert rules for Prometheus, on the metrics of prometheus-sql-exporter.yml. The server compares each query with its own
# past, so most rules only pass its findings on. To hear of fewer, add a least loss in seconds, as in `... > 60`.
groups:
  - name: rk_fingerprint
    rules:
      - alert: RkTailLatency
        expr: sql_rk_findings{kind=~"slower|plan|source"}
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "A query costs more than it did ({{ $labels.kind }}): {{ $labels.query }}"
          description: &cause "It has cost {{ $value | humanizeDuration }}. rk_findings() tells the cause."

      - alert: RkNewHeavyShape
        expr: sql_rk_findings{kind=~"calls|loop"}
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "A query is sent far more often than it was ({{ $labels.kind }}): {{ $labels.query }}"
          description: *cause

      - alert: RkLongCall
        expr: sql_rk_findings{kind="long"}
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "A call has run for minutes: {{ $labels.query }}"
          description: *cause

      - alert: RkLockWaits
        expr: sql_rk_findings{kind="lock"}
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Calls have waited for a lock of this statement: {{ $labels.query }}"
          description: *cause

      - alert: RkIdleInTransaction
        expr: sql_rk_findings{kind="idle"}
        for: 1m
        labels: {severity: info}
        annotations:
          summary: "Transactions stay open and idle after this statement: {{ $labels.query }}"
          description: *cause

      # Errors that go on become usual, and are then no finding. The fixed share keeps the alert up.
      - alert: RkErrors
        expr: |
          sql_rk_failures{col="errors"} and on (instance, host, datname, fingerprint) sql_rk_findings{kind="errors"}
          or sql_rk_failures{col="errors", fingerprint!="none"} >= 3 and ignoring (col) sql_rk_failures{col="share"} > 0.05
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} calls failed with {{ $labels.sqlstate }} in five minutes: {{ $labels.query }}"

      # The blocker is no label, since each further statement of a migration would start the alert anew.
      - alert: RkPileUp
        expr: sum by (job, instance, host, datname) (sql_rk_blocked{col="sessions"}) >= 5
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: >-
            {{ $value }} sessions or more wait for a lock
            {{- range printf `topk(1, sum by (blocker_state, blocker_query)
                                        (sql_rk_blocked{col="sessions", instance=%q, host=%q, datname=%q}))`
                             $labels.instance $labels.host $labels.datname | query -}}
            , behind one that is {{ .Labels.blocker_state }}: {{ .Labels.blocker_query }}{{ end }}

      - alert: RkLostStatistics
        expr: |
          rate(sql_rk_statistics{col="unlisted_calls"}[15m])
            / ignoring (col) rate(sql_rk_statistics{col="calls"}[15m]) > 0.01
          or delta(sql_rk_evictions[1h]) > 0
        for: 2m
        labels: {severity: info}
        annotations:
          summary: "There are more query shapes than the statistics hold. Choose more folds, or raise their size."

      # When a query fails or hangs, the exporter goes on giving its last values. A server that is gone is missed for a day.
      - alert: RkNoStatistics
        expr: |
          group by (job, instance, host) (
            sql_exporter_last_scrape_failed{sql_job="rk_fingerprint"} == 1
            or changes(sql_rk_statistics{col="age_seconds"}[3m]) == 0
            or last_over_time(sql_rk_statistics{col="calls"}[1d]) unless sql_rk_statistics)
          or on () absent(sql_rk_statistics)
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The statistics of a server cannot be read, so its metrics are old or missing. See the exporter's log."
