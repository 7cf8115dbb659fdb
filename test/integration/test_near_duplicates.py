"""The near-duplicate recipe of docs/similarity.md against scoring every document."""
import random
import string

import pytest

from devtools.build import ROOT
from docs_pages import examples

SCAN = """SELECT id, score FROM documents, rk_similarity(prints, rk_winnow(%s, loose => true)) AS score
          WHERE score >= %s ORDER BY score DESC, id"""
SCORE = "SELECT rk_similarity(rk_winnow(%s, loose => true), rk_winnow(%s, loose => true))"
FAMILIES = 100
VERSIONS = 5


def recipe(marker):
    [sql] = [example.sql for example in examples(ROOT / "docs/similarity.md") if marker in example.sql]
    return sql


def corpus(seed):
    """Versions of one text, each with more words changed, and a third of each is the same boilerplate."""
    generator = random.Random(seed)

    def words(count):
        return ["".join(generator.choices(string.ascii_lowercase, k=6)) for _ in range(count)]

    boilerplate = words(20)
    for _ in range(FAMILIES):
        text = words(40)
        for version in range(VERSIONS):
            yield " ".join(boilerplate + text)
            for _ in range(version):
                [text[generator.randrange(len(text))]] = words(1)


def add(db, bodies):
    db.rows("""INSERT INTO documents (id, body)
               SELECT n + (SELECT count(*) FROM documents), body FROM unnest(%s) WITH ORDINALITY AS new (body, n)""",
            (bodies,))


@pytest.fixture
def bodies(db):
    bodies = list(corpus(1))
    db.rows(recipe("CREATE TABLE documents"))
    add(db, bodies)
    db.rows(recipe("CREATE FUNCTION near_duplicates"))
    return bodies


def test_answers_are_those_of_a_scan(db, bodies):
    # common_prints does not know these.
    later = list(corpus(2))[:50]
    add(db, later + [""] * 400 + ["tiny"] * 400)
    for sample in [*bodies[:3], bodies[9][:250], later[7], " ".join(bodies[::40]), "tiny", "unknown", ""]:
        # A threshold that equals a score shows any rounding.
        scores = sorted({score for _, score in db.rows(SCAN, (sample, 0))})
        for threshold in [-1, 0, 1e-12, 0.1, 0.5, 1, 2, *scores[-4:]]:
            assert db.rows("SELECT * FROM near_duplicates(%s, %s)", (sample, threshold)) == \
                db.rows(SCAN, (sample, threshold)), (sample, threshold)


def test_a_document_that_holds_only_the_commonest_fingerprints_is_found(db, bodies):
    """It has just one of those that are looked up, so looking up one fewer would miss it."""
    part = bodies[0][:20 * 7 - 1]
    add(db, [part])
    score = db.value(SCORE, (part, bodies[0]))
    assert (len(bodies) + 1, score) in db.rows("SELECT * FROM near_duplicates(%s, %s)", (bodies[0], score))


def test_a_longer_document_that_holds_the_whole_sample_is_found(db, bodies):
    """It is hit by every lookup, and needs each of them to stay a candidate."""
    sample = " ".join(bodies[::100])
    longer = sample + " ".join(bodies[50::100])
    add(db, [longer] * 300)
    score = db.value(SCORE, (sample, longer))
    assert db.value("SELECT count(*) FROM near_duplicates(%s, %s)", (sample, score)) == 300


def test_boilerplate_makes_no_candidates(db, bodies):
    db.rows("SET track_functions = 'all'; BEGIN")
    assert len(db.rows("SELECT * FROM near_duplicates(%s, 0.5)", (bodies[0],))) == VERSIONS
    assert db.value("SELECT pg_stat_get_xact_function_calls('rk_similarity(bigint[], bigint[])'::regprocedure)") \
        == VERSIONS
