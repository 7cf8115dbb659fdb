"""rk_fingerprint.limits. make test-versions runs this on every version."""
import psycopg2.errors
import pytest

from devtools.cluster import throwaway_cluster
from server_logs import configure, run_alone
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


@pytest.mark.parametrize("value, reason", [
    ("abc: 1", "Item 1"), ("0e062808ae7c7247", "Item 1"), ("0e062808ae7c7247: -1", "Item 1"),
    ("0e062808ae7c7247: 1 x", "Item 1"), ("0e062808ae7c7247: 1, 686053029864391314: 1", "Item 2"),
    ("0e062808ae7c7247: 1, 0E062808AE7C7247: 2", "twice")])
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
