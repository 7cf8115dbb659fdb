
-- Monitoring

-- pg_stat_statements is looked up at each call, so it can come, go and move, and so can this extension.
-- The columns read here have the same names from PostgreSQL 14 to 18.
CREATE FUNCTION rk_statements(fold text[] DEFAULT '{}')
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, calls bigint,
    total_exec_time double precision, mean_exec_time double precision, max_exec_time double precision,
    time_share double precision, total_plan_time double precision, rows bigint,
    shared_blks_hit bigint, shared_blks_read bigint, shared_blks_dirtied bigint, shared_blks_written bigint,
    local_blks_hit bigint, local_blks_read bigint, local_blks_dirtied bigint, local_blks_written bigint,
    temp_blks_read bigint, temp_blks_written bigint, wal_bytes numeric, queryids bigint[])
  LANGUAGE plpgsql VOLATILE STRICT PARALLEL SAFE COST 400000 ROWS 1000
  SET search_path = pg_catalog, pg_temp
AS $function$
DECLARE
  home regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'rk_fingerprint');
  source regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'pg_stat_statements');
  -- Its settings are only defined when it is preloaded.
  preloaded boolean := EXISTS (SELECT FROM pg_settings WHERE name = 'pg_stat_statements.max');
BEGIN
  IF source IS NULL OR NOT preloaded THEN
    RAISE object_not_in_prerequisite_state USING
      MESSAGE = 'rk_statements needs pg_stat_statements, which is not '
        || CASE WHEN preloaded THEN 'installed in this database' ELSE 'loaded' END,
      HINT = 'Add pg_stat_statements to shared_preload_libraries and restart the server, if it is not there yet. '
        'Then run CREATE EXTENSION pg_stat_statements in this database.';
  END IF;
  IF NOT EXISTS (SELECT FROM pg_attribute
                  WHERE attrelid = format('%s.pg_stat_statements', source)::regclass AND attname = 'toplevel') THEN
    RAISE object_not_in_prerequisite_state USING
      MESSAGE = 'rk_statements needs pg_stat_statements 1.9 or later',
      HINT = 'Run ALTER EXTENSION pg_stat_statements UPDATE.';
  END IF;

  -- An entry that is hidden from this role has no queryid.
  RETURN QUERY EXECUTE format($query$
    WITH entries AS MATERIALIZED (
      SELECT s.*, CASE WHEN s.queryid IS NOT NULL THEN %1$s.rk_normalize(s.query, $1) END AS shape
        FROM %2$s.pg_stat_statements s
       WHERE s.toplevel)
    SELECT e.dbid, d.datname, %1$s.rk_hash(e.shape), e.shape, sum(calls)::bigint,
           sum(total_exec_time), sum(total_exec_time) / nullif(sum(calls), 0)::float8, max(max_exec_time),
           sum(total_exec_time) / nullif(sum(sum(total_exec_time)) OVER (), 0), sum(total_plan_time),
           sum(rows)::bigint,
           sum(shared_blks_hit)::bigint, sum(shared_blks_read)::bigint,
           sum(shared_blks_dirtied)::bigint, sum(shared_blks_written)::bigint,
           sum(local_blks_hit)::bigint, sum(local_blks_read)::bigint,
           sum(local_blks_dirtied)::bigint, sum(local_blks_written)::bigint,
           sum(temp_blks_read)::bigint, sum(temp_blks_written)::bigint, sum(wal_bytes),
           array_remove(array_agg(DISTINCT queryid ORDER BY queryid), NULL)
      FROM entries e LEFT JOIN pg_database d ON d.oid = e.dbid
     GROUP BY e.dbid, d.datname, e.shape
     ORDER BY sum(total_exec_time) DESC
  $query$, home, source) USING fold;
END
$function$;
COMMENT ON FUNCTION rk_statements(text[]) IS
  'top-level entries of pg_stat_statements by database and query shape, the most expensive first';

-- A view reads with its owner's rights, so the WHERE clause checks the reader's.
-- The server cuts a text at a character border, which can be a few bytes short of the limit.
CREATE VIEW rk_activity AS
SELECT a.datid, a.datname, a.pid, a.leader_pid, a.usesysid, a.usename, a.application_name,
       a.client_addr, a.client_hostname, a.client_port, a.backend_start, a.xact_start, a.query_start,
       a.state_change, a.wait_event_type, a.wait_event, a.state, a.backend_xid, a.backend_xmin, a.query_id,
       a.backend_type,
       rk_fingerprint(visible.query) AS fingerprint,
       rk_normalize(visible.query) AS query,
       pg_catalog.octet_length(visible.query) OPERATOR(pg_catalog.>=) (
         SELECT s.setting::integer OPERATOR(pg_catalog.-)
                pg_catalog.pg_encoding_max_length(pg_catalog.pg_char_to_encoding(pg_catalog.getdatabaseencoding()))
           FROM pg_catalog.pg_settings s
          WHERE s.name OPERATOR(pg_catalog.=) 'track_activity_query_size') AS truncated
  FROM pg_catalog.pg_stat_activity a,
       LATERAL (SELECT CASE WHEN a.query OPERATOR(pg_catalog.<>) ALL ('{"", "<insufficient privilege>"}')
                            THEN a.query END AS query) visible
 WHERE pg_catalog.has_table_privilege('pg_catalog.pg_stat_activity'::pg_catalog.regclass::pg_catalog.oid,
                                      'SELECT'::pg_catalog.text);
COMMENT ON VIEW rk_activity IS 'pg_stat_activity with the fingerprint and the normalized text of each query';
GRANT SELECT ON rk_activity TO PUBLIC;
