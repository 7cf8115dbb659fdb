
-- Queries

CREATE FUNCTION rk_normalize(query text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_normalize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30;
COMMENT ON FUNCTION rk_normalize(text) IS 'the query without its values, comments and accidents of spelling';

CREATE FUNCTION rk_normalize(query text, fold text[]) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_normalize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 120;
COMMENT ON FUNCTION rk_normalize(text, text[]) IS 'the query without its values, comments and accidents of spelling, with folds';

CREATE FUNCTION rk_fingerprint(query text) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30;
COMMENT ON FUNCTION rk_fingerprint(text) IS 'rk_hash of the normalized query';

CREATE FUNCTION rk_fingerprint(query text, fold text[]) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 120;
COMMENT ON FUNCTION rk_fingerprint(text, text[]) IS 'rk_hash of the normalized query, with folds';

CREATE FUNCTION rk_fingerprint_hex(query text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint_hex' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30;
COMMENT ON FUNCTION rk_fingerprint_hex(text) IS 'the fingerprint as 16 hexadecimal digits';

CREATE FUNCTION rk_fingerprint_hex(query text, fold text[]) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint_hex' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 120;
COMMENT ON FUNCTION rk_fingerprint_hex(text, text[]) IS 'the fingerprint as 16 hexadecimal digits, with folds';

CREATE FUNCTION rk_rules_version() RETURNS integer
  AS 'MODULE_PATHNAME', 'pg_rk_rules_version' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1;
COMMENT ON FUNCTION rk_rules_version() IS 'version of the rules behind normalized text and fingerprints';

CREATE FUNCTION rk_command(query text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_command' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION rk_command(text) IS 'the command of a query, such as SELECT or CREATE INDEX';

CREATE FUNCTION rk_tables(query text) RETURNS text[]
  AS 'MODULE_PATHNAME', 'pg_rk_tables' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 80;
COMMENT ON FUNCTION rk_tables(text) IS 'the tables that a query names, sorted and distinct';

CREATE FUNCTION rk_tags(query text) RETURNS jsonb
  AS 'MODULE_PATHNAME', 'pg_rk_tags' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 60;
COMMENT ON FUNCTION rk_tags(text) IS 'the sqlcommenter and Rails tags in the comments of a query';
