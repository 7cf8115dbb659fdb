"""Patterns against the server's LIKE and ILIKE."""
import random
from collections.abc import Callable

import psycopg2.errors
import pytest

from conftest import Session

NewDatabase = Callable[..., Session]

DIFFERING = """
SELECT t FROM unnest(%(texts)s) t, rk_compile(%(patterns)s, %(ignore_case)s, 'like') m,
     LATERAL (SELECT ARRAY(SELECT i::int FROM unnest(%(patterns)s) WITH ORDINALITY AS list (p, i)
                            WHERE CASE WHEN %(ignore_case)s THEN t ILIKE p ELSE t LIKE p END) AS wanted) server
 WHERE ARRAY(SELECT needle_index FROM rk_match_spans(t, m, true)) <> wanted OR rk_match(t, m) <> (wanted <> '{}')"""


@pytest.mark.parametrize("encoding, locale, letters", [
    ("UTF8", "C.UTF-8", "aAbéÉσςΣſsİi\u212aK東😀\n"), ("LATIN1", "C", "aAbé\n"), ("EUC_JP", "C", "aAあい△丂ｱ")])
@pytest.mark.parametrize("ignore_case", [False, True])
def test_answers_are_those_of_the_server(new_database: NewDatabase, encoding: str, locale: str, letters: str,
                                         ignore_case: bool) -> None:
    db = new_database(encoding, locale)
    chance = random.Random(1)
    matched = 0
    for trial in range(60):
        some = chance.sample(letters, 3)
        parts = [*some * 3, "%", "%", "%", "_", "\\%", "\\_", "\\\\", "\\" + some[0]]
        arguments = {
            "texts": ["".join(chance.choices([*some * 5, *"%_\\"], k=chance.randrange(4 + trial))) for _ in range(60)],
            "patterns": [None, *("".join(chance.choices(parts, k=chance.randrange(9))) for _ in range(1 + trial * 2))],
            "ignore_case": ignore_case}
        assert db.rows(DIFFERING, arguments) == [], arguments["patterns"]
        matched += db.value("SELECT count(*) FROM unnest(%(texts)s) t WHERE t LIKE ANY (%(patterns)s)", arguments)
    assert matched > 500


def test_letters_are_alike_just_where_ilike_has_them_alike(new_database: NewDatabase) -> None:
    assert new_database("UTF8", "C.UTF-8").rows("""
        WITH letters AS (SELECT chr(code) AS c FROM generate_series(128, 8580) code)
        SELECT c, other FROM letters, unnest(ARRAY[lower(c), upper(c), lower(upper(c))]) other
         WHERE other <> c AND rk_match(c, rk_compile(ARRAY[other], true, 'like')) <> (c ILIKE other)""") == []


def test_a_pattern_that_ends_in_an_escape_is_named(db: Session) -> None:
    with pytest.raises(psycopg2.errors.InvalidEscapeSequence, match=r'needle 2 .* escape character: "C:\\"'):
        db.rows(r"SELECT rk_compile(ARRAY['C:\\', 'C:\'], match => 'like')")
