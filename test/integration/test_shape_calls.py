"""What counts as a call, under which shape, and for how long. make test-versions runs this on every version."""
import random
import time

import pytest

from devtools.build import chosen_server
from devtools.cluster import throwaway_cluster
from server_logs import run_alone, wait_for
from shapes import TRACKING, in_background, sqlstate_of
from wire import Wire

PAUSE = 0.4
SLEEP = "SELECT pg_sleep(0.1) FROM pots"
# A stretch of 100 ms was counted, and no pause was.
LEAST_MS, MOST_MS = 99, 390


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster(TRACKING) as running:
        run_alone(running, """
            CREATE TABLE pots AS SELECT 1 AS id; CREATE TABLE kilns (id int UNIQUE DEFERRABLE INITIALLY DEFERRED);
            CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql
                        AS 'BEGIN PERFORM pg_sleep(0.1); RETURN NULL; END';
            CREATE TABLE slow (id int);
            CREATE CONSTRAINT TRIGGER dawdle AFTER INSERT ON slow INITIALLY DEFERRED FOR EACH ROW
              EXECUTE FUNCTION dawdle();
            CREATE FUNCTION nested() RETURNS int LANGUAGE plpgsql IMMUTABLE AS $$BEGIN
              BEGIN PERFORM id / 0 FROM pots; EXCEPTION WHEN division_by_zero THEN END;
              RETURN (SELECT max(id) FROM pots); END$$;
            CREATE PROCEDURE twice() LANGUAGE plpgsql AS 'BEGIN PERFORM nested(); COMMIT; ROLLBACK; END';
            CREATE VIEW void AS TABLE pots; CREATE RULE void AS ON DELETE TO void DO INSTEAD NOTHING""")
        yield running


@pytest.fixture
def wire(server):
    client = Wire(server)
    yield client
    client.close()


@pytest.mark.parametrize("protocol", ["simple", "extended", "prepared"])
def test_each_statement_counts_once_and_nothing_within_it(server, shapes, protocol):
    statements = ["begin", "select nested()", "savepoint a", "delete from void", "explain analyze table pots",
                  "update pots set id = id returning id", "copy (table pots) to '/dev/null'", "commit", "call twice()",
                  "do 'begin perform nested(); end'", "show work_mem", "vacuum pots"]
    server.pgbench(f"--protocol={protocol}", "--transactions=7", script=";\n".join(statements))
    for statement in statements:
        assert shapes.of(statement) == [(7, 0)], statement
    assert len(shapes.calls()) == len(statements)


def test_parallel_workers_are_no_calls(app, shapes):
    app.rows(f"SET {'debug_parallel_query' if app.cluster.server.major >= 16 else 'force_parallel_mode'} = on")
    shapes.reset()
    assert [sqlstate_of(app, f"SELECT id / {divisor} FROM pots") for divisor in (1, 0)] == [None, "22012"]
    assert shapes.calls() == {"select id / $1 from pots": (2, 1)}


def test_rows_are_those_sent_or_changed(app, shapes):
    for query, rows in {"SELECT generate_series(1, 5)": 5, "UPDATE pots SET id = 1": 1,
                        "CREATE TEMP TABLE t AS SELECT generate_series(1, 3)": 3, "DROP TABLE t": 0}.items():
        app.rows(query)
        assert shapes.of(query, "rows") == [(rows,)]


@pytest.mark.parametrize("level", ["warning", "panic"])
def test_a_failure_is_charged_to_its_statement_at_any_level_of_logging(app, shapes, level):
    app.rows(f"SET log_min_messages = {level}")
    shapes.reset()
    for message in ["SELECT 1; /* ; */ SELECT glaze FROM pots; TABLE pots", "SELECT 2; SELEC", "BEGIN; SELECT 1 / 0",
                    "TABLE pots", "ROLLBACK", "INSERT INTO kilns VALUES (1), (1)", "-- nothing"]:
        sqlstate_of(app, message)
    assert shapes.calls() == {"select $1": (1, 0), "select glaze from pots": (1, 1), None: (1, 1), "begin": (1, 0),
                              "select $1 / $2": (1, 1), "table pots": (1, 1), "rollback": (1, 0),
                              "insert into kilns values ($1)": (1, 1)}
    assert (shapes.errors(None), shapes.errors("TABLE pots")) == ({"42601": 1}, {"25P02": 1})


def test_each_statement_of_a_message_has_its_own_time(app, shapes):
    app.rows(f"{SLEEP}; TABLE pots; INSERT INTO slow VALUES (1)")
    assert shapes.ms("TABLE pots") < LEAST_MS < min(shapes.ms(SLEEP), shapes.ms("INSERT INTO slow VALUES (1)"))


def test_execute_counts_under_its_query(app, shapes):
    app.rows("SELECT 1; PREPARE p (int) AS SELECT id / $1 FROM pots /*job:fire*/; SELECT 2")
    shapes.reset()
    assert [sqlstate_of(app, f"EXECUTE p ({value})") for value in ("nested()", 0, "'x'")] == [None, "22012", "22P02"]
    assert shapes.calls() == {"select id / $1 from pots": (3, 2)}
    assert shapes.sources("SELECT id / 1 FROM pots", "tag:job") == {"fire": 3}


@pytest.mark.parametrize("opening", [f"SELECT 1; DECLARE c CURSOR FOR {SLEEP}; SELECT 2",
                                     f"DO $$DECLARE c refcursor = 'c'; BEGIN OPEN c FOR {SLEEP}; END$$"])
def test_the_time_of_a_fetch_is_its_cursors(app, shapes, opening):
    app.rows(f"BEGIN; {opening}; FETCH 5 FROM c; FETCH 5 FROM c; END")
    assert shapes.of(SLEEP, "query, calls, rows") == [("select pg_sleep($1) from pots", int("DO" not in opening), 1)]
    assert LEAST_MS < shapes.ms(SLEEP)
    assert shapes.of("FETCH 1 FROM c", "calls, total_ms, p50_ms") == [(2, 0, None)]


def test_a_fetch_that_fails_is_a_failure_of_its_cursors_query(app, shapes):
    sqlstate_of(app, "BEGIN; DECLARE c CURSOR FOR SELECT 1 / (id - 1) FROM pots; FETCH c")
    assert shapes.errors("SELECT 1 / (id - 1) FROM pots") == {"22012": 1}


def test_a_clients_pauses_are_left_out(wire, shapes):
    query = "INSERT INTO slow VALUES ($1)"
    for send, answer in [(lambda: wire.parse(query), "1"), (lambda: wire.bind("1"), "2"), (wire.execute, "C")]:
        send().flush(answer)
        time.sleep(PAUSE)
    wire.sync()
    assert shapes.of(query) == [(1, 0)] and LEAST_MS < shapes.ms(query) < MOST_MS


@pytest.mark.parametrize("is_prepared", [False, True])
@pytest.mark.parametrize("query", ["TABLE pots", "UPDATE pots SET id = 1"])
def test_a_wait_for_a_lock_in_parse_or_bind_counts(wire, app, shapes, query, is_prepared):
    wire.parse(query, "early").bind(name="early").execute().sync()
    app.rows("BEGIN; LOCK pots")
    shapes.reset()
    (wire if is_prepared else wire.parse(query)).bind(name="early" if is_prepared else "").execute()
    shapes.wait_for_sessions("relation")
    app.rows("SELECT pg_sleep(0.1); COMMIT")
    wire.sync()
    assert shapes.of(query) == [(1, 0)] and LEAST_MS < shapes.ms(query)


def test_errors_of_each_message_of_the_extended_protocol(wire, shapes):
    insert = "INSERT INTO kilns VALUES ($1), ($1)"
    for query, value in [("SELECT glaze", "1"), (insert, "x"), (insert, "1"), ("SELECT 1 / $1::int FROM pots", "0")]:
        assert "E" in wire.parse(query).bind(value).execute().sync()
    assert "E" in wire.bind(name="none").sync()
    assert shapes.calls() == {"select glaze": (1, 1), "insert into kilns values ($1)": (2, 2),
                              "select $1 / $2 from pots": (1, 1), None: (1, 1)}
    assert (shapes.errors(insert), shapes.errors(None)) == ({"22P02": 1, "23505": 1}, {"26000": 1})


def test_each_error_that_reaches_a_client_counts_once(wire, shapes):
    """Any order of messages, most of which name something that is not there."""
    generator = random.Random(1)
    queries = ["TABLE pots", "INSERT INTO kilns VALUES (1), (1) RETURNING id", "SELECT 1 / $1::int", "SELEC", "BEGIN",
               "COMMIT", "", "SELECT glaze", "DEALLOCATE ALL", "TABLE pots; TABLE pots"]

    def name():
        return generator.choice(["", "a", "b"])

    messages = [lambda: wire.parse(generator.choice(queries), name()), lambda: wire.bind(name=name(), portal=name()),
                lambda: wire.bind("0", name=name()), lambda: wire.execute(name(), generator.randrange(2)),
                lambda: wire.send("D", f"{generator.choice('SP')}{name()}\0".encode()),
                lambda: wire.send("C", f"{generator.choice('SP')}{name()}\0".encode()),
                lambda: wire.parse(generator.choice(queries)).bind().execute()]
    answers = ""
    for _ in range(1500):
        for _ in range(generator.randrange(5)):
            generator.choice(messages)()
        answers += wire.sync() + wire.query(generator.choice([*queries, "ROLLBACK"]))
    answers += wire.send("Q", b"SELECT '\xff'\0").read_until("Z") + wire.send("F", bytes(10)).read_until("Z")
    wire.query("ROLLBACK")
    assert shapes.session.rows("SELECT sum(errors), (SELECT sum(errors) FROM rk_shape_errors()) FROM rk_shapes()") == [
        (answers.count("E"),) * 2]


def test_an_error_in_a_pipeline_is_not_charged_to_the_statement_before(wire, shapes):
    for failing in (lambda: wire.bind(name="gone"), lambda: wire.execute("gone"), lambda: wire.send("D", b"Sgone\0")):
        wire.parse("UPDATE pots SET id = 1").bind().execute()
        assert failing().sync().endswith("CEZ")
    assert (shapes.of("UPDATE pots SET id = 1"), shapes.errors(None)) == ([(3, 0)], {"26000": 2, "34000": 1})


def test_a_pause_after_a_description_is_no_commit(wire, app, shapes):
    wire.parse("TABLE kilns", "stale").sync()
    app.rows("ANALYZE kilns; GRANT SELECT ON kilns TO PUBLIC")
    wire.parse("INSERT INTO slow VALUES (1)").bind().execute().send("D", b"Sstale\0").flush("T")
    time.sleep(PAUSE)
    wire.sync()
    assert LEAST_MS < shapes.ms("INSERT INTO slow VALUES (1)") < MOST_MS


def test_a_session_that_is_ended_for_idling_in_a_transaction_has_an_error_and_no_call(app, shapes):
    app.rows("SET idle_in_transaction_session_timeout = 50; BEGIN")
    assert wait_for(lambda: shapes.errors(None)) == {"25P03": 1} and shapes.of(None) == [(0, 1)]


@pytest.mark.parametrize("statement", [
    'UPDATE pots SET id = "Canary!" WHERE id = 1', "INSERT INTO pots VALUES (canary)",
    "TABLE missing; SELECT 1 canary canary",
    'ALTER TABLE pots ADD pw text DEFAULT "canary"', 'PREPARE p AS SELECT id FROM pots WHERE id = "canary"',
    r"INSERT INTO pots VALUES (E'C:\users', 'O'Brien has a canary')", r"SELECT U&'\d800', 'O'Brien has a canary'",
    r"SELECT E'\xff', 'O'Brien has a canary'", "SELECT 1 FROM a.b.c.d.e, 'O'Brien has a canary'",
    "SELECT canary FROM pots FETCH FIRST 1 ROWS WITH TIES", "CALL twice(canary)",
    'BEGIN; SELECT 1 / 0; COMMIT; UPDATE pots SET id = "canary"'])
def test_a_value_that_reads_as_a_name_is_not_shown(server, wire, shapes, statement):
    wire.query(statement)
    wire.parse(statement).bind().execute().sync()
    wire.query('UPDATE pots SET id = "canary"')
    wire.query("ROLLBACK")
    assert shapes.session.value("SELECT sum(errors) FROM rk_shapes()") == 3
    assert "canary" not in str(shapes.calls()).lower()
    shapes.reset()
    assert not [file for file in (server.data / "rk_fingerprint").iterdir() if b"anary" in file.read_bytes()]


def test_a_shape_shows_its_names_once_it_has_passed_analysis(app, shapes):
    query = "SELECT lid FROM jars WHERE lid = spare"
    sqlstate_of(app, query)
    assert shapes.of(query, "query") == [("select lid from jars where lid = ?",)]
    app.rows(f"CREATE TEMP TABLE jars (lid int, spare int); {query}")
    assert shapes.of(query, "query, calls, errors") == [("select lid from jars where lid = spare", 2, 1)]


def test_a_failure_under_a_local_role_is_that_roles(app, wire, shapes):
    app.rows("CREATE ROLE tenant")
    wire.query("BEGIN; SET LOCAL ROLE tenant; TABLE pots")
    wire.query("ROLLBACK")
    wire.parse("SELECT set_config('role', 'tenant', true)").bind().execute().parse("TABLE pots").bind().execute().sync()
    assert shapes.of("TABLE pots", "name, errors", "rk_shape_sources", "AND kind = 'user'") == [("tenant", 2)]


@pytest.mark.parametrize("path, tables", [("big, public", "pots, bills"), ("public", "pots, big.bills"),
                                          ("big, common", "rates, bills"), ("public", "pg_am, big.bills")])
def test_a_tenant_is_found_behind_a_shared_table(app, shapes, path, tables):
    app.rows("CREATE SCHEMA IF NOT EXISTS big; CREATE TABLE IF NOT EXISTS big.bills ();"
             "CREATE SCHEMA IF NOT EXISTS common; CREATE TABLE IF NOT EXISTS common.rates ();"
             f"SET search_path = {path}")
    app.rows(f"SELECT FROM {tables}")
    assert shapes.sources(f"SELECT FROM {tables}", "schema") == {"big": 1}


def test_a_prepared_statement_follows_its_search_path_and_a_renamed_schema(app, wire, shapes):
    app.rows("CREATE SCHEMA one CREATE TABLE lids (); CREATE SCHEMA two CREATE TABLE lids ()")
    wire.query("SET search_path = one")
    wire.parse("TABLE lids", "s").sync()
    for change in ("", "SET search_path = two", "ALTER SCHEMA two RENAME TO three; SET search_path = three"):
        wire.query(change)
        for _ in range(3):
            wire.bind(name="s").execute().sync()
    assert shapes.sources("TABLE lids", "schema") == {"one": 3, "two": 3, "three": 3}


@pytest.mark.parametrize("end, errors", [("ROLLBACK", 0), ("COMMIT", 1)])
def test_a_commit_that_waits_at_a_deferred_constraint_has_that_time(wire, app, shapes, end, errors):
    insert = "INSERT INTO kilns VALUES (77)"
    app.rows("BEGIN; INSERT INTO kilns SELECT 77")
    thread = in_background(lambda: wire.parse(insert).bind().execute().sync())
    shapes.wait_for_sessions("transactionid")
    time.sleep(0.6)
    app.rows(end)
    thread.join()
    app.rows("DELETE FROM kilns WHERE id = 77")
    assert shapes.of(insert) == [(1, errors)] and shapes.ms(insert) > 400


def test_a_pipeline_charges_its_commit_to_its_last_statement(wire, shapes):
    for query in ("INSERT INTO slow VALUES (1)", "TABLE pots"):
        wire.parse(query).bind().execute()
    wire.sync()
    assert shapes.ms("INSERT INTO slow VALUES (1)") < LEAST_MS < shapes.ms("TABLE pots")


@pytest.mark.parametrize("query", ["SELECT pg_sleep(0.04) FROM generate_series(1, 3)",
                                   "INSERT INTO kilns SELECT nullif(pg_sleep(0.04)::text, '')::int"
                                   " FROM generate_series(1, 3) RETURNING id"])
@pytest.mark.parametrize("batches", [3, 4])
def test_a_portal_that_is_read_in_batches_is_one_call(wire, shapes, query, batches):
    """With three batches it is never read to its end."""
    wire.query("BEGIN")
    wire.parse(query).bind(portal="p")
    for _ in range(batches):
        wire.execute("p", rows=1).parse("TABLE pots").bind().execute().sync()
        time.sleep(PAUSE / 3)
    wire.query("COMMIT")
    assert shapes.of(query, "calls, errors, rows") == [(1, 0, 3)] and LEAST_MS < shapes.ms(query) < MOST_MS
    assert shapes.of("TABLE pots") == [(batches, 0)]


def test_a_portal_that_is_left_after_one_row_has_the_time_and_the_error_of_its_commit(wire, shapes):
    slow, failing = "INSERT INTO slow VALUES (1) RETURNING id", "INSERT INTO kilns VALUES (1), (1) RETURNING id"
    for query in (slow, failing):
        assert "s" in wire.parse(query).bind().execute(rows=1).sync()
    assert (shapes.of(slow), shapes.errors(failing)) == ([(1, 0)], {"23505": 1}) and LEAST_MS < shapes.ms(slow)


def test_a_session_that_is_ended_or_left_counts_its_call(app, wire, shapes):
    thread = in_background(sqlstate_of, app, "SELECT pg_sleep(60)")
    shapes.wait_for_sessions("PgSleep")
    shapes.session.rows("SELECT pg_terminate_backend(%s, 9000)", (app.connection.get_backend_pid(),))
    thread.join()
    wire.send("Q", b"SELECT generate_series(1, 1000000000)\0").close()
    wait_for(lambda: shapes.errors("SELECT generate_series(1, 2)"))
    assert (shapes.errors("SELECT pg_sleep(1)"), shapes.errors("SELECT generate_series(1, 2)")) == (
        {"57P01": 1}, {"08006": 1})


@pytest.mark.skipif(chosen_server().major >= 19, reason="all strings are standard")
def test_where_the_lexers_may_disagree_nothing_of_the_text_is_kept(app, shapes):
    app.rows("SET standard_conforming_strings = off; SET escape_string_warning = off")
    tail = r"'it\'s', ' /*job:canary*/ canary'"
    for message in (f"SELECT {tail}", f"SELECT glaze, {tail}", f"SET search_path = {tail}",
                    f"PREPARE p AS SELECT 1, {tail}", f"SET standard_conforming_strings = on; SELECT 1, 2, {tail}",
                    "CREATE TEMP TABLE invalidates (); RESET search_path; EXECUTE p"):
        sqlstate_of(app, message)
    assert "canary" not in str(shapes.session.rows("SELECT * FROM rk_shape_sources()"))
    assert shapes.session.rows("SELECT sum(calls), sum(errors) FROM rk_shapes()") == [(11, 1)]


def test_turning_it_on_within_a_message_counts_the_rest(app, shapes):
    app.rows("SET rk_fingerprint.track_shapes = off")
    shapes.reset()
    sqlstate_of(app, "SELECT 1; SET rk_fingerprint.track_shapes = on; SELECT glaze")
    assert shapes.calls() == {"select glaze": (1, 1)}


def test_a_temporary_table_is_in_the_schema_pg_temp(shapes, app):
    app.rows("CREATE TEMP TABLE scratch (a int)")
    app.rows("SELECT * FROM scratch")
    assert shapes.sources("SELECT * FROM scratch", "schema") == {"pg_temp": 1}
