\echo Use "CREATE EXTENSION rk_fingerprint" to load this file. \quit

-- A unit of COST is about 10 ns. Those of hashes and queries were measured on statements of 200 bytes.

-- Hashes

CREATE FUNCTION rk_hash(data text) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4;
COMMENT ON FUNCTION rk_hash(text) IS 'polynomial hash of the bytes of a text, modulo 2^61 - 1';

CREATE FUNCTION rk_hash(data bytea) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4;
COMMENT ON FUNCTION rk_hash(bytea) IS 'polynomial hash of bytes, modulo 2^61 - 1';

-- Queries

CREATE FUNCTION rk_normalize(query text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_normalize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30;
COMMENT ON FUNCTION rk_normalize(text) IS 'the query without its values, comments and accidents of spelling';

CREATE FUNCTION rk_normalize(query text, fold text[]) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_normalize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 140;
COMMENT ON FUNCTION rk_normalize(text, text[]) IS 'the query without its values, comments and accidents of spelling, with folds';

CREATE FUNCTION rk_fingerprint(query text) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30;
COMMENT ON FUNCTION rk_fingerprint(text) IS 'rk_hash of the normalized query';

CREATE FUNCTION rk_fingerprint(query text, fold text[]) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 140;
COMMENT ON FUNCTION rk_fingerprint(text, text[]) IS 'rk_hash of the normalized query, with folds';

CREATE FUNCTION rk_fingerprint_hex(query text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint_hex' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 35;
COMMENT ON FUNCTION rk_fingerprint_hex(text) IS 'the fingerprint as 16 hexadecimal digits';

CREATE FUNCTION rk_fingerprint_hex(query text, fold text[]) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint_hex' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 145;
COMMENT ON FUNCTION rk_fingerprint_hex(text, text[]) IS 'the fingerprint as 16 hexadecimal digits, with folds';

CREATE FUNCTION rk_rules_version() RETURNS integer
  AS 'MODULE_PATHNAME', 'pg_rk_rules_version' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1;
COMMENT ON FUNCTION rk_rules_version() IS 'version of the rules behind normalized text and fingerprints';

CREATE FUNCTION rk_command(query text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_command' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8;
COMMENT ON FUNCTION rk_command(text) IS 'the command of a query, such as SELECT or CREATE INDEX';

CREATE FUNCTION rk_tables(query text) RETURNS text[]
  AS 'MODULE_PATHNAME', 'pg_rk_tables' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 70;
COMMENT ON FUNCTION rk_tables(text) IS 'the tables that a query names, sorted and distinct';

CREATE FUNCTION rk_tags(query text) RETURNS jsonb
  AS 'MODULE_PATHNAME', 'pg_rk_tags' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 80;
COMMENT ON FUNCTION rk_tags(text) IS 'the sqlcommenter and Rails tags in the comments of a query';

-- Search

-- The planner calls these four by itself. It finds the last two by name, in the schema of the others.

CREATE FUNCTION rk_search_support(request internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'pg_rk_search_support' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1;
COMMENT ON FUNCTION rk_search_support(internal) IS 'internal: planner support for the search functions';

CREATE FUNCTION rk_contains_any_support(request internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'pg_rk_contains_any_support' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1;
COMMENT ON FUNCTION rk_contains_any_support(internal) IS
  'internal: planner support for rk_contains_any, with trigram indexes';

CREATE FUNCTION rk_stamp(elements anyarray) RETURNS anyarray
  AS 'MODULE_PATHNAME', 'pg_rk_stamp' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION rk_stamp(anyarray) IS
  'internal: an equal array, marked so that a search knows it again without reading it';

CREATE FUNCTION rk_like_patterns(needles text[], any_collation boolean) RETURNS text[]
  AS 'MODULE_PATHNAME', 'pg_rk_like_patterns' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION rk_like_patterns(text[], boolean) IS
  'internal: LIKE patterns for a trigram index, which match at least what the needles match';

CREATE FUNCTION rk_contains_any(haystack text, needles text[]) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_contains_any' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4
  SUPPORT rk_contains_any_support;
COMMENT ON FUNCTION rk_contains_any(text, text[]) IS 'whether any needle occurs';

CREATE FUNCTION rk_contains_any(haystack text, needles text[], ignore_case boolean) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_contains_any' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4
  SUPPORT rk_contains_any_support;
COMMENT ON FUNCTION rk_contains_any(text, text[], boolean) IS
  'whether any needle occurs, optionally ignoring case as ILIKE does';

CREATE FUNCTION rk_contains_any(haystack bytea, needles bytea[]) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_contains_any' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_contains_any(bytea, bytea[]) IS 'whether any needle occurs';

CREATE FUNCTION rk_contains_all(haystack text, needles text[]) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_contains_all' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_contains_all(text, text[]) IS 'whether every needle occurs';

CREATE FUNCTION rk_contains_all(haystack text, needles text[], ignore_case boolean) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_contains_all' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_contains_all(text, text[], boolean) IS
  'whether every needle occurs, optionally ignoring case as ILIKE does';

CREATE FUNCTION rk_contains_all(haystack bytea, needles bytea[]) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_contains_all' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_contains_all(bytea, bytea[]) IS 'whether every needle occurs';

CREATE FUNCTION rk_matching(haystack text, needles text[]) RETURNS text[]
  AS 'MODULE_PATHNAME', 'pg_rk_matching' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_matching(text, text[]) IS 'the needles that occur, once each, in array order';

CREATE FUNCTION rk_matching(haystack text, needles text[], ignore_case boolean) RETURNS text[]
  AS 'MODULE_PATHNAME', 'pg_rk_matching' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_matching(text, text[], boolean) IS
  'the needles that occur, once each, in array order, optionally ignoring case as ILIKE does';

CREATE FUNCTION rk_matching(haystack bytea, needles bytea[]) RETURNS bytea[]
  AS 'MODULE_PATHNAME', 'pg_rk_matching' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_matching(bytea, bytea[]) IS 'the needles that occur, once each, in array order';

CREATE FUNCTION rk_find_all(haystack text, needles text[])
  RETURNS TABLE(start integer, needle_index integer, needle text)
  AS 'MODULE_PATHNAME', 'pg_rk_find_all' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8 ROWS 5
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_find_all(text, text[]) IS
  'every occurrence of every needle, by start in characters and then index';

CREATE FUNCTION rk_find_all(haystack bytea, needles bytea[])
  RETURNS TABLE(start integer, needle_index integer, needle bytea)
  AS 'MODULE_PATHNAME', 'pg_rk_find_all' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8 ROWS 5
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_find_all(bytea, bytea[]) IS
  'every occurrence of every needle, by start in bytes and then index';

CREATE FUNCTION rk_positions(haystack text, needle text) RETURNS integer[]
  AS 'MODULE_PATHNAME', 'pg_rk_positions' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8;
COMMENT ON FUNCTION rk_positions(text, text) IS 'every start of a needle, in characters from 1';

CREATE FUNCTION rk_positions(haystack bytea, needle bytea) RETURNS integer[]
  AS 'MODULE_PATHNAME', 'pg_rk_positions_bytea' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8;
COMMENT ON FUNCTION rk_positions(bytea, bytea) IS 'every start of a needle, in bytes from 1';

CREATE FUNCTION rk_replace_all(haystack text, needles text[], replacements text[]) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_replace_all' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 11
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_replace_all(text, text[], text[]) IS
  'replaces needles in one pass, leftmost and then longest';

CREATE FUNCTION rk_replace_all(haystack bytea, needles bytea[], replacements bytea[]) RETURNS bytea
  AS 'MODULE_PATHNAME', 'pg_rk_replace_all' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 11
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_replace_all(bytea, bytea[], bytea[]) IS
  'replaces needles in one pass, leftmost and then longest';

-- Server logs

CREATE FUNCTION rk_log_statements(log text)
  RETURNS TABLE (line integer, phase text, duration_ms double precision, query text)
  AS 'MODULE_PATHNAME', 'pg_rk_log_statements' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_log_statements(text) IS
  'statements and their durations in a stderr log, or in one message of a csvlog or jsonlog';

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

-- Similarity. The costs are those of texts of 500 characters, and of 32 KB for rk_chunks.

CREATE FUNCTION rk_winnow(document text, gram integer DEFAULT 12, guarantee integer DEFAULT 20,
                          loose boolean DEFAULT false) RETURNS bigint[]
  AS 'MODULE_PATHNAME', 'pg_rk_winnow' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION rk_winnow(text, integer, integer, boolean) IS
  'sorted, distinct fingerprints of a text; texts that share guarantee characters share one';

CREATE FUNCTION rk_similarity(a text, b text, loose boolean DEFAULT false) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_similarity' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION rk_similarity(text, text, boolean) IS
  'Jaccard similarity of the fingerprints of two texts, from 0 to 1';

CREATE FUNCTION rk_similarity(a bigint[], b bigint[]) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_set_similarity' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 80;
COMMENT ON FUNCTION rk_similarity(bigint[], bigint[]) IS
  'Jaccard similarity of two sets of fingerprints, from 0 to 1';

CREATE FUNCTION rk_shared_passages(a text, b text, min_length integer DEFAULT 20, loose boolean DEFAULT false)
  RETURNS TABLE (a_start integer, b_start integer, length integer, passage text)
  AS 'MODULE_PATHNAME', 'pg_rk_shared_passages' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 2000 ROWS 10;
COMMENT ON FUNCTION rk_shared_passages(text, text, integer, boolean) IS
  'passages that two texts have in common, each extended as far as it goes';

CREATE FUNCTION rk_repeats(document text, length integer)
  RETURNS TABLE (fragment text, occurrences integer, first_start integer)
  AS 'MODULE_PATHNAME', 'pg_rk_repeats' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 ROWS 100;
COMMENT ON FUNCTION rk_repeats(text, integer) IS 'every substring of the given length that occurs more than once';

CREATE FUNCTION rk_longest_repeat(document text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_longest_repeat' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 3000;
COMMENT ON FUNCTION rk_longest_repeat(text) IS 'the longest substring that occurs twice';

CREATE FUNCTION rk_chunks(data bytea, average_size integer DEFAULT 8192)
  RETURNS TABLE (start integer, length integer, hash bigint)
  AS 'MODULE_PATHNAME', 'pg_rk_chunks' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 2000 ROWS 10;
COMMENT ON FUNCTION rk_chunks(bytea, integer) IS 'content-defined chunks that tile the data, with the rk_hash of each';
