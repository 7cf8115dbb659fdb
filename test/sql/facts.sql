\pset format unaligned
\pset null NULL
SELECT rk_command(query), rk_tables(query), rk_tags(query) FROM unnest(ARRAY[
  'WITH kiln AS (SELECT * FROM kiln), hot AS (SELECT 1) SELECT * FROM kiln, hot, shelf',
  '/*job:Fire,app:shop*/ UPDATE "Pots" SET glaze = 1 FROM s.glaze WHERE note = ''cut o',
  'CREATE UNIQUE INDEX ON kiln (id) /*route=''%2Fkiln%2F%C3%A9''*/',
  'not sql',
  '']) query;

-- A value that does not decode to valid text stays as it was written.
SELECT rk_tags('/*a=''%00'',b=''%FF%20'',c=''%22%5C''*/');

SELECT rk_tags(string_agg(format('/*k%s:v*/', n), '')) FROM generate_series(1, 10001) n;
\echo :LAST_ERROR_SQLSTATE

SELECT rk_tags('/* team_id:42 kind:list */'), rk_tags('-- Tool:: userID: 1 type: x');
SELECT rk_tables('INSERT INTO t VALUES (1) ON CONFLICT (a) DO UPDATE S'),
       rk_tables('UPDATE t FOR PORTION OF p FROM d1 TO d2 SET a = 1');
SELECT rk_command(query), rk_tables(query) FROM unnest(ARRAY[
  'autovacuum: VACUUM ANALYZE public.t',
  'autovacuum: VACUUM public.Line Items (to prevent wraparound)',
  'autovacuum: BRIN summarize public.t_idx 128',
  'SELECT * FROM t, LAT']) query;
