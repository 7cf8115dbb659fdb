"""Time and memory of the query functions on awkward shapes: a million pieces against ten times a tenth of that."""
import re
from collections.abc import Iterator
from pathlib import Path

from bench.measure import Comparison, serial_cursor, sql_medians
from devtools.cluster import Cluster

SMALL = 100_000
# A logarithm from sorting and the loss of the caches are within this; anything quadratic would score 0.1.
TARGET = 0.5

# Each gives the text for n pieces.
SHAPES = {
    "nested parentheses": "'SELECT ' || repeat('(', n) || 'b AND a' || repeat(')', n)",
    "nested comments": "'SELECT ' || repeat('/*', n) || repeat('*/', n)",
    "nested subqueries": "repeat('SELECT b x, a FROM t k, (', n) || 'SELECT 1' || repeat(') s', n)",
    "nested lists": "'SELECT ' || repeat('a IN (1, f(2), ', n) || '3' || repeat(')', n)",
    "one long list": "'SELECT a IN (' || repeat('1::int, ', n) || '2)'",
    "distinct rows": "(SELECT 'INSERT INTO t (b, a) VALUES ' || string_agg(format('(1, c%s)', i), ', ')"
                     "   FROM generate_series(1, n) i)",
    "distinct OR operands": "(SELECT 'SELECT ' || string_agg(translate(md5(i::text), '0123456789', 'ghijklmnop'),"
                            "   ' OR ') FROM generate_series(1, n) i)",
    "operator characters": "'SELECT a ' || repeat('+-', n) || repeat('=?', n)",
}
FOLDS = ["digits", "schemas", "aliases", "casts", "order", "repeats", "membership"]
CALLS = {"no fold": "rk_fingerprint(query)", **{fold: f"rk_fingerprint(query, '{{{fold}}}')" for fold in FOLDS},
         "all folds": f"rk_fingerprint(query, '{{{','.join(FOLDS)}}}')", "rk_tables": "rk_tables(query)"}


def peak_megabytes(cluster: Cluster, query: str) -> float:
    """The most that the query adds to the address space of a new backend."""
    connection = cluster.connect("growth")
    cursor = connection.cursor()

    def peak() -> int:
        status = Path(f"/proc/{connection.get_backend_pid()}/status").read_text()
        return int(re.findall(r"VmPeak:\s*(\d+)", status)[0])

    cursor.execute("SELECT rk_rules_version() FROM small")
    before = peak()
    cursor.execute(query)
    added = peak() - before
    connection.close()
    return max(added, 1) / 1024


def run(cluster: Cluster) -> Iterator[Comparison]:
    """For each shape, reports the call whose time scales worst and the one that needs the most memory."""
    cursor = serial_cursor(cluster, "growth")
    for shape, text in SHAPES.items():
        for table, pieces in (("small", SMALL), ("large", 10 * SMALL)):
            cursor.execute(f"""
                DROP TABLE IF EXISTS {table}; CREATE TABLE {table} (query text);
                ALTER TABLE {table} ALTER query SET STORAGE EXTERNAL;
                INSERT INTO {table} SELECT {text} FROM (SELECT {pieces}) size(n)""")
        times, memories = [], []
        for name, call in CALLS.items():
            queries = {table: f"SELECT {call} FROM {table}" for table in ("small", "large")}
            seconds = sql_medians(cursor, queries, repetitions=3)
            case, peer = f"{shape}, {name}", "10 × a tenth"
            times.append(Comparison("Time for a million pieces", case, peer, "ms", seconds["large"] * 1e3,
                                    seconds["small"] * 1e4, TARGET))
            memories.append(Comparison("Memory for a million pieces", case, peer, "MB",
                                       peak_megabytes(cluster, queries["large"]),
                                       peak_megabytes(cluster, queries["small"]) * 10, TARGET))
        yield min(times, key=lambda comparison: comparison.ratio)
        yield max(memories, key=lambda comparison: comparison.ours)
