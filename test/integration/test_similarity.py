"""The similarity functions against plain SQL, in several encodings, storage forms and plans."""
import ast
import random

import pytest

from devtools.build import ROOT

ALPHABETS = {"UTF8": "aéũあ😀", "LATIN1": "abéÉÿ", "SQL_ASCII": "abcde", "EUC_JP": "aあい△丂ｱ", "EUC_TW": "a一乂丁",
             "EUC_KR": "a가각あ"}

WRONG_REPEATS = """
SELECT a FROM pairs
WHERE ARRAY(SELECT (r.*)::text FROM rk_repeats(a, 3) AS r)
      <> ARRAY(SELECT (substr(a, i, 3), count(*), min(i))::text FROM generate_series(1, length(a) - 2) AS i
               GROUP BY substr(a, i, 3) HAVING count(*) > 1 ORDER BY min(i))"""

WRONG_LONGEST_REPEATS = """
SELECT a FROM pairs
WHERE rk_longest_repeat(a) <> (SELECT substr(a, i, n)
                               FROM generate_series(1, length(a)) AS i, generate_series(0, length(a) - i) AS n
                               WHERE strpos(substr(a, i + 1), substr(a, i, n)) > 0 ORDER BY n DESC, i LIMIT 1)"""

WRONG_PASSAGES = """
SELECT a, b FROM pairs
WHERE ARRAY(SELECT (p.*)::text FROM rk_shared_passages(a, b, 3) AS p)
      <> ARRAY(SELECT (i, j, max(n), substr(a, i, max(n)))::text
               FROM generate_series(1, length(a)) AS i, generate_series(1, length(b)) AS j,
                    generate_series(3, least(length(a) - i, length(b) - j) + 1) AS n
               WHERE substr(a, i, n) = substr(b, j, n)
                 AND (i = 1 OR j = 1 OR substr(a, i - 1, 1) <> substr(b, j - 1, 1))
               GROUP BY i, j ORDER BY i, j)"""

EVERY_FUNCTION = """
SELECT id, rk_winnow(body), rk_similarity(body, other), rk_similarity(prints, rk_winnow(other)),
       rk_longest_repeat(body), ARRAY(SELECT rk_shared_passages(body, other)::text),
       ARRAY(SELECT rk_repeats(body, 9)::text), ARRAY(SELECT rk_chunks(data, 64)::text)
FROM {} ORDER BY id"""


@pytest.mark.parametrize("encoding", ALPHABETS)
def test_positions_count_characters(encoding, new_database):
    db = new_database(encoding)
    generator = random.Random(1)
    a, b = (["".join(generator.choices(ALPHABETS[encoding], k=generator.randint(1, 45))) for _ in range(30)]
            for _ in range(2))
    db.rows("CREATE TABLE pairs AS SELECT * FROM unnest(%s, %s) AS pair (a, b)", (a, b))
    assert db.value("SELECT count(*) FROM pairs, rk_shared_passages(a, b, 3)") > 30
    for query in (WRONG_REPEATS, WRONG_LONGEST_REPEATS, WRONG_PASSAGES):
        assert db.rows(query) == []


@pytest.mark.parametrize("encoding", ALPHABETS)
def test_only_a_copy_scores_one(encoding, new_database):
    db = new_database(encoding)
    generator = random.Random(2)
    for length in (1, 2, 3, 8, 20, 60, 300, 20_000):
        text = "".join(generator.choices(ALPHABETS[encoding], k=length))
        at = generator.randrange(length)
        others = [text, text[:at + 1], text[at:], text[:at] + "x" + text[at + 1:], text[at:] + text[:at], text * 2]
        assert db.rows("SELECT rk_similarity(other, %(text)s) = 1, rk_containment(other, %(text)s) = 1"
                       " FROM unnest(%(others)s) other", {"text": text, "others": others}
                       ) == [(other == text, other in text) for other in others]


def test_scores_fall_with_the_edits_at_any_length(db):
    generator = random.Random(3)
    for length in (10, 20, 50, 200, 5000):
        text, unrelated = ("".join(generator.choices("abcdefghijklmnopqrstuvwxyz ", k=length)) for _ in range(2))
        half = length // 2
        one_edit, half_new, all_new = (score for score, in db.rows(
            "SELECT rk_similarity(%s, unnest(%s))",
            (text, [text[:half] + "#" + text[half + 1:], text[:half] + unrelated[half:], unrelated])))
        assert 1 > one_edit > 0.6 > half_new > 0.2 > all_new, length


def test_code_tokens_ignore_names_comments_and_layout_in_real_code(db):
    """Python's own parser writes each of the project's scripts anew."""
    class Renamer(ast.NodeTransformer):
        def visit_Name(self, node):
            return ast.Name(node.id + "_2")

        def visit_Constant(self, node):
            return ast.Constant("// it's #" if isinstance(node.value, str) else node.value)

    for path in ROOT.glob("scripts/devtools/*.py"):
        plain = ast.unparse(ast.parse(path.read_text()))
        changed = ast.unparse(Renamer().visit(ast.parse(plain))).replace("    ", "\t").replace(":\n", ": # if (\r\n")
        [(of_plain, of_changed)] = db.rows("SELECT rk_code_tokens(%s), rk_code_tokens(%s)", (plain, changed))
        assert of_plain == of_changed, path


def test_bytes_that_straddle_characters_are_no_match(new_database):
    db = new_database("EUC_JP")
    assert db.rows("SELECT * FROM rk_shared_passages('あい', '△', 1)") == []
    assert db.value("SELECT rk_longest_repeat('あい△')") == ""
    assert db.value("SELECT rk_winnow('あい', 1, 1) && rk_winnow('△', 1, 1)") is False


def test_storage_and_parallel_plans_change_nothing(db):
    db.rows("""
        CREATE VIEW computed AS
          SELECT id, body, 'x' || left(body, 100) AS other, body::bytea AS data, rk_winnow(body) AS prints
          FROM (VALUES (1, 1, 2), (2, 2, 200), (3, 400, 1), (4, 300, 5)) AS sizes (id, parts, copies),
               LATERAL (SELECT repeat(string_agg(md5(n::text), ''), copies)
                        FROM generate_series(1, parts) AS n) AS made (body);
        CREATE TABLE stored AS TABLE computed""")
    assert db.rows("SELECT pg_column_size(body) = length(body) + 1, pg_column_compression(body) IS NOT NULL"
                   " FROM stored WHERE id <= 3 ORDER BY id") == [(True, False), (False, True), (False, False)]
    expected = db.rows(EVERY_FUNCTION.format("computed"))
    assert db.rows(EVERY_FUNCTION.format("stored")) == expected

    query = """SELECT id, rk_winnow(body), rk_similarity(body, other), rk_similarity(prints, prints[2:]),
                      rk_longest_repeat(body), p.*, r.*, c.*
               FROM stored, rk_shared_passages(other, other) AS p, rk_repeats(other, 1) AS r,
                    rk_chunks(data, 9999) AS c"""
    serial = sorted(db.rows(query))
    db.rows("SELECT set_config(name, 'on', false) FROM pg_settings"
            " WHERE name IN ('force_parallel_mode', 'debug_parallel_query')")
    assert "Workers Launched: 1" in str(db.rows("EXPLAIN ANALYZE " + query))
    assert sorted(db.rows(query)) == serial
