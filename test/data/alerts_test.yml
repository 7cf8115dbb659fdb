# For promtool test rules. test_prometheus.py stages the other incidents on a server.
rule_files: [../../monitoring/alerts.yml]
tests:
  - name: each kind of finding has its alert, from the first sample of its series
    interval: 1m
    input_series:
      - {series: 'sql_rk_findings{kind="plan", query="select a"}', values: _x5 90x5}
      - {series: 'sql_rk_findings{kind="loop", query="select b"}', values: _x5 20x5}
      - {series: 'sql_rk_findings{kind="long", query="select c"}', values: _x5 480x5}
      - {series: 'sql_rk_findings{kind="lock", query="lock d"}', values: _x5 7x5}
      - {series: 'sql_rk_findings{kind="idle", query="select e"}', values: _x5 120x5}
    alert_rule_test:
      - eval_time: 6m
        alertname: RkTailLatency
        exp_alerts:
          - exp_labels: {severity: warning, kind: plan, query: select a}
            exp_annotations:
              summary: "A query costs more than it did (plan): select a"
              description: "It has cost 1m 30s. rk_findings() tells the cause."
    promql_expr_test:
      - eval_time: 6m
        expr: count by (alertname, kind) (ALERTS{alertstate="firing", kind!=""})
        exp_samples:
          - {labels: '{alertname="RkTailLatency", kind="plan"}', value: 1}
          - {labels: '{alertname="RkNewHeavyShape", kind="loop"}', value: 1}
          - {labels: '{alertname="RkLongCall", kind="long"}', value: 1}
          - {labels: '{alertname="RkLockWaits", kind="lock"}', value: 1}
          - {labels: '{alertname="RkIdleInTransaction", kind="idle"}', value: 1}

  - name: a burst among many good calls, and timeouts that outlast their finding, beside usual and rare errors
    interval: 1m
    input_series:
      - {series: 'sql_rk_findings{kind="errors", fingerprint="a"}', values: _x20 0x5}
      - {series: 'sql_rk_failures{col="errors", fingerprint="a", query="select a", sqlstate="23505"}', values: _x20 300x5}
      - {series: 'sql_rk_failures{col="share", fingerprint="a", query="select a", sqlstate="23505"}', values: _x20 0.001x5}
      - {series: 'sql_rk_findings{kind="errors", fingerprint="b"}', values: 9x10}
      - {series: 'sql_rk_failures{col="errors", fingerprint="b", query="select b", sqlstate="57014"}', values: 125x25}
      - {series: 'sql_rk_failures{col="share", fingerprint="b", query="select b", sqlstate="57014"}', values: 0.25x25}
      - {series: 'sql_rk_failures{col="errors", fingerprint="c", sqlstate="23505"}', values: 300x25}
      - {series: 'sql_rk_failures{col="share", fingerprint="c", sqlstate="23505"}', values: 0.01x25}
      - {series: 'sql_rk_failures{col="errors", fingerprint="d", sqlstate="42703"}', values: 2x25}
      - {series: 'sql_rk_failures{col="share", fingerprint="d", sqlstate="42703"}', values: 1x25}
    alert_rule_test:
      - eval_time: 21m
        alertname: RkErrors
        exp_alerts:
          - exp_labels: {severity: warning, col: errors, fingerprint: a, query: select a, sqlstate: "23505"}
            exp_annotations: {summary: "300 calls failed with 23505 in five minutes: select a"}
          - exp_labels: {severity: warning, col: errors, fingerprint: b, query: select b, sqlstate: "57014"}
            exp_annotations: {summary: "125 calls failed with 57014 in five minutes: select b"}

  - name: forty sessions wait behind a migration that is at another statement at each poll, and four on another server
    interval: 1m
    input_series:
      - series: 'sql_rk_blocked{col="sessions", host="db1", blocker_state="active", blocker_query="alter table a"}'
        values: 40 stale
      - series: 'sql_rk_blocked{col="sessions", host="db1", blocker_state="active", blocker_query="update b"}'
        values: _ 40 stale
      - series: 'sql_rk_blocked{col="sessions", host="db1", blocker_state="active", blocker_query="create index"}'
        values: _ _ 40 stale
      - {series: 'sql_rk_blocked{col="sessions", host="db2", blocker_state="idle", blocker_query="lock t"}', values: 4x3}
    alert_rule_test:
      - eval_time: 2m
        alertname: RkPileUp
        exp_alerts:
          - exp_labels: {severity: critical, host: db1}
            exp_annotations: {summary: "40 sessions or more wait for a lock, behind one that is active: create index"}
      - {eval_time: 3m, alertname: RkPileUp, exp_alerts: []}

  - name: shapes no longer fit
    interval: 1m
    input_series:
      - {series: 'sql_rk_statistics{col="calls"}', values: 0+1000x45}
      - {series: 'sql_rk_statistics{col="unlisted_calls"}', values: 0x30 100+100x14}
    alert_rule_test:
      - {eval_time: 29m, alertname: RkLostStatistics, exp_alerts: []}
      - eval_time: 40m
        alertname: RkLostStatistics
        exp_alerts:
          - exp_labels: {severity: info}
            exp_annotations: {summary: "There are more query shapes than the statistics hold. Choose more folds, or raise their size."}

  - name: beside a sound server, one falls silent, one hangs, and one has never let the exporter in
    interval: 1m
    input_series:
      - {series: 'sql_rk_statistics{col="age_seconds", instance="sound"}', values: 0+60x120}
      - {series: 'sql_rk_statistics{col="calls", instance="sound"}', values: 5x120}
      - {series: 'sql_exporter_last_scrape_failed{sql_job="rk_fingerprint", instance="sound"}', values: 0x13 1 0x105}
      - {series: 'sql_rk_statistics{col="age_seconds", instance="silent"}', values: 0+60x10 stale}
      - {series: 'sql_rk_statistics{col="calls", instance="silent"}', values: 5x10 stale}
      - {series: 'sql_rk_statistics{col="age_seconds", instance="hung"}', values: 0+60x10 600x110}
      - {series: 'sql_exporter_last_scrape_failed{sql_job="rk_fingerprint", instance="shut"}', values: _x10 1x110}
    promql_expr_test:
      - {eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: []}
      - eval_time: 15m
        expr: &silent count by (instance) (ALERTS{alertname="RkNoStatistics", alertstate="firing"})
        exp_samples: &three
          - {labels: '{instance="silent"}', value: 1}
          - {labels: '{instance="hung"}', value: 1}
          - {labels: '{instance="shut"}', value: 1}
      - {eval_time: 2h, expr: *silent, exp_samples: *three}

  - name: no exporter at all
    promql_expr_test:
      - eval_time: 2m
        expr: count(ALERTS{alertname="RkNoStatistics", alertstate="firing"})
        exp_samples: [{labels: '{}', value: 1}]
