"""What the statistics cost a server that has nothing else preloaded, and what reading them takes."""
import re
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from bench.instructions import Counter, counting
from bench.results import Figure, Result
from devtools.cluster import Cluster
from devtools.orms import run_applications

TRACKING = {"shared_preload_libraries": "rk_fingerprint"}
SERVERS = {"We": TRACKING, "We, with `orm`": TRACKING | {"rk_fingerprint.query_id_fold": "orm"},
           "pg_stat_statements": {"shared_preload_libraries": "pg_stat_statements"}}
LOOKUP = ("\\set aid random(1, 100000)\n\\set trace random(100000, 999999)\n"
          "SELECT abalance FROM pgbench_accounts WHERE aid = :aid")
TAGS = (" /*action='show',controller='accounts',route='%2Faccounts',"
        "traceparent='00-4bf92f3577b34da6a3ce929d0e{}-00f067aa0ba902b7-01'*/;")
# For each case, pgbench's protocol and script, and how many percent more it may cost by default.
CASES = {"Simple": ("simple", LOOKUP + ";", 4), "Prepared": ("prepared", LOOKUP + ";", 7),
         "Simple, four tags, a new `traceparent` each time": ("simple", LOOKUP + TAGS.format(":trace"), 8),
         "Prepared, four tags": ("prepared", LOOKUP + TAGS.format("0e4736"), 9)}
ORM_CASE = "Django, SQLAlchemy and ActiveRecord"
SHAPES = 5000
CLIENTS = 64
TRAFFIC_SECONDS, TRAFFIC_RUNS = 3, 3


def count_orm_traffic(counter: Counter, database: str) -> int:
    """The whole of their sessions, with the first sight of every shape and plan."""
    counter.cluster.create_database(database)
    return counter.of_sessions(lambda: run_applications(counter.cluster, database))


def cost(cluster: Cluster) -> Iterator[Result]:
    with counting(cluster) as counter:
        def count(number: int, settings: dict[str, str]) -> dict[str, float]:
            counter.restart(settings)
            return {case: counter.of_call(f"--protocol={protocol}", script=script)
                    for case, (protocol, script, _) in CASES.items()} | {
                        ORM_CASE: count_orm_traffic(counter, f"shop_{number}")}

        alone = count(0, {})
        others = [count(number, settings) for number, settings in enumerate(SERVERS.values(), 1)]
    for case in alone:
        for server, counts in zip(SERVERS, others):
            yield Figure("Percent more instructions than with nothing preloaded", f"{case} | {server}", "",
                         100 * (counts[case] / alone[case] - 1),
                         CASES[case][2] if server == "We" and case in CASES else None)


def calls_a_second(cluster: Cluster, *options: str) -> float:
    report = cluster.pgbench("--select-only", "--no-vacuum", f"--time={TRAFFIC_SECONDS}", *options)
    return float(re.findall(r"^tps = ([\d.]+)", report, re.MULTILINE)[0])


def throughput(cluster: Cluster) -> Iterator[Result]:
    """The servers take turns, so that each ratio is of runs close in time."""
    def rate(settings: dict[str, str]) -> float:
        cluster.settings = {}
        cluster.restart(settings)
        return calls_a_second(cluster, "--protocol=prepared", f"--client={CLIENTS}")

    servers = ("We", "pg_stat_statements")
    runs = [(rate({}), [rate(SERVERS[server]) for server in servers]) for _ in range(2 * TRAFFIC_RUNS + 1)]
    for place, server in enumerate(servers):
        yield Figure(f"{CLIENTS} clients on one shape",
                     f"{server} | Share of the calls a second with nothing preloaded", "",
                     statistics.median(rates[place] / alone for alone, rates in runs))


def reading(cluster: Cluster) -> Iterator[Result]:
    """One client and one reader, so that each has a core."""
    cluster.settings = {}
    cluster.restart(TRACKING)
    table = f"Reading {SHAPES:,} shapes while traffic runs"
    with closing(cluster.connect()) as connection, connection.cursor() as cursor, ThreadPoolExecutor() as pool:
        def beside(query: str) -> tuple[float, list[float]]:
            running, times = pool.submit(calls_a_second, cluster), []
            while not running.done():
                start = time.perf_counter()
                cursor.execute(query)
                times.append(time.perf_counter() - start)
            return running.result(), times

        cursor.execute("CREATE EXTENSION rk_fingerprint")
        for number in range(SHAPES):
            cursor.execute(f"SELECT x{number} FROM pgbench_branches b (x{number}){TAGS.format('0e4736')}")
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
    yield from throughput(cluster)
    yield from reading(cluster)
