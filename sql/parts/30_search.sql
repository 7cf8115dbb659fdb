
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
