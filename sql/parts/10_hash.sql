\echo Use "CREATE EXTENSION rk_fingerprint" to load this file. \quit

-- Hashes

CREATE FUNCTION rk_hash(data text) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 2;
COMMENT ON FUNCTION rk_hash(text) IS 'polynomial hash of the bytes of a text, modulo 2^61 - 1';

CREATE FUNCTION rk_hash(data bytea) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 2;
COMMENT ON FUNCTION rk_hash(bytea) IS 'polynomial hash of bytes, modulo 2^61 - 1';
