"""What several logs hold counts once, and equal lines that are not copies all count."""
import csv
import gzip
import io
import itertools
import json
import random
import zipfile

import pytest

from program_runs import SAMPLES, call, entries, failure, message, run


def at(ms):
    return f"10:{ms // 60_000:02}:{ms // 1000 % 60:02}.{ms % 1000:03} UTC"


def saved(folder, *logs):
    paths = [folder / f"{number}.log" for number in range(len(logs))]
    for path, log in zip(paths, logs):
        path.write_text("".join(log))
    return paths


def figures(*arguments, **options):
    done = run("report", "--format", "json", *arguments, **options)
    report = json.loads(done.stdout)
    kept = ("calls", "errors", "total_ms", "max_ms", "lock_waits", "lock_wait_ms", "temp_files", "temp_bytes")
    return {shape["query"]: [round(shape[name] or 0, 3) for name in kept] for shape in report["shapes"]}


def calls(*arguments, **options):
    return sum(shape[0] for shape in figures(*arguments, **options).values())


def traffic(count, step=7):
    return [call(f"SELECT a{n % 5}\n  FROM t WHERE b = {n}", 1 + n % 9, at=at(n * step), pid=70 + n % 3)
            for n in range(count)]


def test_copies(tmp_path):
    log = "".join(traffic(3000)).encode()
    (plain := tmp_path / "a.log").write_bytes(log)
    (tmp_path / "a.log.gz").write_bytes(gzip.compress(log))
    with zipfile.ZipFile(packed := tmp_path / "b.zip", "w") as archive:
        archive.writestr("one", log)
        archive.writestr("two", log.replace(b"\n", b"\r\n"))
    for arguments in [tmp_path], [packed], [plain, plain], [plain, tmp_path], ["-", plain]:
        assert figures(*arguments, input=log) == figures(plain)
    assert (run("entries", tmp_path).stdout, run("entries", tmp_path).stderr) == (run("entries", plain).stdout, "")


def test_downloads_that_overlap_in_any_order(tmp_path):
    log, chance = traffic(4000), random.Random(1)
    [whole] = saved(tmp_path, log)
    right = figures(whole)
    for _ in range(5):
        cuts = [0, *sorted(chance.sample(range(4000), 3)), 4000]
        parts = [log[max(0, start - chance.choice([0, 1, 30, 1500])):end] for start, end in zip(cuts, cuts[1:])]
        parts.append([line for line in log if "a3" in line])
        chance.shuffle(parts)
        assert figures(*saved(tmp_path, *parts)) == right


@pytest.mark.parametrize("shared", [0, 1, 40, 1500, 6000])
def test_a_busy_log_of_whole_seconds_that_is_divided_within_one(shared, tmp_path):
    chance = random.Random(2)
    log = [call(chance.choice(["BEGIN", "END", f"SELECT {n}"]), chance.randrange(8, 30) / 1000,
                at=f"10:00:0{n // 4000} UTC", pid=chance.randrange(70, 74)) for n in range(16_000)]
    paths = saved(tmp_path, log[:10_500], log[10_500 - shared:])
    assert calls(*paths) == calls(*paths[::-1]) == 16_000


EDGES = [
    call("SELECT first", at=at(0)),
    message("duration: 0.500 ms  parse <unnamed>: SELECT $1", at=at(100)),
    message("duration: 0.250 ms  bind <unnamed>: SELECT $1", at=at(101)),
    call("SELECT beside", at=at(102), pid=8),
    message("duration: 5.000 ms  execute <unnamed>: SELECT $1", at=at(106)),
    message("process 9 still waiting for ShareLock on transaction 5 after 1000.100 ms", at=at(1200), pid=9)
    + message("UPDATE t SET a = 1", "STATEMENT", at=at(1200), pid=9),
    message('temporary file: path "base/pgsql_tmp/pgsql_tmp8.0", size 4096', at=at(1300), pid=8)
    + message("SELECT sorted", "STATEMENT", at=at(1300), pid=8),
    call("SELECT sorted", 900, at=at(1301), pid=8),
    message("process 9 acquired ShareLock on transaction 5 after 3000.100 ms", at=at(3200), pid=9)
    + message("UPDATE t SET a = 1", "STATEMENT", at=at(3200), pid=9),
    call("UPDATE t SET a = 1", 3001, at=at(3201), pid=9),
    message('role "eve" does not exist', "FATAL", at=at(3300), pid=10),
    call("SELECT 1 / 0", None, at=at(3400)),
    call("SELECT between", at=at(3401), pid=8),
    failure("SELECT 1 / 0", at=at(3402)),
    call("SELECT last", at=at(3500))]


def test_calls_and_waits_across_every_edge(tmp_path):
    right = figures(*saved(tmp_path, EDGES))
    for end, shared in itertools.product(range(1, len(EDGES)), (0, 1, 2, 4)):
        paths = saved(tmp_path, EDGES[:end], EDGES[max(0, end - shared):])
        for found in figures(*paths), figures(*paths[::-1]):
            # A call that no log holds whole can lack the time of a step.
            if shared < 4:
                found["select $1"][2:4] = right["select $1"][2:4]
            assert found == right, (end, shared)


def test_a_download_that_ends_within_a_call(tmp_path):
    log = "".join(traffic(5)) + call("SELECT late", None, at=at(50)) + message("duration: 9.000 ms", at=at(59))
    right = figures(*saved(tmp_path, log))
    for cut in log.rindex("a4"), log.rindex("\t"), log.rindex("2026"):
        paths = saved(tmp_path, log[:cut], log)
        assert figures(*paths) == figures(*paths[::-1]) == right


def test_one_log_in_several_formats(tmp_path):
    assert calls(SAMPLES / "csvlog.log", SAMPLES / "jsonlog.log", SAMPLES / "bzip2.log") == 5
    rows = [(f"2026-03-01 {at(n * 97)}", 70 + n % 2, f"statement: SELECT {n % 3}") for n in range(2500)]
    text = io.StringIO()
    csv.writer(text).writerows([time, "ann", "shop", pid, "", "69a40e20.47", *[""] * 5, "LOG", "00000", said, *[""] * 9]
                               for time, pid, said in rows)
    paths = saved(tmp_path, text.getvalue(), [f"{time[:19]} UTC LOG:  {said}\n" for time, pid, said in rows])
    assert calls(*paths) == calls(*paths[::-1]) == 2500


def test_logs_without_times(tmp_path):
    one, other = (["LOG:  statement: BEGIN\n", f"LOG:  statement: SELECT {name}\n"] for name in "ab")
    assert calls(*saved(tmp_path, one, one, other)) == 4


SAME = call("SELECT 1", at=at(1000))


@pytest.mark.parametrize("one, other", [
    ([SAME], [SAME.replace("[7]", "[8]")]), ([SAME], [SAME.replace("@shop", "@mill")]),
    ([SAME], [SAME.replace("01.000", "01.500")]),
    ([f"Mar  1 10:00:01 db1 postgres[7]: {SAME}"], [f"Mar  1 10:00:01 db2 postgres[7]: {SAME}"]),
    ([call("SELECT a", at=at(0)), SAME], [call("SELECT bb", at=at(0)), SAME]),
    ([SAME, call("SELECT a", at=at(2000))], [SAME, call("SELECT bb", at=at(2000))]),
    ([call("BEGIN", None, at="10:00:00 UTC"), call("END", None, at="10:00:01 UTC")],
     [call("END", None, at="10:00:01 UTC"), call("BEGIN", None, at="10:00:02 UTC")])])
def test_equal_lines_of_two_servers_or_around_a_rotation(one, other, tmp_path):
    assert len(entries(*saved(tmp_path, one, other))) == len(one + other)


def test_equal_lines_in_one_log(tmp_path):
    assert calls(*saved(tmp_path, [SAME] * 2, [SAME] * 3, [SAME])) == 3


def test_more_than_memory_holds(tmp_path):
    log = [f"{1772359200 + n // 100}.{n % 100:03} [7] LOG:  statement: END\n" for n in range(300_000)]
    assert calls(*saved(tmp_path, log, log[1000:])) == 300_000
