"""Search in the core beside Vectorscan, and in SQL beside LIKE ANY.

RK_BENCH_ROWS may name a file of rows, one a line, which is then searched too.
"""
import io
import itertools
import statistics
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import psycopg2.extensions

from bench import debian_data
from bench import search_data as data
from bench.measure import CoreResult, core_medians, serial_cursor, sql_medians
from bench.results import Comparison, Figure, Growth, Result
from devtools.cluster import Cluster

Cursor = psycopg2.extensions.cursor
Results = Mapping[str, CoreResult]

PEER = "Vectorscan"
COSTS_IN_SQL = "Costs in SQL, on a million generated log lines"
# With few needles the time depends on which they are, so it is the mean over several lists.
LISTS_BY_COUNT = {1: 4, 10: 4, 100: 2, 1000: 1, 10_000: 1, 100_000: 1}
TWO_COUNTS = (100, 10_000)
TABLE_ROWS = 1_000_000
DISTINCT_ROWS = 100_000


def measure(cases: Mapping[str, data.Case], wanted: str, repetitions: int = 7,
            program: str = "search_bench") -> Results:
    """Results by kind/case/side, of those whose names start with a match for `wanted`."""
    with tempfile.TemporaryDirectory() as root:
        for name, case in cases.items():
            Path(root, name).mkdir()
            for file, lines in case._asdict().items():
                Path(root, name, file).write_text("".join(line + "\0" for line in lines), encoding="utf-8")
        return core_medians(program, f"--benchmark_filter=^({wanted})", *(f"{root}/{name}" for name in cases),
                            repetitions=repetitions, seconds=0.005)


def per_row(results: Results, prefix: str, table: str, case: str, side: str, target: float) -> Iterator[Comparison]:
    """The mean over the cases with this prefix. Nothing for the side "avx2" where the processor has no more."""
    ours, theirs = ([result.nanoseconds / result.counters["rows"] for name, result in results.items()
                     if name.startswith(prefix) and name.endswith(f"/{end}")] for end in (side, "peer"))
    if ours:
        yield Comparison(table, case, PEER, "ns a row", statistics.fmean(ours), statistics.fmean(theirs), target)


def on_both_sides(results: Results, prefix: str, table: str, case: str, target: float) -> Iterator[Comparison]:
    yield from per_row(results, prefix, table, case, "ours", target)
    yield from per_row(results, prefix, table, f"{case}, AVX2", "avx2", target)


def real_lists(row_sets: Mapping[str, list[str]]) -> Iterator[Comparison]:
    for list_name, make in debian_data.LISTS.items():
        lists = {f"{count}-{seed}": make(count, seed) for count, few in LISTS_BY_COUNT.items() for seed in range(few)}
        results = measure({f"{rows_name}-{name}": data.Case(rows, needles)
                           for rows_name, rows in row_sets.items() for name, needles in lists.items()},
                          "|".join(["any/", *(f"all/logs-{count}-" for count in TWO_COUNTS)]))
        for rows_name in row_sets:
            for count in LISTS_BY_COUNT:
                prefix, case = f"any/{rows_name}-{count}-", f"{list_name} in {rows_name} | {count:,}"
                yield from per_row(results, prefix, "Search for any of a list, by its size", case, "ours", 1.25)
                yield from per_row(results, prefix, "The same search held to AVX2", case, "avx2", 1)
        for count in TWO_COUNTS:
            yield from on_both_sides(results, f"all/logs-{count}-", "Search for all matches",
                                     f"{list_name} in logs | {count:,}", 1)


def awkward() -> Iterator[Comparison]:
    rows = data.log_rows(5000)
    cases = {f"{name} | {count:,}": case for count in TWO_COUNTS for name, case in data.awkward_cases(rows, count)}
    results = measure(cases, "any/")
    for name in cases:
        yield from on_both_sides(results, f"any/{name}/", "Search for awkward lists in generated rows", name, 0.5)


def shared_parts(row_sets: Mapping[str, list[str]]) -> Iterator[Comparison]:
    """Many log lines have `user`, and few rows the other parts."""
    forms = {"user1 to user10000": "user{}", "acct_1 to acct_10000": "acct_{}",
             "10,000 hosts of one domain": "h{}.shop.example"}
    cases = {f"{name} | in {rows_name}": data.Case(rows, [form.format(number + 1) for number in range(10_000)])
             for name, form in forms.items() for rows_name, rows in row_sets.items()}
    results = measure(cases, "any/")
    for name in cases:
        yield from on_both_sides(results, f"any/{name}/", "Search for lists with a shared part", name, 1)


def compiling() -> Iterator[Result]:
    counts = (1000, 100_000)
    results = measure({str(count): data.Case([], debian_data.word_list(6, count, 0)) for count in counts},
                      "compile/", repetitions=3)
    for count in counts:
        ours, theirs = results[f"compile/{count}/ours"], results[f"compile/{count}/peer"]
        yield Comparison("Compiling a list", f"time | {count:,} words", PEER, "ms", ours.nanoseconds / 1e6,
                         theirs.nanoseconds / 1e6, 20)
        yield Figure("Memory of a list, beyond its own bytes", f"for each word | {count:,} words", "bytes",
                     ours.counters["our_extra_bytes"], 64)


def worst_cases() -> Iterator[Growth]:
    results = measure({f"{name} {scale}": case for scale in (1, 10) for name, case in data.worst_cases(scale)}, "cold/")
    for name, _ in data.worst_cases(1):
        small, large = (results[f"cold/{name} {scale}/ours"].nanoseconds / 1e6 for scale in (1, 10))
        yield Growth("Search's worst cases, from 100 KB to 1 MB", name, "ms", small, large, 12)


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


def beside_like(cursor: Cursor, name: str, rows: list[str]) -> Iterator[Comparison]:
    """No host name holds a wildcard of LIKE."""
    needles = debian_data.host_list(1000, 0)
    load(cursor, "sample", list(itertools.islice(itertools.cycle(rows), 10_000)))
    ours, theirs = agreeing_milliseconds(
        cursor, count_where("sample", f"rk_contains_any(line, {literal(cursor, needles)})"),
        count_where("sample", f"line LIKE ANY ({literal(cursor, [f'%{needle}%' for needle in needles])})"),
        repetitions=3)
    cursor.execute("DROP TABLE sample")
    yield Comparison("Search in SQL", f"1,000 host names in 10,000 rows | {name}", "LIKE ANY", "ms", ours, theirs, 500)


def by_array_size(cursor: Cursor) -> Iterator[Figure]:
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
        yield Figure(COSTS_IN_SQL, f"100,000 strings as {form}", "times", many / few, 3, "the time for 100")


def ignoring_case(cursor: Cursor) -> Iterator[Figure]:
    for table, rows_name in ("logs", "150-byte rows"), ("long_logs", "2 KB rows"):
        factors = []
        for count in (1, 1000):
            needles = literal(cursor, data.distinct(data.blocked_term, count))
            loose, exact = milliseconds(cursor, *(count_where(table, f"rk_contains_any(line, {needles}, {flag})")
                                                  for flag in ("true", "false")))
            factors.append(loose / exact)
        yield Figure(COSTS_IN_SQL, f"ignoring case in {rows_name}, the worse of 1 and 1,000 strings", "times",
                     max(factors), 1.5, "the exact search")


def through_index(cursor: Cursor, tokens: list[str], addresses: list[str]) -> Iterator[Figure]:
    """The addresses are rare too, but each of their trigrams is common, so no trigram index finds them quickly."""
    cursor.execute("SET maintenance_work_mem = '1GB'; CREATE INDEX ON logs USING gin (line gin_trgm_ops)")
    for name, needles, flag, limit in (("5 rare strings", tokens, "false", 0.05),
                                       ("5 rare strings, ignoring case", tokens, "true", 0.05),
                                       ("5 IP addresses", addresses, "false", None)):
        query = count_where("logs", f"rk_contains_any(line, {literal(cursor, needles)}, {flag})")
        indexed, scanned = agreeing_milliseconds(cursor, f"RESET enable_bitmapscan; {query}",
                                                 f"SET enable_bitmapscan = off; {query}")
        yield Figure(COSTS_IN_SQL, f"{name}, by a trigram index", "times", indexed / scanned, limit, "the scan")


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


def in_sql(cluster: Cluster, row_sets: Mapping[str, list[str]]) -> Iterator[Result]:
    cursor = serial_cursor(cluster, "search")
    cursor.execute("CREATE EXTENSION pg_trgm")
    for name, rows in row_sets.items():
        yield from beside_like(cursor, name, rows)
    terms = data.distinct(data.blocked_term, 100, seed=7)
    tokens, addresses = ([term for term in terms if ("." in term) == dotted][:5] for dotted in (False, True))
    load_logs(cursor, tokens + addresses)
    yield from by_array_size(cursor)
    yield from ignoring_case(cursor)
    yield from through_index(cursor, tokens, addresses)


def run(cluster: Cluster) -> Iterator[Result]:
    row_sets = {"logs": debian_data.log_lines(), "SQL": debian_data.sql_statements()}
    if own_rows := data.users_rows():
        row_sets["your rows"] = own_rows
    yield from real_lists(row_sets)
    yield from awkward()
    yield from shared_parts(row_sets)
    yield from compiling()
    yield from worst_cases()
    yield from in_sql(cluster, row_sets)
