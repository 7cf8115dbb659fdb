
-- Server logs

CREATE FUNCTION rk_log_statements(log text)
  RETURNS TABLE (line integer, phase text, duration_ms double precision, query text)
  AS 'MODULE_PATHNAME', 'pg_rk_log_statements' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 100;
COMMENT ON FUNCTION rk_log_statements(text) IS
  'statements and their durations in a stderr log, or in one message of a csvlog or jsonlog';
