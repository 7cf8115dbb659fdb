"""Trigram indexes, estimates, and what the planner support must leave alone."""
import random
import subprocess

import psycopg2.errors
import pytest

RARE = "ARRAY[md5('7'), md5('77'), md5('777')]"


def plan(session, query, parameters=None):
    return "\n".join(line for [line] in session.rows(f"EXPLAIN (VERBOSE, COSTS OFF) {query}", parameters))


def estimated_rows(session, query):
    return session.value(f"EXPLAIN (FORMAT JSON) {query}")[0]["Plan"]["Plan Rows"]


@pytest.fixture
def logs(db):
    db.rows("""
        CREATE EXTENSION pg_trgm;
        CREATE TABLE logs AS SELECT n AS id, (CASE WHEN n % 4 = 0 THEN 'ERROR ' ELSE 'info ' END || md5(n::text) ||
                                              repeat(' ', 200))::varchar AS line FROM generate_series(1, 20000) n;
        CREATE INDEX trigrams ON logs USING gin (line gin_trgm_ops);
        ANALYZE logs""")
    return db


def test_the_index_serves_rare_needles_and_the_scan_the_rest(logs):
    logs.rows("SET plan_cache_mode = force_generic_plan")
    for arguments, uses_index, count in [
            (RARE, True, 3), (f"{RARE}, false", True, 3), ("ARRAY[upper(md5('7'))], true", True, 1), ("$1", True, 3),
            ("$1, $2", True, 3), (f"ARRAY(SELECT unnest({RARE}))", True, 3), (f"{RARE} || '{{zz}}'", False, 3),
            (f"{RARE} || '{{\"\"}}'", False, 20000), ("'{ERROR,info}'", False, 20000),
            ("ARRAY(SELECT md5(n::text) FROM generate_series(1, 5000) n)", False, 5000),
            ("'{" + ",".join(f"{n * 7919:x}zzzzzzzzzzzz" for n in range(300)) + "}'", False, 0)]:
        logs.rows(f"""DEALLOCATE ALL;
                      PREPARE q(text[], bool) AS SELECT count(*) FROM logs WHERE rk_contains_any(line, {arguments})""")
        assert ("trigrams" in plan(logs, f"EXECUTE q({RARE}, true)")) == uses_index, arguments[:60]
        assert logs.value(f"EXECUTE q({RARE}, true)") == count, arguments[:60]


def test_estimates_come_from_the_statistics(logs):
    for condition, least, most in [("rk_contains_any(line, '{ERROR}')", 4000, 6000),
                                   ("rk_contains_any(line, '{error,INFO}', true)", 19000, 20000),
                                   ("rk_contains_all(line, '{ERROR,info}')", 1, 10),
                                   (f"rk_contains_any(line, {RARE})", 1, 10)]:
        assert least <= estimated_rows(logs, f"SELECT FROM logs WHERE {condition}") <= most, condition


def test_what_cannot_use_the_index_still_answers(logs):
    logs.rows("""CREATE TABLE few AS SELECT * FROM logs WHERE id < 100;
                 CREATE INDEX ON few USING gist (line gist_trgm_ops);
                 CREATE INDEX ON few (line); SET enable_seqscan = off""")
    assert logs.value(f"SELECT count(*) FROM few WHERE rk_contains_any(line, {RARE})") == 2
    assert logs.value("SELECT count(*) FROM logs WHERE rk_contains_any(line, ARRAY[md5(id::text)])") == 20000
    assert logs.value("SELECT count(*) FROM logs WHERE rk_contains_all(line, '{}')") == 20000


@pytest.mark.parametrize("locale, collation", [("C.UTF-8", "default"), ("C", "default"), ("C.UTF-8", "C"),
                                               ("C", "und-x-icu"), ("C.UTF-8", "tr-x-icu")])
def test_index_plans_equal_scans(new_database, locale, collation):
    session = new_database(locale=locale)
    generator = random.Random(1)
    alphabets = ["abAB %_\\", "abkK\u212aiIİı ", "abéÉΣσς東 "]
    lines = ["".join(generator.choices(generator.choice(alphabets), k=30)) for _ in range(600)]
    session.rows(f"""CREATE EXTENSION pg_trgm; CREATE TABLE t (line text COLLATE "{collation}");
                     INSERT INTO t SELECT unnest(%s); CREATE INDEX trigrams ON t USING gin (line gin_trgm_ops);
                     SET enable_seqscan = off; SET jit = off; SET plan_cache_mode = force_generic_plan;
                     PREPARE bound(text[], bool) AS SELECT count(*) FROM t WHERE rk_contains_any(line, $1, $2)""",
                 (lines,))
    assert "trigrams" in plan(session, "EXECUTE bound('{}', true)")
    constant = "SELECT count(*) FROM t WHERE rk_contains_any(line, %s::text[], %s)"
    indexed = 0
    for _ in range(150):
        needles = [generator.choice([str, str.lower, str.upper])(line[:generator.choice([2, 4, 5, 6, 8])])
                   for line in generator.sample(lines, generator.randrange(3))] + generator.choice([[], [None]])
        arguments = (needles, generator.random() < 0.6)
        scanned = session.value("SELECT sum(rk_contains_any(line, %s::text[], %s)::int) FROM t", arguments) or 0
        assert session.value(constant, arguments) == scanned, arguments
        assert session.value("EXECUTE bound(%s, %s)", arguments) == scanned, arguments
        indexed += scanned > 0 and "trigrams" in plan(session, constant, arguments)
    assert indexed > 20


def test_a_nondeterministic_collation_is_refused_with_an_index_too(logs):
    logs.rows("CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false)")
    with pytest.raises(psycopg2.errors.FeatureNotSupported):
        logs.rows("SELECT FROM logs WHERE rk_contains_any(line, ARRAY['absent' COLLATE loose])")


def test_filters_are_sent_to_a_foreign_server(db, new_database):
    shard = new_database()
    shard.rows("CREATE TABLE logs AS SELECT 'line <' || n || '>' AS line FROM generate_series(1, 100) n")
    db.rows("""
        CREATE EXTENSION postgres_fdw;
        CREATE SERVER shard FOREIGN DATA WRAPPER postgres_fdw
          OPTIONS (host %s, port %s, dbname %s, extensions 'rk_fingerprint');
        CREATE USER MAPPING FOR CURRENT_USER SERVER shard OPTIONS (user 'postgres');
        CREATE FOREIGN TABLE logs (line text) SERVER shard;
        CREATE TABLE blocked AS SELECT unnest('{<1>,<2>,NULL}'::text[]) AS needle;
        SET plan_cache_mode = force_generic_plan""",
            (str(db.cluster.folder), db.cluster.environment()["PGPORT"], shard.database))
    for arguments in ["'{<1>,<2>}'", "$1", "$2", "$1, true", "ARRAY(SELECT needle FROM blocked)",
                      "ARRAY(SELECT needle::varchar FROM blocked)"]:
        db.rows(f"""DEALLOCATE ALL;
                    PREPARE q(text[], varchar[]) AS SELECT line FROM logs WHERE rk_contains_any(line, {arguments})""")
        execute = "EXECUTE q('{<1>,<2>}', '{<1>,<2>}')"
        assert "FROM public.logs WHERE (public.rk_contains_any(line, " in plan(db, execute), arguments
        assert db.rows(execute) == [("line <1>",), ("line <2>",)], arguments


def test_views_and_indexes_match_and_survive_a_dump(db, new_database):
    db.rows("""
        CREATE TABLE blocked AS SELECT 'b' AS needle;
        CREATE TABLE t (line text, tags text[] GENERATED ALWAYS AS (rk_matching(line, '{a,b}')) STORED);
        CREATE INDEX partial ON t (line) WHERE rk_contains_any(line, '{a}');
        CREATE INDEX expression ON t (rk_matching(line, '{a,b}', true));
        CREATE VIEW flagged AS SELECT line FROM t WHERE rk_contains_any(line, ARRAY(SELECT needle FROM blocked));
        INSERT INTO t VALUES ('a'), ('b'), ('c');
        TABLE flagged""")
    dump = subprocess.check_output(["pg_dump"], env=db.cluster.environment(db.database))
    assert b"rk_stamp" not in dump
    restored = new_database(extension=False)
    subprocess.run(["psql", "-qX", "-v", "ON_ERROR_STOP=1"], input=dump, check=True, stdout=subprocess.DEVNULL,
                   env=db.cluster.environment(restored.database))
    restored.rows("SET enable_seqscan = off")
    assert restored.rows("TABLE flagged") == [("b",)]
    assert "partial" in plan(restored, "SELECT line FROM t WHERE rk_contains_any(line, '{a}')")
    assert "expression" in plan(restored, "SELECT line FROM t WHERE rk_matching(line, '{a,b}', true) = '{a}'")


def test_grouping_by_a_rewritten_call(db):
    db.rows("CREATE TABLE t AS SELECT unnest('{a,b,ab}'::text[]) AS line; SET plan_cache_mode = force_generic_plan")
    for needles in ["$1", "ARRAY(SELECT 'a')"]:
        call = f"rk_contains_any(line, {needles})"
        db.rows(f"""DEALLOCATE ALL;
                    PREPARE q(text[]) AS SELECT {call}, count(*) FROM t GROUP BY ROLLUP ({call}) ORDER BY 1""")
        assert db.rows("EXECUTE q('{a}')") == [(False, 1), (True, 2), (None, 3)]


def test_helpers_are_found_in_the_extensions_schema_alone(new_database):
    session = new_database(extension=False)
    session.rows("""
        CREATE SCHEMA first; CREATE SCHEMA second;
        CREATE FUNCTION public.rk_stamp(anyarray) RETURNS anyarray LANGUAGE plpgsql AS 'BEGIN RAISE ''captured''; END';
        CREATE FUNCTION first.rk_stamp(text[]) RETURNS text[] LANGUAGE plpgsql AS 'BEGIN RAISE ''captured''; END';
        CREATE EXTENSION rk_fingerprint SCHEMA first;
        CREATE TABLE t AS SELECT 'abc' AS line""")
    query = "SELECT {}.rk_contains_any(line, ARRAY(SELECT 'b')) FROM t"
    assert session.value(query.format("first"))
    session.rows("ALTER EXTENSION rk_fingerprint SET SCHEMA second")
    assert "second.rk_stamp" in plan(session, query.format("second"))
    session.rows("""REVOKE EXECUTE ON FUNCTION second.rk_stamp FROM PUBLIC; GRANT USAGE ON SCHEMA second TO PUBLIC;
                    GRANT SELECT ON t TO PUBLIC; SET ROLE pg_monitor""")
    assert session.value(query.format("second"))
