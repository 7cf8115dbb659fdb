# For prometheus-sql-exporter; docs/dashboards.md has the set-up.
# At most 194 series, however many shapes the server has seen, and no label longer than 200 characters.
jobs:
  - name: rk_fingerprint
    interval: 1m
    connections:
      - postgres://rk_exporter@/postgres?host=/var/run/postgresql&sslmode=disable
    queries:
      - name: rk_shape
        help: Totals since the last reset for the 50 most expensive query shapes
        labels: [datname, fingerprint, query]
        values: [calls, seconds, rows]
        allow_zero_rows: true
        query: |
          SELECT datname::text, lpad(to_hex(fingerprint), 16, '0') AS fingerprint, left(query, 200) AS query,
                 calls::float8, total_exec_time / 1000 AS seconds, rows::float8
            FROM rk_statements(ARRAY(  -- The folds by which the server has grouped its entries, if any.
                   SELECT lower(fold[1])
                     FROM regexp_matches(current_setting('rk_fingerprint.query_id_fold', true), '\w+', 'g') fold
                    WHERE current_setting('rk_fingerprint.query_id', true) = 'on'))
           WHERE fingerprint IS NOT NULL AND datname IS NOT NULL
           ORDER BY total_exec_time DESC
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

      - name: rk_active
        help: Sessions now running each of the 20 busiest query shapes, and the age of the oldest query
        labels: [datname, fingerprint]
        values: [sessions, oldest_seconds]
        allow_zero_rows: true
        query: |
          SELECT datname::text, lpad(to_hex(shape), 16, '0') AS fingerprint, count(*)::float8 AS sessions,
                 extract(epoch FROM clock_timestamp() - min(query_start))::float8 AS oldest_seconds
            FROM rk_activity,
                 LATERAL (SELECT CASE current_setting('rk_fingerprint.query_id', true)
                                   WHEN 'on' THEN query_id ELSE fingerprint END) chosen (shape)
           WHERE state = 'active' AND backend_type = 'client backend' AND pid <> pg_backend_pid()
             AND shape IS NOT NULL
           GROUP BY 1, 2
           ORDER BY sessions DESC, oldest_seconds DESC
           LIMIT 20
