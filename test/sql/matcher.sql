\pset null NULL

-- Each kind of match, with and without case.
SELECT match, ignore_case, rk_match(haystack, matcher), rk_match_needles(haystack, matcher),
       rk_match_replace(haystack, matcher, '{*}')
FROM (VALUES ('Cat, cats and a bobCAT')) AS v (haystack), unnest('{substring,word,prefix,suffix}'::text[]) AS match,
     unnest('{false,true}'::boolean[]) AS ignore_case, rk_compile('{cat,and}', ignore_case, match) AS matcher
ORDER BY match COLLATE "C", ignore_case;

-- A word has no letter, digit or underscore of any script beside it. An accent belongs to its letter.
SELECT n, rk_match(haystack, rk_compile('{cafe}', match => 'word'))
FROM unnest(ARRAY['cafe', '(cafe)', 'cafe-bar', U&'cafe\2019s', U&'\2764\FE0Fcafe', 'cafes', 'cafe2', '_cafe',
                  U&'cafe\0301', U&'\044Fcafe', U&'cafe\6771', U&'\0663cafe']) WITH ORDINALITY AS cases (haystack, n);
SELECT rk_match_replace('192.0.2.4, 192.0.2.44', rk_compile('{192.0.2.4}', match => 'word'), '{***}');

-- Spans are leftmost and then longest, among the matches that the mode allows.
SELECT * FROM rk_match_spans('The New York Times, York', rk_compile('{York,New York,New York Times}'));
SELECT * FROM rk_match_spans('New York Timeshare', rk_compile('{York,New York,New York Times}', match => 'word'));
SELECT * FROM rk_match_spans('New York Times', rk_compile('{York,New York,New York Times}'), overlapping => true);

-- Positions are those of the text as it was given, although these capitals change their size in bytes.
SELECT start, length, needle_index
FROM rk_match_spans(U&'\0130\023A \212Aelvin \1E9E x', rk_compile(ARRAY['kelvin', 'x', U&'i\2C65', U&'\00DF'], true));
SELECT rk_match_replace(U&'\212A\212A Ab \023A!', rk_compile(ARRAY['kk', U&'\2C65'], true), '{1,2}');

-- NULL and empty needles keep their places. Equal needles are listed once for each spelling.
SELECT * FROM rk_match_spans('ab', rk_compile('[0:4]={NULL,"",AB,ab,AB}', true));
SELECT * FROM rk_match_spans('ab', rk_compile('[0:4]={NULL,"",AB,ab,AB}', true), true);
SELECT rk_match_needles('ab', matcher), rk_match_replace('ab', matcher, '{1,2,3,4,5}'), rk_match('x', matcher)
FROM rk_compile('{NULL,"",AB,ab,AB}', true) AS matcher;
SELECT rk_match('', rk_compile('{""}')) AS empty, rk_match('a', rk_compile('{}')) AS none, rk_match('a', NULL) AS no_matcher,
       rk_compile(NULL) AS no_list, rk_match_replace('a', rk_compile('{a}'), '{NULL}') AS null_replacement;

-- The text and binary forms are stored formats.
SELECT rk_compile('{New York,"say \"\\\"",NULL}', true, 'word');
SELECT rk_compile('{}');
SELECT rk_matcher_send(rk_compile('{ab,""}', true, 'suffix'));
SELECT rk_match_needles('SAY "\"', rk_compile('{New York,"say \"\\\"",NULL}', true, 'word')::text::rk_matcher);

SELECT rk_compile('{a}', match => 'Word');
SELECT rk_match_replace('a', rk_compile('{a,b,c}'), '{x,y}');
SELECT '{a,b}'::text::rk_matcher;
SELECT 'v3 word exact_case 0000000000000000 {}'::text::rk_matcher;
SELECT replace(rk_compile('{cat}')::text, 'cat', 'cot')::rk_matcher;
SELECT rtrim(rk_compile('{cat}')::text, '}')::rk_matcher;

-- Exceptions take the matcher's options, and work in every function.
SELECT rk_match(t, m), rk_match_needles(t, m), rk_match_replace(t, m, '{1,2}'), rk_match_redact(t, m),
       ARRAY(SELECT start FROM rk_match_spans(t, m)) AS starts
  FROM rk_except(rk_compile('{darn,ing sock}', match => 'loose'), '{darning,Darnell}') m,
       unnest('{DÁRNELL,darning socks,darn Darnell darn}'::text[]) t;
SELECT rk_match_redact('New York, New York Times', rk_except(rk_compile('{York}', match => 'word'), '{New York Times,w York}'));
SELECT rk_except(m, '{}') = m AS nothing_allowed, rk_except(m, '{b}') = m AS one_allowed,
       rk_except(rk_except(m, '{b}'), '{c}') = rk_except(m, '{b,c}') AS in_two_steps,
       rk_except(m, '{b}') = rk_compile('{a,b}') AS as_a_needle
  FROM rk_compile('{a}') m;

-- A pattern spans the whole text, even an empty one. NULL matches nothing.
SELECT t, rk_match_needles(t, m), rk_match_replace(t, m, '{1,2,3,4,5}'), rk_match_redact(t, m),
       ARRAY(SELECT (start, length, needle_index) FROM rk_match_spans(t, m, true)) AS spans
  FROM CAST(rk_except(rk_compile(ARRAY[NULL, '', 'é_%', '%100\%', 'é_%'], true, 'like'), '{%ok}')::text AS rk_matcher) m,
       unnest('{"",É 100%,é,é ok}'::text[]) t;
