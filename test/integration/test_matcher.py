"""Matchers against a naive version that reads Python's Unicode tables, and the places where they are used."""
import random
import sys
import threading
import unicodedata

import psycopg2.errors
import pytest

from devtools.build import ROOT
from docs_pages import examples, run_examples
from search_support import compilations, needs_icu, plan, watch_compilations

MODES = ["substring", "word", "prefix", "suffix"]


def fold(character):
    return full if len(full := character.casefold()) == 1 else character.lower()[0]


def is_word(character):
    category = unicodedata.category(character)
    return category.startswith(("L", "Nd", "Nl", "Pc", "Mn", "Mc")) and "VARIATION SEL" not in unicodedata.name(
        character, "")


def naive_spans(haystack, needles, ignore_case, match):
    def compared(text):
        return "".join(map(fold, text)) if ignore_case else text

    def is_allowed(start, end):
        return {"substring": True, "prefix": start == 0, "suffix": end == len(haystack),
                "word": not any(map(is_word, haystack[max(start - 1, 0):start] + haystack[end:end + 1]))}[match]

    return sorted(((start + 1, len(needle), index, needle) for index, needle in enumerate(needles, 1) if needle
                   for start in range(len(haystack))
                   if compared(haystack).startswith(compared(needle), start)
                   and is_allowed(start, start + len(needle))),
                  key=lambda span: (span[0], -span[1], span[2]))


def naive_answers(haystack, needles, ignore_case, match):
    spans = naive_spans(haystack, needles, ignore_case, match)
    leftmost, replaced, copied = [], "", 0
    for start, length, index, needle in spans:
        if start > copied:
            leftmost.append([start, length, index, needle])
            replaced += f"{haystack[copied:start - 1]}<{index}>"
            copied = start - 1 + length
    found = {needle for *_, needle in spans}
    return (bool(spans), list(dict.fromkeys(needle for needle in needles if needle in found)), leftmost,
            [list(span) for span in spans], replaced + haystack[copied:])


ANSWERS = """
SELECT rk_match(h, m), rk_match_needles(h, m),
       to_json(ARRAY(SELECT json_build_array(start, length, needle_index, needle) FROM rk_match_spans(h, m))),
       to_json(ARRAY(SELECT json_build_array(start, length, needle_index, needle) FROM rk_match_spans(h, m, true))),
       rk_match_replace(h, m, %s::text[])
FROM (SELECT %s::text AS h, rk_compile(%s::text[], %s, %s)::text::rk_matcher AS m) given"""


@pytest.mark.parametrize("encoding, alphabets", [
    ("UTF8", ["kK\u212a ", "Ⱥⱥ—_", "Σσς.", "iIİı ", "ßẞs\u0301 ", "東🙂a\ufe0f", '"\\,{']),
    ("LATIN1", ["éÉa ", "µÿß×", "a_1\xa0"]), ("EUC_JP", ["あい△ ", "ＡａА、а", "İiÉé ", "ｱ丂。"]),
    ("WIN1251", ["яЯёЁ №"]), ("LATIN5", ["iIİı "]), ("EUC_KR", ["가Ａａ、"]), ("EUC_TW", ["一乂Ａａ、"])])
def test_every_mode_equals_the_naive_version(new_database, encoding, alphabets):
    session = new_database(encoding)
    generator = random.Random(1)
    matched = 0
    for _ in range(60 * len(alphabets)):
        alphabet = generator.choice(alphabets)
        haystack, *needles = ("".join(generator.choices(alphabet, k=generator.randrange(length)))
                              for length in [20, *[4] * generator.randrange(8)])
        case = (haystack, needles + generator.choice([[], [None]]), generator.random() < 0.6, generator.choice(MODES))
        labels = [f"<{index}>" for index in range(1, len(case[1]) + 1)]
        [answers] = session.rows(ANSWERS, (labels, *case))
        assert answers == naive_answers(*case), case
        matched += answers[0]
    assert matched > 10 * len(alphabets)


@pytest.mark.skipif(unicodedata.unidata_version != "14.0.0", reason="needs the Unicode tables of Python 3.11")
def test_case_and_words_are_those_of_unicode_14(db):
    characters = [chr(code) for code in range(1, sys.maxunicode + 1) if not 0xD800 <= code <= 0xDFFF]
    sample = [c for number, c in enumerate(characters)
              if c < "\u3400" or "\ua000" <= c < "\U00020000" or number % 97 == 0]
    text = "".join(f"{character}\x01\x02\n" for character in sample)
    assert db.value("SELECT ARRAY(SELECT start / 4 FROM rk_match_spans(%s, rk_compile(%s, false, 'word')))",
                    (text, ["\x01\x02"])) == [number for number, c in enumerate(sample) if not is_word(c)]
    cased = [c for c in characters if fold(c) != c]
    folds = sorted(set(map(fold, cased)))
    assert db.value("SELECT rk_match_replace(%s, rk_compile(%s, true), %s)",
                    ("".join(cased), folds, folds)) == "".join(map(fold, cased))


def test_bytes_beyond_ascii_are_letters_without_case_in_sql_ascii(new_database):
    assert new_database("SQL_ASCII").value(
        "SELECT rk_match_replace('CAF café É é', rk_compile('{caf,é}', true, 'word'), '{*}')") == "* café É *"


def test_collations_do_not_count(db):
    needs_icu(db)
    db.rows("CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false)")
    for collation in "loose", "tr-x-icu", "C":
        assert db.value(f"""SELECT rk_match_needles('ADMIN É' COLLATE "{collation}",
                                                    rk_compile('{{admin,e,é}}', true))""") == ["admin", "é"]


def test_spans_stream_and_are_refused_when_too_large_to_collect(db):
    nested = "rk_compile(ARRAY(SELECT repeat('é', generate_series(1, 999))), true)"
    spans = f"rk_match_spans(repeat('É', 1000000), {nested}, %s)"
    with pytest.raises(psycopg2.errors.ProgramLimitExceeded, match="bytes for rk_match_spans in FROM"):
        db.rows(f"SELECT count(*) FROM {spans}", (True,))
    assert db.rows(f"SELECT (span).length FROM (SELECT {spans} AS span LIMIT 2) first", (True,)) == [(999,), (998,)]
    assert db.rows(f"SELECT count(*), sum(length) FROM {spans}", (False,)) == [(1002, 1000000)]


@pytest.fixture
def lines(db):
    db.rows("""CREATE TABLE lines AS SELECT 'user <' || n || '>' AS line FROM generate_series(1, 2000) n;
               CREATE TABLE blocked AS SELECT '<' || n * 100 || '>' AS needle FROM generate_series(1, 500) n;
               ANALYZE""")
    return db


@pytest.mark.parametrize("matcher", ["rk_compile(noisy(ARRAY(SELECT needle FROM blocked)))", "rk_compile(noisy($1))"])
def test_a_matcher_that_is_made_in_the_call_is_made_once(lines, matcher):
    watch_compilations(lines)
    lines.rows(f"""CREATE FUNCTION noisy(list text[]) RETURNS text[] LANGUAGE plpgsql STABLE
                   AS $$BEGIN RAISE NOTICE 'made'; RETURN list; END$$;
                   PREPARE q(text[]) AS SELECT count(*) FROM lines WHERE rk_match(line, {matcher})""")
    assert lines.value("EXECUTE q(%s)", (lines.value("SELECT ARRAY(TABLE blocked)"),)) == 20
    assert sum("made" in notice for notice in lines.connection.notices) == compilations(lines) == 1
    assert lines.value("DELETE FROM blocked WHERE needle <> '<100>'; EXECUTE q('{<7>}')") == 1


def test_grouping_by_a_call_that_makes_its_matcher(db):
    call = "rk_match(line, rk_compile($1))"
    db.rows("CREATE TABLE t AS SELECT unnest('{a,b,ab}'::text[]) AS line; SET plan_cache_mode = force_generic_plan")
    for grouping, total in ("ROLLUP", [(None, 3)]), ("", []):
        db.rows(f"""DEALLOCATE ALL;
                    PREPARE q(text[]) AS SELECT NOT {call}, count(*) FROM t GROUP BY {grouping} ({call}) ORDER BY 1""")
        assert db.rows("EXECUTE q('{a}')") == [(False, 2), (True, 1), *total]


def test_parallel_workers_and_estimates(lines):
    lines.rows("""CREATE TABLE stored AS SELECT rk_compile(ARRAY(TABLE blocked), true, 'word') AS matcher;
                  SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;
                  SET parallel_leader_participation = off""")
    for matcher in "(TABLE stored)", "rk_compile(ARRAY(TABLE blocked))":
        query = f"SELECT count(*) FROM lines WHERE rk_match(line, {matcher})"
        assert "Parallel Seq Scan" in plan(lines, query) and lines.value(query) == 20
    [explained] = lines.value(
        "EXPLAIN (FORMAT JSON) SELECT FROM lines WHERE rk_match(line, rk_compile('{USER}', true))")
    assert explained["Plan"]["Plan Rows"] == 2000


def stored_list(word, filler):
    return f"rk_compile(ARRAY(SELECT md5(n::text) FROM generate_series(1, {filler}) n) || '{{{word}}}')"


@pytest.mark.parametrize("filler, storage", [(0, "EXTERNAL"), (5000, "EXTERNAL"), (100, "MAIN"), (5000, "EXTENDED")])
def test_a_stored_matcher_is_never_stale(db, filler, storage):
    db.rows(f"""
        CREATE TABLE list (matcher rk_matcher); ALTER TABLE list ALTER matcher SET STORAGE {storage};
        INSERT INTO list SELECT {stored_list('one', filler)};
        CREATE FUNCTION found() RETURNS text LANGUAGE plpgsql AS $$
        DECLARE kept rk_matcher := (TABLE list); BEGIN RETURN rk_match_needles('one two six ten', kept); END $$""")
    watch_compilations(db)
    for change, word in [("BEGIN", "one"), (f"UPDATE list SET matcher = {stored_list('two', filler)}", "two"),
                         (f"SAVEPOINT s; TRUNCATE list; INSERT INTO list SELECT {stored_list('six', filler)}", "six"),
                         ("ROLLBACK TO s", "two"), ("ROLLBACK", "one"), ("VACUUM FULL list", "one"),
                         (f"UPDATE list SET matcher = {stored_list('ten', filler)}", "ten")]:
        db.rows(change)
        assert db.value("SELECT found()") == f"{{{word}}}", change
    assert compilations(db) == 4


@pytest.mark.parametrize("matcher", ["matcher", "(TABLE list)", "stored()"])
def test_a_known_matcher_is_not_read_whole(db, matcher):
    db.rows(f"""CREATE TABLE list AS SELECT {stored_list('one', 50000)} AS matcher;
                CREATE FUNCTION stored() RETURNS rk_matcher STABLE RETURN (TABLE list)""")
    query = f"EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) SELECT rk_match('one', {matcher}) FROM list"
    plans = [db.value(query)[0]["Plan"] for _ in range(2)]
    first, second = (each["Shared Hit Blocks"] + each["Shared Read Blocks"] for each in plans)
    assert first > 200 and second < 10


@pytest.fixture
def recipe(db):
    """The tables, triggers and policy of the docs."""
    run_examples(examples(ROOT / "docs/search.md", "Check each new row against a list"), db)
    return db


def is_refused(session, body):
    try:
        session.rows("INSERT INTO comments VALUES (%s)", (body,))
        return False
    except psycopg2.errors.CheckViolation:
        return True


def test_the_recipe_follows_its_list(recipe, connect):
    other = connect(recipe.cluster, recipe.database)
    for change, refused_here, refused_there in [
            ("SELECT", False, False), ("BEGIN; INSERT INTO banned_words VALUES ('gosh')", True, False),
            ("ROLLBACK", False, False), ("INSERT INTO banned_words VALUES ('gosh')", True, True),
            ("UPDATE banned_words SET word = 'golly' WHERE word = 'gosh'", False, False),
            ("INSERT INTO banned_words VALUES ('oh')", True, True), ("TRUNCATE banned_words", False, False)]:
        recipe.rows(change)
        assert (is_refused(recipe, "Oh, GOSH"), is_refused(other, "Oh, GOSH")) == (refused_here, refused_there), change


def test_the_recipe_loses_no_concurrent_change(recipe, connect):
    other, observer = (connect(recipe.cluster, recipe.database) for _ in range(2))
    recipe.rows("BEGIN; INSERT INTO banned_words VALUES ('first')")
    is_waiting = f"SELECT pg_blocking_pids({other.connection.get_backend_pid()}) <> '{{}}'"
    waiting = threading.Thread(target=other.rows, args=("INSERT INTO banned_words VALUES ('second')",))
    waiting.start()
    while waiting.is_alive() and not observer.value(is_waiting):
        waiting.join(0.01)
    recipe.rows("COMMIT")
    waiting.join()
    assert observer.value("SELECT rk_match_needles('first second', matcher) FROM banned") == ["first", "second"]


def test_the_recipe_ignores_a_temporary_table(recipe):
    recipe.rows("CREATE TEMPORARY TABLE banned AS SELECT rk_compile('{}') AS matcher")
    assert is_refused(recipe, "darn")


def test_the_recipes_policy_hides_rows(recipe):
    recipe.rows("""INSERT INTO comments VALUES ('plain'), ('later banned'); INSERT INTO banned_words VALUES ('later');
                   GRANT SELECT ON comments, banned TO pg_monitor; SET ROLE pg_monitor""")
    assert recipe.rows("SELECT body FROM comments WHERE body IN ('plain', 'later banned')") == [("plain",)]
