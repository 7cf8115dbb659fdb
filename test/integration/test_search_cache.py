"""Needles are compiled once, however they arrive, and the answer is never stale."""
import pytest

from search_support import compilations, needs_icu, plan, watch_compilations

NEEDLES = "ARRAY(SELECT needle FROM blocked)"


@pytest.fixture
def logs(db):
    """Of 3,000 lines, 30 hold a blocked needle."""
    db.rows("""
        CREATE TABLE logs (id int, line text) PARTITION BY HASH (id);
        CREATE TABLE logs_0 PARTITION OF logs FOR VALUES WITH (MODULUS 3, REMAINDER 0);
        CREATE TABLE logs_1 PARTITION OF logs FOR VALUES WITH (MODULUS 3, REMAINDER 1);
        CREATE TABLE logs_2 PARTITION OF logs FOR VALUES WITH (MODULUS 3, REMAINDER 2);
        INSERT INTO logs SELECT n, 'user <' || n || '> came' FROM generate_series(1, 3000) n;
        CREATE TABLE blocked AS SELECT n % 3 AS list, '<' || n * 100 || '>' AS needle FROM generate_series(1, 900) n;
        ANALYZE""")
    watch_compilations(db)
    return db


@pytest.mark.parametrize("needles", [
    "%(list)s", NEEDLES, "ARRAY(SELECT needle::varchar FROM blocked)", "(SELECT array_agg(needle) FROM blocked)",
    "coalesce((SELECT array_agg(needle) FROM blocked), '{}') || '{absent}'",
    "ARRAY(SELECT needle FROM blocked WHERE random() < 2)"])
def test_partitions_and_repeated_statements_compile_once(logs, needles):
    query = f"SELECT count(*) FROM logs WHERE rk_contains_any(line, {needles})"
    parameters = {"list": logs.value(f"SELECT {NEEDLES}")}
    assert [logs.value(query, parameters) for _ in range(3)] == [30] * 3
    assert compilations(logs) == 1
    assert ("rk_stamp" in plan(logs, query.replace("%(list)s", "'{a}'"))) == ("SELECT" in needles)


@pytest.mark.parametrize("array_type", ["text[]", "varchar[]"])
def test_a_generic_plan_follows_its_parameter(logs, array_type):
    logs.rows(f"PREPARE q({array_type}) AS SELECT array_agg(id) FROM logs WHERE rk_matching(line, $1) <> '{{}}'")
    assert [logs.value("EXECUTE q(%s)", ([f"<{n}>"],)) for n in (1, 2, 1, 3)] == [[1], [2], [1], [3]]
    assert compilations(logs) == 3


def test_a_correlated_sub_select_is_followed(logs):
    query = """SELECT (SELECT min(id) FROM logs WHERE rk_contains_any(line, ARRAY(
                         SELECT needle FROM blocked WHERE list = wanted % 3)))
               FROM generate_series(0, 5) wanted"""
    assert logs.rows(query) == [(300,), (100,), (200,)] * 2
    assert compilations(logs) == 3


@pytest.mark.parametrize("query", [
    """SELECT (WITH own AS MATERIALIZED (SELECT '<' || n || '>' AS needle)
               SELECT id FROM logs WHERE rk_contains_any(line, ARRAY(SELECT needle FROM own)))
       FROM generate_series(1, 4) n""",
    """SELECT id FROM generate_series(1, 4) n, LATERAL (
         SELECT id FROM logs WHERE rk_contains_any(line, ARRAY(SELECT '<' || n || '>'))) pulled_up ORDER BY 1""",
    """SELECT id FROM generate_series(1, 4) n, LATERAL (
         SELECT id FROM logs WHERE rk_contains_any(line, ARRAY(SELECT '<' || n || '>')) OFFSET 0) kept_apart""",
    """SELECT (SELECT id FROM logs WHERE rk_contains_any(line, ARRAY(SELECT '<' || max(n) || '>')))
       FROM generate_series(1, 4) n GROUP BY n ORDER BY 1""",
    """WITH RECURSIVE walk (n) AS (
         SELECT 1 UNION ALL
         SELECT (SELECT id FROM logs WHERE rk_contains_any(line, ARRAY(SELECT '<' || n + 1 || '>')))
         FROM walk WHERE n < 4)
       TABLE walk"""])
def test_arrays_of_one_size_at_one_address(logs, query):
    assert logs.rows(query) == [(1,), (2,), (3,), (4,)]


@pytest.mark.parametrize("query", [
    "SELECT (SELECT id FROM logs WHERE rk_contains_any(line, (SELECT '{<' || n || '>}')::text[])) FROM series",
    """SELECT (WITH own AS MATERIALIZED (SELECT '{<' || n || '>}' AS list)
               SELECT id FROM logs WHERE rk_contains_any(line, (TABLE own)::text[])) FROM series""",
    """SELECT (SELECT id FROM logs WHERE rk_contains_any(line, (SELECT '{<' || max(n) || '>}')::text[]))
       FROM series GROUP BY n ORDER BY 1""",
    """SELECT start / 3 FROM series, LATERAL (
         SELECT * FROM rk_find_all('..<1><2><3><4>', (SELECT '{<' || n || '>}')::text[])) found""",
    "SELECT first_id('{<' || n || '>}') FROM series"])
def test_a_computed_list_is_kept_only_while_it_is_fixed(logs, query):
    logs.rows("""CREATE TABLE series AS SELECT generate_series(1, 4) AS n;
                 CREATE FUNCTION first_id(list text) RETURNS int LANGUAGE sql
                   AS 'SELECT id FROM logs WHERE rk_contains_any(line, (SELECT list)::text[])'""")
    assert logs.rows(query) == [(1,), (2,), (3,), (4,)]


def test_a_list_made_from_a_sub_select_is_computed_once(logs):
    logs.rows("""CREATE FUNCTION split(list text) RETURNS text[] LANGUAGE plpgsql STABLE
                 AS $$BEGIN RAISE NOTICE 'split'; RETURN string_to_array(list, ','); END$$""")
    assert logs.value("""WITH own AS MATERIALIZED (SELECT '<1>,<2>')
                         SELECT count(*) FROM logs WHERE rk_contains_any(line, split((TABLE own)))""") == 2
    assert sum("split" in notice for notice in logs.connection.notices) == 1


@pytest.mark.parametrize("statement", [
    "found_id := CASE WHEN rk_contains_any('<' || n || '>', needles) THEN n END",
    "found_id := CASE WHEN inlined('<' || n || '>', needles) THEN n END",
    "SELECT n INTO found_id WHERE rk_contains_any('<' || n || '>', needles)",
    "SELECT id INTO found_id FROM logs WHERE rk_contains_any(line, needles)",
    "found_id := (SELECT id FROM logs WHERE inlined(line, needles))",
    "found_id := first_id(needles)"])
def test_variables_that_change_in_place(logs, statement):
    logs.rows(f"""
        CREATE FUNCTION inlined(h text, a text[]) RETURNS boolean LANGUAGE sql AS 'SELECT rk_contains_any(h, a)';
        CREATE FUNCTION first_id(a text[]) RETURNS int LANGUAGE sql
          AS 'SELECT id FROM logs WHERE rk_contains_any(line, a)';
        CREATE FUNCTION ids() RETURNS SETOF int LANGUAGE plpgsql AS $$
        DECLARE needles text[] := '{{none,none}}'; found_id int;
        BEGIN
          FOR n IN 1..8 LOOP
            needles[2] := '<' || n || '>';
            {statement};
            RETURN NEXT found_id;
          END LOOP;
        END $$""")
    assert logs.value("SELECT ARRAY(SELECT ids())") == list(range(1, 9))


@pytest.mark.parametrize("storage", ["EXTENDED", "EXTERNAL"])
def test_stored_arrays_are_followed_through_updates(logs, storage):
    logs.rows(f"""
        CREATE TABLE lists (needles text[]);
        ALTER TABLE lists ALTER needles SET STORAGE {storage};
        INSERT INTO lists SELECT array_fill('absent'::text, ARRAY[500]) || ARRAY['<' || n || '>']
                          FROM generate_series(1, 2) n""")
    query = "SELECT array_agg(id ORDER BY id) FROM lists, logs WHERE rk_contains_any(line, needles)"
    assert logs.value(query) == [1, 2]
    logs.rows("UPDATE lists SET needles[501] = translate(needles[501], '12', '34')")
    assert logs.value(query) == [3, 4]
    assert compilations(logs) == 4


def test_a_stamp_does_not_outlive_a_change(db):
    assert db.rows("""
        WITH stamped AS MATERIALIZED (SELECT rk_stamp('[2:4]={a,NULL,b}'::text[]) a)
        SELECT needles::text, rk_matching('abc', needles)
        FROM stamped, LATERAL (VALUES (a), (array_replace(a, 'b', 'c')), (a || '{c}'), (a)) v (needles)""") == [
        ("[2:4]={a,NULL,b}", ["a", "b"]), ("[2:4]={a,NULL,c}", ["a", "c"]), ("[2:5]={a,NULL,b,c}", ["a", "b", "c"]),
        ("[2:4]={a,NULL,b}", ["a", "b"])]


def test_one_array_is_kept_apart_by_use(db):
    needs_icu(db)
    assert db.rows("""SELECT rk_contains_any(h, '{i}', loose), rk_contains_any(h COLLATE "tr-x-icu", '{I}', loose),
                             rk_contains_any(h, '{I}', loose), rk_replace_all(lower(h), '{i}', '{i}')
                      FROM (VALUES ('I', true), ('I', false), ('i', true)) v (h, loose)""") == [
        (True, True, True, "i"), (False, True, True, "i"), (True, False, True, "i")]


def kept(session):
    return session.value("SELECT count(*) FROM pg_backend_memory_contexts WHERE name = 'prepared list'")


KINDS = [("text[]", "{}", "rk_contains_any"), ("rk_matcher", "rk_compile({})", "rk_match")]


def create_tenants(session, kind, count, needles):
    """Gives a function that searches with each list in turn, and says how many it had to compile."""
    column, make, function = kind
    own_list = make.format(f"ARRAY(SELECT md5(id || '.' || n) FROM generate_series(1, {needles}) n)")
    session.rows(f"""CREATE TABLE tenants (id int, list {column});
                     INSERT INTO tenants SELECT id, {own_list} FROM generate_series(1, {count}) id""")
    watch_compilations(session)

    def search(rounds):
        before = compilations(session)
        assert session.value(f"""
            SELECT bool_and({function}(md5(id || '.1'), list) AND NOT {function}(md5(id + 1 || '.1'), list))
            FROM generate_series(1, {rounds}) n, LATERAL (SELECT * FROM tenants WHERE n > 0 OFFSET 0) each""")
        return compilations(session) - before

    return search


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("needles", [3, 100], ids=["in line", "out of line"])
def test_a_thousand_lists_in_turn_are_compiled_once(db, kind, needles):
    search = create_tenants(db, kind, 1000, needles)
    assert (search(3), search(1)) == (1000, 0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_cache_is_bounded_by_bytes_and_degrades_gently(db, kind):
    search = create_tenants(db, kind, 300, 100)
    db.rows("SET rk_fingerprint.cache_size = '1MB'")
    search(2)
    assert 30 < kept(db) < 2**20 / (100 * 32)
    # Room for about nine lists in ten. Evicting the oldest would compile every one each time.
    db.rows(f"SET rk_fingerprint.cache_size = {1024 * 270 // kept(db)}")
    search(3)
    assert 0 < search(5) < 5 * 300 * 0.3
    db.rows("SET rk_fingerprint.cache_size = 0")
    assert kept(db) == 0
    assert search(1) == 300 and kept(db) == 0


def test_arrays_that_never_come_back_take_a_part_of_the_cache(db):
    db.rows("SET rk_fingerprint.cache_size = '8MB'")
    assert db.value("SELECT bool_and(rk_contains_any('<' || n, ARRAY['<' || n])) FROM generate_series(1, 5000) n")
    assert 64 <= kept(db) <= 2**20 / 1024


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("end", ["COMMIT", "ROLLBACK"])
def test_a_list_larger_than_the_cache_stays_for_the_transaction(db, kind, end):
    search = create_tenants(db, kind, 1, 1000)
    db.rows("SET rk_fingerprint.cache_size = '16kB'; BEGIN")
    assert (search(1), search(1), kept(db)) == (1, 0, 1)
    db.rows(end)
    assert kept(db) == 0


@pytest.mark.parametrize("needles", ["$1", NEEDLES])
def test_parallel_plans(logs, needles):
    logs.rows(f"""SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;
                  SET parallel_leader_participation = off; SET max_parallel_workers_per_gather = 2;
                  PREPARE q(text[]) AS SELECT count(*), sum(length(rk_replace_all(line, {needles}, '{{""}}')))
                                       FROM logs WHERE rk_contains_any(line, {needles}, true)""")
    execute = "EXECUTE q('{" + ",".join(logs.value(f"SELECT {NEEDLES}")) + "}')"
    assert "Parallel Seq Scan" in plan(logs, execute)
    assert logs.rows(execute) == [(30, 30 * len("user  came"))]
