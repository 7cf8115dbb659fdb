"""What the shape statistics cost a server, over the query id alone, and what reading them takes."""
import re
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from bench.instructions import counting
from bench.results import Figure, Result
from devtools.cluster import Cluster

QUERY_ID = {"shared_preload_libraries": "pg_stat_statements, rk_fingerprint", "rk_fingerprint.query_id": "on",
            "rk_fingerprint.query_id_fold": "orm2, schemas"}
TRACKING = QUERY_ID | {"rk_fingerprint.track_shapes": "on"}
LOOKUP = "\\set aid random(1, 100000)\nSELECT abalance FROM pgbench_accounts WHERE aid = :aid"
TAGS = " /*action='show',controller='accounts',route='%2Faccounts',traceparent='00-4bf92f3577b34da6-01'*/;"
NEW_SHAPES = "\\set aid random(1, 100000)\nSELECT x:aid FROM pgbench_branches b (x:aid);"
# For each case, pgbench's protocol and script, and how many percent more it may cost.
CASES = {"`pgbench -S`": ("simple", LOOKUP + ";", 2), "`pgbench -S -M prepared`": ("prepared", LOOKUP + ";", 5),
         "With four tags": ("simple", LOOKUP + TAGS, None),
         "With four tags, prepared": ("prepared", LOOKUP + TAGS, None),
         "A full table, and a new shape in every call": ("simple", NEW_SHAPES, None)}
SHAPES = 5000
TRAFFIC_SECONDS, TRAFFIC_RUNS = 3, 3


def cost(cluster: Cluster) -> Iterator[Result]:
    with counting(cluster) as counter:
        def count(settings: dict[str, str]) -> dict[str, float]:
            counter.restart(settings | {"rk_fingerprint.max_shapes": "100"})
            return {case: counter.of_call(f"--protocol={protocol}", script=script)
                    for case, (protocol, script, _) in CASES.items()}

        alone, tracked = count(QUERY_ID), count(TRACKING)
    for case, (_, _, percent) in CASES.items():
        yield Figure("Cost of the shape statistics", case, "% more instructions than",
                     100 * (tracked[case] / alone[case] - 1), percent, "the query id alone")


def reading(cluster: Cluster) -> Iterator[Result]:
    """One client and one reader, so that each has a core."""
    def traffic() -> float:
        report = cluster.pgbench("--select-only", "--no-vacuum", f"--time={TRAFFIC_SECONDS}")
        return float(re.findall(r"^tps = ([\d.]+)", report, re.MULTILINE)[0])

    cluster.settings = {}
    cluster.restart(TRACKING)
    table = f"Reading {SHAPES:,} shapes while traffic runs"
    with closing(cluster.connect()) as connection, connection.cursor() as cursor, ThreadPoolExecutor() as pool:
        def beside(query: str) -> tuple[float, list[float]]:
            running, times = pool.submit(traffic), []
            while not running.done():
                start = time.perf_counter()
                cursor.execute(query)
                times.append(time.perf_counter() - start)
            return running.result(), times

        cursor.execute("CREATE EXTENSION rk_fingerprint")
        for number in range(SHAPES):
            cursor.execute(f"SELECT x{number} FROM pgbench_branches b (x{number}){TAGS}")
        for function in ("rk_shapes", "rk_shape_sources"):
            ratios, seconds = [], []
            for _ in range(TRAFFIC_RUNS):
                # A client is quicker beside a busy core than beside an idle one, so the other run has one too.
                beside_work = beside("SELECT count(*) FROM generate_series(1, 100000)")[0]
                beside_reading, times = beside(f"SELECT count(*) FROM {function}()")
                seconds += times
                ratios.append(beside_reading / beside_work)
            yield Figure(table, f"`{function}` | ms a read", "", 1000 * statistics.median(seconds))
            yield Figure(table, f"`{function}` | Share of its calls a second that a client keeps", "",
                         statistics.median(ratios))


def run(cluster: Cluster) -> Iterator[Result]:
    yield from cost(cluster)
    yield from reading(cluster)
