"""Choosing an index, estimates, and what the planner support must leave alone."""
import subprocess

import psycopg2.errors
import pytest

from search_support import needs_icu, plan

RARE = "ARRAY[md5('7'), md5('77'), md5('777')]"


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


def test_a_nondeterministic_collation_is_refused_with_an_index_too(logs):
    needs_icu(logs)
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
                      "ARRAY(SELECT needle::varchar FROM blocked)",
                      "(SELECT ARRAY(SELECT needle FROM blocked) || '{absent}')"]:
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


@pytest.fixture
def parallel(db):
    db.rows("""
        CREATE TABLE big AS SELECT md5(n::text) AS line FROM generate_series(1, 2000) n;
        CREATE TABLE rule AS SELECT 'word' AS kind, 'abc' AS value, '{{a},{b}}'::text[] AS square;
        CREATE FUNCTION refuse(text) RETURNS text[] LANGUAGE plpgsql STABLE PARALLEL SAFE
          AS 'BEGIN RAISE ''ran''; END';
        ANALYZE;
        SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0""")
    return db


@pytest.mark.parametrize("needles", [
    "(SELECT value FROM rule)::text[]", "refuse((SELECT value FROM rule))", "(SELECT square FROM rule) || 'a'::text",
    "ARRAY(SELECT value FROM rule)::int[]::text[]", "ARRAY[(SELECT square FROM rule), ARRAY(SELECT 'a')]",
    "coalesce((SELECT NULL::text[]), (SELECT value FROM rule)::text[])"])
def test_what_is_never_reached_raises_no_error(parallel, needles):
    call, is_list = f"rk_contains_any(line, {needles})", "(SELECT kind FROM rule) = 'list'"
    with pytest.raises(psycopg2.Error):
        parallel.rows(f"SELECT {call} FROM big")
    low = parallel.value("SELECT count(*) FROM big WHERE line < '8'")
    for condition, count in [(f"CASE WHEN {is_list} THEN {call} ELSE line < '8' END", low),
                             (f"coalesce(line < '8', {call})", low), (f"NOT {is_list} OR {call}", 2000),
                             (f"{is_list} AND {call}", 0), (f"line = '' AND {call}", 0)]:
        query = f"SELECT count(*) FROM big WHERE {condition}"
        assert "Gather" in plan(parallel, query)
        assert parallel.value(query) == count, condition


def test_a_computed_list_serves_parallel_workers(parallel):
    needles = "string_to_array((SELECT value || ',ff' FROM rule), ',')"
    query = f"SELECT count(*) FROM big WHERE rk_contains_any(line, {needles})"
    assert "Gather" in plan(parallel, query) and "rk_stamp_once" in plan(parallel, query)
    assert parallel.value(query) == parallel.value("SELECT count(*) FROM big WHERE line ~ 'abc|ff'") > 0


@pytest.mark.parametrize("array", ["'1 2'::int2vector", "'1 2'::oidvector", "'{1}'::int[]", "'{}'::int[]"])
def test_a_stamp_is_for_text_and_bytea_alone(db, array):
    with pytest.raises(psycopg2.errors.DatatypeMismatch, match="takes an array of text or bytea"):
        db.rows(f"SELECT rk_stamp({array})")


def test_a_user_cannot_stand_in_for_a_kept_list(db):
    db.rows("CREATE TABLE t AS SELECT 'secret' AS line")
    forged = ", ".join(f"rk_stamp_once({key}, ARRAY[line || '!'])" for key in range(1, 20))
    [row] = db.rows(f"SELECT {forged}, rk_contains_any(line, (SELECT '{{secret}}')::text[]) FROM t")
    assert row == (["secret!"],) * 19 + (True,)


@pytest.mark.parametrize("needles, helper", [("ARRAY(SELECT md5('7'))", "rk_stamp("), ("$1", "rk_like_patterns("),
                                             ("string_to_array((SELECT md5('7')), ',')", "rk_stamp_once(")])
def test_a_cached_plan_follows_the_rights_of_its_user(logs, connect, needles, helper):
    web, staff = f"web_{logs.database}", f"staff_{logs.database}"
    logs.rows(f"""
        CREATE ROLE {web}; CREATE ROLE {staff}; GRANT SELECT ON logs TO {web};
        REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA public FROM PUBLIC;
        GRANT EXECUTE ON FUNCTION rk_contains_any(text, text[]) TO {web};
        GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA public TO {staff};
        SET plan_cache_mode = force_generic_plan;
        PREPARE q(text[]) AS SELECT count(*) FROM logs WHERE rk_contains_any(line, {needles})""")
    admin, execute = connect(logs.cluster, logs.database), "EXECUTE q(ARRAY[md5('7')])"
    for session, change, uses_helper in [
            (logs, "RESET ROLE", True), (logs, f"SET ROLE {web}", False),
            (admin, f"GRANT {staff} TO {web}", True), (admin, f"REVOKE {staff} FROM {web}", False),
            (admin, f"ALTER ROLE {web} SUPERUSER", True), (admin, f"ALTER ROLE {web} NOSUPERUSER", False)]:
        session.rows(change)
        assert logs.value(execute) == 1, change
        assert (helper in plan(logs, execute)) == uses_helper, change
