\echo Use "CREATE EXTENSION rk_fingerprint" to load this file. \quit

-- A unit of COST is about 10 ns. Those of hashes and queries were measured on statements of 200 bytes.

-- Hashes

CREATE FUNCTION rk_hash(data text) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4;
COMMENT ON FUNCTION rk_hash(text) IS 'polynomial hash of the bytes of a text, modulo 2^61 - 1';

CREATE FUNCTION rk_hash(data bytea) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 4;
COMMENT ON FUNCTION rk_hash(bytea) IS 'polynomial hash of bytes, modulo 2^61 - 1';

-- Queries

CREATE FUNCTION rk_normalize(query text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_normalize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30;
COMMENT ON FUNCTION rk_normalize(text) IS 'the query without its values, comments and accidents of spelling';

CREATE FUNCTION rk_normalize(query text, fold text[]) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_normalize' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 140;
COMMENT ON FUNCTION rk_normalize(text, text[]) IS 'the query without its values, comments and accidents of spelling, with folds';

CREATE FUNCTION rk_fingerprint(query text) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 30;
COMMENT ON FUNCTION rk_fingerprint(text) IS 'rk_hash of the normalized query';

CREATE FUNCTION rk_fingerprint(query text, fold text[]) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 140;
COMMENT ON FUNCTION rk_fingerprint(text, text[]) IS 'rk_hash of the normalized query, with folds';

CREATE FUNCTION rk_fingerprint_hex(query text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint_hex' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 35;
COMMENT ON FUNCTION rk_fingerprint_hex(text) IS 'the fingerprint as 16 hexadecimal digits';

CREATE FUNCTION rk_fingerprint_hex(query text, fold text[]) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_fingerprint_hex' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 145;
COMMENT ON FUNCTION rk_fingerprint_hex(text, text[]) IS 'the fingerprint as 16 hexadecimal digits, with folds';

CREATE FUNCTION rk_rules_version() RETURNS integer
  AS 'MODULE_PATHNAME', 'pg_rk_rules_version' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1;
COMMENT ON FUNCTION rk_rules_version() IS 'version of the rules behind normalized text and fingerprints';

CREATE FUNCTION rk_command(query text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_command' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 8;
COMMENT ON FUNCTION rk_command(text) IS 'the command of a query, such as SELECT or CREATE INDEX';

CREATE FUNCTION rk_tables(query text) RETURNS text[]
  AS 'MODULE_PATHNAME', 'pg_rk_tables' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 70;
COMMENT ON FUNCTION rk_tables(text) IS 'the tables that a query names, sorted and distinct';

CREATE FUNCTION rk_tags(query text) RETURNS jsonb
  AS 'MODULE_PATHNAME', 'pg_rk_tags' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 80;
COMMENT ON FUNCTION rk_tags(text) IS 'the sqlcommenter and Rails tags in the comments of a query';

CREATE FUNCTION rk_split(query text) RETURNS TABLE (ordinal integer, statement text)
  AS 'MODULE_PATHNAME', 'pg_rk_split' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 2;
COMMENT ON FUNCTION rk_split(text) IS 'each statement of a message, as written';

CREATE FUNCTION rk_prefix_of(cut text, whole text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'pg_rk_prefix_of' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION rk_prefix_of(text, text) IS
  'whether a text that was cut off could be the beginning of a statement with the fingerprint of the whole one';

CREATE FUNCTION rk_query_id(query text) RETURNS bigint
  AS 'MODULE_PATHNAME', 'pg_rk_query_id' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION rk_query_id(text) IS 'the query id that this session would give a statement';

-- Stable, because a later release may make better labels.
CREATE FUNCTION rk_abbreviate(query text, width integer) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_abbreviate' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION rk_abbreviate(text, integer) IS
  'a label of at most this many characters, which shortens column lists first';

-- Search

-- The planner calls these five by itself. It finds the last three by name, in the schema of the others.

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

CREATE FUNCTION rk_stamp_once(key bigint, list anyelement) RETURNS anyelement
  AS 'MODULE_PATHNAME', 'pg_rk_stamp_once' LANGUAGE C STABLE PARALLEL SAFE COST 1;
COMMENT ON FUNCTION rk_stamp_once(bigint, anyelement) IS
  'internal: lets a plan compute a list for its first row, and keep it for the others';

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
  'a matcher for these needles; match is substring, word, prefix, suffix, domain or like, and may add loose';

CREATE FUNCTION rk_except(matcher rk_matcher, allowed text[]) RETURNS rk_matcher
  AS 'MODULE_PATHNAME', 'pg_rk_except' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION rk_except(rk_matcher, text[]) IS
  'a matcher whose matches do not count inside a match of an allowed string';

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

-- Similarity. The costs are those of texts of 500 characters, and of 32 KB for rk_chunks.

CREATE FUNCTION rk_winnow(document text, gram integer DEFAULT 12, guarantee integer DEFAULT 20,
                          loose boolean DEFAULT false) RETURNS bigint[]
  AS 'MODULE_PATHNAME', 'pg_rk_winnow' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION rk_winnow(text, integer, integer, boolean) IS
  'the prints of a text, which are sampled hashes of its pieces; texts that share guarantee characters share one';

CREATE FUNCTION rk_similarity(a text, b text, loose boolean DEFAULT false) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_similarity' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION rk_similarity(text, text, boolean) IS 'how alike two texts are, from 0 to 1';

CREATE FUNCTION rk_similarity(a bigint[], b bigint[]) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_set_similarity' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 80;
COMMENT ON FUNCTION rk_similarity(bigint[], bigint[]) IS 'Jaccard similarity of two sets of prints, from 0 to 1';

CREATE FUNCTION rk_containment(part text, whole text, loose boolean DEFAULT false) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_containment' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION rk_containment(text, text, boolean) IS 'how much of one text is in another, from 0 to 1';

CREATE FUNCTION rk_containment(part bigint[], whole bigint[]) RETURNS double precision
  AS 'MODULE_PATHNAME', 'pg_rk_set_containment' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 80;
COMMENT ON FUNCTION rk_containment(bigint[], bigint[]) IS 'share of one set of prints that is in another, from 0 to 1';

CREATE FUNCTION rk_code_tokens(source text) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_code_tokens' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION rk_code_tokens(text) IS 'source code without its names, values, comments and layout';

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

-- Server logs

-- Stable, because a time without a known zone is read in the session's.
CREATE FUNCTION rk_log_entries(log text, prefix text DEFAULT NULL)
  RETURNS TABLE (
    line integer, log_time timestamptz, pid integer, database text, "user" text, application text,
    query_id bigint, phase text, duration_ms double precision, sqlstate text, query text)
  AS 'MODULE_PATHNAME', 'pg_rk_log_entries' LANGUAGE C STABLE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_log_entries(text, text) IS
  'statements, errors, plans and audit records in a server log of any kind';

CREATE FUNCTION rk_log_statements(log text)
  RETURNS TABLE (line integer, phase text, duration_ms double precision, query text)
  AS 'MODULE_PATHNAME', 'pg_rk_log_statements' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_log_statements(text) IS
  'statements and their durations in a server log, or in one message of a csvlog or jsonlog';

-- Monitoring

CREATE FUNCTION rk_statements(fold text[] DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, calls bigint,
    total_exec_time double precision, mean_exec_time double precision, max_exec_time double precision,
    time_share double precision, total_plan_time double precision, rows bigint,
    shared_blks_hit bigint, shared_blks_read bigint, shared_blks_dirtied bigint, shared_blks_written bigint,
    local_blks_hit bigint, local_blks_read bigint, local_blks_dirtied bigint, local_blks_written bigint,
    temp_blks_read bigint, temp_blks_written bigint, wal_bytes numeric, queryids bigint[])
  AS 'MODULE_PATHNAME', 'pg_rk_statements' LANGUAGE C VOLATILE PARALLEL SAFE COST 400000 ROWS 1000
  SET search_path = pg_catalog, pg_temp;
COMMENT ON FUNCTION rk_statements(text[]) IS
  'top-level entries of pg_stat_statements by database and query shape, the most expensive first';

CREATE FUNCTION rk_text_of_database(query text, database oid) RETURNS text
  AS 'MODULE_PATHNAME', 'pg_rk_text_of_database' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION rk_text_of_database(text, oid) IS 'internal: converts a text from the encoding of that database';

-- A view reads with its owner's rights, so the WHERE clause checks the reader's.
-- The server cuts a text at a character border, which can be a few bytes short of the limit.
CREATE VIEW rk_activity AS
SELECT a.datid, a.datname, a.pid, a.leader_pid, a.usesysid, a.usename, a.application_name,
       a.client_addr, a.client_hostname, a.client_port, a.backend_start, a.xact_start, a.query_start,
       a.state_change, a.wait_event_type, a.wait_event, a.state, a.backend_xid, a.backend_xmin, a.query_id,
       a.backend_type,
       rk_fingerprint(visible.query) AS fingerprint,
       rk_text_of_database(rk_normalize(visible.query), coalesce(a.datid, '0')) AS query,
       pg_catalog.octet_length(visible.query) OPERATOR(pg_catalog.>=) (
         SELECT s.setting::integer OPERATOR(pg_catalog.-)
                pg_catalog.pg_encoding_max_length(pg_catalog.pg_char_to_encoding(pg_catalog.getdatabaseencoding()))
           FROM pg_catalog.pg_settings s
          WHERE s.name OPERATOR(pg_catalog.=) 'track_activity_query_size') AS truncated
  FROM pg_catalog.pg_stat_activity a,
       LATERAL (SELECT CASE WHEN a.query OPERATOR(pg_catalog.<>) ALL ('{"", "<insufficient privilege>"}')
                            THEN a.query END AS query) visible
 WHERE pg_catalog.has_table_privilege('pg_catalog.pg_stat_activity'::pg_catalog.regclass::pg_catalog.oid,
                                      'SELECT'::pg_catalog.text);
COMMENT ON VIEW rk_activity IS 'pg_stat_activity with the fingerprint and the normalized text of each query';
GRANT SELECT ON rk_activity TO PUBLIC;

-- Shape statistics. The functions check the caller's rights themselves.

CREATE FUNCTION rk_shapes(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, calls bigint, errors bigint, rows bigint,
    total_ms double precision, mean_ms double precision, p50_ms double precision, p95_ms double precision,
    p99_ms double precision, max_ms double precision, latencies bigint[], recent_load double precision,
    recent_calls double precision, recent_errors double precision, first_seen timestamptz, last_seen timestamptz)
  AS 'MODULE_PATHNAME', 'pg_rk_shapes' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shapes(interval) IS 'calls, errors, percentiles and present load of each query shape';

CREATE FUNCTION rk_shapes(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, calls bigint, errors bigint, rows bigint,
    total_ms double precision, mean_ms double precision, p50_ms double precision, p95_ms double precision,
    p99_ms double precision, max_ms double precision, latencies bigint[], recent_load double precision,
    recent_calls double precision, recent_errors double precision, first_seen timestamptz, last_seen timestamptz)
  AS 'MODULE_PATHNAME', 'pg_rk_shapes' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shapes(timestamptz, timestamptz) IS 'rk_shapes for a range of the history';

CREATE FUNCTION rk_shape_errors(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, sqlstate text, errors bigint,
    total_ms double precision, last_seen timestamptz)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_errors' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_shape_errors(interval) IS 'the failed calls of each query shape, by SQLSTATE';

CREATE FUNCTION rk_shape_errors(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, sqlstate text, errors bigint, total_ms double precision,
    last_seen timestamptz)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_errors' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_shape_errors(timestamptz, timestamptz) IS 'rk_shape_errors for a range of the history';

CREATE FUNCTION rk_shape_sources(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, kind text, name text, calls bigint, errors bigint,
    total_ms double precision, recent_load double precision)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_sources' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 5000;
COMMENT ON FUNCTION rk_shape_sources(interval) IS 'the users, applications, schemas and tags that send each query shape';

CREATE FUNCTION rk_shape_sources(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, kind text, name text, calls bigint, errors bigint,
    total_ms double precision, recent_load double precision)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_sources' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 5000;
COMMENT ON FUNCTION rk_shape_sources(timestamptz, timestamptz) IS 'rk_shape_sources for a range of the history';

CREATE FUNCTION rk_shape_waits(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, wait_event_type text, wait_event text,
    wait_ms double precision, blocker_fingerprint bigint, blocker_query text, blocker_state text,
    blocker_application text, blocker_tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_waits' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shape_waits(interval) IS 'what each query shape waited for, and who held the lock';

CREATE FUNCTION rk_shape_waits(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, wait_event_type text, wait_event text,
    wait_ms double precision, blocker_fingerprint bigint, blocker_query text, blocker_state text,
    blocker_application text, blocker_tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_waits' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shape_waits(timestamptz, timestamptz) IS 'rk_shape_waits for a range of the history';

CREATE FUNCTION rk_shape_plans(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, plan_fingerprint bigint, plan text, calls bigint,
    errors bigint, total_ms double precision, mean_ms double precision, max_ms double precision, blocks_read bigint,
    temp_bytes bigint, first_seen timestamptz, last_seen timestamptz, example text, trace_id text)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_plans' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shape_plans(interval) IS 'the plans of each query shape';

CREATE FUNCTION rk_shape_plans(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, plan_fingerprint bigint, plan text, calls bigint,
    errors bigint, total_ms double precision, mean_ms double precision, max_ms double precision, blocks_read bigint,
    temp_bytes bigint, first_seen timestamptz, last_seen timestamptz, example text, trace_id text)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_plans' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1000;
COMMENT ON FUNCTION rk_shape_plans(timestamptz, timestamptz) IS 'rk_shape_plans for a range of the history';

CREATE FUNCTION rk_shape_loops(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, parent_fingerprint bigint, parent_query text,
    loops bigint, calls bigint, max_calls bigint, total_ms double precision, application text, tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_loops' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_shape_loops(interval) IS 'query shapes that are sent once for each row of another';

CREATE FUNCTION rk_shape_loops(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, parent_fingerprint bigint, parent_query text,
    loops bigint, calls bigint, max_calls bigint, total_ms double precision, application text, tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_shape_loops' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_shape_loops(timestamptz, timestamptz) IS 'rk_shape_loops for a range of the history';

CREATE FUNCTION rk_transactions(sample interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, fingerprints bigint[], queries text[], calls bigint,
    rollbacks bigint, total_ms double precision, idle_ms double precision, max_ms double precision,
    application text, tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_transactions' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_transactions(interval) IS 'transactions, by the query shapes in them';

CREATE FUNCTION rk_transactions(since timestamptz, until timestamptz)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, fingerprints bigint[], queries text[], calls bigint,
    rollbacks bigint, total_ms double precision, idle_ms double precision, max_ms double precision,
    application text, tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_transactions' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_transactions(timestamptz, timestamptz) IS 'rk_transactions for a range of the history';

CREATE FUNCTION rk_history(since timestamptz, until timestamptz, step interval DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, period_start timestamptz, period_end timestamptz,
    load double precision, calls bigint, errors bigint, rows bigint, total_ms double precision,
    p50_ms double precision, p95_ms double precision, p99_ms double precision, latencies bigint[])
  AS 'MODULE_PATHNAME', 'pg_rk_history' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 10000;
COMMENT ON FUNCTION rk_history(timestamptz, timestamptz, interval) IS
  'the figures of each query shape, period by period';

CREATE FUNCTION rk_findings(since timestamptz DEFAULT pg_catalog.now() OPERATOR(pg_catalog.-) interval '1 hour',
                            until timestamptz DEFAULT NULL)
  RETURNS TABLE (
    dbid oid, datname name, fingerprint bigint, query text, kind text, started timestamptz, ended timestamptz,
    lost_ms double precision, message text)
  AS 'MODULE_PATHNAME', 'pg_rk_findings' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 10;
COMMENT ON FUNCTION rk_findings(timestamptz, timestamptz) IS
  'what went wrong in a range of time and why, the greatest loss first';

CREATE FUNCTION rk_periods(sample interval DEFAULT NULL)
  RETURNS TABLE (
    period_start timestamptz, period_end timestamptz, recorded_us bigint, format bigint, figures bytea, texts bytea)
  AS 'MODULE_PATHNAME', 'pg_rk_periods' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1;
COMMENT ON FUNCTION rk_periods(interval) IS 'internal: the running totals, for the program rk-fingerprint';

CREATE FUNCTION rk_periods(since timestamptz, until timestamptz, step interval DEFAULT NULL)
  RETURNS TABLE (
    period_start timestamptz, period_end timestamptz, recorded_us bigint, format bigint, figures bytea, texts bytea)
  AS 'MODULE_PATHNAME', 'pg_rk_periods' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_periods(timestamptz, timestamptz, interval) IS
  'internal: the history, for the program rk-fingerprint';

CREATE FUNCTION rk_status_row()
  RETURNS TABLE (
    shapes bigint, max_shapes bigint, memory_bytes bigint, max_memory_bytes bigint, history_bytes bigint,
    history_start timestamptz, history_end timestamptz, last_sample timestamptz)
  AS 'MODULE_PATHNAME', 'pg_rk_status' LANGUAGE C VOLATILE PARALLEL SAFE COST 100 ROWS 1;
COMMENT ON FUNCTION rk_status_row() IS 'internal: the row of rk_status';

CREATE VIEW rk_status AS
SELECT shapes, max_shapes, memory_bytes, max_memory_bytes, history_bytes,
       pg_catalog.pg_size_bytes(pg_catalog.current_setting('rk_fingerprint.history_size')) AS max_history_bytes,
       history_start, history_end, last_sample
  FROM rk_status_row();
COMMENT ON VIEW rk_status IS 'how full the statistics and their history are, and when the worker last sampled';
GRANT SELECT ON rk_status TO PUBLIC;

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
  'internal: normalizes a text under the folds of a session';

CREATE FUNCTION rk_session_call(pid integer, query_start timestamptz)
  RETURNS TABLE (
    fingerprint bigint, query text, tags jsonb)
  AS 'MODULE_PATHNAME', 'pg_rk_session_call' LANGUAGE C VOLATILE STRICT PARALLEL SAFE COST 100 ROWS 1;
COMMENT ON FUNCTION rk_session_call(integer, timestamptz) IS
  'internal: what a session shows of the statement that it began then';

-- A session shows its shape once its statement has passed a hook, or waited for a lock. Until then its text tells.
-- Of the sessions that block one, `waits` follows one that is not waiting itself, or else the one that came first.
CREATE VIEW rk_sessions AS
WITH RECURSIVE sessions AS MATERIALIZED (
  SELECT a.pid, a.datid, a.datname, a.usename, a.application_name, a.state, a.xact_start, a.query_start,
         a.wait_event_type, a.wait_event,
         CASE WHEN shown.tags IS NOT NULL THEN shown.fingerprint
              WHEN shape OPERATOR(pg_catalog.<>) a.query THEN rk_hash(shape) ELSE a.fingerprint END AS fingerprint,
         CASE WHEN shown.tags IS NULL OR shown.fingerprint IS NOT NULL THEN coalesce(shown.query, shape, a.query)
         END AS query,
         a.truncated AND shown.query IS NULL AS truncated, shown.tags,
         (a.wait_event_type OPERATOR(pg_catalog.=) 'Lock') IS TRUE AS is_waiting
    FROM rk_activity a
         CROSS JOIN rk_session_shape(a.pid, a.query) shape
         LEFT JOIN rk_session_call(a.pid, a.query_start) shown ON a.query IS NOT NULL
   WHERE a.leader_pid IS NULL AND a.datid IS NOT NULL
     AND (a.backend_type OPERATOR(pg_catalog.=) 'walsender') IS NOT TRUE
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
       blocker.query AS blocker_query, s.tags
  FROM sessions s
  LEFT JOIN ends ON ends.pid OPERATOR(pg_catalog.=) s.pid
  LEFT JOIN sessions blocker ON blocker.pid OPERATOR(pg_catalog.=) ends.next_pid;
COMMENT ON VIEW rk_sessions IS 'sessions by the shape of their statement, each with the session that holds it up';
GRANT SELECT ON rk_sessions TO PUBLIC;
