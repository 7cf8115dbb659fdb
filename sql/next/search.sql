
-- Search

CREATE FUNCTION rk_stamp_once(key bigint, list anyelement) RETURNS anyelement
  AS 'MODULE_PATHNAME', 'pg_rk_stamp_once' LANGUAGE C STABLE PARALLEL SAFE COST 1;
COMMENT ON FUNCTION rk_stamp_once(bigint, anyelement) IS
  'internal: lets a plan compute a list for its first row, and keep it for the others';
