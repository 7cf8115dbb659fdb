
CREATE FUNCTION rk_containment(part text, whole text, loose boolean DEFAULT false) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_containment' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION rk_containment(text, text, boolean) IS
  'Share of the fingerprints of one text that another has too, from 0 to 1';

CREATE FUNCTION rk_containment(part bigint[], whole bigint[]) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_set_containment' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 80;
COMMENT ON FUNCTION rk_containment(bigint[], bigint[]) IS
  'Share of one set of fingerprints that is in another, from 0 to 1';
