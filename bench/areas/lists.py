"""Each kind of matcher in C and in SQL, patterns beside LIKE and Vectorscan, the scores of texts, and code.

All times are the processor's, since some are too short for a clock on a busy machine.
"""
import itertools
import random
import re
import time
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from bench import debian_data
from bench import search_data as data
from bench.areas.search import Cursor, count_where, literal, load, measure
from bench.measure import NANOSECONDS, CoreResult, serial_cursor
from bench.results import Comparison, Figure, Result
from devtools.cluster import Cluster

ROWS = 20_000
LARGE_BYTES = 10_000_000
COUNTS = (10, 1_000_000)
HOSTS = "ARRAY(TABLE hosts)"
MATCHERS = {"word": f"rk_compile({HOSTS}, true, 'word')", "loose": f"rk_compile({HOSTS}, true, 'word, loose')",
            "domain": f"rk_compile({HOSTS}, true, 'domain')",
            "except": f"rk_except(rk_compile({HOSTS}, true, 'word'), ({HOSTS})[(SELECT count(*) / 2 + 1 FROM hosts):])",
            "like": "rk_compile(ARRAY(TABLE patterns), match => 'like')"}


def backend_milliseconds(cursor: Cursor, *queries: str, repetitions: int = 5) -> list[float]:
    def used() -> float:
        time.sleep(0.002)  # The kernel adds a process's time up when it goes to sleep.
        return int(Path(f"/proc/{cursor.connection.get_backend_pid()}/schedstat").read_text().split()[0]) / 1e6

    def once(query: str) -> float:
        before = used()
        cursor.execute(query)
        return used() - before

    rounds = [[once(query) for query in queries] for _ in range(repetitions)]
    return [sorted(samples)[repetitions // 2] for samples in zip(*rounds)]


def core_nanoseconds(result: CoreResult) -> float:
    return float(result.counters["cpu_time"] * NANOSECONDS[result.counters["time_unit"]])


def replace(cursor: Cursor, **tables: list[str]) -> None:
    for table, lines in tables.items():
        cursor.execute(f"DROP TABLE IF EXISTS {table}")
        load(cursor, table, lines)
    # Stored plain, or decompressing would hide the search.
    cursor.execute("ALTER TABLE texts ALTER line SET STORAGE EXTERNAL; UPDATE texts SET line = line || ''")
    cursor.execute("VACUUM FULL texts")


def floating_pattern(r: random.Random) -> str:
    return r.choice([f"%user={data.word(r)} trace=%", f"%/{r.choice(data.RESOURCES)}/{data.word(r)}/% 200 %",
                     f"2025-__-__T% INFO [{data.word(r)}-service]%", f"%SELECT id, {data.word(r)} FROM % LIMIT 20"])


def templates(rows: list[str]) -> list[str]:
    """Each row with its numbers left open."""
    return sorted({re.sub(r"\d+", "%", re.sub(r"[%_\\]", r"\\\g<0>", row)) for row in rows})


def each_kind(cursor: Cursor, rows: list[str]) -> Iterator[Figure]:
    for count in COUNTS:
        hosts = data.distinct(lambda r: f"{data.word(r)}.{r.choice(['test', 'example'])}", count)
        patterns = data.distinct(floating_pattern, count)
        short = data.planted(rows, [f" {host} " for host in hosts]).rows
        large = [(" ".join(short) * 4)[:LARGE_BYTES - 20] + " LIMIT 20"]
        for name, texts in ("short rows", short), ("10 MB", large):
            size = sum(map(len, texts))
            core = measure({"hosts": data.Case(texts, hosts), "patterns": data.Case(texts, patterns)},
                           "(word|loose|domain|except)/hosts|like/patterns", 5, "matcher_bench")
            in_c = [core_nanoseconds(core[f"{kind}/{'patterns' if kind == 'like' else 'hosts'}"]) for kind in MATCHERS]
            replace(cursor, texts=texts, hosts=hosts, patterns=patterns)
            cursor.execute("DROP TABLE IF EXISTS stored; CREATE TABLE stored AS SELECT "
                           + ", ".join(f'{made} AS "{kind}"' for kind, made in MATCHERS.items()))
            in_sql = [1e6 * taken for taken in backend_milliseconds(cursor, *(
                f'SELECT sum(cardinality(rk_match_needles(line, (SELECT "{kind}" FROM stored)))) FROM texts'
                for kind in MATCHERS))]
            for way, times in ("C", in_c), ("SQL", in_sql):
                for kind, taken in zip(MATCHERS, times):
                    limit = 1.5 * times[0] / size if kind in ("loose", "domain") else None
                    yield Figure("Each kind of matcher", f"{way}, {name}, {count:,} needles | `{kind}`", "ns a byte",
                                 taken / size, limit)


def respelling(rows: list[str]) -> Iterator[Figure]:
    hosts = debian_data.host_list(1000, 0)
    texts = {"real log lines": debian_data.log_lines(), "words between tabs": ["\t".join(row.split()) for row in rows],
             "percent-encoded rows": [quote(row, safe="") for row in rows]}
    core = measure({name: data.Case(lines, hosts) for name, lines in texts.items()}, "word|loose|domain", 5,
                   "matcher_bench")
    for name, kind in itertools.product(texts, ("loose", "domain")):
        yield Figure("Rows with much to respell, in C", f"{name} | `{kind}`", "times",
                     core_nanoseconds(core[f"{kind}/{name}"]) / core_nanoseconds(core[f"word/{name}"]), 1.5, "`word`")


def beside_peers(cursor: Cursor, rows: list[str]) -> Iterator[Comparison]:
    logs = [row for row in debian_data.log_lines() if row.isascii()]
    cases = {f"{len(templates(logs)):,} templates of real logs": data.Case(logs * 4, templates(logs)),
             **{f"{count:,} with a leading %": data.Case(rows, data.distinct(floating_pattern, count))
                for count in (1, 10, 1000)},
             "1,000 prefixes": data.Case(rows, data.distinct(lambda r: f"{data.address(r)[:-2]}%", 1000)),
             "10, in 10 MB": data.Case([(" ".join(rows) * 4)[:LARGE_BYTES]], data.distinct(floating_pattern, 10))}
    core = measure(cases, "like/|peer/", program="matcher_bench")
    for name, case in cases.items():
        ours, theirs = core[f"like/{name}"], core[f"peer/{name}"]
        if ours.counters["sum"] != theirs.counters["sum"]:
            raise RuntimeError(f"the answers differ for {name}")
        yield Comparison("Patterns in C", name, "Vectorscan", "ns a row",
                         core_nanoseconds(ours) / len(case.rows), core_nanoseconds(theirs) / len(case.rows), 1)
        yield against_like(cursor, "Patterns in SQL", name, case, 100 if len(case.needles) > 500 else 1)


def against_like(cursor: Cursor, table: str, name: str, case: data.Case, target: float) -> Comparison:
    replace(cursor, texts=case.rows, patterns=case.needles)
    cursor.execute(f"DROP TABLE IF EXISTS stored; CREATE TABLE stored AS SELECT {MATCHERS['like']}")
    like = f"line LIKE ANY ({literal(cursor, case.needles)})"
    ours, theirs = backend_milliseconds(cursor, count_where("texts", "rk_match(line, (TABLE stored))"),
                                        count_where("texts", like), repetitions=3 if target > 1 else 9)
    cursor.execute(count_where("texts", f"rk_match(line, (TABLE stored)) <> ({like})"))
    if cursor.fetchall() != [(0,)]:
        raise RuntimeError(f"the answers differ for {name}")
    rows = len(case.rows)
    return Comparison(table, name, "LIKE ANY", "ns a row", 1e6 * ours / rows, 1e6 * theirs / rows, target)


def awkward_patterns(cursor: Cursor, rows: list[str]) -> Iterator[Comparison]:
    runs = ["a" * 1000] * 2000
    cases = {"a prefix that fails at once": data.Case(rows, ["x%"]), "a lone %": data.Case(rows, ["%"]),
             "one common letter": data.Case(rows, ["%e%"]), "only wildcards": data.Case(rows, ["_" * 100 + "%_"]),
             "many single letters": data.Case(rows, ["%e%t%a%o%i%n%s%e%t%z%"]),
             "near misses in a run": data.Case(runs, ["%" + "a" * 20 + "b" + "a" * 20 + "%"]),
             "near misses with _ in a run": data.Case(runs, ["%" + "a_" * 20 + "b%"]),
             "20 that all match a run": data.Case(runs, [f"%{'a' * size}%" for size in range(3, 23)])}
    for name, case in cases.items():
        yield against_like(cursor, "Awkward patterns", name, case, 1)


def scores_and_code(cursor: Cursor, rows: list[str]) -> Iterator[Figure]:
    code = "".join(path.read_text() for path in sorted(Path("/usr/include/linux").glob("*.h"))
                   if path.read_bytes().isascii())
    for call, source in (("rk_winnow(line)", " ".join(rows)), ("rk_similarity(line, '#' || line)", " ".join(rows)),
                         ("rk_code_tokens(line)", code)):
        text = (source * (LARGE_BYTES // len(source) + 1))[:LARGE_BYTES]
        for name, texts in ("150 bytes", re.findall("(?s).{150}", text)), ("10 MB", [text]):
            replace(cursor, texts=texts)
            [taken] = backend_milliseconds(cursor, f"SELECT count({call}) FROM texts", repetitions=3)
            yield Figure("Scores of texts, and code", f"`{call.split('(')[0]}` | {name}", "ns a byte",
                         1e6 * taken / LARGE_BYTES)


def run(cluster: Cluster) -> Iterator[Result]:
    cursor = serial_cursor(cluster, "lists")
    cursor.execute("SET rk_fingerprint.cache_size = '2GB'")
    rows = data.log_rows(ROWS)
    yield from beside_peers(cursor, rows)
    yield from awkward_patterns(cursor, rows)
    yield from scores_and_code(cursor, rows)
    yield from each_kind(cursor, rows)
    yield from respelling(rows)
