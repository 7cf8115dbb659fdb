"""What the worker costs, and what a month of history takes to keep and to read. The server's times are CPU time."""
import json
import shutil
import statistics
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import psycopg2.extensions

from bench.results import Figure, Result
from devtools.build import cmake_build
from devtools.cluster import Cluster
from devtools.program import build_program

Cursor = psycopg2.extensions.cursor
SESSIONS, SECONDS = 500, 10
# Each session is always in one of twenty shapes, and leaves the cores to the worker.
BUSY = "".join(f"SELECT pg_sleep(0.1){', pi()' * number} /*route='/{number}'*/;\n" for number in range(20))
READS = {"`rk_shapes`, an hour": ("rk_shapes(now() - interval '1 hour', NULL)", 100),
         "`rk_shapes`, 30 days": ("rk_shapes(now() - interval '30 days', NULL)", 2000),
         "`rk_shape_waits`, 30 days": ("rk_shape_waits(now() - interval '30 days', NULL)", None),
         "`rk_findings`, an hour": ("rk_findings()", 300),
         "`rk_history`, an hour": ("rk_history(now() - interval '1 hour', NULL)", None)}


def value(cursor: Cursor, query: str) -> Any:
    cursor.execute(query)
    return cursor.fetchall()[0][0]


def cpu_seconds(pid: int) -> float:
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


def worker_percent(cursor: Cursor, waiting: int, wait_type: str) -> float:
    """Once that many sessions wait."""
    deadline = time.monotonic() + 120
    while value(cursor, f"SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = '{wait_type}'") < waiting:
        if time.monotonic() > deadline:
            raise TimeoutError(f"fewer than {waiting} sessions wait")
        time.sleep(0.1)
    pid = value(cursor, "SELECT pid FROM pg_stat_activity WHERE backend_type = 'rk_fingerprint worker'")
    start, used = time.monotonic(), cpu_seconds(pid)
    time.sleep(SECONDS)
    return 100 * (cpu_seconds(pid) - used) / (time.monotonic() - start)


def worker(cluster: Cluster) -> Iterator[Result]:
    table = "The worker, with 500 sessions"
    cluster.restart({"max_connections": str(SESSIONS + 10)})
    with ExitStack() as stack, ThreadPoolExecutor() as pool, closing(cluster.connect()) as connection:
        cursor = connection.cursor()
        cursor.execute("CREATE TABLE pots AS SELECT 1 AS id")
        idle = [stack.enter_context(closing(cluster.connect())) for _ in range(SESSIONS - 100)]
        load = pool.submit(cluster.pgbench, "--client=100", f"--time={SECONDS + 8}", script=BUSY)
        yield Figure(table, "100 are busy", "% of a core", worker_percent(cursor, 95, "Timeout"), 1)
        load.result()
        for session in idle[100:]:
            session.close()
        for lock, taker in (("row", "UPDATE pots SET id = 2"), ("table", "LOCK pots")):
            idle[0].cursor().execute(f"BEGIN; {taker}")
            load = pool.submit(cluster.pgbench, "--client=400", "--transactions=1", script="UPDATE pots SET id = id")
            yield Figure(table, f"400 queue for a {lock}", "% of a core", worker_percent(cursor, 400, "Lock"), 3)
            idle[0].cursor().execute("COMMIT")
            load.result()


def reading(cluster: Cluster, shapes: int) -> Iterator[Result]:
    table, column = "A day of minutes and 30 days of hours", f"{shapes:,} shapes"
    folder, has_limits = cluster.data / "rk_fingerprint", shapes == 300
    writer = cmake_build("bench", "RK_BENCHMARKS=ON", target="history_bench") / "bench/core/history_bench"
    cluster.stop()
    shutil.rmtree(folder)
    subprocess.run([shutil.copy(writer, cluster.folder), folder, str(shapes)], check=True, **cluster.as_server())
    cluster.restart({"rk_fingerprint.history_size": f"{256 * shapes // 300}MB"})
    with closing(cluster.connect()) as connection:
        cursor = connection.cursor()
        if not value(cursor, """
                SELECT count(DISTINCT period_end) > 5 AND (SELECT history_start FROM rk_status) < now() - interval '31d'
                  FROM rk_history(now() - interval '24 h', now() - interval '23.9 h')"""):
            raise RuntimeError("the history did not fit")
        yield Figure(table, f"MB on disk | {column}", "", value(cursor, "SELECT history_bytes FROM rk_status") / 2**20,
                     256 if has_limits else None)
        for case, (function, limit) in READS.items():
            seconds = []
            for _ in range(3):
                before = cpu_seconds(connection.get_backend_pid())
                cursor.execute(f"SELECT count(*) FROM {function}")
                seconds.append(cpu_seconds(connection.get_backend_pid()) - before)
            yield Figure(table, f"{case}, ms | {column}", "", 1000 * statistics.median(seconds),
                         limit if has_limits else None)
    program = build_program()
    for case, since in (("an hour", "1h"), ("a day", "1d"), ("30 days", "30d")):
        start = time.monotonic()
        subprocess.run([program, "report", "--server", "", "--since", since, "--format", "html"], check=True,
                       env=cluster.environment(), stdout=subprocess.DEVNULL)
        yield Figure(table, f"`report --server`, {case}, ms | {column}", "", 1000 * (time.monotonic() - start), None)
    check_report(cluster, program)


def check_report(cluster: Cluster, program: Path) -> None:
    """However many shapes there are, the report has the calls that SQL has."""
    with closing(cluster.connect()) as connection:
        cursor = connection.cursor()
        until = value(cursor, "SELECT date_trunc('minute', now() - interval '10 min')::text")
        in_sql = value(cursor, f"""SELECT array_agg(calls ORDER BY calls)
                                     FROM rk_shapes(timestamptz '{until}' - interval '1 h', '{until}')""")
    report = json.loads(subprocess.check_output(
        [program, "report", "--server", "", "--until", until, "--format", "json"], env=cluster.environment()))
    if sorted(shape["calls"] for shape in report["shapes"]) != in_sql:
        raise RuntimeError("the report's calls differ from those in SQL")


def run(cluster: Cluster) -> Iterator[Result]:
    cluster.restart({"shared_preload_libraries": "rk_fingerprint"})
    with closing(cluster.connect()) as connection:
        reserved = value(connection.cursor(), "CREATE EXTENSION rk_fingerprint; SELECT max_memory_bytes FROM rk_status")
    yield Figure("Shared memory of the statistics", "By default", "MB", reserved / 2**20, 48)
    yield from worker(cluster)
    for shapes in (300, 3000):
        yield from reading(cluster, shapes)
