"""A plan with a trigram index finds the rows that a scan does, however pg_trgm lowers case."""
import random

import pytest

from search_support import needs_icu, plan, turkish_cluster

ALPHABETS = ["abAB %_\\", "abkK\u212aiIİı ", "abéÉΣσς東 ", "ΑΣΣα", "aIIJĮ\u0307\u0300\u0323"]


def create_indexed(session, lines, collation="default"):
    session.rows(f"""CREATE EXTENSION pg_trgm; CREATE TABLE t (line text COLLATE "{collation}");
                     INSERT INTO t SELECT unnest(%s); CREATE INDEX trigrams ON t USING gin (line gin_trgm_ops);
                     SET enable_seqscan = off; SET jit = off; SET plan_cache_mode = force_generic_plan;
                     PREPARE bound(text[], bool) AS SELECT count(*) FROM t WHERE rk_contains_any(line, $1, $2)""",
                 (lines,))
    assert "trigrams" in plan(session, "EXECUTE bound('{}', true)")


def count_by_every_plan(session, needles, ignore_case):
    """Also says whether constant needles went through the index."""
    arguments = (needles, ignore_case)
    constant = "SELECT count(*) FROM t WHERE rk_contains_any(line, %s::text[], %s)"
    scanned = session.value("SELECT sum(rk_contains_any(line, %s::text[], %s)::int) FROM t", arguments) or 0
    assert session.value(constant, arguments) == scanned, arguments
    assert session.value("EXECUTE bound(%s, %s)", arguments) == scanned, arguments
    return scanned, "trigrams" in plan(session, constant, arguments)


def assert_plans_agree(session, alphabets, collation="default", more_lines=()):
    generator = random.Random(1)
    lines = ["".join(generator.choices(generator.choice(alphabets), k=30)) for _ in range(600)]
    create_indexed(session, [*lines, *more_lines], collation)
    letters = set("".join(alphabets))

    def needle_from(line):
        start = generator.choice([0, 7])
        piece = line[start:start + generator.choice([2, 4, 5, 6, 8])]
        changed = generator.choice([str, str.lower, str.upper])(piece)
        return changed if set(changed) <= letters else piece

    indexed = 0
    for _ in range(150):
        needles = [needle_from(line) for line in generator.sample(lines, generator.randrange(3))]
        count, used_index = count_by_every_plan(session, needles + generator.choice([[], [None]]),
                                                generator.random() < 0.5)
        indexed += count > 0 and used_index
    assert indexed > 15


@pytest.mark.parametrize("locale, collation", [("C.UTF-8", "default"), ("C", "default"), ("C.UTF-8", "C"),
                                               ("C", "und-x-icu"), ("C.UTF-8", "tr-x-icu")])
def test_under_libc(new_database, locale, collation):
    session = new_database(locale=locale)
    needs_icu(session, collation)
    assert_plans_agree(session, ALPHABETS, collation)


@pytest.mark.parametrize("since, provider", [(18, "builtin BUILTIN_LOCALE 'PG_UNICODE_FAST'"),
                                             *((15, f"icu ICU_LOCALE '{name}'") for name in ("el", "tr", "lt"))])
def test_under_providers_that_lower_by_context(db, connect, since, provider):
    if db.cluster.server.major < since:
        pytest.skip(f"needs PostgreSQL {since}")
    needs_icu(db, provider)
    name = f"{db.database}_provider"
    db.rows(f"CREATE DATABASE {name} TEMPLATE template0 LOCALE 'C.UTF-8' LOCALE_PROVIDER {provider}")
    session = connect(db.cluster, name)
    session.rows("CREATE EXTENSION rk_fingerprint")
    cut_after_the_sigma = "x" * 119 + " ΠΡΟΣΟΧΗ"
    assert_plans_agree(session, ALPHABETS, more_lines=[cut_after_the_sigma])
    for needle in "ΠΡΟΣ", cut_after_the_sigma:
        assert count_by_every_plan(session, [needle], False) == (1, True)
    assert session.value("SELECT rk_like_patterns('{ΠΡΟΣ,ADMIN,TAXI}', false)") == ["%ΠΡΟ%%", "%ADMIN%", "%TAX%%"]


def test_under_turkish_libc_locales(connect):
    with turkish_cluster(connect) as sessions:
        for session in sessions:
            assert_plans_agree(session, ["abiIİı ", "aAiIşŞ"], more_lines=["GET /ADMIN"])
            # In UTF8, lower() itself makes a dotless i of I.
            expected = int(session.value("SELECT 'GET /ADMIN' ILIKE '%admin%'"))
            assert count_by_every_plan(session, ["admin"], True) == (expected, True)


def test_nothing_is_read_after_a_character_that_is_cut(db):
    """pg_stat_activity gives such texts, of sessions in databases with other encodings."""
    db.rows("CREATE CAST (bytea AS text) WITHOUT FUNCTION")
    assert db.value("SELECT rk_like_patterns(ARRAY[%s::text, 'next'], false)", (b"cut\xf0",)) == ["%cut%", "%next%"]
