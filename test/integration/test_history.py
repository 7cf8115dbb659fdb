"""The history through restarts, crashes, copies of the server, and faults of the disk and the clock."""
import os
import random
import shutil
import signal
import subprocess
import threading
import time
from contextlib import closing, contextmanager, suppress
from datetime import timedelta

import psycopg2
import pytest

from devtools.build import ROOT
from devtools.cluster import PORT, SUPERUSER, Cluster, server_folder, throwaway_cluster
from docs_pages import examples, run_page
from history import EACH_SECOND, PRELOADED, calls_of, end_period, files_of, kill_worker, send, value, with_false_clock
from server_logs import configure, run_alone, wait_for
from shapes import in_background, sqlstate_of

QUERY, OTHER_QUERY, FAILING = "SELECT pi()", "SELECT now(), pi()", "SELECT 1 / 0"
RANGE_READERS = ["rk_shapes", "rk_shape_errors", "rk_shape_sources", "rk_shape_waits", "rk_shape_plans",
                 "rk_shape_loops", "rk_transactions", "rk_history", "rk_findings"]


@pytest.fixture(scope="module")
def made():
    with throwaway_cluster(PRELOADED) as cluster:
        send(cluster, "CREATE EXTENSION rk_fingerprint")
        yield cluster


@pytest.fixture
def server(made):
    """With no history, and periods of a second. It can be configured."""
    made.stop()
    shutil.rmtree(made.data / "rk_fingerprint")
    (made.data / "postgresql.auto.conf").write_text("")
    with (made.data / "postgresql.conf").open("a") as settings:
        settings.write("rk_fingerprint.history_interval = 1s\n")
    made.log.write_text("")
    made.settings, made.server_environment = PRELOADED, {}
    made.start()
    return made


def stored_calls(cluster, example):
    end_period(cluster)
    return calls_of(cluster, example)


def kill_server(cluster):
    children = subprocess.run(["ps", "-o", "pid=", "--ppid", str(cluster.process.pid)], capture_output=True).stdout
    for pid in [cluster.process.pid, *map(int, children.split())]:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    cluster.process.wait()

    def starts():
        """The server refuses while a process of the last one is still there."""
        with suppress(RuntimeError):
            cluster.start()
        assert cluster.process.poll() is None or "pre-existing shared memory" in cluster.log.read_text()[-500:]
        return cluster.process.poll() is None

    wait_for(starts)


def test_the_page(server, connect):
    run_page(ROOT / "docs/reference/history.md", connect(server, "postgres"))


def test_the_recipes(server, app):
    new_shapes, panel = (example.sql for example in examples(ROOT / "docs/recipes.md", "From the history"))
    send(server, QUERY)
    border = end_period(server)
    for query in (QUERY, OTHER_QUERY, "SELECT pg_sleep(0.1)"):
        send(server, query, 2)
    new = dict(app.rows(new_shapes.replace("now() - interval '1 day'", f"'{border}'")))
    assert new["select now(), pi()"] == 2 and "select pi()" not in new
    for macro, text in (("$__timeFrom()", f"'{border}'"), ("$__timeTo()", "now()"), ("$__interval", "1m")):
        panel = panel.replace(macro, text)
    assert sum(ms for _, name, ms in app.rows(panel) if name[16:] == " select pg_sleep($1)") >= 200


def test_ranges_steps_and_status(server, app):
    start = end_period(server)
    send(server, QUERY, 5)
    middle = end_period(server)
    send(server, QUERY, 3)
    end = end_period(server)
    configure(server, {"rk_fingerprint.history_interval": "1h"})
    send(server, QUERY, 2)
    # The end of a period is known to the microsecond, so calls just after it are in the next.
    assert [calls_of(server, QUERY, span) for span in (
        f"'{start}', '{middle}'", f"'{middle}', '{end}'", f"'{end}', NULL", f"NULL, '{end}'",
        "'-infinity', 'infinity'", "")] == [5, 3, 2, 8, 10, 10]
    steps = ("SELECT sum(calls), count(*) FROM rk_history(%s, %s, %s) WHERE fingerprint = rk_query_id(%s)")
    assert app.rows(steps, (start, end, "50 years", QUERY)) == [(8, 1)]
    assert app.rows("SELECT min(period_start), max(period_end) FROM rk_history(%s, %s)", (start, end)) == [(start, end)]

    app.rows("SELECT rk_shapes_reset()")
    assert (calls_of(server, QUERY), calls_of(server, QUERY, "")) == (10, 0)
    for function in RANGE_READERS:
        assert sqlstate_of(app, f"SELECT {function}(now(), now() - interval '1 us')") == "22023"
        for span in ("'2001-01-01', '2002-01-01'", "now() + interval '1 day', NULL"):
            assert app.rows(f"SELECT * FROM {function}({span})") == []
    for step in ("0", "-1 s", "1 month -31 days"):
        assert sqlstate_of(app, f"SELECT rk_history(NULL, NULL, '{step}')") == "22023"
    assert app.rows("""SELECT shapes BETWEEN 1 AND max_shapes, max_shapes, memory_bytes BETWEEN 1 AND max_memory_bytes,
                              history_bytes, max_history_bytes, history_start <= %s, history_end > %s, last_sample > %s
                         FROM rk_status""", (start, end, start)) == [
        (True, 200, True, sum(file.stat().st_size for file in files_of(server)), 256 << 20, True, True, True)]


def test_a_long_call_shows_as_load_before_it_counts(server, app, connect):
    waiter, query = connect(server, "postgres"), "SELECT pg_advisory_xact_lock(1)"
    app.rows("SELECT pg_advisory_lock(1)")
    waiting = in_background(waiter.rows, query)
    asked = "SELECT load, calls FROM rk_history(NULL, NULL) WHERE fingerprint = rk_query_id(%s) AND load > 0.8"
    assert wait_for(lambda: app.rows(asked, (query,)))[0][1] == 0
    app.rows("SELECT pg_advisory_unlock(1)")
    waiting.join()
    assert calls_of(server, query) == 1


def test_restarts_lose_nothing_whatever_the_folds_and_the_interval(server):
    sent = 0
    for settings in ({"rk_fingerprint.history_interval": "1h"}, {"rk_fingerprint.query_id_fold": "orm, schemas"}, {}):
        configure(server, settings)
        # More shapes than fit, so some are in the row with no fingerprint.
        send(server, ";".join(f"SELECT 1 AS x ORDER BY abs(1){', pi()' * number}" for number in range(300)))
        with closing(server.connect()) as connection:
            for _ in range(7):
                with pytest.raises(psycopg2.DataError):
                    connection.cursor().execute(FAILING)
        sent += 7
        [before] = run_alone(server, "SELECT sum(calls) FROM rk_shapes()")
        server.restart()
        # One more is the query above.
        for arguments, more in (("NULL, NULL", 1), ("", 2)):
            assert run_alone(server, f"SELECT sum(calls), sum(errors) FROM rk_shapes({arguments})") == (
                before + more, sent)
        assert before >= sent // 7 * 307
    assert value(server, "SELECT sum(errors) FROM rk_shape_errors(NULL, NULL) WHERE sqlstate = '22012'") == sent


def test_a_quiet_period_has_a_row_and_the_time_without_a_server_has_none(server):
    server.stop()
    stopped = time.time()
    time.sleep(0.05)
    starting = time.time()
    server.restart({"rk_fingerprint.track_shapes": "off"})
    send(server, "SET rk_fingerprint.track_shapes = on; SELECT 1")
    since, until = end_period(server), end_period(server)
    assert run_alone(server, f"SELECT DISTINCT dbid, fingerprint, calls FROM rk_history('{since}', '{until}')") == (
        None, None, 0)
    assert value(server, f"SELECT count(*) FROM rk_history(to_timestamp({stopped}), to_timestamp({starting}))") == 0


def test_a_crash_loses_only_the_open_period_and_a_stopped_worker_nothing(server):
    send(server, QUERY, 5)
    end_period(server)
    configure(server, {"rk_fingerprint.history_interval": "1h"})
    send(server, OTHER_QUERY, 3)
    kill_worker(server, signal.SIGTERM)
    assert calls_of(server, OTHER_QUERY) == 3
    kill_worker(server, signal.SIGKILL)
    assert (calls_of(server, QUERY), calls_of(server, QUERY, "")) == (5, 5)
    kill_server(server)
    assert (calls_of(server, QUERY), calls_of(server, QUERY, "")) == (5, 5)


def test_damaged_and_foreign_files_cost_only_themselves(server, connect):
    send(server, QUERY, 5)
    end_period(server)
    send(server, OTHER_QUERY, 3)
    server.stop()
    [totals], newest = files_of(server, "totals*"), files_of(server, "periods*")[-1]
    os.truncate(newest, newest.stat().st_size - 1)
    totals.write_bytes(random.Random(1).randbytes(5000))
    later, closed = totals.with_suffix(".v2"), totals.with_name("hours-000000-0000000-00000000.v1")
    later.write_text("from the future")
    closed.touch(0)
    server.start()
    assert "is of a later format, and is left alone" in server.log.read_text()
    send(server, QUERY, 2)
    assert stored_calls(server, QUERY) == 7
    session = connect(server, "postgres")
    session.rows("SELECT count(*) FROM rk_shapes(NULL, NULL)")
    assert [any(file.name in notice for notice in session.connection.notices) for file in (newest, later, closed)] == [
        True] * 3

    configure(server, {"rk_fingerprint.history_size": "0", "rk_fingerprint.history_interval": "1h"})
    wait_for(lambda: files_of(server) == [later])
    server.restart()
    assert files_of(server) == [later] and later.read_text() == "from the future"
    send(server, QUERY)
    assert calls_of(server, QUERY) == 1


def test_a_full_disk_costs_history_but_no_statement_and_no_start(server):
    library, full = server.folder / "full_disk.so", server.folder / "full"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, ROOT / "test/support/full_disk.c"], check=True)
    server.server_environment = {"LD_PRELOAD": str(library), "RK_FULL_DISK": str(full)}
    send(server, QUERY, 5)
    server.restart()
    full.touch()
    wait_for(lambda: "history is being lost" in server.log.read_text())
    send(server, OTHER_QUERY, 3)
    server.restart()
    assert server.process.poll() is None and "No space left on device" in server.log.read_text()
    assert (calls_of(server, QUERY), calls_of(server, QUERY, "")) == (5, 5)
    full.unlink()
    send(server, QUERY, 2)
    assert stored_calls(server, QUERY) == 7
    assert "damaged" not in server.log.read_text()


def test_steps_of_the_clock_lose_nothing_and_make_up_no_time(server):
    set_clock = with_false_clock(server)
    for hours in (0, 100, -100):
        set_clock(f"{hours:+}h")
        wait_for(lambda: value(server, "SELECT count(*) FROM rk_history(now() - interval '1 min', now())"
                                       " WHERE period_end < now() AND period_start > now() - interval '1 min'"))
        send(server, QUERY, 5)
        assert calls_of(server, QUERY, "now() - interval '1 h', now() + interval '1 h'") == 5
    assert files_of(server, "hours*")
    assert value(server, "SELECT max(period_end - period_start) FROM rk_history(NULL, NULL)") < timedelta(hours=1)
    server.restart()
    assert (calls_of(server, QUERY), calls_of(server, QUERY, "")) == (15, 15)


@contextmanager
def restored_backup(cluster):
    with server_folder() as folder:
        copy = Cluster(cluster.server, folder, cluster.command, cluster.settings, {})
        copy.run_tool("pg_basebackup", "-h", cluster.folder, "-p", str(PORT), "-U", SUPERUSER, "-D", copy.data,
                      "--checkpoint=fast", "--no-sync")
        with copy.running():
            yield copy


def test_a_restored_backup_keeps_the_history(server):
    send(server, QUERY, 5)
    end_period(server)
    with restored_backup(server) as copy:
        assert (calls_of(copy, QUERY), calls_of(copy, QUERY, "")) == (5, 5)


def test_a_standby_has_a_history_of_its_own_through_promotion_and_rewind():
    with throwaway_cluster(EACH_SECOND | {"wal_log_hints": "on", "wal_keep_size": "128MB"}) as primary:
        send(primary, "CREATE EXTENSION rk_fingerprint")
        send(primary, QUERY, 5)
        end_period(primary)
        with primary.standby() as standby:
            send(standby, OTHER_QUERY, 3)
            assert (stored_calls(standby, OTHER_QUERY), calls_of(standby, QUERY)) == (3, 0)
            standby.restart()
            send(standby, OTHER_QUERY, 2)
            assert value(standby, "SELECT pg_promote()")
            send(standby, "CHECKPOINT")
            send(standby, OTHER_QUERY)
            assert (stored_calls(standby, OTHER_QUERY), calls_of(standby, OTHER_QUERY, "")) == (6, 6)

            send(primary, "CREATE TABLE diverged ()")
            primary.stop()
            primary.run_tool("pg_rewind", "-D", primary.data, "--write-recovery-conf", "--no-sync",
                             f"--source-server=host={standby.folder} port={PORT} user={SUPERUSER}")
            primary.start()
            send(primary, QUERY)
            assert (stored_calls(primary, QUERY), calls_of(primary, OTHER_QUERY)) == (1, 0)


def test_a_long_range_can_be_cancelled_and_takes_no_more_memory(server, app):
    """Copies of one file stand for many periods."""
    send(server, ";".join(f"SELECT 1{', pi()' * number}" for number in range(150)))
    server.stop()
    file = max(files_of(server, "periods*"), key=lambda file: file.stat().st_size)
    periods = file.read_bytes()

    def peak_kb_with(copies):
        server.stop()
        file.write_bytes(periods * copies)
        server.start()
        with closing(server.connect()) as connection, connection.cursor() as cursor:
            cursor.execute("SET work_mem = 64; SELECT count(*) FROM rk_history(NULL, NULL) UNION ALL"
                           " SELECT max(calls) FROM rk_shapes(NULL, NULL) WHERE query ~ 'pi'")
            assert min(count for [count] in cursor.fetchall()) >= copies
            cursor.execute("SELECT substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\\s*(\\d+)')::int")
            return cursor.fetchone()[0]

    few = peak_kb_with(5)
    assert peak_kb_with(300) < few + 4000
    for function in ("rk_shapes", "rk_history"):
        with pytest.raises(psycopg2.errors.QueryCanceled):
            run_alone(server, "SET statement_timeout = 2", f"SELECT count(*) FROM {function}(NULL, NULL)")


@pytest.mark.soak
def test_hundreds_of_kills_during_writes(server):
    """A reset writes a period and the totals, and a small size keeps the merging of files busy."""
    server.restart({"rk_fingerprint.history_size": "1MB", "rk_fingerprint.max_shapes": "100"})
    chance, stops = random.Random(1), threading.Event()
    sent = stored = 0
    failures = []

    def write():
        nonlocal sent
        while not stops.is_set():
            try:
                with closing(server.connect()) as connection, connection.cursor() as cursor:
                    while not stops.is_set():
                        sent += 1
                        cursor.execute(f"{QUERY}; SELECT rk_shapes_reset()")
                        time.sleep(0.0005)
            except psycopg2.Error as error:
                if error.pgcode and not error.pgcode.startswith("57P"):
                    failures.append(error)
                time.sleep(0.02)

    writer = in_background(write)
    try:
        for number in range(300):
            time.sleep(chance.uniform(0.03, 0.1))
            earlier = stored
            # All but the call in the open period are in the files.
            stored = calls_of(server, QUERY) - 1
            assert earlier <= stored < sent
            kill_server(server) if number % 3 == 0 else kill_worker(server, signal.SIGKILL)
            assert calls_of(server, QUERY) >= stored
    finally:
        stops.set()
        writer.join()
    assert failures == [] and stored > 1000 and files_of(server, "hours*")
