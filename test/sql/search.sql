\pset null NULL

-- Any and all answer as LIKE ANY and LIKE ALL do.
SELECT needles, rk_contains_any('the quick fox', needles) AS any, rk_contains_all('the quick fox', needles) AS all,
       rk_matching('the quick fox', needles) AS matching
FROM (VALUES ('{fox}'::text[]), ('{dog}'), ('{fox,dog,the}'), ('{}'), ('{""}'), ('{fox,NULL}'), ('{dog,NULL}'),
             ('{NULL}'), (NULL), ('{{fox,quick},{he,fox}}'), ('[-1:0]={dog,the}'), ('{"the quick fox!"}'),
             ('{%,_,"\\"}')) AS cases (needles);
SELECT rk_contains_any('', '{""}') AS empty_in_empty, rk_contains_any('', '{a}') AS a_in_empty,
       rk_contains_any(NULL, '{a}') AS null_haystack, rk_contains_any('100%', '{0%}') AS literal;

-- Occurrences overlap and nest. Indexes count every element from 1, whatever the array's bounds.
SELECT * FROM rk_find_all('ushers', '[0:6]={hers,NULL,he,"",she,he,s}');
SELECT * FROM rk_find_all('ushers', '{}');
SELECT rk_positions('ABCABCABC', 'CAB') AS cab, rk_positions('aaaa', 'aa') AS overlapping,
       rk_positions('abc', '') AS empty, rk_positions('abc', 'x') AS absent, rk_positions('abc', NULL) AS null_needle;
SELECT rk_positions('né東京é', 'é') AS characters, rk_positions('né東京é'::bytea, 'é') AS bytes;

-- Replacing is one pass, leftmost and then longest.
SELECT haystack, needles, replacements, rk_replace_all(haystack, needles, replacements)
FROM (VALUES ('abcd', '{bcd,a,ab}'::text[], '{1,2,3}'::text[]), ('ab ba', '{a,b}', '{b,a}'), ('aaa', '{aa}', '{aaa}'),
             ('a-b', '{a,b}', '{*}'), ('a-b', '{a,a}', '{1,2}'), ('a-b', '{NULL,"",b}', '{1,2,""}'),
             ('a-b', '{a,x}', '{1,NULL}'), ('a-b', '{a,b}', '{1,NULL}'), ('a-b', '{}', '{}'), ('', '{a}', '{b}'))
  AS cases (haystack, needles, replacements);
SELECT rk_replace_all('abc', '{x,y,z}', '{1,2}');
SELECT rk_replace_all('', '{x}', '{}');

-- Case
SELECT rk_contains_any('Fox', '{fOX}', true) AS ignored, rk_contains_any('Fox', '{fOX}', false) AS exact,
       rk_contains_any('Fox', '{fOX}', NULL) AS unknown, rk_contains_all('Fox', '{f,X}', ignore_case => true) AS all,
       rk_matching('Fox', '{FOX,dog,fox,FOX}', true) AS each_spelling;
SELECT rk_contains_any(a || b, '{x}', true) FROM (VALUES ('a' COLLATE "C", 'b' COLLATE "POSIX")) AS mixed (a, b);

-- Binary data. Untyped literals are text.
SELECT rk_contains_any('\x4d5a00ff'::bytea, ARRAY['\x00ff'::bytea]) AS any,
       rk_contains_all('\x4d5a00ff'::bytea, ARRAY['\x00', '\xfe']::bytea[]) AS all,
       rk_matching('\x4d5a00ff'::bytea, ARRAY['\xff', '\x01', '\x5a00']::bytea[]) AS matching,
       rk_replace_all('\x000100'::bytea, ARRAY['\x00'::bytea], ARRAY['\xffff'::bytea]) AS replaced;
SELECT * FROM rk_find_all('\x000000'::bytea, ARRAY['\x0000'::bytea]);
SELECT pg_typeof(rk_matching('a', '{a}')) AS matching, pg_typeof(rk_replace_all('a', '{a}', '{b}')) AS replaced,
       (SELECT pg_typeof(needle) FROM rk_find_all('a', '{a}')) AS found, rk_positions('\x41', '4') AS positions;

-- A billion occurrences are streamed, and a scan that is cut short starts afresh on the next row.
SELECT rk_find_all(repeat('a', 1000000), ARRAY(SELECT repeat('a', n) FROM generate_series(1, 1000) AS n)) LIMIT 3;
SELECT haystack, (SELECT rk_find_all(haystack, '{a,b}') LIMIT 1) FROM (VALUES ('xab'), ('x'), ('bb')) AS rows (haystack);

-- Limits
SELECT rk_contains_any('a', array_fill(NULL::text, ARRAY[10000001]));
