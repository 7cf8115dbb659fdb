"""rk-fingerprint report against pgBadger in CPU time, and its memory on a 2 GB log.

LOG_MB shrinks the logs. MORE_LOGS names further logs to compare on, with colons between them.
"""
import json
import os
import random
import re
import statistics
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from bench.results import Comparison, Figure, Result
from devtools.cluster import Cluster
from devtools.program import build_program
from devtools.sample_log import PREFIX, logged_calls

TABLE = "The program"
LOG_BYTES = int(os.environ.get("LOG_MB") or 100) * 10**6
CALL_BYTES = 420
TIMES_LONGER = 20
MEMORY_LIMIT_MB = 100
COMMANDS = ("SELECT", "INSERT", "UPDATE", "DELETE")


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def usage_of(command: list[str | Path], output: Path, pieces: Iterable[bytes] = ()) -> Usage:
    """Through time(1), because a child of this process would start with this process's peak memory."""
    figures = output.with_suffix(".time")
    before = os.times()
    with output.open("wb") as file, subprocess.Popen(["time", "-f", "%M", "-o", figures, *command],
                                                     stdin=subprocess.PIPE, stdout=file) as process:
        assert process.stdin
        process.stdin.writelines(pieces)
    if process.returncode:
        raise RuntimeError(f"{command[0]} failed")
    after = os.times()
    return Usage(after.children_user + after.children_system - before.children_user - before.children_system,
                 int(figures.read_text()) * 1024 / 1e6)


def our_counts(report: Path) -> dict[str, int]:
    parsed = json.loads(report.read_bytes())
    calls: Counter[str] = Counter()
    for shape in parsed["shapes"]:
        calls[shape["command"]] += shape["calls"]
    return {"Number of queries": parsed["totals"]["calls"]} | {command: calls[command] for command in COMMANDS}


def pgbadger_counts(report: Path) -> dict[str, int]:
    lines = re.findall(rf"^(Number of queries|{'|'.join(COMMANDS)}): ([\d,]+)", report.read_text(), re.MULTILINE)
    return {name: int(count.replace(",", "")) for name, count in lines}


def many_shapes(shapes: int, size: int) -> Iterator[bytes]:
    """The worst case for memory: each shape runs all day, and takes from 0.1 ms to 10 s."""
    generator = random.Random(1)
    ends = [b" ms  statement: SELECT id, total_cents, created_at FROM orders_%d WHERE owner_id = 7 AND status = 'open'"
            b" ORDER BY created_at DESC LIMIT 20\n" % shape for shape in range(shapes)]
    durations = [b"%.3f" % 10 ** generator.uniform(-1, 4) for _ in range(20_000)]
    for minute in range(1440):
        start = b"2026-03-02 %02d:%02d:00.000 UTC [7] app@shop LOG:  duration: " % divmod(minute, 60)
        count = size // 1440 // (len(start) + len(ends[0])) + 1
        yield b"".join([start + ms + end for ms, end in
                        zip(generator.choices(durations, k=count), generator.choices(ends, k=count))])


def on_given_log(program: Path, log: Path, folder: Path) -> Comparison:
    """pgBadger finds the format and the prefix by itself. Small logs take several runs to show on the clock."""
    runs = 20
    ours = sum(usage_of([program, "report", log], folder / "ours").seconds for _ in range(runs)) / runs
    peer = usage_of(["pgbadger", "--quiet", "--jobs", "1", "--pid-dir", folder, "--extension", "text",
                     "--outfile", "-", log], folder / "theirs")
    return Comparison(TABLE, f"{log.name}, {log.stat().st_size / 1e6:.0f} MB, text report", "pgBadger", "CPU s", ours,
                      peer.seconds, 100)


def run(cluster: Cluster) -> Iterator[Result]:
    program = build_program()
    with tempfile.TemporaryDirectory() as folder:
        log, ours, theirs = (Path(folder, name) for name in ("postgresql.log", "ours", "theirs"))
        with log.open("w", encoding="utf-8") as file:
            file.writelines(logged_calls(LOG_BYTES // CALL_BYTES))
        size = log.stat().st_size

        def report(*options: str) -> Usage:
            return usage_of([program, "report", *options, log], ours)

        # Text is pgBadger's cheapest report. It runs once, between our repetitions.
        cases: dict[str, list[str]] = {"text report": [], "HTML report": ["--format", "html"],
                                       "text report, fold orm": ["--fold", "orm"],
                                       "HTML report, fold orm": ["--format", "html", "--fold", "orm"]}
        samples: dict[str, list[Usage]] = {case: [] for case in cases}

        def take_turns(rounds: int) -> None:
            """In turn, so that a slow spell of the host falls on every case."""
            for case in list(cases) * rounds:
                samples[case].append(report(*cases[case]))

        take_turns(3)
        peer = usage_of(["pgbadger", "--quiet", "--jobs", "1", "--format", "stderr", "--prefix", PREFIX,
                         "--pid-dir", folder, "--extension", "text", "--outfile", "-", log], theirs)
        take_turns(2)
        seconds = {}
        for case, options in cases.items():
            seconds[case] = statistics.median(usage.seconds for usage in samples[case])
            yield Comparison(TABLE, f"{size / 1e6:.0f} MB log, {case}", "pgBadger", "CPU s", seconds[case],
                             peer.seconds, None if "--fold" in options else 100)
        yield Figure("The program's cost of folds", "`--fold orm`", "times",
                     seconds["text report, fold orm"] / seconds["text report"], 1.2, "no fold")
        yield Comparison(TABLE, f"{size / 1e6:.0f} MB log, peak memory", "pgBadger", "MB",
                         samples["text report"][0].megabytes, peer.megabytes, None)
        report("--format", "json")
        if our_counts(ours) != pgbadger_counts(theirs):
            raise RuntimeError(f"the counts differ: {our_counts(ours)} and {pgbadger_counts(theirs)}")

        for given in filter(None, os.environ.get("MORE_LOGS", "").split(":")):
            yield on_given_log(program, Path(given), Path(folder))

        long_logs: dict[str, Iterable[bytes]] = {
            "600 shapes": [log.read_bytes()] * TIMES_LONGER,
            "20,000 busy shapes": many_shapes(20_000, size * TIMES_LONGER)}
        for case, pieces in long_logs.items():
            usage = usage_of([program, "report", "--format", "html", "-"], ours, pieces)
            yield Figure("The program's peak memory", f"{size * TIMES_LONGER / 1e9:.1f} GB log of {case}, HTML report",
                         "MB", usage.megabytes, MEMORY_LIMIT_MB)
