"""Fingerprints beside libpg_query in the core, and beside md5 in SQL.

RK_BENCH_QUERIES names files of the user's own statements, with colons between the names. A statement is a line, or
ends in a zero byte if the file has any.
"""
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from psycopg2.extras import execute_values

from bench.measure import core_medians, serial_cursor, sql_medians
from bench.queries import query_sets
from bench.results import Comparison, Figure, Result
from devtools.cluster import Cluster
from devtools.orms import run_applications

SCANNED_BYTES = 50_000_000
# For each variant of bench/core/fingerprint_bench.cpp, its column and its targets on real and on generated statements.
VARIANTS = {"plain": ("No fold", 25, 30),
            "orm": ("`orm`, first sight", None, None), "repeats": ("`orm`, set repeated", None, None)}
PROCESSORS = {"": "Fingerprints", "/avx2": "Fingerprints held to AVX2"}
MAX_COST_OF_ORM = 1.5
GENERATED = "generated, "


def in_the_core(sets: dict[str, list[str]]) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        for name, queries in sets.items():
            Path(folder, name).write_text("".join(f"{query}\0" for query in queries), encoding="utf-8")
        # Many short timings, since a shared host is busy in bursts.
        results = core_medians("fingerprint_bench", *(str(Path(folder, name)) for name in sets),
                               repetitions=25, seconds=0.015)
    for name in sets:
        peer = results[f"{name}/peer"]
        count, rejected, disagreements = (
            int(peer.counters[key]) for key in ("statements", "rejected", "disagreements"))
        if rejected or disagreements:
            report = f"{name}: libpg_query rejects {rejected} statements, and sees other values in {disagreements}"
            if name.startswith(GENERATED) or count == 0:
                sys.exit(report)
            print(report)
        row = f"{name}, {peer.counters['bytes'] / count:,.0f} bytes"
        for suffix, table in PROCESSORS.items():
            for variant, (column, real_target, generated_target) in VARIANTS.items():
                target = generated_target if name.startswith(GENERATED) else real_target
                if ours := results.get(f"{name}/{variant}{suffix}"):
                    yield Comparison(table, f"{row} | {column}", "libpg_query", "ns a statement",
                                     ours.nanoseconds / count, peer.nanoseconds / count, None if suffix else target)


def in_sql(cluster: Cluster, sets: dict[str, list[str]]) -> Iterator[Result]:
    cursor = serial_cursor(cluster, "fingerprint")
    for name, queries in sets.items():
        copies = max(1, SCANNED_BYTES // sum(map(len, queries)))
        cursor.execute("CREATE TABLE once (query text)")
        execute_values(cursor, "INSERT INTO once VALUES %s", [(query,) for query in queries])
        cursor.execute("CREATE TABLE queries (query text)")
        for _ in range(copies):
            cursor.execute("INSERT INTO queries TABLE once")
        cursor.execute("VACUUM FREEZE queries")
        calls = {"rk_fingerprint": "rk_fingerprint(query)", "md5": "md5(query)",
                 "orm": "rk_fingerprint(query, '{orm}')"}
        seconds = sql_medians(cursor, {key: f"SELECT count({call}) FROM queries" for key, call in calls.items()})
        scale = 1e9 / (copies * len(queries))
        yield Comparison("Fingerprints in SQL", name, "md5(query)", "ns a row",
                         seconds["rk_fingerprint"] * scale, seconds["md5"] * scale, 2)
        yield Figure("The cost of `orm` in SQL, on a set that repeats", name, "times",
                     seconds["orm"] / seconds["rk_fingerprint"],
                     None if name.startswith(GENERATED) else MAX_COST_OF_ORM, "no fold")
        cursor.execute("DROP TABLE once, queries")


def orm_statements(cluster: Cluster) -> list[str]:
    """What the applications of the integration tests send, without what marks their operations."""
    cursor = serial_cursor(cluster, "orms")
    run_applications(cluster, "orms")
    cursor.execute("SELECT query FROM rk_log_entries(%s) WHERE query NOT LIKE 'SET application_name%%'",
                   (cluster.log.read_text(),))
    return [query for [query] in cursor.fetchall()]


def own_statements(path: Path) -> list[str]:
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    statements = [part for part in text.split("\0" if "\0" in text else "\n") if part.strip()]
    if not statements:
        sys.exit(f"{path} holds no statements")
    return statements


def run(cluster: Cluster) -> Iterator[Result]:
    paths = [Path(name) for name in os.environ.get("RK_BENCH_QUERIES", "").split(os.pathsep) if name]
    sets = {"Django, SQLAlchemy and ActiveRecord": orm_statements(cluster),
            **{path.stem: own_statements(path) for path in paths},
            **{GENERATED + name: queries for name, queries in query_sets().items()}}
    yield from in_the_core(sets)
    yield from in_sql(cluster, sets)
