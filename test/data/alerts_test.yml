# For promtool test rules. Each incident starts after 30 quiet minutes.
rule_files: [../../monitoring/alerts.yml]
tests:
  - name: one call in 100 gets slow, beside a query whose tail was always slow
    interval: 1m
    input_series:
      - {series: 'sql_rk_calls{col="calls", fingerprint="a", query="select a"}', values: 1000+1000x45}
      - {series: 'sql_rk_latency{col="calls", fingerprint="a", le="0.002"}', values: 1000+1000x30 31990+990x14}
      - {series: 'sql_rk_latency{col="calls", fingerprint="a", le="0.064"}', values: 1000+1000x30 31990+990x14}
      - {series: 'sql_rk_latency{col="calls", fingerprint="a", le="0.128"}', values: 1000+1000x45}
      - {series: 'sql_rk_latency{col="calls", fingerprint="a", le="+Inf"}', values: 1000+1000x45}
      - {series: 'sql_rk_calls{col="calls", fingerprint="b", query="select b"}', values: 1000+1000x45}
      - {series: 'sql_rk_latency{col="calls", fingerprint="b", le="0.002"}', values: 990+990x45}
      - {series: 'sql_rk_latency{col="calls", fingerprint="b", le="0.128"}', values: 1000+1000x45}
      - {series: 'sql_rk_latency{col="calls", fingerprint="b", le="+Inf"}', values: 1000+1000x45}
    alert_rule_test:
      - {eval_time: 29m, alertname: RkTailLatency, exp_alerts: []}
      - eval_time: 40m
        alertname: RkTailLatency
        exp_alerts:
          - exp_labels: {severity: warning, col: calls, fingerprint: a, query: select a}
            exp_annotations: {summary: "The slowest calls of a query now take 96ms: select a"}

  - name: a query starts timing out, beside a rare error
    interval: 1m
    input_series:
      - {series: 'sql_rk_calls{col="calls", fingerprint="a", query="select a"}', values: 100+100x45}
      - {series: 'sql_rk_errors{col="errors", fingerprint="a", query="select a", sqlstate="23505"}', values: 1+1x45}
      - {series: 'sql_rk_errors{col="errors", fingerprint="a", query="select a", sqlstate="57014"}', values: _x30 25+25x15}
    alert_rule_test:
      - {eval_time: 29m, alertname: RkErrors, exp_alerts: []}
      - eval_time: 40m
        alertname: RkErrors
        exp_alerts:
          - exp_labels: {severity: warning, col: errors, fingerprint: a, query: select a, sqlstate: "57014"}
            exp_annotations: {summary: "25% of calls fail with 57014: select a"}

  - name: a new loop on an old server, beside an old one and a server that has just started
    interval: 1m
    input_series:
      - {series: 'sql_rk_statistics{col="age_seconds", instance="old"}', values: 90000+60x45}
      - {series: 'sql_rk_calls{col="calls", instance="old", fingerprint="a", query="select a"}', values: _x30 0+60000x15}
      - {series: 'sql_rk_calls{col="age_seconds", instance="old", fingerprint="a", query="select a"}', values: _x30 0+60x15}
      - {series: 'sql_rk_calls{col="calls", instance="old", fingerprint="b", query="select b"}', values: 0+60000x45}
      - {series: 'sql_rk_calls{col="age_seconds", instance="old", fingerprint="b", query="select b"}', values: 80000+60x45}
      - {series: 'sql_rk_statistics{col="age_seconds", instance="young"}', values: 0+60x45}
      - {series: 'sql_rk_calls{col="seconds", instance="young", fingerprint="b", query="select b"}', values: 0+60x45}
      - {series: 'sql_rk_calls{col="age_seconds", instance="young", fingerprint="b", query="select b"}', values: 0+60x45}
    alert_rule_test:
      - {eval_time: 29m, alertname: RkNewHeavyShape, exp_alerts: []}
      - eval_time: 40m
        alertname: RkNewHeavyShape
        exp_alerts:
          - exp_labels: {severity: warning, col: calls, instance: old, fingerprint: a, query: select a}
            exp_annotations: {summary: "A query that is new is heavy: select a"}

  - name: sessions of two shapes wait behind one
    interval: 1m
    input_series:
      - {series: 'sql_rk_blocked{col="sessions", fingerprint="a", blocker_state="idle in transaction", blocker_query="lock t"}', values: 1x30 4x15}
      - {series: 'sql_rk_blocked{col="sessions", fingerprint="b", blocker_state="idle in transaction", blocker_query="lock t"}', values: 1x30 4x15}
    alert_rule_test:
      - {eval_time: 29m, alertname: RkPileUp, exp_alerts: []}
      - eval_time: 40m
        alertname: RkPileUp
        exp_alerts:
          - exp_labels: {severity: critical, blocker_state: idle in transaction, blocker_query: lock t}
            exp_annotations: {summary: "8 sessions wait behind one that is idle in transaction: lock t"}

  - name: shapes no longer fit, and then the exporter's query fails
    interval: 1m
    input_series:
      - {series: 'sql_rk_statistics{col="calls"}', values: 0+1000x45 45000x20}
      - {series: 'sql_rk_statistics{col="unlisted_calls"}', values: 0x30 100+100x14 1500x20}
      - {series: 'sql_rk_statistics{col="age_seconds"}', values: 0+60x45 2700x20}
    alert_rule_test:
      - {eval_time: 29m, alertname: RkLostStatistics, exp_alerts: []}
      - eval_time: 40m
        alertname: RkLostStatistics
        exp_alerts:
          - exp_labels: {severity: info}
            exp_annotations: {summary: "There are more query shapes than the statistics hold. Choose more folds, or raise their size."}
      - {eval_time: 40m, alertname: RkNoStatistics, exp_alerts: []}
      - eval_time: 65m
        alertname: RkNoStatistics
        exp_alerts:
          - exp_labels: {severity: warning, col: age_seconds}
            exp_annotations: {summary: "The exporter cannot read the shape statistics. Its log says why."}
