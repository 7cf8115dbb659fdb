\pset format unaligned
SELECT rk_rules_version();

-- One structure, spelled in many ways, is one group. Other structures are not in it.
CREATE TEMP TABLE seen (query text);
INSERT INTO seen VALUES
  ('SELECT id FROM kiln WHERE heat IN (1, 2, 3)'),
  ('select "id" from KILN where heat in (-4.5) /* job:fire */;'),
  ('SELECT id FROM kiln WHERE heat IN (?, ?)'),
  ('SELECT id FROM kiln WHERE heat IN ($1 /*, ... */)'),
  ('SELECT id FROM kiln WHERE heat NOT IN (1, 2, 3)'),
  ('SELECT id FROM "Kiln" WHERE heat IN (1, 2, 3)'),
  ('SELECT id FROM kiln WHERE heat IN (1, id)'),
  ('SAVEPOINT a_1'),
  ('SAVEPOINT "b"');
SELECT min(rk_normalize(query)) AS shape, count(*) FROM seen GROUP BY rk_fingerprint(query) ORDER BY 1;
SELECT bool_and(rk_fingerprint(query) = rk_hash(rk_normalize(query))) AS is_hash_of_text,
       bool_and(rk_fingerprint_hex(query) = lpad(to_hex(rk_fingerprint(query)), 16, '0')) AS hex_agrees,
       bool_and(rk_fingerprint(query, '{}') = rk_fingerprint(query)) AS no_folds_by_default
  FROM seen;
SELECT rk_fingerprint('SELECT 1'), rk_fingerprint_hex(''), rk_normalize(NULL) IS NULL AS strict;

-- No text is a syntax error.
SELECT query, rk_normalize(query)
  FROM unnest(ARRAY['', ' ;; ', ')) ]', 'SELECT ''open', 'SELECT $x$ open', 'SELECT /* /* */ 1', 'a IN (1, 2,', '\ { $']) query;

-- Folds, in any order and any shape of array.
SELECT rk_normalize('SELECT k.b, k.a FROM s.kiln_7 k', fold::text[])
  FROM unnest(ARRAY['{digits}', '{schemas,aliases}', '{aliases,schemas,aliases}', '{{order},{digits}}']) fold;
SELECT rk_fingerprint_hex('a IN (1)', fold => '{membership}') = rk_fingerprint_hex('a = 1') AS same;
SELECT rk_normalize('SELECT 1', '{digit}');
\echo :LAST_ERROR_SQLSTATE
SELECT rk_fingerprint('SELECT 1', ARRAY[repeat('é', 100)]);
SELECT rk_fingerprint('SELECT 1', '{order,NULL}');
\echo :LAST_ERROR_SQLSTATE

-- A preset is its folds.
SELECT rk_normalize(query, '{orm}') AS shape,
       rk_fingerprint(query, '{orm}') = rk_fingerprint(query, '{aliases,casts,order,repeats,membership,arrays,parentheses,paging,batches,wrappers,templates,conditions}') AS same
  FROM unnest(ARRAY['PREPARE p AS SELECT k.id FROM kiln k WHERE (k.tags && ARRAY[]::text[] AND k.id IN (@p0)) OFFSET 5',
                    'UPDATE kiln SET b = 1, a = 2; UPDATE kiln SET b = 3, a = 4; UPDATE kiln SET b = 5, a']) query;
SELECT fold, rk_normalize('SELECT b, a AS order FROM t WHERE c AND c', fold::text[])
  FROM unnest(ARRAY['{orm}', '{orm2}', '{orm,names}', '{names}']) fold;
SELECT rk_normalize('UPDATE "Temp3fa85f64" SET a = 1, b = 2 RETURNING c', '{generated,columns}');

-- The statements of a message.
SELECT * FROM rk_split($$BEGIN; /* a; */ SELECT ';' ;; CREATE PROCEDURE p() BEGIN ATOMIC SELECT 1; END; -- done$$);
SELECT count(*) FROM unnest(ARRAY['', ' ; ', '-- a', NULL]) query, rk_split(query);

-- Beginnings.
SELECT cut, rk_prefix_of(cut, 'SELECT id FROM kiln WHERE heat IN ($1) ORDER BY id')
  FROM unnest(ARRAY['', 'select "id" from ki', 'SELECT id FROM kiln WHERE heat IN (1, 2, ''cu', 'SELECT id FROM po',
                    'SELECT id FROM kiln;', NULL]) cut;
