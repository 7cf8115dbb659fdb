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

-- Rebuilds each index on a corrected function, and names whatever else has stored its results.
-- This stays last, since it changes the search path.
DO $migration$
DECLARE
  corrected name[] := '{rk_normalize, rk_fingerprint, rk_fingerprint_hex, rk_rules_version, rk_query_id, rk_split,
                        rk_prefix_of, rk_abbreviate, rk_command, rk_tables, rk_tags, rk_log_statements,
                        rk_log_entries}';
  task record;
  owners_path text;
  cause text;
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  SELECT concat_ws(', ', nullif(reset_val, ''), extnamespace::regnamespace, 'pg_temp') INTO owners_path
    FROM pg_settings, pg_extension WHERE name = 'search_path' AND extname = 'rk_fingerprint';

  FOR task IN
    WITH RECURSIVE members AS (
      SELECT classid, objid FROM pg_depend JOIN pg_extension e ON (refclassid, refobjid) = (e.tableoid, e.oid)
       WHERE extname = 'rk_fingerprint' AND deptype = 'e'
    ), affected (classid, objid, objsubid) AS (
      SELECT classid, objid, 0 FROM members JOIN pg_proc p ON (classid, objid) = (p.tableoid, p.oid)
       WHERE proname = ANY (corrected)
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
           AND caller.prosrc ~* ($$(?<!\w)$$ || regexp_replace(replace(callee.proname, '"', '""'), $$\W$$, $$\\\&$$, 'g')
                                 || $$"?\s*\($$)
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
