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
    total_ms double precision)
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
