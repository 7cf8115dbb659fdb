"""Fingerprints beside libpg_query in the core, and beside md5 in SQL.

RK_BENCH_QUERIES names a file of the user's own statements, one a line.
"""
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from psycopg2.extras import execute_values

from bench.measure import Comparison, core_medians, serial_cursor, sql_medians
from bench.queries import query_sets
from devtools.cluster import Cluster

OWN_FILE = "your file"
SCANNED_BYTES = 50_000_000
VARIANTS = {"ours": ("Fingerprints", 30), "folds": ("Fingerprints with all folds", 5),
            "avx2": ("Fingerprints held to AVX2", None)}


def in_the_core(sets: dict[str, list[str]]) -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        for name, queries in sets.items():
            Path(folder, name).write_text("".join(f"{query}\0" for query in queries), encoding="utf-8")
        results = core_medians("fingerprint_bench", *(str(Path(folder, name)) for name in sets))
    for name in sets:
        peer = results[f"{name}/peer"]
        count, rejected, disagreements = (
            int(peer.counters[key]) for key in ("statements", "rejected", "disagreements"))
        if rejected or disagreements:
            report = f"{name}: libpg_query rejects {rejected} statements, and sees other values in {disagreements}"
            if name != OWN_FILE or count == 0:
                sys.exit(report)
            print(report)
        for variant, (table, target) in VARIANTS.items():
            if ours := results.get(f"{name}/{variant}"):
                yield Comparison(table, f"{name}, {peer.counters['bytes'] / count:,.0f} bytes", "libpg_query",
                                 "ns a statement", ours.nanoseconds / count, peer.nanoseconds / count, target)


def in_sql(cluster: Cluster, sets: dict[str, list[str]]) -> Iterator[Comparison]:
    cursor = serial_cursor(cluster, "fingerprint")
    for name, queries in sets.items():
        copies = max(1, SCANNED_BYTES // sum(map(len, queries)))
        cursor.execute("CREATE TABLE once (query text)")
        execute_values(cursor, "INSERT INTO once VALUES %s", [(query,) for query in queries])
        cursor.execute("CREATE TABLE queries (query text)")
        for _ in range(copies):
            cursor.execute("INSERT INTO queries TABLE once")
        cursor.execute("VACUUM FREEZE queries")
        seconds = sql_medians(cursor, {function: f"SELECT count({function}(query)) FROM queries"
                                       for function in ("rk_fingerprint", "md5")})
        scale = 1e9 / (copies * len(queries))
        yield Comparison("Fingerprints in SQL", f"{name}, whole scan", "md5(query)", "ns a row",
                         seconds["rk_fingerprint"] * scale, seconds["md5"] * scale, 2)
        cursor.execute("DROP TABLE once, queries")


def run(cluster: Cluster) -> Iterator[Comparison]:
    sets = query_sets()
    if path := os.environ.get("RK_BENCH_QUERIES"):
        text = Path(path).read_text(encoding="utf-8-sig", errors="replace").replace("\0", "")
        sets[OWN_FILE] = [line for line in text.split("\n") if line.strip()]
        if not sets[OWN_FILE]:
            sys.exit(f"{path} holds no statements")
    yield from in_the_core(sets)
    yield from in_sql(cluster, sets)
