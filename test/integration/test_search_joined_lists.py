"""Lists that come from WITH, from a join, or from a function between two fetches."""
import pytest

NAIVE = """CREATE FUNCTION naive(body text, list text[]) RETURNS boolean STRICT IMMUTABLE LANGUAGE plpgsql AS
           'BEGIN RETURN EXISTS (SELECT FROM unnest(list) word WHERE strpos(body, word) > 0); END'"""
ONE, GROUPED = "(SELECT array_agg(word) a FROM words)", "(SELECT topic, array_agg(word) a FROM words GROUP BY 1)"
# Each with how the list is stamped.
QUERIES = {
    f"WITH l AS {ONE} SELECT body FROM texts, l WHERE @(body, a)": "InitPlan",
    f"SELECT topic, @(body, a) FROM {ONE} l, texts": "InitPlan",
    f"SELECT @(body, a), count(*) FROM {ONE} l, texts GROUP BY 1": "InitPlan",
    f"SELECT @(body, a), count(*) FROM {ONE} l, texts GROUP BY 1 HAVING @(body, a) IS NOT NULL": "rk_stamp",
    f"SELECT body, cardinality(a) FROM texts, {ONE} l WHERE @(body, a)": "rk_stamp",
    f"SELECT @(body, a) FROM texts LEFT JOIN {ONE} l ON topic = 1": "rk_stamp",
    f"SELECT body, g.topic FROM texts JOIN {GROUPED} g ON @(body, a)": "rk_stamp",
    f"SELECT @(body, a), NOT @(body || 'x', a) FROM texts FULL JOIN {GROUPED} g USING (topic)": "rk_stamp",
    "SELECT body FROM texts, (SELECT array_agg(word) a FROM words GROUP BY topic ORDER BY -topic LIMIT 2) g"
    " WHERE @(body, a)": "rk_stamp",
    "SELECT @(body, a) FROM texts t, LATERAL (SELECT array_agg(word) a FROM words WHERE topic = t.topic) l": "rk_stamp",
    "SELECT (SELECT count(*) FROM texts, (SELECT array_agg(word) a FROM words WHERE topic = n) l WHERE @(body, a))"
    " FROM generate_series(0, 4) n": "rk_stamp",
    f"SELECT md5(g::text) FROM texts, {GROUPED} g WHERE @(body, a)": None,
    f"WITH l AS MATERIALIZED {ONE} SELECT body FROM texts, l WHERE @(body, a)": None}


@pytest.fixture
def lists(db):
    db.rows(f"""{NAIVE}; CREATE TABLE words AS SELECT left(md5(n::text), 4) AS word, n % 4 AS topic
                        FROM generate_series(1, 400) n;
                CREATE TABLE texts AS SELECT md5('x' || n) AS body, n % 5 AS topic FROM generate_series(1, 200) n""")
    return db


def test_joined_lists_give_the_naive_answer(lists):
    for query, mark in QUERIES.items():
        ours = query.replace("@", "rk_contains_any")
        assert sorted(map(str, lists.rows(ours))) == sorted(map(str, lists.rows(query.replace("@", "naive")))) != []
        planned = "\n".join(row for row, in lists.rows(f"EXPLAIN VERBOSE {ours}"))
        assert mark in planned and "rk_stamp" in planned if mark else "rk_stamp" not in planned, query


def test_a_change_with_a_joined_list(lists):
    count = lists.value(f"SELECT count(*) FROM texts, {ONE} l WHERE naive(body, a)")
    for change in (f"UPDATE texts SET topic = 0 FROM {GROUPED} g", f"WITH l AS {ONE} DELETE FROM texts USING l"):
        assert len(lists.rows(f"{change} WHERE rk_contains_any(body, a) RETURNING 1")) == count


def test_one_notice_says_how_to_write_a_list_that_is_read_again(lists):
    large = "(SELECT array_agg(md5(n::text)) a FROM generate_series(1, 30000) n)"
    query = ("SELECT count(*) FROM texts, generate_series(1, 5) n, l"
             " WHERE rk_contains_any(body || n, a) OR rk_contains_all(body || n, a)")
    lists.rows(f"WITH l AS {large} {query}")
    assert lists.connection.notices == []
    lists.rows(f"WITH l AS MATERIALIZED {large} {query}")
    [notice] = lists.connection.notices
    assert "again for each row" in notice and "sub-select" in notice


@pytest.mark.parametrize("source, change", [("current_user::text", "SET ROLE pg_monitor"),
                                            ("current_setting('app.word')", "SET app.word = pg_monitor")])
def test_a_cursor_sees_what_a_stable_function_gives_now(db, source, change):
    db.rows(f"""CREATE FUNCTION mine() RETURNS text[] STABLE LANGUAGE plpgsql AS $$BEGIN RETURN ARRAY[{source}]; END$$;
                SET app.word = postgres; BEGIN;
                DECLARE c CURSOR FOR SELECT rk_match(name, rk_compile(mine())),
                        rk_contains_any(name, mine() || (SELECT 'x'::text))
                  FROM unnest('{{postgres,postgres,pg_monitor}}'::text[]) name""")
    assert db.rows("FETCH c") == [(True, True)]
    assert db.rows(f"{change}; FETCH 2 c") == [(False, False), (True, True)]


def test_a_setting_that_changes_between_rows_is_seen(db):
    db.rows("""
        CREATE TABLE words AS SELECT unnest('{one,two,three}'::text[]) AS word;
        CREATE FUNCTION mine() RETURNS text[] STABLE LANGUAGE plpgsql
          AS $$BEGIN RETURN ARRAY[current_setting('app.word')]; END$$;
        CREATE FUNCTION choose(word text) RETURNS text LANGUAGE plpgsql
          AS $$BEGIN RETURN set_config('app.word', word, true); END$$;
        CREATE FUNCTION choose_new() RETURNS trigger LANGUAGE plpgsql
          AS $$BEGIN PERFORM choose(NEW.word); RETURN NEW; END$$;
        CREATE TRIGGER choose BEFORE UPDATE ON words FOR EACH ROW EXECUTE FUNCTION choose_new()""")
    for test in ("rk_match(word, rk_compile(ARRAY[current_setting('app.word')]))",
                 "rk_match(word, rk_except(rk_compile(mine()), '{x}'))",
                 "rk_contains_any(word, mine() || (SELECT 'x'::text))"):
        for statement in (f"SELECT set_config('app.word', word, true), {test} FROM words",
                          f"SELECT choose(word), (SELECT {test}) FROM words",
                          f"SELECT (SELECT choose(word)), {test} FROM words",
                          f"SELECT word, {test} FROM (SELECT choose(word) AS word FROM words) chosen",
                          f"WITH chosen AS (SELECT choose(word) AS word FROM words) SELECT word, {test} FROM chosen",
                          f"SELECT word, {test} FROM words, choose(word)",
                          f"UPDATE words SET word = word RETURNING word, {test}"):
            assert db.rows(statement) == [("one", True), ("two", True), ("three", True)], statement
