\echo Use "ALTER EXTENSION rk_fingerprint UPDATE" to load this file. \quit

-- Queries

CREATE FUNCTION rk_query_id(query text) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_query_id' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION rk_query_id(text) IS 'the query id that this session would give a statement';

-- Stable, because a later release may make better labels.
CREATE FUNCTION rk_abbreviate(query text, width integer) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_abbreviate' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION rk_abbreviate(text, integer) IS
  'a label of at most this many characters, which shortens column lists first';

-- Matchers

COMMENT ON FUNCTION rk_compile(text[], boolean, text) IS
  'a matcher for these needles; match is substring, word, prefix, suffix or domain, with or without loose';

CREATE FUNCTION rk_match_redact(haystack text, matcher rk_matcher, mask text DEFAULT '***') RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_match_redact' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 11
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_match_redact(text, rk_matcher, text) IS 'hides all that any match covers';

CREATE FUNCTION rk_matcher_eq(a rk_matcher, b rk_matcher) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_matcher_eq' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rk_matcher_eq(rk_matcher, rk_matcher) IS 'internal: the operator =';

CREATE FUNCTION rk_matcher_ne(a rk_matcher, b rk_matcher) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_matcher_ne' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rk_matcher_ne(rk_matcher, rk_matcher) IS 'internal: the operator <>';

CREATE FUNCTION rk_matcher_hash(matcher rk_matcher) RETURNS integer
  AS 'MODULE_PATHNAME', 'pg_rk_matcher_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rk_matcher_hash(rk_matcher) IS 'internal: the hash of rk_matcher_ops';

CREATE OPERATOR = (LEFTARG = rk_matcher, RIGHTARG = rk_matcher, FUNCTION = rk_matcher_eq, COMMUTATOR = =,
                   RESTRICT = pg_catalog.eqsel, JOIN = pg_catalog.eqjoinsel, HASHES);
COMMENT ON OPERATOR = (rk_matcher, rk_matcher) IS 'the same options, and the same needles in the same order';

CREATE OPERATOR <> (LEFTARG = rk_matcher, RIGHTARG = rk_matcher, FUNCTION = rk_matcher_ne, COMMUTATOR = <>, NEGATOR = =,
                    RESTRICT = pg_catalog.neqsel, JOIN = pg_catalog.neqjoinsel);
COMMENT ON OPERATOR <> (rk_matcher, rk_matcher) IS 'other options or needles';

CREATE OPERATOR CLASS rk_matcher_ops DEFAULT FOR TYPE rk_matcher USING hash AS
  OPERATOR 1 =, FUNCTION 1 rk_matcher_hash(rk_matcher);
COMMENT ON OPERATOR CLASS rk_matcher_ops USING hash IS 'for grouping, joins and logical replication';
COMMENT ON OPERATOR FAMILY rk_matcher_ops USING hash IS 'for grouping, joins and logical replication';

-- Similarity. "Fingerprint" is the word for the hash of a shape alone.

COMMENT ON FUNCTION rk_winnow(text, integer, integer, boolean) IS
  'the prints of a text, which are sampled hashes of its pieces; texts that share guarantee characters share one';
COMMENT ON FUNCTION rk_similarity(text, text, boolean) IS 'Jaccard similarity of the prints of two texts, from 0 to 1';
COMMENT ON FUNCTION rk_similarity(bigint[], bigint[]) IS 'Jaccard similarity of two sets of prints, from 0 to 1';
COMMENT ON FUNCTION rk_containment(text, text, boolean) IS
  'share of the prints of one text that another has too, from 0 to 1';
COMMENT ON FUNCTION rk_containment(bigint[], bigint[]) IS 'share of one set of prints that is in another, from 0 to 1';

-- Shape statistics. The functions check the caller's rights themselves.

CREATE FUNCTION rk_shapes(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, calls bigint, errors bigint, rows bigint,
    total_ms double precision, mean_ms double precision, p50_ms double precision, p95_ms double precision,
    p99_ms double precision, max_ms double precision, latencies bigint[], recent_load double precision,
    recent_calls double precision, recent_errors double precision, first_seen timestamptz, last_seen timestamptz)
  AS 'MODULE_PATHNAME', 'pg_rk_shapes' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shapes(interval) IS 'calls, errors, percentiles and present load of each query shape';

CREATE FUNCTION rk_shape_errors(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, sqlstate text, errors bigint,
    total_ms double precision, last_seen timestamptz)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_errors' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_shape_errors(interval) IS 'the failed calls of each query shape, by SQLSTATE';

CREATE FUNCTION rk_shape_sources(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, kind text, name text, calls bigint, errors bigint,
    total_ms double precision, recent_load double precision)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_sources' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 5000;
COMMENT ON FUNCTION rk_shape_sources(interval) IS 'the users, applications, schemas and tags that send each query shape';

CREATE FUNCTION rk_shapes_reset() RETURNS void
  AS 'MODULE_PATHNAME', 'pg_rk_shapes_reset' LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION rk_shapes_reset() IS 'clears the statistics of all query shapes';
REVOKE ALL ON FUNCTION rk_shapes_reset() FROM PUBLIC;

CREATE FUNCTION rk_percentile(latencies bigint[], fraction double precision) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_percentile' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION rk_percentile(bigint[], double precision) IS
  'the milliseconds within which this fraction of the calls ended, to 5%';

CREATE FUNCTION rk_add_latencies(a bigint[], b bigint[]) RETURNS bigint[]
  AS 'MODULE_PATHNAME', 'pg_rk_add_latencies' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION rk_add_latencies(bigint[], bigint[]) IS 'internal: the step of rk_merge_latencies';

CREATE AGGREGATE rk_merge_latencies(latencies bigint[]) (
  SFUNC = rk_add_latencies, STYPE = bigint[], COMBINEFUNC = rk_add_latencies, PARALLEL = SAFE);
COMMENT ON AGGREGATE rk_merge_latencies(bigint[]) IS 'joins the latencies of several shapes, databases or servers';

-- Sessions

CREATE FUNCTION rk_session_shape(pid integer, query text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_session_shape' LANGUAGE C VOLATILE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION rk_session_shape(integer, text) IS
  'internal: normalizes a text under the folds of the query ids of a session';

-- A session has no query_id until its statement is analyzed, which is where it waits for a lock on a table.
-- Of the sessions that block one, `waits` follows one that is not waiting itself, or else the one that came first.
CREATE VIEW rk_sessions AS
WITH RECURSIVE sessions AS MATERIALIZED (
  SELECT a.pid, a.datid, a.datname, a.usename, a.application_name, a.state, a.xact_start, a.query_start,
         a.wait_event_type, a.wait_event,
         CASE WHEN shape IS NULL THEN a.fingerprint
              ELSE coalesce(CASE WHEN a.query_id OPERATOR(pg_catalog.<>) '0' THEN a.query_id END, rk_hash(shape))
         END AS fingerprint,
         coalesce(shape, a.query) AS query, a.truncated,
         (a.wait_event_type OPERATOR(pg_catalog.=) 'Lock') IS TRUE AS is_waiting
    FROM rk_activity a, rk_session_shape(a.pid, a.query) shape
   WHERE a.leader_pid IS NULL AND a.datid IS NOT NULL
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
       blocker.query AS blocker_query
  FROM sessions s
  LEFT JOIN ends ON ends.pid OPERATOR(pg_catalog.=) s.pid
  LEFT JOIN sessions blocker ON blocker.pid OPERATOR(pg_catalog.=) ends.next_pid;
COMMENT ON VIEW rk_sessions IS 'sessions by the query id of their statement, each with the session that holds it up';
GRANT SELECT ON rk_sessions TO PUBLIC;
