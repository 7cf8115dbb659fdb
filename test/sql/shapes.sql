-- The functions that need no preloading.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SELECT width, rk_abbreviate('select pot.id, pot.heat, pot.glaze from pot where pot.heat > $1 order by pot.id limit $2', width)
  FROM unnest('{100,80,66,58,40,3}'::int[]) width;
SELECT rk_abbreviate(E'INSERT INTO s.pot (heat, glaze, lid, maker) -- all\n VALUES ($1, $2, $3, $4) RETURNING id, heat', 75);
SELECT rk_abbreviate('update pot set heat = $1, glaze = $2, lid = $3 where id = $4', 50);
SELECT rk_abbreviate('select first, second, third, (select max(heat), min(heat) from kiln) from pot', 66);
SELECT rk_abbreviate('select "ééééééééé"', 13), rk_abbreviate('', 1);
SELECT rk_abbreviate('a', 0);

-- 90 calls of about 1 ms, and 10 of about a second.
CREATE TEMP TABLE calls AS
SELECT ARRAY(SELECT CASE i WHEN bucket THEN count ELSE 0 END FROM generate_series(1, 288) i)::bigint[] AS latencies
  FROM (VALUES (80, 90), (160, 10)) v (bucket, count);
SELECT fraction, round(rk_percentile(rk_merge_latencies(latencies), fraction)::numeric, 2)
  FROM calls, unnest('{0,0.9,0.91,1}'::float8[]) fraction GROUP BY 1 ORDER BY 1;
SELECT rk_percentile(array_fill(0, '{288}'), 0.5) IS NULL, rk_merge_latencies(latencies) IS NULL FROM calls WHERE false;
SELECT rk_percentile(latencies, 99) FROM calls;
SELECT rk_percentile(latencies, 'NaN') FROM calls;
SELECT rk_percentile('{1,2}', 0.5);
SELECT rk_percentile(array_fill(-1, '{288}'), 0.5);
SELECT rk_percentile(array_fill(NULL::bigint, '{288}'), 0.5);
SELECT rk_merge_latencies(array_fill(9223372036854775807, '{288}')) FROM calls;
