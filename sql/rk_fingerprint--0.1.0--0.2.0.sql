\echo Use "ALTER EXTENSION rk_fingerprint UPDATE" to load this file. \quit

-- Queries

CREATE FUNCTION rk_split(query text) RETURNS TABLE (ordinal integer, statement text)
  AS 'MODULE_PATHNAME', 'pg_rk_split' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 2;
COMMENT ON FUNCTION rk_split(text) IS 'each statement of a message, as written';

CREATE FUNCTION rk_prefix_of(cut text, whole text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_prefix_of' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION rk_prefix_of(text, text) IS
  'whether a text that was cut off could be the beginning of a statement with the fingerprint of the whole one';

-- Server logs

-- Stable, because a time without a known zone is read in the session's.
CREATE FUNCTION rk_log_entries(log text, prefix text DEFAULT NULL)
  RETURNS TABLE (
    line integer, log_time timestamptz, pid integer, database text, "user" text, application text,
    query_id bigint, phase text, duration_ms double precision, sqlstate text, query text)
  AS 'MODULE_PATHNAME', 'pg_rk_log_entries' LANGUAGE C STABLE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_log_entries(text, text) IS
  'statements, errors, plans and audit records in a server log of any kind';

COMMENT ON FUNCTION rk_log_statements(text) IS
  'statements and their durations in a server log, or in one message of a csvlog or jsonlog';

-- Search

CREATE FUNCTION rk_stamp_once(key bigint, list anyelement) RETURNS anyelement
  AS 'MODULE_PATHNAME', 'pg_rk_stamp_once' LANGUAGE C STABLE PARALLEL SAFE COST 1;
COMMENT ON FUNCTION rk_stamp_once(bigint, anyelement) IS
  'internal: lets a plan compute a list for its first row, and keep it for the others';

-- Matchers

CREATE TYPE rk_matcher;

-- The binary form depends on the client's encoding, as that of text does.
CREATE FUNCTION rk_matcher_in(written cstring) RETURNS rk_matcher
  AS 'MODULE_PATHNAME', 'pg_rk_matcher_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION rk_matcher_in(cstring) IS 'internal: reads the text form of a matcher';

CREATE FUNCTION rk_matcher_out(matcher rk_matcher) RETURNS cstring
  AS 'MODULE_PATHNAME', 'pg_rk_matcher_out' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION rk_matcher_out(rk_matcher) IS 'internal: writes the text form of a matcher';

CREATE FUNCTION rk_matcher_recv(message internal) RETURNS rk_matcher
  AS 'MODULE_PATHNAME', 'pg_rk_matcher_recv' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION rk_matcher_recv(internal) IS 'internal: reads the binary form of a matcher';

CREATE FUNCTION rk_matcher_send(matcher rk_matcher) RETURNS bytea
  AS 'MODULE_PATHNAME', 'pg_rk_matcher_send' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION rk_matcher_send(rk_matcher) IS 'internal: writes the binary form of a matcher';

-- Not compressed, so that the start of a value can be read without the rest.
CREATE TYPE rk_matcher (
  INPUT = rk_matcher_in, OUTPUT = rk_matcher_out, RECEIVE = rk_matcher_recv, SEND = rk_matcher_send,
  INTERNALLENGTH = VARIABLE, ALIGNMENT = int4, STORAGE = external);
COMMENT ON TYPE rk_matcher IS 'a list of needles, and how they must match';

CREATE FUNCTION rk_compile(needles text[], ignore_case boolean DEFAULT false, match text DEFAULT 'substring')
  RETURNS rk_matcher
  AS 'MODULE_PATHNAME', 'pg_rk_compile' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION rk_compile(text[], boolean, text) IS
  'a matcher for these needles; match is substring, word, prefix or suffix';

CREATE FUNCTION rk_match(haystack text, matcher rk_matcher) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_match' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_match(text, rk_matcher) IS 'whether any needle matches';

CREATE FUNCTION rk_match_needles(haystack text, matcher rk_matcher) RETURNS text[]
  AS 'MODULE_PATHNAME', 'pg_rk_match_needles' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_match_needles(text, rk_matcher) IS 'the needles that match, once each, in the list''s order';

CREATE FUNCTION rk_match_spans(haystack text, matcher rk_matcher, overlapping boolean DEFAULT false)
  RETURNS TABLE(start integer, length integer, needle_index integer, needle text)
  AS 'MODULE_PATHNAME', 'pg_rk_match_spans' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8 ROWS 5
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_match_spans(text, rk_matcher, boolean) IS
  'where needles match, in characters, leftmost and then longest';

CREATE FUNCTION rk_match_replace(haystack text, matcher rk_matcher, replacements text[]) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_match_replace' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 11
  SUPPORT rk_search_support;
COMMENT ON FUNCTION rk_match_replace(text, rk_matcher, text[]) IS
  'replaces matches in one pass, leftmost and then longest';

-- Similarity

CREATE FUNCTION rk_containment(part text, whole text, loose boolean DEFAULT false) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_containment' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION rk_containment(text, text, boolean) IS
  'share of the fingerprints of one text that another has too, from 0 to 1';

CREATE FUNCTION rk_containment(part bigint[], whole bigint[]) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_set_containment' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 80;
COMMENT ON FUNCTION rk_containment(bigint[], bigint[]) IS
  'share of one set of fingerprints that is in another, from 0 to 1';
