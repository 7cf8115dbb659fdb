"""rk_findings on staged incidents. They run at once, each in its own database, and mostly sleep."""
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

from conftest import Session
from devtools.cluster import throwaway_cluster
from server_logs import run_alone
from shapes import in_background, sqlstate_of

SETTINGS = {"shared_preload_libraries": "rk_fingerprint", "rk_fingerprint.history_interval": "1s"}
# A plan without the index calls `nap` for every row, and so is slow on any machine.
SCHEMA = """
CREATE FUNCTION nap(integer) RETURNS boolean LANGUAGE plpgsql COST 0.001
  AS 'BEGIN PERFORM pg_sleep(0.001); RETURN true; END';
CREATE TABLE pots AS SELECT generate_series(1, 100) AS id, 0 AS size;
CREATE UNIQUE INDEX by_id ON pots (id)"""
LOOKUP = "SELECT size FROM pots WHERE nap(size) AND id = 7531"
NAP = "SELECT pg_sleep(%s)"
INCIDENTS = {}


class Stage:
    def __init__(self, cluster, database, stack):
        self.cluster, self.database, self.stack = cluster, database, stack
        self.app = self.session("shop")
        self.app.rows(SCHEMA)
        self.since = None

    def session(self, application):
        session = Session(self.cluster, self.database)
        self.stack.enter_context(closing(session.connection))
        session.rows("SET application_name = %s; SET enable_seqscan = off; SET jit = off", (application,))
        return session

    def send(self, query, calls, *values, session=None):
        for _ in range(calls):
            sqlstate_of(session or self.app, query % values if values else query)

    def begin(self):
        """What came so far is the time before."""
        time.sleep(2.5)
        self.since = time.time()


def incident(kind, example, message):
    def register(stage):
        INCIDENTS[stage.__name__] = stage, kind, example, message
        return stage
    return register


def hold(stage, statements, waiters, seconds=1.5):
    holder = stage.session("billing")
    sessions = [stage.session("shop") for _ in waiters]
    stage.begin()
    for statement in ("BEGIN", *statements):
        holder.rows(statement)
    threads = [in_background(sqlstate_of, *each) for each in zip(sessions, waiters)]
    time.sleep(seconds)
    holder.rows("COMMIT")
    for thread in threads:
        thread.join()


@incident("lock", "UPDATE pots SET size = 1 WHERE id = 1",
          r"idle in transaction \(application billing, job close\)\. Most held up: delete from pots where id = \$1")
def a_row_lock(stage):
    hold(stage, ["UPDATE pots SET size = 7531 WHERE id = 1 /*job='close'*/", "SELECT now()"],
         ["DELETE FROM pots WHERE id = 1"] * 2)


@incident("lock", "ALTER TABLE pots ADD lid text", "Most held up: select count")
def a_migration_slows_a_known_query(stage):
    stage.send("SELECT count(*) FROM pots", 50)
    hold(stage, ["ALTER TABLE pots ADD lid text"], ["SELECT count(*) FROM pots"] * 2)


@incident("lock", "SELECT pg_advisory_xact_lock(1)", "calls waited")
def an_advisory_lock(stage):
    hold(stage, ["SELECT pg_advisory_xact_lock(7531)"], ["SELECT pg_advisory_xact_lock_shared(7531)"] * 2)


@incident("lock", "LOCK pots", r"6 of 6 calls failed with 55P03 \(lock timeout\)")
def brief_waits_that_time_out(stage):
    holder = stage.session("billing")
    stage.app.rows("SET lock_timeout = 300")
    stage.begin()
    holder.rows("BEGIN; LOCK pots")
    stage.send("TABLE pots", 6)
    holder.rows("COMMIT")


@incident("lock", "UPDATE pots SET size = 1 WHERE id = 1", "1 call failed in a deadlock")
def a_deadlock(stage):
    sessions = [stage.app, stage.session("billing")]
    stage.begin()
    for number, session in enumerate(sessions):
        session.rows(f"BEGIN; UPDATE pots SET size = 1 WHERE id = {1 + number}")
    threads = [in_background(sqlstate_of, session, f"UPDATE pots SET size = 1 WHERE id = {2 - number}")
               for number, session in enumerate(sessions)]
    for thread, session in zip(threads, sessions):
        thread.join()
    for session in sessions:
        session.rows("ROLLBACK")


@incident("plan", LOOKUP, "15 calls took .* It has Seq Scan on pots where it had Index Scan using by_id on pots")
def a_lost_index(stage):
    stage.send(LOOKUP, 100)
    stage.app.rows("DROP INDEX by_id")
    stage.begin()
    stage.send(LOOKUP, 15)


@incident("plan", LOOKUP, "It has Seq Scan on pots")
def a_lost_index_right_after_the_first_calls(stage):
    stage.begin()
    stage.send(LOOKUP, 5)
    stage.app.rows("DROP INDEX by_id")
    stage.send(LOOKUP, 10)


@incident("plan", LOOKUP, "It has Seq Scan on pots")
def a_generic_plan(stage):
    stage.app.rows("DROP INDEX by_id; CREATE INDEX rare ON pots (id) WHERE id > 100; RESET enable_seqscan;"
                   "SET random_page_cost = 0; SET plan_cache_mode = force_custom_plan;"
                   f"PREPARE lookup AS {LOOKUP.replace('7531', '$1')}")
    stage.send("EXECUTE lookup(7531)", 100)
    stage.app.rows("SET plan_cache_mode = force_generic_plan")
    stage.begin()
    stage.send("EXECUTE lookup(7531)", 15)


@incident("loop", "SELECT pg_sleep(1) FROM pots WHERE id = 1",
          r"300 calls in 3 loops.* \(application shop, route /pots\)\. The rows came from: select id from pots")
def a_loop(stage):
    stage.begin()
    for _ in range(3):
        for [pot] in stage.app.rows("SELECT id FROM pots /*route='/pots'*/"):
            stage.app.rows(f"SELECT pg_sleep(0.002) FROM pots WHERE id = {pot} /*route='/pots'*/")


@incident("idle", "SELECT max(id) FROM pots", r"\(application shop, route /pay\)")
def a_transaction_waits_for_its_client(stage):
    stage.begin()
    for _ in range(3):
        stage.app.rows("BEGIN; SELECT max(id) FROM pots /*route='/pay'*/")
        time.sleep(1)
        stage.app.rows("COMMIT")


@incident("errors", "SELECT size FROM pots", r"of 40 calls failed with 42703 \(no such column\)")
def a_dropped_column_and_the_rest_of_its_transactions(stage):
    stage.send("SELECT size FROM pots", 100)
    stage.app.rows("ALTER TABLE pots DROP size")
    stage.begin()
    for statement in ["BEGIN", "SELECT size FROM pots", "SELECT now()", "SELECT now()", "ROLLBACK"] * 40:
        stage.send(statement, 1)


@incident("errors", NAP % 1, r"8 of 8 calls failed with 57014")
def timeouts(stage):
    stage.send(NAP, 100, 0)
    stage.app.rows("SET statement_timeout = 200")
    stage.begin()
    stage.send(NAP, 8, 9)


@incident("source", NAP % 1, 'the calls from the route "/export" were slow, and the others were not')
def a_slow_route(stage):
    routes = ["/export", "/cart", "/pay"]
    for route in routes * 30:
        stage.send(f"{NAP} /*route='{route}'*/", 1, 0)
    stage.begin()
    for route in routes * 10:
        stage.send(f"{NAP} /*route='{route}'*/", 1, 0.3 if route == "/export" else 0)


@incident("source", NAP % 1, r'the application "batch" sent \d+ of this statement')
def a_busy_application(stage):
    def as_usual(calls):
        for _ in range(calls):
            stage.send(NAP, 1, 0.05)
            time.sleep(0.2)

    batches = [stage.session("batch") for _ in range(4)]
    as_usual(12)
    stage.begin()
    threads = [in_background(lambda each: stage.send(NAP, 50, 0.05, session=each), batch) for batch in batches]
    as_usual(12)
    for thread in threads:
        thread.join()


@incident("calls", NAP % 1, r"this statement had \d+ calls, which took .* a minute instead of")
def far_more_calls(stage):
    stage.send(NAP, 5, 0.05)
    stage.begin()
    stage.send(NAP, 70, 0.05)


@incident("calls", NAP % 1, "this new statement had")
def a_new_heavy_statement_in_transactions(stage):
    time.sleep(3)
    stage.begin()
    for statement in ["BEGIN", NAP % 0.05, "COMMIT"] * 50:
        stage.send(statement, 1)


@incident("slower", NAP % 1, "It waits for Timeout:PgSleep")
def slower_and_as_often(stage):
    stage.send(NAP, 25, 0.025)
    stage.begin()
    stage.send(NAP, 25, 0.2)


SORT = "SELECT max(n), pg_sleep(%s) FROM (SELECT generate_series(1, 5000) n ORDER BY 1 DESC) sorted"


@incident("slower", SORT % 1, r"It spills [\d.]+ kB a call to temporary files")
def a_sort_spills(stage):
    stage.send(SORT, 20, 0)
    stage.app.rows("SET work_mem = 64")
    stage.begin()
    stage.send(SORT, 5, 0.4)


@incident(None, None, None)
def the_same_work_again(stage):
    stage.send(NAP, 25, 0.1)
    stage.begin()
    stage.send(NAP, 25, 0.1)


@incident(None, None, None)
def our_own_readers(stage):
    stage.app.rows("CREATE EXTENSION rk_fingerprint")
    stage.send("SELECT count(*) FROM rk_shapes('1 ms')", 5)
    stage.begin()
    stage.send("SELECT count(*) FROM rk_shapes('1 s')", 2)


def play(cluster, name, incident):
    with ExitStack() as stack:
        stage = Stage(cluster, name, stack)
        incident(stage)
        time.sleep(2)
        return stage.since, time.time()


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster(SETTINGS) as running:
        run_alone(running, "CREATE EXTENSION rk_fingerprint")
        yield running


@pytest.fixture(scope="module")
def ranges(server):
    for name in INCIDENTS:
        server.create_database(name)
    with ThreadPoolExecutor(len(INCIDENTS)) as pool:
        played = {name: pool.submit(play, server, name, stage) for name, (stage, *_) in INCIDENTS.items()}
    return {name: each.result() for name, each in played.items()}


@pytest.mark.parametrize("name, since", [(name, since) for name, (_, kind, *_) in INCIDENTS.items()
                                         for since in (["its start", "an hour ago"] if kind else ["its start"])])
def test_the_first_finding_names_the_cause(app, ranges, name, since):
    _, kind, example, message = INCIDENTS[name]
    arguments = "to_timestamp({}), to_timestamp({})" if since == "its start" else ""
    found = app.rows(f"SELECT kind, fingerprint, message, started <= ended FROM"
                     f" rk_findings({arguments.format(*ranges[name])}) WHERE datname = '{name}'")
    if kind is None:
        assert found == []
        return
    fingerprint = app.value("SELECT rk_query_id(%s)", (example,))
    assert found and found[0][:2] == (kind, fingerprint), found
    assert re.match(rf"From [-\d: ]+ to [-\d: ]+, .*{message}", found[0][2]) and found[0][3]
    assert [each[0] for each in found if each[1] == fingerprint] == [kind]


def test_no_value_is_in_a_finding_or_a_file(server, app, ranges):
    app.rows("SELECT pg_sleep(1.1)")
    assert app.rows("SELECT * FROM rk_findings() WHERE query || message ~ '7531'") == []
    stored = b"".join(file.read_bytes() for file in (server.data / "rk_fingerprint").iterdir())
    assert b"select size from pots" in stored and b"7531" not in stored


@pytest.mark.soak
def test_a_call_of_minutes_is_told_while_it_runs_and_afterwards(connect):
    with throwaway_cluster({"shared_preload_libraries": "rk_fingerprint"}) as cluster:
        reader = connect(cluster, "postgres")
        reader.rows("CREATE EXTENSION rk_fingerprint")
        running = in_background(connect(cluster, "postgres").rows, NAP % 130)
        time.sleep(70)
        [(kind, message)] = reader.rows("SELECT kind, message FROM rk_findings()")
        assert kind == "long" and "had not ended. It waits for Timeout:PgSleep for 100%" in message
        running.join()
        [(kind, message, seconds)] = reader.rows(
            "SELECT kind, message, extract(epoch FROM ended - started) FROM rk_findings()")
        assert kind == "long" and "a call ran for 2.2 min" in message and 129 < seconds < 135
