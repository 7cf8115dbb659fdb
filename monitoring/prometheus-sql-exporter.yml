# For prometheus-sql-exporter; docs/monitoring.md has the set-up.
# At most 2,779 series with pg_stat_statements.yml, however many shapes the server has seen, and no label longer than
# 200 characters.
# Shapes are chosen in turn by load, by calls and by errors. `idle` favours those that are running now.
jobs:
  - name: rk_fingerprint
    interval: 30s
    connections:
      - postgres://rk_exporter@/postgres?host=/var/run/postgresql&sslmode=disable
    queries:
      # From the history. The server computes the rates, so they do not depend on when it is polled or scraped.

      # The message is no label, since its figures would make a new series at each poll.
      - name: rk_findings
        help: The 20 greatest findings that went on in the last five minutes, and the time that each has cost
        labels: [datname, fingerprint, kind, query]
        values: [lost_seconds]
        allow_zero_rows: true
        query: |
          SELECT coalesce(datname::text, '') AS datname, coalesce(lpad(to_hex(fingerprint), 16, '0'), 'none') AS fingerprint,
                 kind, coalesce(rk_abbreviate(min(query), 200), '') AS query, sum(lost_ms) / 1000 AS lost_seconds
            FROM rk_findings(now() - interval '15 min')
           WHERE ended > now() - interval '5 min'
           GROUP BY 1, 2, 3
           ORDER BY lost_seconds DESC
           LIMIT 20

      - name: rk_load
        help: Mean number of processes in each shape and wait event over the last minute or two. The rest is `other`
        labels: [datname, fingerprint, query, wait]
        values: [processes]
        allow_zero_rows: true
        query: |
          WITH recorded AS (
            SELECT extract(epoch FROM sum(period_end - period_start))::float8 * 1000 AS ms
              FROM (SELECT DISTINCT period_start, period_end FROM rk_history(now() - interval '1 min', NULL)) periods
          ), waits AS (
            SELECT coalesce(datname::text, '') AS datname,
                   coalesce(lpad(to_hex(fingerprint), 16, '0'), 'none') AS fingerprint,
                   CASE WHEN wait_event_type IS NULL THEN 'other' ELSE concat_ws(':', wait_event_type, wait_event) END AS wait,
                   min(query) AS query, sum(wait_ms) AS wait_ms, row_number() OVER (ORDER BY sum(wait_ms) DESC) AS rank
              FROM rk_shape_waits(now() - interval '1 min', NULL)
             GROUP BY 1, 2, 3)
          SELECT datname, fingerprint, coalesce(rk_abbreviate(query, 200), '') AS query, wait, wait_ms / ms AS processes
            FROM (SELECT datname, fingerprint, query, wait, wait_ms FROM waits WHERE rank < 100
                  UNION ALL
                  SELECT '', 'other', 'other', 'other', sum(wait_ms) FROM waits WHERE rank >= 100) listed, recorded
           WHERE wait_ms > 0 AND ms > 0
           LIMIT 100

      - name: rk_failures
        help: Failed calls of the last five minutes, for 40 pairs of shape and SQLSTATE
        labels: [datname, fingerprint, sqlstate, query]
        values: [errors, per_second, share]
        allow_zero_rows: true
        query: |
          WITH failures AS (
            SELECT coalesce(e.datname::text, '') AS datname,
                   coalesce(lpad(to_hex(e.fingerprint), 16, '0'), 'none') AS fingerprint,
                   coalesce(sqlstate, 'other') AS sqlstate, min(e.query) AS query, sum(e.errors)::float8 AS errors,
                   sum(e.errors * s.recent_errors / s.errors) AS per_second,
                   sum(e.errors)::float8 / sum(greatest(s.calls, e.errors)) AS share
              FROM rk_shape_errors(now() - interval '5 min', NULL) e
              JOIN rk_shapes(now() - interval '5 min', NULL) s
                ON (coalesce(s.dbid, 0), coalesce(s.fingerprint, 0)) = (coalesce(e.dbid, 0), coalesce(e.fingerprint, 0))
             WHERE s.errors > 0
             GROUP BY 1, 2, 3)
          SELECT datname, fingerprint, sqlstate, coalesce(rk_abbreviate(query, 200), '') AS query, errors, per_second, share
            FROM failures
           ORDER BY least(row_number() OVER (ORDER BY errors DESC), row_number() OVER (ORDER BY errors < 3, share DESC))
           LIMIT 40

      # From the running totals.

      - name: rk_calls
        help: Totals since the last reset, and present rates, for the 50 query shapes that matter most now
        labels: [datname, fingerprint, query]
        values: [calls, errors, seconds, rows, recent_load, recent_calls, recent_errors, age_seconds]
        allow_zero_rows: true
        query: |
          WITH present AS (
            SELECT *, 1 + greatest(extract(epoch FROM clock_timestamp() - last_seen), 0) AS idle FROM rk_shapes()
             WHERE fingerprint IS NOT NULL AND datname IS NOT NULL
          ), chosen AS (
            SELECT * FROM present
             ORDER BY least(row_number() OVER (ORDER BY recent_load DESC),
                            row_number() OVER (ORDER BY recent_load / idle DESC),
                            row_number() OVER (ORDER BY recent_calls / idle DESC),
                            row_number() OVER (ORDER BY recent_errors / idle DESC, recent_load DESC))
             LIMIT 50)
          SELECT datname::text, lpad(to_hex(fingerprint), 16, '0') AS fingerprint,
                 coalesce(rk_abbreviate(query, 200), '') AS query,
                 calls::float8, errors::float8, total_ms / 1000 AS seconds, rows::float8,
                 recent_load, recent_calls, recent_errors,
                 extract(epoch FROM clock_timestamp() - first_seen)::float8 AS age_seconds
            FROM chosen

      - name: rk_latency
        help: Calls of those shapes that succeeded in less than le seconds
        labels: [datname, fingerprint, le]
        values: [calls]
        allow_zero_rows: true
        query: |
          WITH present AS (
            SELECT *, 1 + greatest(extract(epoch FROM clock_timestamp() - last_seen), 0) AS idle FROM rk_shapes()
             WHERE fingerprint IS NOT NULL AND datname IS NOT NULL
          ), chosen AS (
            SELECT * FROM present
             ORDER BY least(row_number() OVER (ORDER BY recent_load DESC),
                            row_number() OVER (ORDER BY recent_load / idle DESC),
                            row_number() OVER (ORDER BY recent_calls / idle DESC),
                            row_number() OVER (ORDER BY recent_errors / idle DESC, recent_load DESC))
             LIMIT 50)
          SELECT datname::text, lpad(to_hex(fingerprint), 16, '0') AS fingerprint, le,
                 (SELECT sum(count) FROM unnest(latencies[:buckets]) count)::float8 AS calls
            FROM chosen,
                 (SELECT trim_scale(2::numeric ^ power / 1e6)::text, 8 * power FROM generate_series(5, 27) power
                  UNION ALL SELECT '+Inf', 288) bounds (le, buckets)

      - name: rk_errors
        help: Failed calls since the last reset, for the 100 pairs of shape and SQLSTATE that were seen last
        labels: [datname, fingerprint, sqlstate, query]
        values: [errors]
        allow_zero_rows: true
        query: |
          SELECT datname::text, coalesce(lpad(to_hex(fingerprint), 16, '0'), 'none') AS fingerprint, sqlstate,
                 coalesce(rk_abbreviate(query, 200), '') AS query, errors::float8
            FROM rk_shape_errors()
           WHERE datname IS NOT NULL AND sqlstate IS NOT NULL
           ORDER BY last_seen DESC
           LIMIT 100

      - name: rk_sources
        help: The three heaviest sources of each kind, for the shapes with the most load
        labels: [datname, fingerprint, query, kind, name]
        values: [calls, seconds, recent_load]
        allow_zero_rows: true
        query: |
          SELECT datname::text, lpad(to_hex(fingerprint), 16, '0') AS fingerprint,
                 coalesce(rk_abbreviate(query, 200), '') AS query, kind, name, calls::float8, seconds, load AS recent_load
            FROM (SELECT datname, fingerprint, min(query) AS query, kind, name, sum(calls) AS calls,
                         sum(total_ms) / 1000 AS seconds, sum(recent_load) AS load,
                         row_number() OVER (PARTITION BY datname, fingerprint, kind ORDER BY sum(recent_load) DESC) AS rank
                    FROM rk_shape_sources()
                   WHERE fingerprint IS NOT NULL AND datname IS NOT NULL AND name IS NOT NULL
                   GROUP BY 1, 2, 4, 5) sources
           WHERE rank <= 3
           ORDER BY load DESC
           LIMIT 200

      - name: rk_statistics
        help: Totals since the last reset over all calls. Unlisted calls are those of shapes that did not fit
        values: [calls, errors, seconds, unlisted_calls, age_seconds]
        query: |
          SELECT coalesce(sum(calls), 0)::float8 AS calls, coalesce(sum(errors), 0)::float8 AS errors,
                 coalesce(sum(total_ms), 0) / 1000 AS seconds,
                 coalesce(sum(calls - errors) FILTER (WHERE fingerprint IS NULL), 0)::float8 AS unlisted_calls,
                 coalesce(extract(epoch FROM clock_timestamp() - min(first_seen)), 0)::float8 AS age_seconds
            FROM rk_shapes()

      # From pg_stat_activity.

      - name: rk_active
        help: Sessions now running each of the 20 busiest query shapes, and the age of the oldest query
        labels: [datname, fingerprint, query]
        values: [sessions, oldest_seconds]
        allow_zero_rows: true
        query: |
          SELECT datname::text, lpad(to_hex(fingerprint), 16, '0') AS fingerprint,
                 coalesce(rk_abbreviate(min(query), 200), '') AS query, count(*)::float8 AS sessions,
                 extract(epoch FROM clock_timestamp() - min(query_start))::float8 AS oldest_seconds
            FROM rk_sessions
           WHERE state = 'active' AND usename IS NOT NULL AND pid <> pg_backend_pid() AND fingerprint IS NOT NULL
           GROUP BY 1, 2
           ORDER BY sessions DESC, oldest_seconds DESC
           LIMIT 20

      - name: rk_blocked
        help: Sessions that wait for a lock, by their shape and by the session at the head of the queue
        labels: [datname, fingerprint, query, wait_event, blocker_fingerprint, blocker_state, blocker_query]
        values: [sessions, oldest_seconds]
        allow_zero_rows: true
        query: |
          SELECT datname::text, lpad(to_hex(fingerprint), 16, '0') AS fingerprint,
                 coalesce(rk_abbreviate(query, 200), '') AS query, wait_event,
                 coalesce(lpad(to_hex(blocker_fingerprint), 16, '0'), 'none') AS blocker_fingerprint,
                 CASE blocker_pid WHEN 0 THEN 'prepared transaction' ELSE coalesce(blocker_state, '') END AS blocker_state,
                 coalesce(rk_abbreviate(blocker_query, 200), '') AS blocker_query, count(*)::float8 AS sessions,
                 extract(epoch FROM clock_timestamp() - min(query_start))::float8 AS oldest_seconds
            FROM rk_sessions
           WHERE blocker_pid IS NOT NULL AND fingerprint IS NOT NULL
           GROUP BY 1, 2, 3, 4, 5, 6, 7
           ORDER BY sessions DESC, oldest_seconds DESC
           LIMIT 20
