# Further metrics, for a server that has pg_stat_statements. Append this file to prometheus-sql-exporter.yml.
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
