"""Search in the core beside Vectorscan, and in SQL beside LIKE ANY and itself.

RK_BENCH_ROWS may name a file of rows, one a line, which is then searched too.
"""
import io
import statistics
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import psycopg2.extensions

from bench import search_data as data
from bench.measure import Comparison, CoreResult, core_medians, serial_cursor, sql_medians
from devtools.cluster import Cluster

Cursor = psycopg2.extensions.cursor

PEER = "Vectorscan"
COUNTS = (1, 10, 100, 1000, 10_000, 100_000)
AWKWARD_COUNTS = (100, 10_000)
# With few needles the time depends on which they are, so it is the mean over several sets.
SETS_OF_FEW = 6
TABLE_ROWS = 1_000_000
DISTINCT_ROWS = 100_000


def measure(cases: Mapping[str, data.Case], kinds: str, repetitions: int = 7) -> dict[str, CoreResult]:
    """Results by kind/case/side."""
    with tempfile.TemporaryDirectory() as root:
        for name, case in cases.items():
            Path(root, name).mkdir()
            for file, lines in case._asdict().items():
                Path(root, name, file).write_text("".join(line + "\n" for line in lines), encoding="utf-8")
        return core_medians("search_bench", f"--benchmark_filter=^({kinds})/", *(f"{root}/{name}" for name in cases),
                            repetitions=repetitions, seconds=0.01)


def per_row(results: Mapping[str, CoreResult], prefix: str) -> tuple[float, float]:
    """Our nanoseconds and the peer's, over the cases whose names start with the prefix."""
    def mean(side: str) -> float:
        return statistics.fmean(result.nanoseconds / result.counters["rows"] for name, result in results.items()
                                if name.startswith(prefix) and name.endswith(side))

    return mean("/ours"), mean("/peer")


def needles_label(count: int) -> str:
    return "1 needle" if count == 1 else f"{count:,} needles"


def by_count(rows_name: str, rows: list[str]) -> Iterator[Comparison]:
    results = measure({f"{count}-{seed}": data.planted(rows, data.distinct(data.blocked_term, count, seed))
                       for count in COUNTS for seed in range(SETS_OF_FEW if count <= 10 else 1)}, "any|all")
    for kind, table, target in ("any", "Search for any needle", 1.25), ("all", "Search for all matches", 1.0):
        for count in COUNTS:
            yield Comparison(table, f"{rows_name}, {needles_label(count)}", PEER, "ns a row",
                             *per_row(results, f"{kind}/{count}-"), target)


def crowded(rows: list[str]) -> Iterator[Comparison]:
    words = data.RESOURCES + [word for event in data.EVENTS for word in event.split() if len(word) > 3]
    results = measure({"words": data.Case(rows, words)}, "all")
    yield Comparison("Search for all matches", "150-byte rows that all hold needles", PEER, "ns a row",
                     *per_row(results, "all/"), 1.0)


def compiling() -> Iterator[Comparison]:
    counts = [count for count in COUNTS if count >= 1000]
    results = measure({str(count): data.Case([], data.distinct(data.blocked_term, count)) for count in counts},
                      "compile", repetitions=3)
    for count in counts:
        ours, theirs = results[f"compile/{count}/ours"], results[f"compile/{count}/peer"]
        yield Comparison("Compiling needles", needles_label(count), PEER, "ms", ours.nanoseconds / 1e6,
                         theirs.nanoseconds / 1e6, 20)
        yield Comparison("Memory beyond the needles' own", needles_label(count), "the bound", "bytes a needle",
                         ours.counters["our_extra_bytes"], 64, 1)


def awkward(rows: list[str]) -> Iterator[Comparison]:
    cases = {f"{name}, {needles_label(count)}": case
             for count in AWKWARD_COUNTS for name, case in data.awkward_cases(rows, count)}
    results = measure(cases, "any")
    for name in sorted(cases):
        yield Comparison("Search for awkward needles", name, PEER, "ns a row", *per_row(results, f"any/{name}/"), 0.5)


def worst_cases() -> Iterator[Comparison]:
    results = measure({f"{name} {scale}": case for scale in (1, 10) for name, case in data.worst_cases(scale)}, "cold")
    for name, _ in data.worst_cases(1):
        small, large = (results[f"cold/{name} {scale}/ours"].nanoseconds / 1e6 for scale in (1, 10))
        yield Comparison("Search's worst cases, on a megabyte", name, "12 times a tenth of the size", "ms", large,
                         12 * small, 1)


def load(cursor: Cursor, table: str, lines: list[str]) -> None:
    cursor.execute(f"CREATE UNLOGGED TABLE {table} (line text)")
    cursor.copy_expert(f"COPY {table} FROM STDIN (FORMAT csv)",
                       io.StringIO("".join('"' + line.replace('"', '""') + '"\n' for line in lines)))
    cursor.execute(f"VACUUM (FREEZE, ANALYZE) {table}")


def literal(cursor: Cursor, strings: list[str]) -> str:
    cursor.execute("SELECT quote_literal(%s::text[]) || '::text[]'", (strings,))
    return str(cursor.fetchall()[0][0])


def agreeing_milliseconds(cursor: Cursor, *queries: str, repetitions: int = 5) -> list[float]:
    answers = set()
    for query in queries:
        cursor.execute(query)
        answers.add(tuple(cursor.fetchall()))
    if len(answers) != 1:
        raise RuntimeError(f"the answers differ: {answers}")
    return milliseconds(cursor, *queries, repetitions=repetitions)


def milliseconds(cursor: Cursor, *queries: str, repetitions: int = 5) -> list[float]:
    medians = sql_medians(cursor, {str(number): query for number, query in enumerate(queries)}, repetitions)
    return [seconds * 1000 for seconds in medians.values()]


def count_where(table: str, condition: str) -> str:
    return f"SELECT count(*) FROM {table} WHERE {condition}"


def beside_like(cursor: Cursor, name: str, table: str, rows: list[str]) -> Iterator[Comparison]:
    case = data.planted(rows[:10_000], data.distinct(data.blocked_term, 1000))
    load(cursor, table, case.rows)
    ours, theirs = agreeing_milliseconds(
        cursor, count_where(table, f"rk_contains_any(line, {literal(cursor, case.needles)})"),
        count_where(table, f"line LIKE ANY ({literal(cursor, [f'%{needle}%' for needle in case.needles])})"),
        repetitions=3)
    yield Comparison("Search in SQL", f"{name}, 1,000 needles", "LIKE ANY", "ms", ours, theirs, 500)


def by_array_size(cursor: Cursor) -> Iterator[Comparison]:
    queries: dict[str, list[str]] = {"a constant": [], "a parameter of a generic plan": [], "ARRAY(SELECT ...)": []}
    cursor.execute("SET plan_cache_mode = force_generic_plan")
    cursor.execute("PREPARE bound(text[]) AS " + count_where("logs", "rk_contains_any(line, $1)"))
    for count in (100_000, 100):
        needles = data.distinct(data.blocked_term, count)
        load(cursor, f"needles_{count}", needles)
        constant, parameter, sub_select = queries.values()
        constant.append(count_where("logs", f"rk_contains_any(line, {literal(cursor, needles)})"))
        parameter.append(f"EXECUTE bound({literal(cursor, needles)})")
        sub_select.append(count_where("logs", f"rk_contains_any(line, ARRAY(SELECT line FROM needles_{count}))"))
    for form, pair in queries.items():
        many, few = milliseconds(cursor, *pair)
        yield Comparison("Search in SQL", f"a million rows, 100,000 needles as {form}", "3 times 100 needles", "ms",
                         many, 3 * few, 1)


def ignoring_case(cursor: Cursor) -> Iterator[Comparison]:
    for table, rows_name in ("logs", "150-byte rows"), ("long_logs", "2 KB rows"):
        for count in (1, 1000):
            needles = literal(cursor, data.distinct(data.blocked_term, count))
            loose, exact = milliseconds(cursor, *(count_where(table, f"rk_contains_any(line, {needles}, {flag})")
                                                  for flag in ("true", "false")))
            yield Comparison("Search in SQL", f"{rows_name}, {needles_label(count)}, ignoring case",
                             "1.5 times the exact search", "ms", loose, 1.5 * exact, 1)


def through_index(cursor: Cursor, tokens: list[str], addresses: list[str]) -> Iterator[Comparison]:
    """The addresses are rare too, but each of their trigrams is common, so no trigram index finds them quickly."""
    cursor.execute("SET maintenance_work_mem = '1GB'; CREATE INDEX ON logs USING gin (line gin_trgm_ops)")
    for name, needles, flag, target in (("5 rare needles", tokens, "false", 20),
                                        ("5 rare needles, ignoring case", tokens, "true", 20),
                                        ("5 IP addresses", addresses, "false", None)):
        query = count_where("logs", f"rk_contains_any(line, {literal(cursor, needles)}, {flag})")
        indexed, scanned = agreeing_milliseconds(cursor, f"RESET enable_bitmapscan; {query}",
                                                 f"SET enable_bitmapscan = off; {query}")
        yield Comparison("Search in SQL", f"a million rows, {name}, by a trigram index", "our scan", "ms", indexed,
                         scanned, target)


def load_logs(cursor: Cursor, rare: list[str]) -> None:
    load(cursor, "distinct_logs", data.log_rows(DISTINCT_ROWS))
    load(cursor, "logs", [f"{row} {needle}" for row in data.log_rows(10) for needle in rare])
    cursor.execute("INSERT INTO logs SELECT line FROM generate_series(1, %s), distinct_logs",
                   (TABLE_ROWS // DISTINCT_ROWS,))
    # Stored plain, or decompressing would hide the search.
    cursor.execute("""CREATE UNLOGGED TABLE long_logs (line text); ALTER TABLE long_logs ALTER line SET STORAGE PLAIN;
                      INSERT INTO long_logs SELECT string_agg(line, ' ')
                      FROM (SELECT line, row_number() OVER () / 14 AS row FROM logs) numbered GROUP BY row""")
    cursor.execute("VACUUM (FREEZE, ANALYZE) logs, long_logs")


def in_sql(cluster: Cluster, rows: list[str], own_rows: list[str]) -> Iterator[Comparison]:
    cursor = serial_cursor(cluster, "search")
    cursor.execute("CREATE EXTENSION pg_trgm")
    yield from beside_like(cursor, "10,000 rows", "sample", rows)
    if own_rows:
        yield from beside_like(cursor, "your first 10,000 rows", "own_sample", own_rows)
    terms = data.distinct(data.blocked_term, 100, seed=7)
    tokens, addresses = ([term for term in terms if ("." in term) == dotted][:5] for dotted in (False, True))
    load_logs(cursor, tokens + addresses)
    yield from by_array_size(cursor)
    yield from ignoring_case(cursor)
    yield from through_index(cursor, tokens, addresses)


def run(cluster: Cluster) -> Iterator[Comparison]:
    own_rows = data.users_rows()
    rows = data.log_rows(20_000)
    yield from by_count("150-byte rows", rows)
    yield from by_count("2 KB rows", data.log_rows(1500, lines_per_row=14))
    if own_rows:
        yield from by_count("your rows", own_rows)
    yield from crowded(rows)
    yield from awkward(rows)
    yield from compiling()
    yield from worst_cases()
    yield from in_sql(cluster, rows, own_rows)
