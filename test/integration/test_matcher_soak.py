"""Matchers at full size: make soak. test_soak.py has what holds for every function."""
import psycopg2.errors
import pytest

from test_soak import MEMORY_SLACK, growth, slow_calls

pytestmark = pytest.mark.soak


@pytest.mark.parametrize("encoding", ["UTF8", "EUC_JP"])
def test_folding_500_mb_can_be_cancelled(new_database, connect, encoding):
    db = new_database(encoding)
    db.rows("""CREATE TABLE input (t text); ALTER TABLE input ALTER t SET STORAGE EXTERNAL; SET jit = off;
               INSERT INTO input SELECT repeat(unit, 500000000 / octet_length(unit)) FROM concat('İЯ.') unit""")
    near_words = "rk_compile(ARRAY(SELECT repeat('iя.', generate_series(1, 300))), true, 'word')"
    calls = [f"rk_match(t, {near_words})", "rk_match_replace(t, rk_compile('{я}', true), '{\"\"}')",
             "(SELECT count(*) FROM rk_match_spans(t, rk_compile('{я.}', true, 'suffix')))"]
    assert slow_calls(db, connect(db.cluster, db.database), calls) == {}


def test_a_matcher_of_a_million_needles_can_be_cancelled(db, connect):
    db.rows("""CREATE TABLE input (needles text[], matcher rk_matcher, written text); SET jit = off;
               ALTER TABLE input ALTER needles SET STORAGE EXTERNAL, ALTER written SET STORAGE EXTERNAL;
               INSERT INTO input SELECT list, rk_compile(list, true, 'word'), rk_compile(list)::text
               FROM (SELECT array_agg(repeat('É' || md5(n::text), 3)) FROM generate_series(1, 1000000) n) v (list)""")
    # A cast to text would add the server's own copy of 100 MB, which checks for no cancel.
    calls = ["rk_compile(needles)", "rk_match('text', matcher)", "rk_matcher_out(matcher)", "written::rk_matcher",
             "rk_matcher_send(matcher)"]
    assert slow_calls(db, connect(db.cluster, db.database), calls) == {}


def test_memory_stays_flat_over_changing_matchers(db):
    db.rows("SET jit = off; SET rk_fingerprint.cache_size = '2MB'")
    assert growth(db, lambda share: db.rows("""
        SELECT count(rk_match_replace('É row', rk_compile(ARRAY['é', n::text], true, 'word')::text::rk_matcher, '{*}'))
          FROM (SELECT generate_series(1, %s) AS n) lists""", (int(300_000 * share),))) < MEMORY_SLACK


def test_the_largest_matcher_can_be_copied_and_a_larger_one_is_refused(db):
    with pytest.raises(psycopg2.errors.ProgramLimitExceeded, match="limit of 250000000 bytes for a matcher"):
        db.rows("SELECT rk_compile(ARRAY[repeat('a', 250000001)])")
    path = str(db.cluster.folder / "largest")
    db.rows("""CREATE TABLE lists AS SELECT rk_compile(array_fill(repeat('\\', 25), '{10000000}')) AS matcher;
               COPY lists TO %(path)s; TRUNCATE lists; COPY lists FROM %(path)s""", {"path": path})
    assert db.value("SELECT rk_match(repeat('\\', 25), matcher) FROM lists")
