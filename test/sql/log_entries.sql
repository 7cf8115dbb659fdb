SET TimeZone = 'UTC';
SET DateStyle = ISO;

-- Every column and every phase.
SELECT * FROM rk_log_entries(
 E'2026-03-01 10:00:00.100 CET [11] user=ann,db=shop,app=web 2,qid=-7 LOG:  statement: EXECUTE p(1)\n'
  '2026-03-01 10:00:00.100 CET [11] user=ann,db=shop,app=web 2,qid=-7 DETAIL:  prepare: PREPARE p AS SELECT $1\n'
  '2026-03-01 10:00:01.000 +03 [12] user=bob,db=shop,app=[unknown],qid=0 LOG:  duration: 0.100 ms  parse S_1: TABLE t\n'
  '2026-03-01 10:00:02.000 UTC [12] LOG:  duration: 0.200 ms  bind S_1: TABLE t\n'
  '2026-03-01 10:00:02.000 UTC [12] LOG:  AUDIT: SESSION,1,1,READ,SELECT,,,"TABLE ""t""",<not logged>\n'
  '2026-03-01 10:00:03.000 UTC [12] LOG:  duration: 0.300 ms  execute S_1: TABLE t\n'
  '2026-03-01 10:00:04.000 UTC [12] LOG:  duration: 0.400 ms  execute fetch from S_1: TABLE t\n'
  '2026-03-01 10:00:05.000 UTC [12] LOG:  duration: 0.600 ms  plan:\n'
  '\tQuery Text: TABLE t\n'
  '\tSeq Scan on t  (cost=0.00..1.00 rows=1 width=4)\n'
  '2026-03-01 10:00:06.000 CET [11] LOG:  duration: 5900.000 ms\n'
  'ERROR:  22012: division by zero\n'
  'LOCATION:  int4div, int.c:841\n'
  'STATEMENT:  SELECT 1 / 0\n');

-- An envelope within an envelope, in German. rk_log_statements reads it too.
CREATE TEMP TABLE wrapped AS SELECT
$$db-1  | {"log":"[7] LOG:  Dauer: 1.500 ms  Anweisung: DELETE FROM t\n","stream":"stderr"}
db-1  | {"log":"\tWHERE id \u003e 1\n","stream":"stderr"}$$ AS log;
SELECT line, pid, duration_ms, to_json(query) AS query FROM wrapped, rk_log_entries(log);
SELECT line, duration_ms, to_json(query) AS query FROM wrapped, rk_log_statements(log);

-- A zone whose name has several meanings is the session's if that has the name, and else as in a literal.
SET TimeZone = 'Asia/Shanghai';
SELECT log_time FROM rk_log_entries('2026-03-01 10:00:00 CST LOG:  statement: END');
SET TimeZone = 'UTC';
SELECT name, log_time, log_time = ('2026-03-01 10:00:00 ' || name)::timestamptz AS as_literal
  FROM unnest(ARRAY['CST', 'IST', 'PST', 'PDT']) name,
       rk_log_entries('2026-03-01 10:00:00 ' || name || ' LOG:  statement: END');

-- A prefix that custom does not explain.
SELECT prefix, pid, database, "user", application
  FROM unnest(ARRAY[NULL, '%d %u %a %p ', '%m ']) prefix
  LEFT JOIN rk_log_entries('shop ann JDBC Driver 42 71 LOG:  statement: END', prefix) ON true;
SELECT * FROM rk_log_entries('', repeat('%p', 49));
\echo :LAST_ERROR_SQLSTATE

-- What is not understood is said.
SELECT line, query FROM rk_log_entries(E'LOG:  statement: END\nhello\nworld\n{"log":"LOG:  statement: SELECT');
SELECT count(*) FROM rk_log_entries(NULL);
SELECT count(*) FROM rk_log_entries('');
SELECT query FROM rk_log_entries('{"message":"LOG:  statement: SELECT \u0000"}');

-- A scan that ends early.
SELECT (rk_log_entries(repeat(E'LOG:  statement: SELECT\n\t1\n', 50000))).line LIMIT 2;
