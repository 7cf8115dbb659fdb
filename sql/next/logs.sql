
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
