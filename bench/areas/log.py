"""Reads logs of generated traffic, also beside a regular expression in SQL."""
import json
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench.measure import core_medians, serial_cursor, sql_medians
from bench.results import Comparison, Figure, Result
from devtools.cluster import Cluster
from devtools.workload import traffic

STATEMENTS = 100_000
SESSIONS = 50
MAX_MS_PER_MB = 5
TABLE = "Reading logs"

OURS = "SELECT count(*), sum(duration_ms::numeric), sum(length(query)) FROM {log}, rk_log_statements(log)"
REGULAR_EXPRESSION = r"""
SELECT count(*), sum(part[1]::numeric), sum(length(replace(part[2], E'\n\t', E'\n')))
  FROM {log}, regexp_matches(log, 'LOG:  duration: ([0-9.]+) ms  statement: ([^\n]*(?:\n\t[^\n]*)*)', 'g') part"""


def entry(number: int, pid: int, message: str) -> str:
    time = f"10:{number // 60000 % 60:02}:{number // 1000 % 60:02}.{number % 1000:03}"
    return f"2026-03-01 {time} UTC [{pid}] app@shop LOG:  " + message.replace("\n", "\n\t") + "\n"


def make_log(late_durations: bool) -> str:
    """With late durations, a few other sessions write between a statement and its duration."""
    generator = random.Random(1)
    entries: list[tuple[int, str]] = []
    for number, (_, query) in enumerate(traffic(STATEMENTS, 1)):
        pid, end = 41000 + number % SESSIONS, number + generator.randrange(1, 10)
        duration = f"duration: {generator.expovariate(0.5):.3f} ms"
        if late_durations:
            entries += [(number, entry(number, pid, f"statement: {query}")), (end, entry(end, pid, duration))]
        else:
            entries.append((number, entry(number, pid, f"{duration}  statement: {query}")))
    return "".join(text for _, text in sorted(entries))


def wrapped_logs(log: str) -> dict[str, str]:
    lines = log.removesuffix("\n").split("\n")
    time = "2026-03-01T10:00:00.000000001Z"
    return {"Kubernetes": "".join(f"{time} stderr F {line}\n" for line in lines),
            "Docker": "".join(json.dumps({"log": line + "\n", "stream": "stderr", "time": time}) + "\n"
                              for line in lines)}


def run(cluster: Cluster) -> Iterator[Result]:
    cursor = serial_cursor(cluster, "log")
    logs = {"with_durations": make_log(late_durations=False), "late_durations": make_log(late_durations=True)}
    cases = {"with_durations": "durations beside statements", "late_durations": "durations on their own lines"}
    for name, log in logs.items():
        cursor.execute(f"CREATE TABLE {name} (log text); ALTER TABLE {name} ALTER log SET STORAGE EXTERNAL;"
                       f"INSERT INTO {name} VALUES (%s)", (log,))

    answers = []
    for query in [REGULAR_EXPRESSION.format(log="with_durations"), *(OURS.format(log=name) for name in logs)]:
        cursor.execute(query)
        answers.append(cursor.fetchall()[0])
    if len(set(answers)) != 1 or answers[0][0] != STATEMENTS:
        raise RuntimeError(f"the readers disagree: {answers}")

    wrapped = wrapped_logs(logs["with_durations"])
    with tempfile.TemporaryDirectory() as folder:
        for name, log in (logs | wrapped).items():
            Path(folder, name).write_bytes(log.encode())
        core = core_medians("log_bench", *(str(Path(folder, name)) for name in logs | wrapped), repetitions=7)
    if any(result.counters["calls"] != STATEMENTS for result in core.values()):
        raise RuntimeError(f"the stream miscounts: {core}")
    seconds = sql_medians(cursor, {
        name: f"SELECT count(query), sum(duration_ms) FROM {name}, rk_log_entries(log)" for name in logs})
    peer_seconds = sql_medians(cursor, {"ours": OURS.format(log="with_durations"),
                                        "theirs": REGULAR_EXPRESSION.format(log="with_durations")}, repetitions=3)

    megabytes = {name: len(log.encode()) / 1e6 for name, log in (logs | wrapped).items()}
    for name, case in cases.items():
        for where, ms in [("C library", core[name].nanoseconds / 1e6), ("SQL", seconds[name] * 1e3)]:
            yield Figure(TABLE, f"{case} | {where}", "ms/MB", ms / megabytes[name], MAX_MS_PER_MB)
    for name in wrapped:
        yield Figure(TABLE, f"as {name} wraps it | C library", "ms/MB", core[name].nanoseconds / 1e6 / megabytes[name],
                     MAX_MS_PER_MB)
    ours, theirs = (peer_seconds[side] * 1e3 / megabytes["with_durations"] for side in ("ours", "theirs"))
    yield Comparison("Reading logs in SQL", "summing durations and lengths", "regexp_matches", "ms/MB", ours, theirs,
                     None)
