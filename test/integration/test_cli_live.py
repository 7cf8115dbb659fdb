"""rk-fingerprint live, against real servers."""
import json
import os
import pty
import signal
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest

from conftest import Session
from devtools.cluster import PORT, throwaway_cluster
from devtools.program import build_program
from program_runs import call, csv_rows, report, run
from server_logs import wait_for
from shapes import TRACKING, Shapes, in_background, sqlstate_of

SELECT = "select * from pots where id = $1"


@pytest.fixture(scope="module")
def servers():
    settings = TRACKING | {"rk_fingerprint.max_shapes": "100"}
    with throwaway_cluster(settings) as first, throwaway_cluster(settings) as second:
        for cluster in (first, second):
            session = Session(cluster, "postgres")
            session.rows("CREATE EXTENSION rk_fingerprint; CREATE TABLE pots (id int PRIMARY KEY);"
                         "INSERT INTO pots VALUES (1); CREATE ROLE watcher LOGIN IN ROLE pg_monitor;"
                         "CREATE ROLE guest LOGIN")
            session.connection.close()
        yield first, second


def conninfo(cluster, more=""):
    return f"host={cluster.folder} port={PORT} user=watcher dbname=postgres {more}"


class Watch:
    def __init__(self, process, sessions):
        self.process, self.sessions = process, sessions
        self.is_running = False

    def await_reading(self):
        """Of each server, one that began after this call."""
        for session in self.sessions:
            seen = set()
            wait_for(lambda: seen.update(session.rows(
                "SELECT query_start FROM pg_stat_activity WHERE usename = 'watcher' AND state = 'idle'"
                " AND query LIKE '%rk_periods%'")) or len(seen) > 2 * self.is_running)
        self.is_running = True


@pytest.fixture
def watch(connect):
    """Runs the program during the block, and ends it with Ctrl-C. Then `.printed` and `.said` have its output."""
    @contextmanager
    def watching(clusters, *options, status=0, stderr=subprocess.PIPE, through=None):
        sessions = [Shapes(connect(cluster, "postgres"), reset=False).session for cluster in clusters]
        command = [build_program(), "live", *([through] if through else map(conninfo, clusters)), "--for", "100s",
                   *(options or ["--format", "json"])]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True) as process:
            running = Watch(process, sessions)
            try:
                running.await_reading()
                yield running
                process.send_signal(signal.SIGINT)
                running.printed, running.said = process.communicate(timeout=60)
            finally:
                process.kill()
        assert process.returncode == status, running.said
        running.report = json.loads(running.printed) if running.printed.startswith("{") else None

    return watching


def send(session, count, query="SELECT * FROM pots WHERE id = {}"):
    for number in range(count):
        sqlstate_of(session, query.format(number))


def calls(found):
    return {shape["query"]: shape["calls"] for shape in found["shapes"]}


def test_servers_are_merged_and_only_what_happened_meanwhile_counts(servers, watch, connect):
    first, second = (connect(cluster, "postgres") for cluster in servers)
    send(first, 50)
    first.rows("SELECT pg_sleep(0.3)")
    second.rows("SET application_name = till")
    with watch(servers) as done:
        send(first, 7)
        done.await_reading()
        send(second, 5)
        send(second, 3, "INSERT INTO pots VALUES (1) /*route='/cart'*/")
        first.rows("SELECT pg_sleep(0.1)")
        sqlstate_of(first, "SELEC canary")
    found = done.report
    assert calls(found) == {SELECT: 12, "insert into pots values ($1)": 3, "select pg_sleep($1)": 1}
    sleep, insert = (next(shape for shape in found["shapes"] if word in shape["query"]) for word in ("sleep", "insert"))
    assert 95 < sleep["p50_ms"] <= sleep["max_ms"] < 290
    assert insert["error_causes"] == [
        {"sqlstate": "23505", "message": "unique_violation", "errors": 3, "partial": False}]
    assert {(source["kind"], source["name"], source["calls"]) for source in insert["sources"]} == {
        ("user", "postgres", 3), ("application", "till", 3), ("schema", "public", 3), ("tag:route", "/cart", 3)}
    assert (found["servers"], found["folds"], found["totals"]["calls"], found["totals"]["errors"]) == (
        2, ["orm", "schemas"], 17, 4)
    assert "canary" not in done.printed and done.said == ""

    logged = report(call("SELECT * FROM pots WHERE id = 1"), "--fold", "orm,schemas")
    assert logged.keys() == found.keys() and logged["totals"].keys() == found["totals"].keys()
    [same] = (shape for shape in found["shapes"] if shape["fingerprint"] == logged["shapes"][0]["fingerprint"])
    assert same.keys() == logged["shapes"][0].keys()


def test_a_baseline_from_a_log(servers, watch, connect, tmp_path):
    (path := tmp_path / "before.json").write_text(json.dumps(report(call("SELECT old"), "--fold", "schemas,orm")))
    with watch(servers[:1], "--format", "csv", "--baseline", path) as done:
        send(connect(servers[0], "postgres"), 2)
    assert {row["query"]: row["changes"] for row in csv_rows(done.printed)} == {SELECT: "new", "select old": "gone"}


def test_shapes_that_make_room_are_not_counted_again(servers, watch, connect):
    session = connect(servers[0], "postgres")
    send(session, 300, "SET a.old{} = 1")
    with watch(servers[:1]) as done:
        for _ in range(2):
            send(session, 400, "SET a.b{} = 1")
            done.await_reading()
    # Our own queries can be pushed out too, and then cannot be told from the others.
    assert 800 <= done.report["totals"]["calls"] <= 830
    assert "did not fit" in " ".join(done.report["notes"]) and not done.report["lists_every_shape"]


@pytest.mark.parametrize("event", ["reset", "restart"])
def test_a_reset_or_restart_loses_no_call(servers, watch, connect, event):
    cluster = servers[1]
    send(connect(cluster, "postgres"), 100)
    with watch([cluster]) as done:
        send(connect(cluster, "postgres"), 5)
        done.sessions[0].rows("SELECT rk_shapes_reset()") if event == "reset" else cluster.restart()
        send(connect(cluster, "postgres"), 3)
    assert calls(done.report)[SELECT] == 8
    assert ("restart" in " ".join(done.report["notes"])) == (event == "restart")


def test_sessions_that_are_blocked_throughout_and_other_readers(servers, watch, connect):
    holder, reader, *waiters = (connect(servers[0], "postgres") for _ in range(9))
    holder.rows("SET application_name = migration")
    holder.rows("BEGIN")
    holder.rows("LOCK pots")
    threads = [in_background(send, waiter, 1) for waiter in waiters]
    try:
        Shapes(reader, reset=False).wait_for_sessions("relation", 7)
        with watch(servers[:1]) as done:
            connect(servers[0], "postgres").rows("SELECT * FROM rk_shapes(), rk_status")
            done.await_reading()
    finally:
        holder.rows("COMMIT")
        for thread in threads:
            thread.join()
    found = done.report
    assert calls(found) == {SELECT: 0, "lock pots": 0}
    blocked, held = found["shapes"]
    assert blocked["lock_wait_ms"] == blocked["busy_ms"] == pytest.approx(7000 * found["seconds"], rel=0.3)
    assert [(by["query"], by["idle"], by["application"]) for by in blocked["blocked_by"]] == [
        ("lock pots", True, "migration")]
    assert [(each["kind"], each["fingerprint"]) for each in found["finding_details"]] == [("lock", held["fingerprint"])]


def test_a_pooler_that_switches_servers(servers, watch, connect, tmp_path):
    """Its socket is a link here, and the program connects again after its session has ended."""
    link = tmp_path / f".s.PGSQL.{PORT}"

    def lead_to(cluster):
        link.unlink(missing_ok=True)
        link.symlink_to(cluster.folder / link.name)

    first, second = (connect(cluster, "postgres") for cluster in servers)
    send(second, 500)
    lead_to(servers[0])
    with watch(servers[:1], through=conninfo(servers[0], f"host={tmp_path}")) as done:
        for cluster in reversed(servers):
            lead_to(cluster)
            done.sessions[0].rows("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'watcher'")
            done.sessions, done.is_running = [Shapes(connect(cluster, "postgres"), reset=False).session], False
            done.await_reading()
            send(first, 2)
    assert calls(done.report)[SELECT] == 4 and "more than one server" in " ".join(done.report["notes"])


def test_the_timeout_of_the_environment_holds(tmp_path):
    with socket.socket(socket.AF_UNIX) as silent:
        silent.bind(str(tmp_path / ".s.PGSQL.1"))
        silent.listen()
        start = time.monotonic()
        done = subprocess.run([build_program(), "live", f"host={tmp_path} port=1"], capture_output=True, text=True,
                              env=os.environ | {"PGCONNECT_TIMEOUT": "2"})
    # The program's own is 10 s.
    assert "timeout" in done.stderr and time.monotonic() - start < 9


def test_a_server_without_history_that_stays_away(watch, connect):
    with throwaway_cluster(TRACKING | {"rk_fingerprint.history_size": "0"}) as cluster:
        session = connect(cluster, "postgres")
        session.rows("CREATE ROLE watcher LOGIN IN ROLE pg_monitor")
        session.rows("SELECT 1")
        with watch([cluster], status=1) as done:
            session.rows("SELECT 1")
            done.await_reading()
            cluster.stop()
        cluster.start()
    assert calls(done.report) == {"select $1": 1} and "its figures end at" in done.said


def test_the_defaults_of_libpq_and_a_server_named_twice(servers):
    done = subprocess.run([build_program(), "live", "", conninfo(servers[0]), "--for", "0.2s"], text=True,
                          env=servers[0].environment(), capture_output=True, check=True)
    assert "on 1 server" in done.stdout and "again, and counts once" in done.stderr


def test_progress(servers, watch):
    terminal, its_end = pty.openpty()
    with watch(servers[:1], stderr=its_end) as done:
        done.await_reading()
    assert b"s to go. Ctrl-C prints" in os.read(terminal, 10_000)
    os.close(its_end)
    os.close(terminal)


def refusal(*arguments, status=1):
    done = run("live", "--for", "0.1s", *arguments, status=status)
    assert done.stdout == ""
    return done.stderr


def test_what_is_missing_is_named(servers, cluster, new_database):
    first, second = servers
    assert "pg_monitor" in refusal(conninfo(first, "user=guest"))
    assert "CREATE EXTENSION rk_fingerprint" in refusal(conninfo(first, "dbname=template1"))
    assert "shared_preload_libraries" in refusal(conninfo(cluster, f"user=postgres dbname={new_database().database}"))
    cluster.offer_releases()
    earlier = new_database(extension=False)
    earlier.rows("CREATE EXTENSION rk_fingerprint VERSION '0.3.0'")
    assert "still has version 0.3.0" in refusal(conninfo(cluster, f"user=postgres dbname={earlier.database}"))
    assert "--fold differs" in refusal(conninfo(first), "--fold", "digits", status=2)
    assert "length of time" in run("live", conninfo(first), "--for", "soon", status=2).stderr
    said = refusal(conninfo(first), conninfo(second, "user=postgres options=-crk_fingerprint.query_id_fold=digits"))
    assert "has the folds orm,schemas and server 2" in said and "has the folds digits" in said


@pytest.mark.parametrize("given", [
    "host={} port=1 password=canary", "host={} password canary", "host={} user= password=canary", "--password=canary",
    "postgresql://ann:x@canary@/shop?host={}", "postgresql://ann:x/canary@/shop?host={}",
    "postgresql://ann:%canary@/shop?host={}", "ann:canary@db1/shop",
    "postgresql://ann:canary/@/shop?host={}", "postgresql://ann:1/canary@/shop?host={}",
    "postgresql://ann:canary/shop?host={}", "postgresql://ann:x@@canary/shop?host={}",
    "host={} dbname=postgresql://ann:canary@db1"])
@pytest.mark.parametrize("command", [["live"], ["report", "--server"]])
def test_a_password_is_never_printed(command, given, tmp_path):
    done = subprocess.run([build_program(), *command, given.format(tmp_path)], capture_output=True, text=True)
    assert done.returncode in (1, 2) and "canary" not in done.stdout + done.stderr


def test_a_connection_string_in_place_of_a_file():
    said = run("report", "postgresql://ann:canary@db1/shop", status=2).stderr
    assert "--server" in said and "canary" not in said
