"""Time and memory of the query functions on awkward shapes: from 100,000 pieces to a million."""
import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from bench.measure import serial_cursor
from bench.results import Figure, Growth, Result
from devtools.cluster import Cluster

TABLE = "From 100,000 pieces to a million"
SMALL = 100_000
# A logarithm from sorting and the loss of the caches are within this; anything quadratic would grow 100 times.
LIMIT = 20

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
    "a batch of statements": "repeat('UPDATE t SET a = ARRAY[1];', n)",
    "operator characters": "'SELECT a ' || repeat('+-', n) || repeat('=?', n)",
}
FOLDS = ["", "order", "repeats", "aliases", "parentheses", "orm", "orm,schemas,generated,columns"]
CALLS = [*(f"rk_fingerprint(query, '{{{folds}}}')" for folds in FOLDS), "rk_tables(query)"]


class Cost(NamedTuple):
    milliseconds: float
    megabytes: float


def cost_in_new_backend(cluster: Cluster, query: str) -> Cost:
    """In an old one, malloc would serve only the small size from pages that it has touched before."""
    connection = cluster.connect("growth")
    cursor = connection.cursor()

    def peak_kilobytes() -> int:
        status = Path(f"/proc/{connection.get_backend_pid()}/status").read_text()
        return int(re.findall(r"VmPeak:\s*(\d+)", status)[0])

    cursor.execute("SELECT rk_rules_version() FROM small")
    before, start = peak_kilobytes(), time.perf_counter()
    cursor.execute(query)
    cost = Cost((time.perf_counter() - start) * 1e3, max(peak_kilobytes() - before, 1) / 1024)
    connection.close()
    return cost


def median_cost(cluster: Cluster, query: str) -> Cost:
    return sorted(cost_in_new_backend(cluster, query) for _ in range(3))[1]


def run(cluster: Cluster) -> Iterator[Result]:
    """For each shape, reports the call whose time grows most, and the one that needs the most memory."""
    cursor = serial_cursor(cluster, "growth")
    for shape, text in SHAPES.items():
        for table, pieces in (("small", SMALL), ("large", 10 * SMALL)):
            cursor.execute(f"""
                DROP TABLE IF EXISTS {table}; CREATE TABLE {table} (query text);
                ALTER TABLE {table} ALTER query SET STORAGE EXTERNAL;
                INSERT INTO {table} SELECT {text} FROM (SELECT {pieces}) size(n)""")
        costs = [[median_cost(cluster, f"SELECT {call} FROM {table}") for table in ("small", "large")]
                 for call in CALLS]
        small, large = max(costs, key=lambda pair: pair[1].milliseconds / pair[0].milliseconds)
        yield Growth(TABLE, f"{shape} | Time grows", "ms", small.milliseconds, large.milliseconds, LIMIT)
        yield Figure(TABLE, f"{shape} | to", "ms", large.milliseconds)
        small, large = max(costs, key=lambda pair: pair[1].megabytes)
        yield Growth(TABLE, f"{shape} | Memory grows", "MB", small.megabytes, large.megabytes, LIMIT)
        yield Figure(TABLE, f"{shape} | up to", "MB", large.megabytes)
