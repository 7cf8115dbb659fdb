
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
