"""Every search function against plain SQL, in every encoding and collation."""
import random

import psycopg2.errors
import pytest

from search_support import needs_icu, turkish_cluster

LIKE_PATTERNS = r"""ARRAY(SELECT '%' || replace(replace(replace(n, '\', '\\'), '%', '\%'), '_', '\_') || '%'
                          FROM unnest(needles) n)"""
OCCURRENCES = """generate_series(1, length(haystack)) start, unnest(needles) WITH ORDINALITY u (needle, i)
                 WHERE length(needle) > 0 AND substr(haystack, start, length(needle)) = needle"""
REPLACED = """(
  WITH RECURSIVE step (rest, done) AS (
    SELECT haystack, substr(haystack, 1, 0)
    UNION ALL
    SELECT substr(rest, coalesce(length(needle), 1) + 1), done || coalesce(replacements[i], substr(rest, 1, 1))
    FROM step LEFT JOIN LATERAL (
      SELECT * FROM unnest(needles) WITH ORDINALITY u (needle, i)
      WHERE length(needle) > 0 AND substr(rest, 1, length(needle)) = needle ORDER BY length(needle) DESC, i LIMIT 1
    ) longest ON true
    WHERE length(rest) > 0)
  SELECT done FROM step WHERE length(rest) = 0)"""


def matching(condition):
    return f"""ARRAY(SELECT needle FROM unnest(needles) WITH ORDINALITY u (needle, i)
                     WHERE length(needle) > 0 AND {condition} GROUP BY needle ORDER BY min(i))"""


OCCURS = "ARRAY(SELECT position(needle IN haystack) > 0 FROM unnest(needles) needle)"
EXACT = {
    "rk_contains_any(haystack, needles)": f"true = ANY ({OCCURS})",
    "rk_contains_all(haystack, needles)": f"true = ALL ({OCCURS})",
    "rk_matching(haystack, needles)": matching("position(needle IN haystack) > 0"),
    "ARRAY(SELECT f::text FROM rk_find_all(haystack, needles) f)":
        f"ARRAY(SELECT (start, i, needle)::text FROM {OCCURRENCES} ORDER BY start, i)",
    "coalesce(rk_positions(haystack, needles[1]), '{}')":
        f"ARRAY(SELECT start FROM {OCCURRENCES} AND i = 1 ORDER BY start)",
    "rk_replace_all(haystack, needles, replacements)": REPLACED,
}
AS_LIKE = {
    "rk_contains_any(haystack, needles, false)": f"haystack LIKE ANY ({LIKE_PATTERNS})",
    "rk_contains_all(haystack, needles, false)": f"haystack LIKE ALL ({LIKE_PATTERNS})",
}
AS_ILIKE = {
    "rk_contains_any(haystack, needles, true)": f"haystack ILIKE ANY ({LIKE_PATTERNS})",
    "rk_contains_all(haystack, needles, true)": f"haystack ILIKE ALL ({LIKE_PATTERNS})",
    "rk_matching(haystack, needles, true)":
        matching(f"haystack ILIKE ANY ({LIKE_PATTERNS.replace('(needles)', '(ARRAY[needle])')})"),
}
# Letters whose two cases differ in length, or depend on their neighbours or on the language.
AWKWARD_CASES = ["aAbB%_\\", "iIİıi\u0307", "kK\u212aßẞsS", "ΣσςΑα' ", "ȺⱥÉéIJ\u0300"]


def load_cases(session, alphabets, kind="text", collation=None, count=200):
    generator = random.Random(1)
    collate = f'COLLATE "{collation}"' if collation else ""

    def string(alphabet, length):
        text = "".join(generator.choices(alphabet, k=length))
        return text.encode() if kind == "bytea" else text

    session.rows(f"CREATE TABLE cases (haystack {kind} {collate}, needles {kind}[] {collate}, replacements {kind}[])")
    for _ in range(count):
        alphabet = generator.choice(alphabets)
        needles = [string(alphabet, generator.choice([0] + [1, 2, 2, 3, 5] * 5)) if generator.random() < 0.96 else None
                   for _ in range(generator.choice([0, 1, 1, 2, 3, 12]))]
        session.rows(f"INSERT INTO cases VALUES (%s, %s::{kind}[], %s::{kind}[])",
                     (string(alphabet, generator.randrange(30)), needles, [string(alphabet, 2) for _ in needles]))


def assert_agreement(session, pairs):
    for ours, plain in pairs.items():
        assert session.rows(f"SELECT *, {ours} FROM cases WHERE {ours} IS DISTINCT FROM ({plain}) LIMIT 3") == [], ours
        assert session.value(f"SELECT count(DISTINCT {ours}) FROM cases") > 1, ours


@pytest.mark.parametrize("encoding, alphabets", [
    ("UTF8", ["abAB%_\\", "aé東🙂"]), ("LATIN1", ["aAéÉÿ"]), ("SQL_ASCII", ["abAB"]), ("EUC_JP", ["あい△aｱ丂", "△あ"]),
    ("EUC_KR", ["가갸a각"]), ("EUC_CN", ["啊阿a鞍"]), ("EUC_TW", ["一乙a乂"])])
def test_text_functions_equal_plain_sql(new_database, encoding, alphabets):
    session = new_database(encoding)
    load_cases(session, alphabets)
    assert_agreement(session, EXACT | AS_LIKE | AS_ILIKE)


def test_bytea_functions_equal_plain_sql(db):
    load_cases(db, ["a\0", "\0é東"], "bytea")
    assert_agreement(db, EXACT)


def test_citext_and_char_are_searched_as_text(db):
    db.rows("CREATE EXTENSION citext")
    assert db.rows("""SELECT h LIKE '%abc%', rk_contains_any(h, '{abc}'), rk_contains_any(h, '{abc}', true),
                             padded LIKE '%b %', rk_contains_any(padded, '{"b "}')
                      FROM (VALUES ('ABC'::citext, 'ab'::char(5))) v (h, padded)""") == [
        (True, False, True, True, False)]


def test_bytes_inside_a_character_are_no_match(new_database):
    session = new_database("EUC_JP")
    assert session.rows("""SELECT rk_contains_any(convert_to('あい', 'EUC_JP'), ARRAY[convert_to('△', 'EUC_JP')]),
                                  rk_contains_any('あい', '{△}'), rk_positions('あい△', '△')""") == [(True, False, [3])]


@pytest.mark.parametrize("collation", ["default", "C", "und-x-icu", "tr-x-icu", "lt-x-icu", "el-x-icu"])
def test_ignoring_case_equals_ilike(new_database, collation):
    session = new_database(locale="C.UTF-8")
    needs_icu(session, collation)
    load_cases(session, AWKWARD_CASES, collation=collation, count=400)
    assert_agreement(session, AS_ILIKE)


def test_ignoring_case_equals_ilike_in_turkish_libc_locales(connect):
    with turkish_cluster(connect) as sessions:
        for session in sessions:
            assert session.value("SELECT rk_contains_any('İ', '{i}', true)")
            load_cases(session, ["iIİı", "iIaA", "şŞçÇs"])
            assert_agreement(session, AS_ILIKE)


@pytest.mark.parametrize("collation, unit", [("und-x-icu", "ΑΣ''ΣΣ İȺ"), ("tr-x-icu", "I\u0307Ia"),
                                             ("lt-x-icu", "I\u0300J"), ("default", "Ⱥ\u212aA")])
def test_long_texts_are_lowered_as_a_whole_would_be(new_database, collation, unit):
    session = new_database(locale="C.UTF-8")
    needs_icu(session, collation)
    # Of the whole, all but a short start makes a needle that is lowered already, and is cut in other places.
    assert session.value(f"""
        SELECT bool_and(rk_contains_any(haystack, ARRAY[substr(lower(haystack), 3)], true))
        FROM generate_series(2, 17) shift,
             concat(repeat('x', shift), repeat(%(unit)s, 540000 / octet_length(%(unit)s))) plain,
             LATERAL (SELECT plain COLLATE "{collation}") collated (haystack)""", {"unit": unit})


@pytest.mark.parametrize("call", ["rk_contains_any(h, '{a}')", "rk_contains_all(h, '{a}', true)",
                                  "rk_matching(h, '{a}')", "rk_find_all(h, '{a}')", "rk_positions(h, 'a')",
                                  "rk_replace_all(h, '{a}', '{b}')"])
def test_nondeterministic_collations_are_refused(db, call):
    needs_icu(db)
    db.rows("""CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
               CREATE TABLE t AS SELECT 'a' COLLATE loose AS h""")
    with pytest.raises(psycopg2.errors.FeatureNotSupported, match="collations are not supported for LIKE"):
        db.rows(f"SELECT {call} FROM t")


@pytest.mark.parametrize("storage", ["EXTENDED", "EXTERNAL"])
def test_short_compressed_and_toasted_values(db, storage):
    db.rows(f"""
        CREATE TABLE t (copies int, haystack text, needles text[]);
        ALTER TABLE t ALTER haystack SET STORAGE {storage}, ALTER needles SET STORAGE {storage};
        INSERT INTO t SELECT n, repeat('hay pin ', n), array_fill('absent'::text, ARRAY[n]) || '{{pin}}'
                      FROM unnest('{{1,500,40000}}'::int[]) n""")
    assert db.rows("""
        SELECT DISTINCT rk_matching(haystack, needles, true), cardinality(rk_positions(haystack, 'pin')) = copies,
               rk_replace_all(haystack, needles, '{""}') = repeat('hay  ', copies),
               (SELECT count(*) FROM (SELECT rk_find_all(haystack, needles)) found ) = copies
        FROM t""") == [(["pin"], True, True, True)]


def test_a_million_needles(db):
    assert db.rows("""SELECT rk_matching('<0000001> <0999999> <1000001>', ARRAY(
                        SELECT '<' || lpad(n::text, 7, '0') || '>' FROM generate_series(1, 1000000) n))""") == [
        (["<0000001>", "<0999999>"],)]


def test_a_result_too_large_to_hold_is_refused_or_streamed(db):
    billion = "rk_find_all(repeat('a', 1000000), ARRAY(SELECT repeat('a', n) FROM generate_series(1, 1000) n))"
    with pytest.raises(psycopg2.errors.ProgramLimitExceeded, match="limit of 8589934592 bytes for rk_find_all in FROM"):
        db.rows(f"SELECT count(*) FROM {billion}")
    assert db.rows("SELECT count(*), max(start) FROM rk_find_all(repeat('é', 30000), '{é,éé}')") == [(59999, 30000)]
    db.rows("SET statement_timeout = 200")
    with pytest.raises(psycopg2.errors.QueryCanceled):
        db.rows(f"SELECT count(*) FROM (SELECT {billion}) streamed")
    assert db.value("SELECT rk_contains_any('abc', '{b}')")
