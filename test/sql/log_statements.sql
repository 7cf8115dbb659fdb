-- A stderr log: sessions that cross, an extended call, and text that only looks like an entry.
SELECT line, phase, duration_ms, to_json(query) AS query FROM rk_log_statements(E'ut off\n'
  '\tFROM nowhere\n'
  '10:00 [11] LOG:  statement: SELECT a\n'
  '\t  FROM t\n'
  '10:00 [12] LOG:  duration: 0.100 ms  parse <unnamed>: SELECT $1\n'
  '10:00 [12] LOG:  duration: 0.200 ms  bind <unnamed>: SELECT $1\n'
  '10:00 [12] LOG:  execute <unnamed>: SELECT $1\n'
  '10:00 [12] DETAIL:  parameters: $1 = ''LOG:  statement: no''\n'
  '10:01 [11] LOG:  duration: 900.500 ms\n'
  '10:01 [12] LOG:  duration: 0.300 ms\n'
  '10:02 [11] LOG:  statement: SELECT 1 / 0\n'
  '10:02 [11] ERROR:  division by zero\n'
  '10:02 [11] STATEMENT:  SELECT 1 / 0\n'
  '10:03 [11] LOG:  00000: duration: 4.000 ms  statement: SELECT ''é');

-- Messages of a csvlog or jsonlog, one at a time.
SELECT n, line, phase, duration_ms, to_json(query) AS query
  FROM unnest(ARRAY[E'statement: SELECT\n\t1', 'duration: 2.500 ms  execute S_1: END', 'duration: 2.500 ms',
                    'connection received', '', NULL]) WITH ORDINALITY AS m(message, n)
  LEFT JOIN rk_log_statements(log => message) ON true;

-- A compressed value, and a scan that ends early.
CREATE TEMP TABLE logs AS SELECT repeat(E'LOG:  statement: SELECT\n\t1\n', 50000) AS log;
SELECT count(*), max(line), min(query) = max(query) AS all_equal FROM logs, rk_log_statements(log);
SELECT (rk_log_statements(log)).line FROM logs LIMIT 2;
