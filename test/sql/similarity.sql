\pset format unaligned
\pset footer off
\pset null NULL

-- Golden values, from the definitions in docs/reference/formats.md.
SELECT rk_winnow('a');
SELECT rk_winnow('the quick brown fox jumps over');
SELECT rk_winnow('«Ÿ ΣΑΣ» — Ж, あ😀', 3, 5, loose => true);
SELECT c.* FROM (SELECT string_agg(n::text, '' ORDER BY n)::bytea FROM generate_series(1, 300) AS n) AS d (data),
                rk_chunks(data, 200) AS c;

-- Short, empty and NULL text.
SELECT n, cardinality(rk_winnow(left('abcdefghijklmnopqrstuvwxyz', n))) FROM unnest('{0,1,11,12,19,20}'::int[]) AS n;
SELECT rk_winnow('') = '{}' AS empty, rk_winnow('?! ', loose => true) AS nothing_left, rk_winnow(NULL) AS strict,
       cardinality(rk_winnow(repeat('a', 100000))) AS monotonous,
       cardinality(rk_winnow('abc', 1000000, 1000000)) AS largest_sizes;

-- Similarity of texts.
SELECT a, b, rk_similarity(a, b) AS exact, rk_similarity(a, b, loose => true) AS loose
FROM (VALUES ('', ''), ('a', ''), ('a', 'a'), ('a', 'b'), ('...', ''), ('Été, déjà!', 'ÉTÉ DÉJÀ'), ('ete', 'été'),
             ('“Привет” — мир', 'привет мир'), ('😀', '😢'), ('a', NULL)) AS pairs (a, b);
SELECT rk_similarity('{1}', '{1,1}') AS untyped_literals_are_text;

-- Arrays are sets, in any order and shape. NULL elements are left out.
SELECT a, b, rk_similarity(a, b)
FROM (VALUES ('{1,2,3}'::bigint[], '{2,3,4}'::bigint[]), ('{3,1,3,2}', '{4,4,3,2}'), ('{{1,2},{3,4}}', '[0:0]={4}'),
             ('{1,NULL,2}', '{NULL,2}'), ('{NULL}', '{}'), ('{}', '{}'), ('{}', '{1}'), ('{1}', NULL),
             ('{9223372036854775807,-9223372036854775808}', '{-9223372036854775808}')) AS pairs (a, b);

-- Containment.
SELECT part, rk_containment(part, whole) AS exact, rk_containment(part, whole, loose => true) AS loose
FROM (VALUES ('when the tide allows it'), ('WHEN THE TIDE ALLOWS IT; BRING'), ('nothing of the kind is here'), (''),
             (NULL)) AS parts (part),
     (VALUES ('The ferry leaves at dawn when the tide allows it. Bring a warm coat.')) AS wholes (whole);
SELECT part, whole, rk_containment(part, whole)
FROM (VALUES ('{1,2}'::bigint[], '{1,2,3,4}'::bigint[]), ('{1,2,3,4}', '{1,2}'), ('{3,NULL,3,1}', '{{3},{4}}'),
             ('{}', '{}'), ('{}', '{1}'), ('{1}', '{}'), ('{1}', NULL)) AS pairs (part, whole);
SELECT rk_containment('{1}', '{1,2}') AS untyped_literals_are_text;

-- Passages.
SELECT * FROM rk_shared_passages('1 the quick brown fox jumps.', 'Oh, the quick brown fox jumps!');
SELECT * FROM rk_shared_passages('abcd-abcd', 'xabcd+abcd', 4);
SELECT * FROM rk_shared_passages('abcd', 'abcd', 5);
SELECT * FROM rk_shared_passages('éあいうé', 'ũũあいうũ', 1);
SELECT * FROM rk_shared_passages('« Déjà   vu, ENCORE » x', 'y déjà-vu encore', 8, loose => true);
SELECT a_start, b_start, length FROM rk_shared_passages(repeat('a', 100000), repeat('a', 100000));
SELECT a_start, b_start, length FROM rk_shared_passages(repeat('ab', 1000), repeat('ab', 400));
SELECT * FROM rk_shared_passages('', '', 1);

-- Repeats.
SELECT * FROM rk_repeats('AAAAACCCCCAAAAACCCCCCAAAAAGGGTTT', 10);
SELECT * FROM rk_repeats('aaaaa', 2);
SELECT * FROM rk_repeats('éあéあé', 2);
SELECT * FROM rk_repeats('aa', 2);
SELECT * FROM rk_repeats('aa', 1073741823);
SELECT document, rk_longest_repeat(document)
FROM unnest(ARRAY['banana', 'abcd', '', 'a', 'aaaa', 'xy1ab2ab3xy', 'éũ', 'ああ1ああ2abc3abc', NULL]) AS document;

-- Chunks.
SELECT * FROM rk_chunks('');
SELECT start, length, hash = rk_hash('abc') AS is_rk_hash FROM rk_chunks('abc');
SELECT start, length FROM rk_chunks(repeat('a', 1200)::bytea, 64);

-- Rows can be taken one at a time, and left unfinished.
SELECT rk_repeats(document, 1) FROM (VALUES ('aabb'), ('ccdd')) AS documents (document) LIMIT 3;

-- Sizes out of range, whatever the input.
SELECT rk_winnow('', 0);
\echo :SQLSTATE
SELECT rk_winnow('a', 2147483647, 2147483647);
SELECT rk_winnow('a', gram => 21);
SELECT rk_winnow('a', guarantee => 1000001);
SELECT rk_shared_passages('', '', 0);
SELECT rk_repeats('', -2147483648);
SELECT rk_chunks('', 63);
SELECT rk_chunks('', 67108865);

-- A result that would be quadratic in the input.
SELECT count(*) FROM rk_repeats((SELECT repeat(string_agg(md5(n::text), ''), 2) FROM generate_series(1, 2000) AS n), 30000);
\echo :SQLSTATE

SELECT rk_code_tokens(source)
FROM (VALUES ('if (total > 10) { return "big"; }  // why'), (E'if size > 2:\n    return \'größer\'  # why'), ('/* */'), (NULL))
  AS sources (source);
