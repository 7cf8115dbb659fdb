\echo Use "ALTER EXTENSION rk_fingerprint UPDATE" to load this file. \quit

-- Monitoring

CREATE OR REPLACE FUNCTION rk_statements(fold text[] DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, calls bigint,
    total_exec_time double precision, mean_exec_time double precision, max_exec_time double precision,
    time_share double precision, total_plan_time double precision, rows bigint,
    shared_blks_hit bigint, shared_blks_read bigint, shared_blks_dirtied bigint, shared_blks_written bigint,
    local_blks_hit bigint, local_blks_read bigint, local_blks_dirtied bigint, local_blks_written bigint,
    temp_blks_read bigint, temp_blks_written bigint, wal_bytes numeric, queryids bigint[])
  AS 'MODULE_PATHNAME', 'pg_rk_statements' LANGUAGE C VOLATILE PARALLEL SAFE COST 400000 ROWS 1000
  SET search_path = pg_catalog, pg_temp;

CREATE FUNCTION rk_text_of_database(query text, database oid) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_text_of_database' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION rk_text_of_database(text, oid) IS 'internal: converts a text from the encoding of that database';

CREATE OR REPLACE VIEW rk_activity AS
SELECT a.datid, a.datname, a.pid, a.leader_pid, a.usesysid, a.usename, a.application_name,
       a.client_addr, a.client_hostname, a.client_port, a.backend_start, a.xact_start, a.query_start,
       a.state_change, a.wait_event_type, a.wait_event, a.state, a.backend_xid, a.backend_xmin, a.query_id,
       a.backend_type,
       rk_fingerprint(visible.query) AS fingerprint,
       rk_text_of_database(rk_normalize(visible.query), coalesce(a.datid, '0')) AS query,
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

-- Shape statistics

CREATE FUNCTION rk_shapes(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, calls bigint, errors bigint, rows bigint,
    total_ms double precision, mean_ms double precision, p50_ms double precision, p95_ms double precision,
    p99_ms double precision, max_ms double precision, latencies bigint[], recent_load double precision,
    recent_calls double precision, recent_errors double precision, first_seen timestamptz, last_seen timestamptz)
  AS 'MODULE_PATHNAME', 'pg_rk_shapes' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shapes(timestamptz, timestamptz) IS 'rk_shapes for a range of the history';

CREATE FUNCTION rk_shape_errors(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, sqlstate text, errors bigint, total_ms double precision,
    last_seen timestamptz)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_errors' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_shape_errors(timestamptz, timestamptz) IS 'rk_shape_errors for a range of the history';

CREATE FUNCTION rk_shape_sources(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, kind text, name text, calls bigint, errors bigint,
    total_ms double precision, recent_load double precision)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_sources' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 5000;
COMMENT ON FUNCTION rk_shape_sources(timestamptz, timestamptz) IS 'rk_shape_sources for a range of the history';

CREATE FUNCTION rk_shape_waits(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, wait_event_type text, wait_event text,
    wait_ms double precision, blocker_fingerprint bigint, blocker_query text, blocker_state text,
    blocker_application text, blocker_tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_waits' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shape_waits(interval) IS 'what each query shape waited for, and who held the lock';

CREATE FUNCTION rk_shape_waits(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, wait_event_type text, wait_event text,
    wait_ms double precision, blocker_fingerprint bigint, blocker_query text, blocker_state text,
    blocker_application text, blocker_tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_waits' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shape_waits(timestamptz, timestamptz) IS 'rk_shape_waits for a range of the history';

CREATE FUNCTION rk_shape_plans(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, plan_fingerprint bigint, plan text, calls bigint,
    errors bigint, total_ms double precision, mean_ms double precision, max_ms double precision, blocks_read bigint,
    temp_bytes bigint, first_seen timestamptz, last_seen timestamptz, example text, trace_id text)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_plans' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shape_plans(interval) IS 'the plans of each query shape';

CREATE FUNCTION rk_shape_plans(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, plan_fingerprint bigint, plan text, calls bigint,
    errors bigint, total_ms double precision, mean_ms double precision, max_ms double precision, blocks_read bigint,
    temp_bytes bigint, first_seen timestamptz, last_seen timestamptz, example text, trace_id text)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_plans' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shape_plans(timestamptz, timestamptz) IS 'rk_shape_plans for a range of the history';

CREATE FUNCTION rk_shape_loops(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, parent_fingerprint bigint, parent_query text,
    loops bigint, calls bigint, max_calls bigint, total_ms double precision, application text, tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_loops' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_shape_loops(interval) IS 'query shapes that are sent once for each row of another';

CREATE FUNCTION rk_shape_loops(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, parent_fingerprint bigint, parent_query text,
    loops bigint, calls bigint, max_calls bigint, total_ms double precision, application text, tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_loops' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_shape_loops(timestamptz, timestamptz) IS 'rk_shape_loops for a range of the history';

CREATE FUNCTION rk_transactions(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, fingerprints bigint[], queries text[], calls bigint,
    rollbacks bigint, total_ms double precision, idle_ms double precision, max_ms double precision,
    application text, tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_transactions' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_transactions(interval) IS 'transactions, by the query shapes in them';

CREATE FUNCTION rk_transactions(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, fingerprints bigint[], queries text[], calls bigint,
    rollbacks bigint, total_ms double precision, idle_ms double precision, max_ms double precision,
    application text, tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_transactions' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_transactions(timestamptz, timestamptz) IS 'rk_transactions for a range of the history';

CREATE FUNCTION rk_history(since timestamptz, until timestamptz, step interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, period_start timestamptz, period_end timestamptz,
    load double precision, calls bigint, errors bigint, rows bigint, total_ms double precision,
    p50_ms double precision, p95_ms double precision, p99_ms double precision, latencies bigint[])
  AS 'MODULE_PATHNAME', 'pg_rk_history' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 10000;
COMMENT ON FUNCTION rk_history(timestamptz, timestamptz, interval) IS
  'the figures of each query shape, period by period';

CREATE FUNCTION rk_findings(since timestamptz DEFAULT pg_catalog.now() OPERATOR(pg_catalog.-) interval '1 hour',
                            until timestamptz DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, kind text, started timestamptz, ended timestamptz,
    lost_ms double precision, message text)
  AS 'MODULE_PATHNAME', 'pg_rk_findings' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 10;
COMMENT ON FUNCTION rk_findings(timestamptz, timestamptz) IS
  'what went wrong in a range of time and why, the greatest loss first';

CREATE FUNCTION rk_periods(sample interval DEFAULT NULL)
  RETURNS TABLE (
    period_start timestamptz, period_end timestamptz, recorded_us bigint, format bigint, figures bytea, texts bytea)
  AS 'MODULE_PATHNAME', 'pg_rk_periods' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1;
COMMENT ON FUNCTION rk_periods(interval) IS 'internal: the running totals, for the program rk-fingerprint';

CREATE FUNCTION rk_periods(since timestamptz, until timestamptz, step interval DEFAULT NULL)
  RETURNS TABLE (
    period_start timestamptz, period_end timestamptz, recorded_us bigint, format bigint, figures bytea, texts bytea)
  AS 'MODULE_PATHNAME', 'pg_rk_periods' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_periods(timestamptz, timestamptz, interval) IS
  'internal: the history, for the program rk-fingerprint';

CREATE FUNCTION rk_status_row()
  RETURNS TABLE (
    shapes bigint, max_shapes bigint, memory_bytes bigint, max_memory_bytes bigint, history_bytes bigint,
    history_start timestamptz, history_end timestamptz, last_sample timestamptz)
  AS 'MODULE_PATHNAME', 'pg_rk_status' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1;
COMMENT ON FUNCTION rk_status_row() IS 'internal: the row of rk_status';

CREATE VIEW rk_status AS
SELECT shapes, max_shapes, memory_bytes, max_memory_bytes, history_bytes,
       pg_catalog.pg_size_bytes(pg_catalog.current_setting('rk_fingerprint.history_size')) AS max_history_bytes,
       history_start, history_end, last_sample
  FROM rk_status_row();
COMMENT ON VIEW rk_status IS 'how full the statistics and their history are, and when the worker last sampled';
GRANT SELECT ON rk_status TO PUBLIC;

-- Sessions

COMMENT ON FUNCTION rk_session_shape(integer, text) IS
  'internal: normalizes a text under the folds of a session';

CREATE FUNCTION rk_session_call(pid integer, query_start timestamptz)
  RETURNS TABLE (
    fingerprint bigint, query text, tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_session_call' LANGUAGE C VOLATILE STRICT PARALLEL SAFE COST 100 ROWS 1;
COMMENT ON FUNCTION rk_session_call(integer, timestamptz) IS
  'internal: what a session shows of the statement that it began then';

CREATE OR REPLACE VIEW rk_sessions AS
WITH RECURSIVE sessions AS MATERIALIZED (
  SELECT a.pid, a.datid, a.datname, a.usename, a.application_name, a.state, a.xact_start, a.query_start,
         a.wait_event_type, a.wait_event,
         CASE WHEN shown.tags IS NOT NULL THEN shown.fingerprint
              WHEN shape OPERATOR(pg_catalog.<>) a.query THEN rk_hash(shape) ELSE a.fingerprint END AS fingerprint,
         CASE WHEN shown.tags IS NULL OR shown.fingerprint IS NOT NULL THEN coalesce(shown.query, shape, a.query)
         END AS query,
         a.truncated AND shown.query IS NULL AS truncated, shown.tags,
         (a.wait_event_type OPERATOR(pg_catalog.=) 'Lock') IS TRUE AS is_waiting
    FROM rk_activity a
         CROSS JOIN rk_session_shape(a.pid, a.query) shape
         LEFT JOIN rk_session_call(a.pid, a.query_start) shown ON a.query IS NOT NULL
   WHERE a.leader_pid IS NULL AND a.datid IS NOT NULL
     AND (a.backend_type OPERATOR(pg_catalog.=) 'walsender') IS NOT TRUE
), waits AS MATERIALIZED (
  SELECT DISTINCT ON (waiter.pid) waiter.pid, next_pid
    FROM sessions waiter,
         pg_catalog.unnest(CASE WHEN waiter.is_waiting THEN pg_catalog.pg_blocking_pids(waiter.pid) END) next_pid
         LEFT JOIN sessions holder ON holder.pid OPERATOR(pg_catalog.=) next_pid
   ORDER BY waiter.pid, holder.is_waiting IS TRUE, holder.query_start
), chains AS (
  SELECT pid, next_pid, ARRAY[pid] AS passed FROM waits
  UNION ALL
  SELECT c.pid, w.next_pid, pg_catalog.array_append(c.passed, w.pid)
    FROM chains c JOIN waits w ON w.pid OPERATOR(pg_catalog.=) c.next_pid
   WHERE w.next_pid OPERATOR(pg_catalog.<>) ALL (c.passed)
), ends AS (
  SELECT DISTINCT ON (pid) pid, next_pid FROM chains ORDER BY pid, pg_catalog.cardinality(passed) DESC
)
SELECT s.pid, s.datid, s.datname, s.usename, s.application_name, s.state, s.xact_start, s.query_start,
       s.wait_event_type, s.wait_event, s.fingerprint, s.query, s.truncated,
       ends.next_pid AS blocker_pid, blocker.state AS blocker_state, blocker.fingerprint AS blocker_fingerprint,
       blocker.query AS blocker_query, s.tags
  FROM sessions s
  LEFT JOIN ends ON ends.pid OPERATOR(pg_catalog.=) s.pid
  LEFT JOIN sessions blocker ON blocker.pid OPERATOR(pg_catalog.=) ends.next_pid;
COMMENT ON VIEW rk_sessions IS 'sessions by the shape of their statement, each with the session that holds it up';

-- Lists and similarity

CREATE FUNCTION rk_except(matcher rk_matcher, allowed text[]) RETURNS rk_matcher
  AS 'MODULE_PATHNAME', 'pg_rk_except' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION rk_except(rk_matcher, text[]) IS
  'a matcher whose matches do not count inside a match of an allowed string';

CREATE FUNCTION rk_code_tokens(source text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_code_tokens' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION rk_code_tokens(text) IS 'source code without its names, values, comments and layout';

COMMENT ON FUNCTION rk_compile(text[], boolean, text) IS
  'a matcher for these needles; match is substring, word, prefix, suffix, domain or like, and may add loose';
COMMENT ON FUNCTION rk_similarity(text, text, boolean) IS 'how alike two texts are, from 0 to 1';
COMMENT ON FUNCTION rk_containment(text, text, boolean) IS 'how much of one text is in another, from 0 to 1';

-- Rebuilds each index on a corrected function, and names whatever else has stored its results.
-- This stays last, since it changes the search path.
DO $migration$
DECLARE
  corrected name[] := '{rk_normalize, rk_fingerprint, rk_fingerprint_hex, rk_rules_version, rk_query_id, rk_split,
                        rk_prefix_of, rk_abbreviate, rk_command, rk_tables, rk_tags, rk_log_statements,
                        rk_log_entries, rk_match, rk_match_needles, rk_match_spans, rk_match_replace, rk_match_redact,
                        rk_similarity, rk_containment}';
  task record;
  owners_path text;
  cause text;
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  SELECT concat_ws(', ', 'pg_catalog', nullif(reset_val, ''), extnamespace::regnamespace, 'pg_temp') INTO owners_path
    FROM pg_settings, pg_extension WHERE name = 'search_path' AND extname = 'rk_fingerprint';

  FOR task IN
    WITH RECURSIVE members AS (
      SELECT classid, objid FROM pg_depend JOIN pg_extension e ON (refclassid, refobjid) = (e.tableoid, e.oid)
       WHERE extname = 'rk_fingerprint' AND deptype = 'e'
    ), affected (classid, objid, objsubid) AS (
      SELECT classid, objid, 0 FROM members JOIN pg_proc p ON (classid, objid) = (p.tableoid, p.oid)
       WHERE proname = ANY (corrected)
         AND proargtypes[0] IS DISTINCT FROM 'bigint[]'::regtype -- The scores of prints were right.
      UNION
      SELECT dependent.* FROM affected used, LATERAL (
        -- A view stands for its rule, and a generated column for its expression.
        SELECT CASE WHEN coalesce(r.oid, e.oid) IS NULL THEN d.classid ELSE 'pg_class'::regclass::oid END,
               coalesce(r.ev_class, e.adrelid, d.objid), coalesce(e.adnum, d.objsubid)
          FROM pg_depend d
          LEFT JOIN pg_rewrite r ON (r.tableoid, r.oid) = (d.classid, d.objid) AND r.rulename = '_RETURN'
          LEFT JOIN pg_attrdef e ON (e.tableoid, e.oid) = (d.classid, d.objid)
               AND (SELECT attgenerated = 's' FROM pg_attribute WHERE (attrelid, attnum) = (e.adrelid, e.adnum))
         WHERE (d.refclassid, d.refobjid) = (used.classid, used.objid) AND used.objsubid IN (0, d.refobjsubid)
           AND (used.classid IN ('pg_proc'::regclass, 'pg_operator'::regclass) OR r.oid IS NOT NULL)
           -- A whole table is here only for its partition key, which changes none of its values.
           AND (used.classid, used.objid, used.objsubid)
               NOT IN (SELECT 'pg_class'::regclass, partrelid, 0 FROM pg_partitioned_table)
        UNION ALL
        -- The catalog has no dependencies for a body in quotes, so any call of that name counts.
        SELECT caller.tableoid, caller.oid, 0
          FROM pg_proc callee, pg_proc caller
         WHERE (callee.tableoid, callee.oid) = (used.classid, used.objid)
           AND caller.pronamespace <> 'pg_catalog'::regnamespace
           AND caller.prosrc ~* format($$(?<!\w)%s"?\s*\($$,
                                       regexp_replace(replace(callee.proname, '"', '""'), $$\W$$, $$\\\&$$, 'g'))
      ) dependent (classid, objid, objsubid)
       WHERE (dependent.classid, dependent.objid) NOT IN (TABLE members)
    ), relations AS (
      SELECT c.oid, c.oid::regclass AS name, relkind, relowner, relispopulated, objsubid
        FROM affected JOIN pg_class c ON (c.tableoid, c.oid) = (classid, objid)
       WHERE NOT pg_is_other_temp_schema(relnamespace)
    ), settable AS NOT MATERIALIZED (
      SELECT attrelid, attnum, attname FROM pg_attribute
       WHERE attnum > 0 AND NOT attisdropped AND attgenerated = '' AND attidentity <> 'a'
    )
    -- Indexes that can refuse their rows come first, so that little work is lost if one does.
    SELECT CASE WHEN indisunique OR indisexclusion THEN 1 ELSE 2 END AS step, r.oid, format('index %s', name) AS object,
           format('REINDEX INDEX %s', name) AS command, pg_has_role(session_user, relowner, 'USAGE') AS is_own
      FROM relations r JOIN pg_index ON indexrelid = r.oid
     WHERE relkind = 'i' AND indisvalid
    UNION ALL
    SELECT 3, c.oid, format('constraint %I on %s', conname, conrelid::regclass),
           format('SELECT * FROM ONLY %s WHERE NOT (%s)', conrelid::regclass, pg_get_expr(conbin, conrelid)), NULL
      FROM affected JOIN pg_constraint c ON (c.tableoid, c.oid) = (classid, objid)
      JOIN pg_class t ON t.oid = conrelid
     WHERE contype = 'c' AND relkind = 'r'
    UNION ALL
    -- Any update moves a row to its partition.
    SELECT 4, r.oid, format('the partition key of %s', name),
           (SELECT format('UPDATE %s SET %2$I = %2$I', name, attname) FROM settable
             WHERE attrelid = r.oid ORDER BY attnum LIMIT 1), NULL
      FROM relations r WHERE relkind = 'p' AND objsubid = 0
    UNION ALL
    -- The server computes a column again when one of its inputs is set. On 14 it is the column that depends on them.
    SELECT 5, r.oid, format('generated column %s.%I', name, g.attname),
           (SELECT format('UPDATE ONLY %s SET %2$I = %2$I WHERE %3$I::text IS DISTINCT FROM (%4$s)::text',
                          name, input.attname, g.attname, pg_get_expr(e.adbin, r.oid))
              FROM pg_depend d JOIN settable input ON (input.attrelid, input.attnum) = (d.refobjid, d.refobjsubid)
             WHERE (d.classid, d.objid, d.objsubid) IN ((e.tableoid, e.oid, 0), ('pg_class'::regclass, r.oid, g.attnum))
               AND input.attrelid = r.oid ORDER BY input.attnum LIMIT 1), NULL
      FROM relations r JOIN pg_attribute g ON (g.attrelid, g.attnum) = (r.oid, r.objsubid)
      JOIN pg_attrdef e ON (e.adrelid, e.adnum) = (r.oid, g.attnum)
     WHERE relkind = 'r'
    UNION ALL
    SELECT 6, r.oid, format('materialized view %s', name), format('REFRESH MATERIALIZED VIEW %s', name), NULL
      FROM relations r WHERE relkind = 'm' AND relispopulated
    ORDER BY step, oid, object
  LOOP
    IF task.step > 2 THEN
      RAISE WARNING '% depends on a function whose results were corrected', task.object
        USING HINT = coalesce('Run: ' || task.command, 'Drop it, and make it again.');
      CONTINUE;
    END IF;
    BEGIN
      -- A body in quotes may need the owner's path. No other role may choose what runs in the owner's name.
      IF task.is_own THEN
        PERFORM set_config('search_path', owners_path, true);
      END IF;
      EXECUTE task.command;
      SET LOCAL search_path = pg_catalog, pg_temp;
      RAISE INFO 'rebuilt %', task.object;
    EXCEPTION WHEN OTHERS THEN
      GET STACKED DIAGNOSTICS cause = PG_EXCEPTION_DETAIL;
      RAISE 'cannot rebuild %, which depends on a function whose results were corrected', task.object USING
        ERRCODE = SQLSTATE,
        DETAIL = CASE WHEN task.is_own THEN concat_ws(': ', SQLERRM, nullif(cause, ''))
                      ELSE format('Its owner sees the cause with: %s', task.command) END,
        HINT = 'Nothing was changed. '
          || CASE WHEN SQLSTATE IN ('23505', '23P01') THEN 'Change or delete the rows that now conflict'
                  ELSE 'Remove the cause' END
          || ', or drop the index. Then update the extension again.';
    END;
  END LOOP;
END
$migration$;
