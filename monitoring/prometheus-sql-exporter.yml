# For prometheus-sql-exporter; docs/monitoring.md has the set-up.
# At most 2,779 series, however many shapes the server has seen, and no label longer than 200 characters.
# Shapes are chosen in turn by load, by calls and by errors. `idle` favours those that are running now.
jobs:
  - name: rk_fingerprint
    interval: 30s
    connections:
      - postgres://rk_exporter@/postgres?host=/var/run/postgresql&sslmode=disable
    queries:
      # From the shape statistics.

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
        labels: [datname, fingerprint, kind, name]
        values: [calls, seconds, recent_load]
        allow_zero_rows: true
        query: |
          SELECT datname::text, lpad(to_hex(fingerprint), 16, '0') AS fingerprint, kind, name,
                 calls::float8, seconds, load AS recent_load
            FROM (SELECT datname, fingerprint, kind, name, sum(calls) AS calls, sum(total_ms) / 1000 AS seconds,
                         sum(recent_load) AS load,
                         row_number() OVER (PARTITION BY datname, fingerprint, kind ORDER BY sum(recent_load) DESC) AS rank
                    FROM rk_shape_sources()
                   WHERE fingerprint IS NOT NULL AND datname IS NOT NULL AND name IS NOT NULL
                   GROUP BY 1, 2, 3, 4) sources
           WHERE rank <= 3
           ORDER BY load DESC
           LIMIT 280

      - name: rk_statistics
        help: Totals since the last reset over all calls. Unlisted calls are those of shapes that did not fit
        values: [calls, errors, seconds, unlisted_calls, age_seconds]
        query: |
          SELECT coalesce(sum(calls), 0)::float8 AS calls, coalesce(sum(errors), 0)::float8 AS errors,
                 coalesce(sum(total_ms), 0) / 1000 AS seconds,
                 coalesce(sum(calls - errors) FILTER (WHERE fingerprint IS NULL), 0)::float8 AS unlisted_calls,
                 coalesce(extract(epoch FROM clock_timestamp() - min(first_seen)), 0)::float8 AS age_seconds
            FROM rk_shapes()

      # From pg_stat_statements.

      - name: rk_shape
        help: Totals of successful calls since the last reset for the 50 most expensive query shapes
        labels: [datname, fingerprint, query]
        values: [calls, seconds, rows]
        allow_zero_rows: true
        query: |
          WITH settings AS (  -- The greater the rank, the more specific. 0 stands for any database or role.
            SELECT setdatabase AS dbid, setrole AS userid, split_part(line, '=', 1) AS name,
                   split_part(line, '=', 2) AS value, 1 + (setdatabase <> 0)::int + 2 * (setrole <> 0)::int AS rank
              FROM pg_db_role_setting, unnest(setconfig) line
            UNION ALL
            SELECT 0, 0, name, setting, 0 FROM pg_settings
             WHERE name LIKE 'rk\_fingerprint.%' AND source NOT IN ('database', 'user', 'database user')
               AND (SELECT context FROM pg_settings WHERE name = 'rk_fingerprint.max_shapes') = 'postmaster'  -- Preloaded.
          ), senders AS (
            SELECT e.dbid, e.userid,
                   (array_agg(value ORDER BY rank DESC) FILTER (WHERE name = 'rk_fingerprint.query_id'))[1]::boolean AS has_ids,
                   regexp_split_to_array(lower((array_agg(value ORDER BY rank DESC)
                     FILTER (WHERE name = 'rk_fingerprint.query_id_fold'))[1]), '\W+') AS words
              FROM (SELECT DISTINCT dbid, userid FROM pg_stat_statements(false)) e
              LEFT JOIN settings s ON s.dbid IN (0, e.dbid) AND s.userid IN (0, e.userid)
             GROUP BY 1, 2
          ), texts AS (  -- pg_stat_statements itself fails on a text that this database's encoding cannot hold.
            SELECT DISTINCT ON (dbid, queryid) dbid, queryid, fingerprint, query AS shape
              FROM rk_statements('{}'), unnest(queryids) queryid
             ORDER BY dbid, queryid, fingerprint
          ), entries AS (
            SELECT dbid, CASE WHEN has_ids THEN queryid WHEN folds = '{}' THEN fingerprint
                              ELSE rk_fingerprint(shape, folds) END AS fingerprint,
                   rk_normalize(shape, folds) AS query, calls, total_exec_time, rows
              FROM pg_stat_statements(false) JOIN senders USING (dbid, userid) JOIN texts USING (dbid, queryid),
                   coalesce(array_remove(words, ''), '{}') AS folds
             WHERE toplevel
          ), present AS (  -- Empty if there are no shape statistics.
            SELECT dbid, fingerprint, recent_load FROM rk_shapes()
             WHERE EXISTS (SELECT FROM settings WHERE CASE WHEN name = 'rk_fingerprint.track_shapes' THEN value::boolean END)
          )
          SELECT datname::text, lpad(to_hex(fingerprint), 16, '0') AS fingerprint, rk_abbreviate(min(query), 200) AS query,
                 sum(calls)::float8 AS calls, sum(total_exec_time) / 1000 AS seconds, sum(rows)::float8 AS rows
            FROM entries JOIN pg_database d ON d.oid = dbid LEFT JOIN present USING (dbid, fingerprint)
           WHERE query IS NOT NULL
           GROUP BY datname, entries.fingerprint
           ORDER BY max(recent_load) DESC NULLS LAST, sum(total_exec_time) DESC
           LIMIT 50

      - name: rk_total
        help: Totals since the last reset over all query shapes
        values: [shapes, calls, seconds]
        query: |
          SELECT count(fingerprint)::float8 AS shapes, coalesce(sum(calls), 0)::float8 AS calls,
                 coalesce(sum(total_exec_time), 0) / 1000 AS seconds
            FROM rk_statements()

      - name: rk_evictions
        help: Times since the last reset that pg_stat_statements dropped entries. Above 0, the totals lack calls
        values: [evictions]
        query: |
          SELECT dealloc::float8 AS evictions FROM pg_stat_statements_info

      # From pg_stat_activity.

      - name: rk_active
        help: Sessions now running each of the 20 busiest query shapes, and the age of the oldest query
        labels: [datname, fingerprint]
        values: [sessions, oldest_seconds]
        allow_zero_rows: true
        query: |
          SELECT datname::text, lpad(to_hex(fingerprint), 16, '0') AS fingerprint, count(*)::float8 AS sessions,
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
          SELECT datname::text, lpad(to_hex(fingerprint), 16, '0') AS fingerprint, rk_abbreviate(query, 200) AS query,
                 wait_event, coalesce(lpad(to_hex(blocker_fingerprint), 16, '0'), 'none') AS blocker_fingerprint,
                 CASE blocker_pid WHEN 0 THEN 'prepared transaction' ELSE coalesce(blocker_state, '') END AS blocker_state,
                 coalesce(rk_abbreviate(blocker_query, 200), '') AS blocker_query, count(*)::float8 AS sessions,
                 extract(epoch FROM clock_timestamp() - min(query_start))::float8 AS oldest_seconds
            FROM rk_sessions
           WHERE blocker_pid IS NOT NULL AND fingerprint IS NOT NULL
           GROUP BY 1, 2, 3, 4, 5, 6, 7
           ORDER BY sessions DESC, oldest_seconds DESC
           LIMIT 20
