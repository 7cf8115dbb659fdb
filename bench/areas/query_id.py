"""What the query id costs a server, against pg_stat_statements alone, and what it gives one with many tenants."""
import re
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from bench.results import Figure, Result
from devtools import tenants
from devtools.cluster import Cluster, server_folder, throwaway_cluster

ALONE = {"shared_preload_libraries": "pg_stat_statements", "autovacuum": "off", "log_connections": "on"}
ON = {"shared_preload_libraries": "pg_stat_statements, rk_fingerprint", "rk_fingerprint.query_id": "on"}
# For each case, its folds and how many percent more it may cost.
CASES = {"no fold": ("", 1), "orm, schemas": ("orm, schemas", 2)}
FEW_CALLS, MANY_CALLS = 500, 2500
TENANTS, TENANT_CALLS, TENANT_RUNS = 3000, 180_000, 3
EXIT_SECONDS = 30


def instructions_of_backend(cluster: Cluster, counts: Path, calls: int) -> int:
    """pgbench's last connection does the work. Its backend writes the count when it ends."""
    cluster.pgbench("--select-only", "--no-vacuum", "--random-seed=1", f"--transactions={calls}")
    pid = re.findall(r"\[(\d+)\] LOG: +connection authorized: .*=pgbench", cluster.log.read_text())[-1]
    file = counts / f"{pid}.out"
    deadline = time.monotonic() + EXIT_SECONDS
    while time.monotonic() < deadline:
        if file.exists() and (summary := re.search(rb"^summary: (\d+)\n", file.read_bytes(), re.MULTILINE)):
            return int(summary[1])
        time.sleep(0.1)
    raise RuntimeError("valgrind wrote no count of instructions")


def instructions_a_call(cluster: Cluster, counts: Path) -> float:
    """The difference of two runs leaves out the start of the backend. A run before them fills the caches."""
    _, few, many = (instructions_of_backend(cluster, counts, calls) for calls in (MANY_CALLS, FEW_CALLS, MANY_CALLS))
    return (many - few) / (MANY_CALLS - FEW_CALLS)


def overhead(cluster: Cluster) -> Iterator[Result]:
    """A difference of 1% is lost in the noise of CPU time, so valgrind counts the backend's instructions."""
    cluster.pgbench("--initialize")
    plain_command = cluster.command
    with server_folder() as counts:
        cluster.command = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--vgdb=no", "--log-file=/dev/null",
                           f"--cachegrind-out-file={counts}/%p.out", *plain_command]
        cluster.restart(ALONE)
        alone = instructions_a_call(cluster, counts)
        for case, (folds, percent) in CASES.items():
            cluster.restart(ON | {"rk_fingerprint.query_id_fold": folds})
            yield Figure("Cost of the query id in pgbench -S", case, "% more instructions than",
                         100 * (instructions_a_call(cluster, counts) / alone - 1), percent, "pg_stat_statements alone")
        cluster.stop()


def many_tenants() -> Iterator[Result]:
    with throwaway_cluster(tenants.SETTINGS) as cluster:
        tenants.create(cluster, TENANTS)
        runs = [[tenants.run(cluster, TENANTS, TENANT_CALLS, setting) for setting in ("on", "off")]
                for _ in range(TENANT_RUNS)]

    for side, setting in enumerate(("on", "off")):
        for column, attribute in (("Calls kept", "calls_kept"), ("Entries", "entries"), ("Evictions", "evictions"),
                                  ("Calls a second", "calls_a_second")):
            yield Figure(f"{TENANT_CALLS:,} calls to {TENANTS:,} tenant schemas", f"query id {setting} | {column}", "",
                         statistics.median(getattr(run[side], attribute) for run in runs))


def run(cluster: Cluster) -> Iterator[Result]:
    yield from overhead(cluster)
    yield from many_tenants()
