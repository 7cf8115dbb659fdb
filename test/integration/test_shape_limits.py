"""rk_fingerprint.limits. make test-versions runs this on every version."""
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg2.errors
import pytest

from devtools.cluster import throwaway_cluster
from server_logs import configure, run_alone, wait_for
from shapes import TRACKING, Shapes, in_background, sqlstate_of
from wire import Wire

WAIT = "SELECT pg_advisory_xact_lock_shared(1)"
REFUSED = "53400"


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster(TRACKING) as running:
        run_alone(running, "CREATE TABLE pots AS SELECT 1 AS id; CREATE PROCEDURE fire() LANGUAGE sql AS ''",
                  "CREATE FUNCTION inside() RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN id FROM pots; END'")
        yield running


@pytest.fixture(autouse=True)
def without_limits_afterwards(server):
    yield
    configure(server, {})


@pytest.mark.parametrize("tracking", ["on", "off"])
def test_a_blocked_shape_fails_in_every_form(server, app, shapes, tracking):
    app.rows(f"SET rk_fingerprint.track_shapes = {tracking}; PREPARE p AS SELECT id FROM pots")
    wire = Wire(server)
    wire.parse("SELECT id FROM pots", "early").bind(name="early").execute().sync()
    shapes.set_limits({"SELECT id FROM pots": 0, "CALL fire()": 0, "DELETE FROM pots": 0}, app)
    with pytest.raises(psycopg2.errors.ConfigurationLimitExceeded,
                       match=f"rk_fingerprint.limits .* {shapes.hex_id('SELECT id FROM pots')}"):
        app.rows("select ID from public.pots")
    for query in ("EXECUTE p", "CALL fire()", "DELETE FROM pots", "DECLARE c CURSOR WITH HOLD FOR SELECT id FROM pots"):
        assert sqlstate_of(app, query) == REFUSED, query
    assert wire.bind(name="early").execute().sync() == "2EZ"
    assert app.value("SELECT inside()") == 1
    shapes.set_limits({}, app)
    assert app.value("EXECUTE p") == 1
    wire.close()


def test_commands_cannot_be_locked_out(app, shapes):
    commands = ["BEGIN", "SET work_mem = '9MB'", "COMMIT", "ROLLBACK", "ALTER SYSTEM RESET ALL", "DO 'BEGIN END'"]
    shapes.set_limits(dict.fromkeys(commands, 0), app)
    assert {sqlstate_of(app, command) for command in commands} == {None}


@pytest.mark.parametrize("ending", ["pg_cancel_backend(%s)", "pg_terminate_backend(%s, 9000)"])
def test_a_cap_counts_sessions_that_ran_before_it_and_frees_their_places(server, connect, app, shapes, ending):
    shapes.session.rows("SELECT pg_advisory_lock(1)")
    early = [connect(server, "postgres") for _ in range(2)]
    threads = [in_background(sqlstate_of, session, WAIT) for session in early]
    shapes.wait_for_sessions("advisory", 2)
    shapes.set_limits({WAIT: 2}, app)
    assert sqlstate_of(app, WAIT) == REFUSED
    shapes.session.rows(f"SELECT {ending}", (early[0].connection.get_backend_pid(),))
    threads[0].join()
    assert sqlstate_of(app, f"SET LOCAL lock_timeout = 10; {WAIT}") == "55P03"
    shapes.session.rows("SELECT pg_advisory_unlock(1)")
    threads[1].join()


def write_limits(server, written, *sessions):
    configure(server, {"rk_fingerprint.limits": written})
    for session in sessions:
        wait_for(lambda: session.value("SHOW rk_fingerprint.limits") == written)


@pytest.mark.parametrize("limit, refused", [
    ('application="night batch"', [1, 1, 1, 0]), ("user=ann", [0, 0, 0, 1]), ("schema=t77", [0, 1, 0, 0]),
    ("tag:route=/pots/:id", [0, 0, 1, 0]), ("{} schema=public", [1, 0, 0, 1]), ("user=ann schema=t77", [0, 0, 0, 0])])
def test_a_limit_by_source_hits_only_that_source(server, connect, app, shapes, limit, refused):
    app.rows("DROP ROLE IF EXISTS ann; CREATE ROLE ann LOGIN SUPERUSER; SET application_name = 'night batch';"
             "CREATE SCHEMA IF NOT EXISTS t77; CREATE TABLE IF NOT EXISTS t77.pots ()")
    ann = connect(server, "postgres", "ann")
    write_limits(server, limit.format(shapes.hex_id("TABLE pots")) + ": 0", app, ann)
    calls = [(app, "TABLE pots"), (app, "TABLE t77.pots"), (app, "SELECT 1 /*route='/pots/:id'*/"), (ann, "TABLE pots")]
    assert [sqlstate_of(*call) for call in calls] == [REFUSED if each else None for each in refused]


def test_a_cap_on_a_source_counts_all_its_shapes(server, connect, app, shapes):
    first, second = connect(server, "postgres"), connect(server, "postgres")
    for session in (first, second):
        session.rows("SET application_name = batch")
    shapes.session.rows("SELECT pg_advisory_lock(1)")
    write_limits(server, "application=batch: 1", first, second, app)
    thread = in_background(first.rows, WAIT)
    shapes.wait_for_sessions("advisory")
    assert [sqlstate_of(second, "TABLE pots"), sqlstate_of(app, "TABLE pots")] == [REFUSED, None]
    shapes.session.rows("SELECT pg_advisory_unlock(1)")
    thread.join()
    assert sqlstate_of(second, "TABLE pots") is None


@pytest.mark.parametrize("is_limit_first", [True, False])
def test_a_block_ends_the_calls_that_queue_for_a_table_and_no_others(server, connect, shapes, is_limit_first):
    short, long = "SELECT id FROM pots", f"SELECT {'abs(id), ' * 1500}id FROM pots"
    blocked = [short, long, "EXECUTE p", "TABLE shelf", f"SELECT 1; {short}", "SELECT 1 FROM pots /*job='sweep'*/"]
    others = ["SELECT id, id FROM pots", f"{long} LIMIT 1", "BEGIN; LOCK pots IN SHARE MODE; END", "SELECT inside()"]
    holder, wire = connect(server, "postgres"), Wire(server)
    holder.rows("CREATE OR REPLACE VIEW shelf AS TABLE pots")
    wire.parse(short, "early").bind(name="early").execute().sync()
    sessions = {query: connect(server, "postgres") for query in blocked + others}
    sessions["EXECUTE p"].rows(f"PREPARE p AS {short}")
    limits = "".join(f"{shapes.hex_id(query)}: 0, " for query in (short, long, "TABLE shelf")) + "tag:job=sweep: 0"
    if is_limit_first:
        write_limits(server, limits, *sessions.values())
    holder.rows("BEGIN; LOCK pots")
    with ThreadPoolExecutor(len(sessions) + 1) as pool:
        try:
            calls = {query: pool.submit(sqlstate_of, session, query) for query, session in sessions.items()}
            bind = pool.submit(lambda: wire.bind(name="early").execute().sync())
            if not is_limit_first:
                shapes.wait_for_sessions("relation", len(sessions) + 1)
                write_limits(server, limits)
            wait_for(lambda: bind.done() and all(calls[query].done() for query in blocked), 10)
            shapes.wait_for_sessions("relation", len(others))
            time.sleep(0.3)
        finally:
            holder.rows("END")
    assert [call.result() for call in calls.values()] == [REFUSED] * len(blocked) + [None] * len(others)
    assert bind.result() == "EZ" and shapes.errors(short) == {REFUSED: 4}
    assert {sqlstate_of(session, "SELECT pg_sleep(0.01)") for session in sessions.values()} == {None}
    wire.close()


@pytest.mark.parametrize("value, reason", [
    ("abc: 1", "Item 1"), ("0e062808ae7c7247", "Item 1"), ("0e062808ae7c7247: -1", "Item 1"),
    ("0e062808ae7c7247: 1 x", "Item 1"), ("0e062808ae7c7247: 1, 686053029864391314: 1", "Item 2"),
    ("0e062808ae7c7247: 1, 0E062808AE7C7247: 2", "twice"), ("host=a: 1", "kind of source"), ("user=: 1", "name"),
    ("user=a user=b: 1", "two sources"), ('user="a: 1', "not closed")])
def test_a_wrong_value_is_refused(app, value, reason):
    with pytest.raises(psycopg2.errors.InvalidParameterValue, match=reason):
        app.rows("ALTER SYSTEM SET rk_fingerprint.limits = %s", (value,))


def test_on_a_standby(server, connect, shapes):
    with server.standby() as standby:
        own, app = Shapes(connect(standby, "postgres")), connect(standby, "postgres")
        assert [sqlstate_of(app, query) for query in ("TABLE pots", "DELETE FROM pots")] == [None, "25006"]
        own.set_limits({"TABLE pots": 0}, app)
        assert sqlstate_of(app, "TABLE pots") == REFUSED
        assert (own.of("TABLE pots"), own.errors("DELETE FROM pots")) == ([(2, 1)], {"25006": 1})
    assert shapes.of("TABLE pots") == []
