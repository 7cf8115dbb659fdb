"""What the query id costs a server, against pg_stat_statements alone, and what it gives one with many tenants."""
import re
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from bench.measure import Comparison
from devtools import tenants
from devtools.cluster import Cluster, server_folder, throwaway_cluster

ALONE = {"shared_preload_libraries": "pg_stat_statements", "autovacuum": "off", "log_connections": "on"}
ON = {"shared_preload_libraries": "pg_stat_statements, rk_fingerprint", "rk_fingerprint.query_id": "on"}
# For each case, its folds and how much more it may cost.
CASES = {"no fold": ("", 0.01), "orm, schemas": ("orm, schemas", 0.02)}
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


def overhead(cluster: Cluster) -> Iterator[Comparison]:
    """A difference of 1% is lost in the noise of CPU time, so valgrind counts the backend's instructions."""
    cluster.pgbench("--initialize")
    plain_command = cluster.command
    with server_folder() as counts:
        cluster.command = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--vgdb=no", "--log-file=/dev/null",
                           f"--cachegrind-out-file={counts}/%p.out", *plain_command]
        cluster.restart(ALONE)
        alone = instructions_a_call(cluster, counts)
        for case, (folds, allowance) in CASES.items():
            cluster.restart(ON | {"rk_fingerprint.query_id_fold": folds})
            yield Comparison("Cost of the query id in pgbench -S", case, "pg_stat_statements alone",
                             "instructions a call", instructions_a_call(cluster, counts), alone, 1 / (1 + allowance))
        cluster.stop()


def many_tenants() -> Iterator[Comparison]:
    with throwaway_cluster(tenants.SETTINGS) as cluster:
        tenants.create(cluster, TENANTS)
        runs = [[tenants.run(cluster, TENANTS, TENANT_CALLS, setting) for setting in ("on", "off")]
                for _ in range(TENANT_RUNS)]

    def kept(outcome: tenants.Outcome) -> str:
        return f"{outcome.calls_kept:,} calls in {outcome.entries:,} entries, {outcome.evictions:,} evictions"

    on, off = (statistics.median(run[side].calls_a_second for run in runs) for side in (0, 1))
    yield Comparison(f"{TENANT_CALLS:,} calls to {TENANTS:,} tenant schemas",
                     f"on: {on:,.0f} calls a second; {kept(runs[0][0])}",
                     f"off: {off:,.0f} calls a second; {kept(runs[0][1])}", "µs a call", 1e6 / on, 1e6 / off, None)


def run(cluster: Cluster) -> Iterator[Comparison]:
    yield from overhead(cluster)
    yield from many_tenants()
