"""What statements wait for, and which statement took the lock."""
import psycopg2
import pytest


from devtools.cluster import throwaway_cluster
from history import EACH_SECOND, send, value
from pages import pgbouncer
from server_logs import wait_for
from shapes import in_background, sqlstate_of
from wire import Wire

TABLES = """
    DROP SCHEMA IF EXISTS shop CASCADE; CREATE SCHEMA shop;
    CREATE TABLE pots (id int PRIMARY KEY, size int); INSERT INTO pots VALUES (1, 1), (2, 2);
    CREATE TABLE lids (pot int REFERENCES pots);
    CREATE TABLE notes (id int);
    CREATE TABLE marks (id int UNIQUE DEFERRABLE INITIALLY DEFERRED);
    CREATE TABLE days (day int PRIMARY KEY, size int) PARTITION BY LIST (day);
    CREATE TABLE day_1 PARTITION OF days FOR VALUES IN (1, 2); INSERT INTO days VALUES (1);
    CREATE FUNCTION grow() RETURNS void LANGUAGE plpgsql AS 'BEGIN UPDATE pots SET size = 5; END'"""
UPDATE, SELECT, LOCK = "UPDATE pots SET size = 0 WHERE id = 1", "SELECT size FROM pots", "LOCK pots"
WAITING_UPDATE = "UPDATE pots SET size = size + 1 WHERE id = 1"
NOTE, LAST = "INSERT INTO notes VALUES (1)", "SELECT pi()"
IDLE = "idle in transaction"


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster(EACH_SECOND | {"search_path": "shop,public", "max_prepared_transactions": "1",
                                          "autovacuum": "off"}) as cluster:
        send(cluster, "CREATE EXTENSION rk_fingerprint SCHEMA public")
        yield cluster


class Scene:
    def __init__(self, server, connect):
        self.open = lambda: connect(server, "postgres")
        self.reader, self.holder = self.open(), self.open()
        self.reader.rows(f"{TABLES}; SELECT rk_shapes_reset()")
        self.holder.rows("SET application_name = billing")
        self.since = self.reader.value("SELECT clock_timestamp()")
        self.threads = []

    def hold(self, *statements):
        for statement in ("BEGIN", *statements):
            self.holder.rows(statement)

    def start(self, *statements):
        """In a new session."""
        session = self.open()
        self.threads.append(in_background(lambda: [sqlstate_of(session, statement) for statement in statements]))

    def waits(self, example, columns, condition="true"):
        """The longest first."""
        return self.reader.rows(f"SELECT {columns} FROM rk_shape_waits(%s, NULL) WHERE fingerprint = rk_query_id(%s)"
                                f" AND {condition} ORDER BY wait_ms DESC", (self.since, example))

    def blocker_of(self, example, columns="blocker_query, blocker_state"):
        """Waits until the statement has been sampled a few times, which it must be while it still waits."""
        return wait_for(lambda: self.waits(example, columns, "wait_event_type = 'Lock' AND wait_ms > 80"))[0]

    def text(self, example):
        return self.reader.value("SELECT rk_normalize(%s)", (example,))

    def end(self):
        self.holder.connection.close()
        for thread in self.threads:
            thread.join()


@pytest.fixture
def scene(server, connect):
    staged = Scene(server, connect)
    yield staged
    staged.end()


NEW_TABLES = [f"CREATE TABLE more_{number} (id serial PRIMARY KEY, note text)" for number in range(8)]
# What the holder runs, of which the first takes the lock, and what the waiter runs, of which the last waits.
INCIDENTS = {
    "row": ([UPDATE, NOTE, SELECT], [WAITING_UPDATE]),
    "for update": (["SELECT * FROM pots FOR UPDATE", NOTE, SELECT], [WAITING_UPDATE]),
    "function": (["SELECT grow()", NOTE], [WAITING_UPDATE]),
    "with": (["WITH gone AS (DELETE FROM pots RETURNING id) TABLE gone", NOTE], [WAITING_UPDATE]),
    "partition": (["UPDATE days SET size = 1", NOTE], ["DELETE FROM day_1"]),
    "key of a partition": (["INSERT INTO days VALUES (2)", NOTE], ["INSERT INTO days (day) VALUES (2)"]),
    "lock": ([LOCK, UPDATE, NOTE], [SELECT]),
    "weak lock": (["LOCK pots IN ACCESS SHARE MODE", NOTE], ["TRUNCATE pots CASCADE"]),
    "migration": (["ALTER TABLE pots ADD glaze text", *NEW_TABLES, UPDATE], [SELECT]),
    "index": (["CREATE INDEX ON pots (size)", SELECT], [WAITING_UPDATE]),
    "drop index": (["ALTER TABLE marks DROP CONSTRAINT marks_id_key", NOTE], ["TABLE marks"]),
    "drop": (["DROP TABLE marks", NOTE], ["TABLE marks"]),
    "truncate": (["TRUNCATE pots CASCADE", NOTE], ["TABLE lids"]),
    "copy": (["COPY pots (id) FROM PROGRAM 'echo 3'", NOTE], ["INSERT INTO pots VALUES (3)"]),
    "copy waits": ([LOCK, NOTE], ["COPY pots TO '/dev/null'"]),
    "unique": (["INSERT INTO pots VALUES (3)", NOTE], ["BEGIN", NOTE, "INSERT INTO pots VALUES (3, 3)"]),
    "upsert": (["INSERT INTO pots VALUES (3)", NOTE], ["INSERT INTO pots VALUES (3) ON CONFLICT DO NOTHING"]),
    "child holds": (["INSERT INTO lids VALUES (1)", NOTE], ["DELETE FROM pots WHERE id = 1"]),
    "child waits": (["DELETE FROM pots WHERE id = 1", NOTE], ["INSERT INTO lids VALUES (1)"]),
    "row and child": ([UPDATE, "INSERT INTO lids VALUES (2)"], [WAITING_UPDATE]),
    "commit": (["INSERT INTO marks VALUES (1)", NOTE], ["BEGIN", "INSERT INTO marks SELECT 1", "COMMIT"]),
    "own commit": (["INSERT INTO marks VALUES (1)", NOTE], ["INSERT INTO marks SELECT 1"]),
    "concurrent index": ([UPDATE, NOTE], ["CREATE INDEX CONCURRENTLY ON pots (size)"]),
    "advisory": (["SELECT pg_advisory_xact_lock(7)"], ["SELECT pg_advisory_xact_lock_shared(7)"]),
}


@pytest.mark.parametrize("name", INCIDENTS)
def test_the_blocker_is_the_statement_that_took_the_lock(scene, name):
    (taker, *later), waiting = INCIDENTS[name]
    scene.hold(f"{taker} /*job='close'*/", *later)
    scene.start(*waiting)
    assert scene.blocker_of(waiting[-1], "blocker_query, blocker_state, blocker_application, blocker_tags") == (
        scene.text(taker), IDLE, "billing", {"job": "close"})


def test_the_root_of_a_queue_and_a_text_that_the_server_cuts(scene):
    reader = f"SELECT {'abs(id), ' * 500}id FROM pots"
    scene.hold(SELECT, NOTE)
    scene.start("ALTER TABLE pots ADD glaze text")
    assert scene.blocker_of("ALTER TABLE pots ADD glaze text") == (scene.text(SELECT), IDLE)
    scene.start(reader)
    assert scene.blocker_of(reader) == (scene.text(SELECT), IDLE)


def test_a_text_too_long_for_the_worker_has_its_waits_once_it_ends(scene):
    reader = f"{SELECT} /*{' ' * 600_000}*/"
    scene.hold(LOCK)
    scene.start(reader)
    wait_for(lambda: scene.reader.rows("SELECT 1 FROM pg_locks WHERE NOT granted"))
    # Once a later waiter has been sampled, so has this one.
    scene.start("TABLE pots")
    scene.blocker_of("TABLE pots")
    scene.end()
    assert scene.blocker_of(SELECT) == (scene.text(LOCK), IDLE)


def wait_in_parse(wire, hold):
    hold()
    wire.parse(SELECT).bind().execute().send("S")


def wait_in_bind(wire, hold):
    wire.parse(SELECT, "kept").sync()
    hold()
    wire.bind(name="kept").execute().send("S")


def wait_in_pipeline(wire, hold):
    hold()
    wire.parse(LAST).bind().execute().parse(SELECT).bind().execute().parse("SELECT now()").bind().execute().send("S")


def wait_in_message(wire, hold):
    hold()
    wire.send("Q", f"{LAST}; {SELECT}; SELECT now()\0".encode())


@pytest.mark.parametrize("wait", [wait_in_parse, wait_in_bind, wait_in_pipeline, wait_in_message])
def test_a_wait_before_any_hook_stands_under_its_shape(server, scene, wait):
    wire = Wire(server)
    wait(wire, lambda: scene.hold(LOCK, NOTE))
    assert scene.blocker_of(SELECT) == (scene.text(LOCK), IDLE)
    scene.end()
    wire.read_until("Z")
    wire.close()
    assert scene.reader.rows("SELECT DISTINCT query FROM rk_shape_waits() WHERE wait_event_type = 'Lock'") == [
        (scene.text(SELECT),)]


def test_the_commit_at_sync_waits_under_its_statement(server, scene):
    wire, insert = Wire(server), "INSERT INTO marks SELECT 1"
    scene.hold("INSERT INTO marks VALUES (1)", NOTE)
    wire.parse(insert).bind().execute().send("S")
    assert scene.blocker_of(insert) == (scene.text("INSERT INTO marks VALUES (1)"), IDLE)
    scene.end()
    wire.read_until("Z")
    wire.close()


@pytest.mark.parametrize("is_pipeline", [True, False])
def test_a_holder_with_no_begin_that_is_busy_with_something_else(server, scene, is_pipeline):
    wire, sleep = Wire(server), "SELECT pg_sleep(100)"
    if is_pipeline:
        wire.parse(UPDATE).bind().execute().parse(sleep).bind().execute().send("S")
    else:
        wire.send("Q", f"{UPDATE}; {sleep}\0".encode())
    sleeper = wait_for(lambda: value(server, "SELECT pid FROM pg_stat_activity WHERE wait_event = 'PgSleep'"))
    try:
        scene.start(WAITING_UPDATE)
        assert scene.blocker_of(WAITING_UPDATE) == (scene.text(UPDATE), "active")
        wait_for(lambda: scene.waits(sleep, "1", "(wait_event_type, wait_event) = ('Timeout', 'PgSleep')"))
    finally:
        send(server, f"SELECT pg_cancel_backend({sleeper})")
        wire.read_until("Z")
        wire.close()


def test_a_prepared_transaction(scene):
    scene.hold(UPDATE, NOTE, "PREPARE TRANSACTION 'left'")
    try:
        scene.start(WAITING_UPDATE)
        assert scene.blocker_of(WAITING_UPDATE) == (None, "prepared transaction")
    finally:
        scene.reader.rows("ROLLBACK PREPARED 'left'")


def test_in_a_deadlock_each_blames_the_other(scene):
    other, delete, second = scene.open(), "DELETE FROM days", "UPDATE days SET size = 1"
    scene.hold("SET LOCAL deadlock_timeout = '1h'", UPDATE)
    other.rows(f"SET deadlock_timeout = '1h'; BEGIN; {delete}")
    scene.threads += [in_background(sqlstate_of, scene.holder, second),
                      in_background(sqlstate_of, other, WAITING_UPDATE)]
    try:
        for waiter, taker in ((second, delete), (WAITING_UPDATE, UPDATE)):
            wait_for(lambda: scene.waits(waiter, "blocker_query", "blocker_state = 'active'") == [(scene.text(taker),)])
    finally:
        scene.reader.rows("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event_type = 'Lock'")
        scene.threads.pop(0).join()


def test_parallel_workers_count_under_their_leader(scene):
    query = "SELECT pg_sleep(100) FROM pots"
    scene.start("SET parallel_leader_participation = off; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;"
                "SET min_parallel_table_scan_size = 0; SET cpu_operator_cost = 10", query)
    try:
        wait_for(lambda: {"PgSleep", "ExecuteGather"} <= {event for [event] in scene.waits(query, "wait_event")})
    finally:
        scene.reader.rows("SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'ExecuteGather'")


def test_behind_pgbouncer(server, scene):
    with pgbouncer(server, 2) as pooled:
        earlier, holder, waiter = (psycopg2.connect(host=pooled["PGHOST"], port=pooled["PGPORT"], dbname="postgres",
                                                    user="postgres", application_name=name)
                                   for name in ("earlier", "job", "web"))
        with earlier:
            earlier.cursor().execute("DELETE FROM pots WHERE id = 2")
        for statement in (UPDATE, NOTE):
            holder.cursor().execute(statement)
        waiting = in_background(waiter.cursor().execute, WAITING_UPDATE)
        assert scene.blocker_of(WAITING_UPDATE, "blocker_query, blocker_application") == (scene.text(UPDATE), "job")
        holder.commit()
        waiting.join()
    assert scene.reader.rows("SELECT name, calls FROM rk_shape_sources(%s, NULL) WHERE kind = 'application'"
                             " AND fingerprint = rk_query_id(%s)", (scene.since, WAITING_UPDATE)) == [("web", 1)]


def test_a_reader_on_a_standby_waits_for_the_replay_of_a_lock(server, scene, connect):
    with server.standby() as standby:
        scene.hold(LOCK, "SELECT pg_switch_wal()")
        wait_for(lambda: value(standby, "SELECT count(*) FROM pg_locks WHERE mode = 'AccessExclusiveLock'"))
        scene.reader = connect(standby, "postgres")
        waiting = in_background(connect(standby, "postgres").rows, SELECT)
        assert scene.blocker_of(SELECT) == (None, "background process")
        scene.holder.rows("COMMIT")
        waiting.join()


LOAD = """\\set id random(1, 2)
\\set start random(1, 200000)
BEGIN;
UPDATE pots SET size = size + 1 WHERE id = :id;
SELECT pg_sleep(0.01);
COMMIT;
SELECT sum(length(filler)) FROM wide WHERE id BETWEEN :start AND :start + 30000;
"""


@pytest.mark.soak
def test_waits_agree_with_pg_wait_sampling(connect):
    """Both only sample, so it takes thousands of samples of each kind to tell 10% from chance."""
    with throwaway_cluster(EACH_SECOND | {
            "shared_preload_libraries": "pg_wait_sampling, rk_fingerprint", "compute_query_id": "on", "fsync": "on",
            "shared_buffers": "1MB", "max_parallel_workers_per_gather": "0", "autovacuum": "off",
            "wal_sync_method": "open_sync", "pg_wait_sampling.history_size": "1000000"}) as cluster:
        session = connect(cluster, "postgres")
        session.rows("""CREATE EXTENSION rk_fingerprint; CREATE EXTENSION pg_wait_sampling;
                        CREATE TABLE pots AS SELECT generate_series(1, 2) AS id, 0 AS size;
                        CREATE TABLE wide AS SELECT generate_series(1, 230000) AS id, repeat('x', 1000) AS filler;
                        CREATE INDEX ON wide (id); ANALYZE""")
        since = session.value("SELECT clock_timestamp() FROM rk_shapes_reset()")
        cluster.pgbench("--client=12", "--time=90", script=LOAD)
        ours = dict(session.rows("SELECT wait_event_type, sum(wait_ms) FROM rk_shape_waits(%s, NULL) GROUP BY 1",
                                 (since,)))
        # Its rounds come later than its setting says, so each stands for the time since the one before.
        theirs = dict(session.rows("""
            WITH samples AS (SELECT * FROM pg_wait_sampling_history WHERE ts > %s),
            rounds AS (SELECT ts, ts - lag(ts) OVER (ORDER BY ts) AS length FROM samples GROUP BY ts)
            SELECT event_type, 1000 * extract(epoch FROM sum(length))::float8 FROM samples JOIN rounds USING (ts)
             WHERE pid NOT IN (SELECT pid FROM pg_stat_activity) GROUP BY 1""", (since,)))
    print(ours, theirs)
    for kind in ("Lock", "Timeout", "IO"):
        assert ours[kind] == pytest.approx(theirs[kind], rel=0.1), kind
