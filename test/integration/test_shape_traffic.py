"""The shape statistics against the server's log of the same run, behind a pooler, and under stress."""
import os
import random
import signal
import subprocess
import threading
from contextlib import closing

import psycopg2
import pytest

from conftest import Session
from devtools.cluster import throwaway_cluster
from devtools.orms import run_applications
from devtools.valgrind import cluster_under_valgrind
from every_function import resident_bytes
from pages import pgbouncer
from program_runs import json_lines, report, run
from server_logs import run_alone, wait_for
from shapes import TRACKING, Shapes, in_background, sqlstate_of
from wire import Wire

FOLDS = TRACKING["rk_fingerprint.query_id_fold"].replace(" ", "")
LOGGING = {"log_min_duration_statement": "0", "log_line_prefix": "%m [%p] %u@%d "}
CLIENTS = 64


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster(TRACKING | LOGGING) as running:
        yield running


def figures_in(shapes, database, columns):
    return {f"{fingerprint:016x}": tuple(figures) for fingerprint, *figures in shapes.session.rows(
        f"SELECT fingerprint, {columns} FROM rk_shapes() WHERE datname = %s", (database,))}


@pytest.mark.parametrize("protocol", ["simple", "extended", "prepared"])
def test_pgbench_has_the_calls_errors_and_times_of_its_log(server, shapes, protocol):
    server.create_database(protocol)
    server.pgbench("--initialize", database=protocol)
    shapes.reset()
    start = server.log.stat().st_size
    server.pgbench(f"--protocol={protocol}", "--client=3", "--transactions=50", database=protocol)
    with pytest.raises(RuntimeError, match="division by zero"):
        server.pgbench(f"--protocol={protocol}", "--client=2", database=protocol,
                       script="SELECT pg_sleep(0.1);\nSELECT 1 / 0;")
    logged = report(server.log.read_bytes()[start:], "--fold", FOLDS, "--database", protocol)["shapes"]
    assert figures_in(shapes, protocol, "calls, errors") == {
        shape["fingerprint"]: (shape["calls"], shape["errors"]) for shape in logged}
    [slept] = (shape["total_ms"] for shape in logged if "pg_sleep" in shape["query"])
    assert shapes.ms("SELECT pg_sleep(1)") == pytest.approx(slept, rel=0.1)


def test_orms_have_the_calls_of_their_log(server, shapes):
    """The program takes a message of several statements for one, so those are split here."""
    server.create_database("shop")
    run_applications(server, "shop")
    entries = json_lines(run("entries", "--database", "shop", server.log).stdout)
    assert figures_in(shapes, "shop", "calls, errors") == {
        f"{fingerprint:016x}": (calls, 0) for fingerprint, calls in shapes.session.rows(
            "SELECT rk_query_id(statement), count(*) FROM unnest(%s) query, rk_split(query) GROUP BY 1",
            ([entry["query"] for entry in entries if entry["phase"] in ("statement", "execute")],))}


def test_behind_pgbouncer(server, shapes):
    with pgbouncer(server, 1) as pooled:
        clients = [psycopg2.connect(host=pooled["PGHOST"], port=pooled["PGPORT"], dbname="postgres", user="postgres",
                                    application_name=name) for name in ("web", "job")]
        for client in [*clients, *clients, clients[0]]:
            with client:
                client.cursor().execute("SELECT now()")
    assert shapes.sources("SELECT now()", "application") == {"web": 3, "job": 2}


def test_errors_of_prepared_statements_behind_pgbouncer(server, shapes):
    """A client's statement is prepared on one of the server's connections, and its next transaction gets another."""
    with pgbouncer(server, 3) as pooled:
        clients = [Wire(server, pooled["PGPORT"]) for _ in range(3)]
        generator = random.Random(1)
        answers = ""
        for _ in range(100):
            for client in clients:
                client.query("BEGIN")
            generator.shuffle(clients)
            for client in clients:
                name = f"s{generator.randrange(30)}"
                if generator.random() < 0.2:
                    client.parse("SELECT 7", name)
                answers += client.parse("SELECT now()").bind().execute().bind(name=name).execute().sync()
                client.query("COMMIT")
    assert shapes.session.value("SELECT sum(errors) FROM rk_shapes()") == answers.count("E") > 20
    assert "26000" in shapes.errors(None) and shapes.errors("SELECT now()") == {}


class Client:
    """Sends more shapes than fit, and counts what the server answered."""

    def __init__(self, cluster, seed):
        self.session, self.random = Session(cluster, "postgres"), random.Random(seed)
        self.calls = self.errors = 0

    def send(self, count):
        for _ in range(count):
            number = self.random.randrange(3000)
            query = self.random.choice([
                f"SELECT 1{', pi()' * (number % 60)}{', now()' * (number // 60)} /*route:r{number}*/",
                f"SELECT glaze_{number}", f"SELECT pg_sleep(0.01) /*job:j{number}*/", "SELECT 1"])
            state = sqlstate_of(self.session, query)
            if self.session.connection.closed:
                self.session = Session(self.session.cluster, "postgres")
            self.calls += 1
            self.errors += state is not None


def stress(cluster, clients, count, *disturbances):
    def disturb(query):
        with closing(Session(cluster, "postgres").connection) as connection, connection.cursor() as cursor:
            cursor.execute("SET rk_fingerprint.track_shapes = off")
            while not done.wait(0.02):
                cursor.execute(query)

    done = threading.Event()
    others = [in_background(disturb, query) for query in disturbances]
    for thread in [in_background(client.send, count) for client in clients]:
        thread.join()
    done.set()
    for thread in others:
        thread.join()


def check_under_stress(cluster, connect, client_count, count):
    shapes = Shapes(connect(cluster, "postgres"))
    shapes.set_limits({"SELECT pg_sleep(1)": 3})
    clients = [Client(cluster, seed) for seed in range(client_count)]
    read = "SELECT (SELECT count(*) FROM rk_shapes()), (SELECT count(*) FROM rk_shape_sources('5 ms'))"
    end = ("SELECT pg_{}_backend(pid) FROM pg_stat_activity"
           " WHERE wait_event = 'PgSleep' AND query ~ '^SELECT pg_' LIMIT 1")
    stress(cluster, clients, count, read, "SELECT rk_shapes_reset()", end.format("cancel"),
           end.format("terminate"))
    for client in clients:
        client.send(2)
        client.calls = client.errors = 0
    shapes.reset()
    stress(cluster, clients, count, read, read)
    assert shapes.session.rows("SELECT sum(calls), sum(errors), (SELECT sum(errors) FROM rk_shape_errors())"
                               " FROM rk_shapes()") == [
        (client_count * count, *[sum(client.errors for client in clients)] * 2)]
    assert shapes.of(None) and shapes.errors("SELECT pg_sleep(1)").keys() <= {"53400"}

    sleepers = [in_background(sqlstate_of, client.session, "SELECT pg_sleep(60)") for client in clients[:3]]
    shapes.wait_for_sessions("PgSleep", 3)
    assert sqlstate_of(clients[3].session, "SELECT pg_sleep(0)") == "53400"
    for client, sleeper in zip(clients, sleepers):
        client.session.connection.cancel()
        sleeper.join()
    return clients


SMALL_TABLE = TRACKING | {"rk_fingerprint.max_shapes": "100", "log_min_messages": "fatal", "jit": "off"}


def test_totals_and_places_stay_exact_under_stress(connect):
    with throwaway_cluster(SMALL_TABLE) as cluster:
        check_under_stress(cluster, connect, CLIENTS, 150)


def test_a_backend_does_not_grow(connect):
    with throwaway_cluster(SMALL_TABLE | {"shared_preload_libraries": "rk_fingerprint"}) as cluster:
        session = connect(cluster, "postgres")
        session.rows("PREPARE p AS SELECT 1 /*job:a*/")

        def send(rounds):
            for number in range(rounds):
                sqlstate_of(session, f"EXECUTE p /*route:{number}*/; DECLARE c CURSOR FOR SELECT 1; FETCH c;"
                                     f"SELECT glaze_{number % 500}_{'x' * 1000}")
            return resident_bytes(session)

        early = send(2000)
        assert send(10000) - early < 300_000


def test_after_a_crash_no_place_in_a_limit_is_left_taken(connect):
    with throwaway_cluster(SMALL_TABLE) as cluster:
        shapes, victim = Shapes(connect(cluster, "postgres")), connect(cluster, "postgres")
        shapes.set_limits({"SELECT pg_sleep(1)": 1}, victim)
        sleeper = in_background(sqlstate_of, victim, "SELECT pg_sleep(60)")
        shapes.wait_for_sessions("PgSleep")
        os.kill(victim.connection.get_backend_pid(), signal.SIGKILL)
        sleeper.join()
        wait_for(lambda: sqlstate_of(shapes.session, "SELECT 1"))
        wait_for(lambda: subprocess.call(["pg_isready", "-q"], env=cluster.environment()) == 0)
        run_alone(cluster, "SELECT pg_sleep(0)")
        assert run_alone(cluster, "SELECT calls, errors FROM rk_shapes() WHERE query ~ 'pg_sleep'") == (1, 0)


@pytest.mark.soak
def test_under_valgrind(connect):
    with cluster_under_valgrind(SMALL_TABLE) as (cluster, reports):
        check_under_stress(cluster, connect, 8, 100)
        cluster.pgbench("--protocol=prepared", "--transactions=20",
                        script="CREATE TEMP TABLE t (); DROP TABLE t; SELECT 1 /*route='a'*/;")
    assert reports == []
