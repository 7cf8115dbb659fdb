"""What the query id costs a server, against pg_stat_statements alone, and what it gives one with many tenants."""
import statistics
from collections.abc import Iterator

from bench.instructions import counting
from bench.results import Figure, Result
from devtools import tenants
from devtools.cluster import Cluster, throwaway_cluster

ALONE = {"shared_preload_libraries": "pg_stat_statements"}
ON = {"shared_preload_libraries": "pg_stat_statements, rk_fingerprint", "rk_fingerprint.query_id": "on",
      "rk_fingerprint.track_shapes": "off"}
# For each case, its folds and how many percent more it may cost.
CASES = {"no fold": ("", 1), "orm, schemas": ("orm, schemas", 2)}
TENANTS, TENANT_CALLS, TENANT_RUNS = 3000, 180_000, 3


def overhead(cluster: Cluster) -> Iterator[Result]:
    with counting(cluster) as counter:
        counter.restart(ALONE)
        alone = counter.of_call("--select-only")
        for case, (folds, percent) in CASES.items():
            counter.restart(ON | {"rk_fingerprint.query_id_fold": folds})
            yield Figure("Cost of the query id in pgbench -S", case, "% more instructions than",
                         100 * (counter.of_call("--select-only") / alone - 1), percent, "pg_stat_statements alone")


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
