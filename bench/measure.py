"""Takes medians of interleaved repetitions, so that a change in the machine's speed hits both sides alike."""
import json
import statistics
import subprocess
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import psycopg2.extensions

from devtools.build import cmake_build
from devtools.cluster import Cluster

NANOSECONDS = {"ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9}


class CoreResult(NamedTuple):
    nanoseconds: float
    counters: dict[str, Any]


def core_medians(program: str, *arguments: str, repetitions: int = 9, seconds: float = 0.05) -> dict[str, CoreResult]:
    """Builds and runs bench/core/<program>.cpp. Gives each benchmark's median time for one iteration."""
    folder = cmake_build("bench", "RK_BENCHMARKS=ON", target=program)
    report = subprocess.check_output([
        folder / "bench/core" / program, "--benchmark_format=json", f"--benchmark_repetitions={repetitions}",
        f"--benchmark_min_time={seconds}", "--benchmark_enable_random_interleaving=true", *arguments])
    return {row["run_name"]: CoreResult(row["real_time"] * NANOSECONDS[row["time_unit"]], row)
            for row in json.loads(report)["benchmarks"] if row.get("aggregate_name") == "median"}


def serial_cursor(cluster: Cluster, database: str) -> psycopg2.extensions.cursor:
    """In a new database that has the extension, with parallel workers and JIT off."""
    cluster.create_database(database)
    cursor: psycopg2.extensions.cursor = cluster.connect(database).cursor()
    cursor.execute("CREATE EXTENSION rk_fingerprint; SET max_parallel_workers_per_gather = 0; SET jit = off")
    return cursor


def sql_medians(cursor: psycopg2.extensions.cursor, queries: Mapping[str, str],
                repetitions: int = 7) -> dict[str, float]:
    """The median seconds of each query."""
    seconds: dict[str, list[float]] = {name: [] for name in queries}
    for _ in range(repetitions):
        for name, query in queries.items():
            start = time.perf_counter()
            cursor.execute(query)
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(samples) for name, samples in seconds.items()}
