
-- Queries

CREATE FUNCTION rk_split(query text) RETURNS TABLE (ordinal integer, statement text)
  AS 'MODULE_PATHNAME', 'pg_rk_split' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 2;
COMMENT ON FUNCTION rk_split(text) IS 'each statement of a message, as written';

CREATE FUNCTION rk_prefix_of(cut text, whole text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_prefix_of' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION rk_prefix_of(text, text) IS
  'whether a text that was cut off could be the beginning of a statement with the fingerprint of the whole one';
