"""rk-fingerprint on files as people have them: packed, encoded, damaged, and in folders."""
import bz2
import gzip
import io
import json
import lzma
import os
import pty
import subprocess
import tarfile
import time
import zipfile
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from devtools.program import build_program
from program_runs import SAMPLES, call, entries, json_lines, message, run

QUERIES = ["SELECT nom\n  FROM cafés", "DELETE FROM t\n WHERE id = 2"]
TEXT = "".join(map(call, QUERIES))
LOG = TEXT.encode()


def piped(*command):
    return lambda data: subprocess.check_output(command, input=data)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def tarred(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zstd": piped("zstd"),
               "lz4": piped("lz4")}
SAVED_AS = COMPRESSORS | {
    "zip": lambda log: zipped({"é.log": log}),
    "tar": lambda log: tarred({"a": log}),
    "gzip in zip in tar.xz": lambda log: lzma.compress(tarred({"a": zipped({"b": gzip.compress(log)})})),
    "padded gzip": lambda log: gzip.compress(log) + bytes(300),
    "CRLF": lambda log: log.replace(b"\n", b"\r\n"),
    "CR": lambda log: log.replace(b"\n", b"\r"),
    "zero bytes": lambda log: bytes(200_000) + log,
    "gzipped UTF-16": lambda log: gzip.compress(log.decode().encode("utf-16")),
    **{f"{name} with a mark": lambda log, name=name: ("\ufeff" + log.decode()).encode(name)
       for name in ("utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be")},
    **{name: lambda log, name=name: log.decode().encode(name) for name in ("utf-16le", "utf-16be")},
    **{f"two {name} streams": lambda log, pack=pack: pack(log[:70]) + pack(log[70:])
       for name, pack in COMPRESSORS.items()},
}


def queries(done):
    return [entry["query"] for entry in json_lines(done.stdout)]


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.log")), ids=lambda path: path.stem)
def test_samples(sample):
    def essence(rows):
        return [(row["phase"], row["duration_ms"], row["query"].split()) for row in rows]

    options = ["--encoding", "LATIN1"] if sample.stem == "latin1" else []
    assert essence(entries(*options, sample)) == essence(json.loads(sample.with_suffix(".expected.json").read_bytes()))


@pytest.mark.parametrize("name", SAVED_AS)
def test_however_it_was_saved(name, tmp_path):
    (tmp_path / "log").write_bytes(data := SAVED_AS[name](LOG))
    for done in run("entries", tmp_path / "log"), run("entries", "-", input=data):
        assert (queries(done), done.stderr) == (QUERIES, "")


@pytest.mark.parametrize("name", ["gzip", "zstd", "zip", "utf-16le", "CRLF"])
def test_many_pieces(name):
    assert queries(run("entries", "-", input=SAVED_AS[name](LOG * 3000))) == QUERIES * 3000


@pytest.mark.parametrize("name", COMPRESSORS)
def test_every_cut_fails(name):
    data = COMPRESSORS[name](LOG)
    for size in [*range(6, len(data), 7), *range(len(data) - 9, len(data))]:
        assert "cut short" in run("entries", "-", input=data[:size], status=1).stderr, size


def test_a_cut_file_gives_what_is_left():
    done = run("report", "--format", "json", "-", input=gzip.compress(LOG)[:-8], status=1)
    report = json.loads(done.stdout)
    assert report["totals"]["calls"] == 2 and "cut short" in report["read_errors"][0]
    assert "could not be read" in report["notes"][0]


@pytest.mark.parametrize("data, cause", [
    (gzip.compress(LOG)[:-8] + bytes(8), "incorrect data check"),
    (gzip.compress(tarred({"a": LOG}) + bytes(1 << 20))[:-8] + bytes(8), "incorrect data check"),
    (gzip.compress(LOG) + LOG, "damaged gzip"),
    (zipped({"a": LOG})[:80], "cut short"),
    (tarred({"a": LOG})[:600], "cut short"),
    (TEXT.encode("utf-16")[:-1], "cut short"),
    ((SAMPLES / "jsonlog.log").read_bytes()[:-30], "cut short"),
    (b"", "holds no statement: it is empty"),
    (b"a shopping list\n", "no server log of a known kind"),
    (message("checkpoint starting: time").encode(), "log_min_duration_statement = 0"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_file_is_named_and_the_others_are_read(data, cause, tmp_path):
    (tmp_path / "bad").write_bytes(data)
    (tmp_path / "good").write_text(call("SELECT good"))
    errors = run("report", tmp_path / "bad", status=1).stderr
    assert f"error: {tmp_path / 'bad'}" in errors and cause in errors
    assert queries(run("entries", tmp_path / "bad", tmp_path / "good", status=1))[-1] == "SELECT good"


def test_endless_packing():
    data = LOG
    for _ in range(9):
        data = gzip.compress(data)
    assert "packed more than 8 times" in run("entries", "-", input=data, status=1).stderr


@pytest.mark.parametrize("encoding, codec, name", [
    ("LATIN1", "latin1", "café"), ("latin9", "iso8859-15", "œuf"), ("LATIN5", "iso8859-9", "ığ"),
    ("WIN1251", "cp1251", "счёт"), ("windows-1252", "cp1252", "œuf"), ("KOI8R", "koi8-r", "счёт"),
    ("ISO_8859_7", "iso8859-7", "λ"), ("EUC_JP", "euc-jp", "表"), ("SJIS", "cp932", "表"), ("EUC_KR", "euc-kr", "표"),
    ("GBK", "gbk", "表"), ("BIG5", "big5", "功"), ("UTF-8", "utf-8", "表"), ("LATIN1", "utf-8-sig", "表")])
def test_encodings(encoding, codec, name):
    query = f"SELECT '\\~' FROM {name}"
    assert queries(run("entries", "--encoding", encoding, "-", input=call(query).encode(codec))) == [query]


def test_a_wrong_encoding_is_said_and_merges_nothing():
    done = run("entries", SAMPLES / "latin1.log")
    assert "line 2 is the first that is not UTF-8" in done.stderr and "--encoding" in done.stderr
    assert len({entry["fingerprint"] for entry in json_lines(done.stdout)}) == 3
    assert "the first in line 2" in run("entries", "--encoding", "EUC_JP", "-",
                                        input=call("SELECT\n'ÿ'").encode("latin1")).stderr


def test_characters_that_span_pieces(tmp_path):
    log = call(f"SELECT '{'東🙂' * 50}'").encode() * 3000
    (path := tmp_path / "log").write_bytes(log)
    assert run("report", path).stderr == ""
    path.write_bytes(log + message("durée : 1.000 ms").encode("latin1"))
    assert "line 3001 is the first that is not UTF-8" in run("report", path).stderr


def test_folders(tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old/logs.zip").write_bytes(zipped({"b.gz": gzip.compress(call("SELECT b").encode())}))
    (tmp_path / "a.log").write_text(call("SELECT a"))
    (tmp_path / "current").symlink_to("a.log")
    (tmp_path / "loop").symlink_to(".")
    (tmp_path / "quiet.log").touch()
    os.mkfifo(tmp_path / "pipe")
    done = run("entries", "--with-file", tmp_path)
    assert [(entry["query"], entry["file"]) for entry in json_lines(done.stdout)] == [
        ("SELECT a", f"{tmp_path}/a.log"), ("SELECT b", f"{tmp_path}/old/logs.zip/b.gz")]
    assert done.stderr == f"rk-fingerprint: warning: {tmp_path}/quiet.log: holds no statement: it is empty\n"
    (tmp_path / "none").mkdir()
    assert "holds no statement" in run("report", tmp_path / "none", status=1).stderr


def test_the_output_never_replaces_a_log(tmp_path):
    (logs := tmp_path / "logs/old").mkdir(parents=True)
    (logs / "a.csv").write_bytes(LOG)
    (logs / "just_rotated.log").touch()
    (tmp_path / "elsewhere.gz").write_bytes(packed := gzip.compress(LOG))
    (tmp_path / "soft").symlink_to(logs / "a.csv")
    os.link(logs / "a.csv", tmp_path / "hard")
    for output in "logs/old/a.csv", "logs/old/just_rotated.log", "soft", "hard", "elsewhere.gz":
        for command in "report", "entries":
            assert "would overwrite" in run(command, "-o", tmp_path / output, tmp_path / "logs", status=2).stderr
    assert [path.read_bytes() for path in (logs / "a.csv", tmp_path / "elsewhere.gz")] == [LOG, packed]


def test_reports_among_the_logs(tmp_path):
    (tmp_path / "a.log").write_bytes(LOG)
    outputs = [("report", "r.html"), ("report", "r.json"), ("report", "r.csv"), ("report", "r.txt"),
               ("entries", "e.json"), ("entries", "e.csv")]
    for command, name in outputs * 2:
        assert run(command, "-o", tmp_path / name, tmp_path).stderr == ""
    baseline = ["--baseline", tmp_path / "r.json", "-o", tmp_path / "r.json"]
    assert "overwrite the baseline" in run("report", *baseline, "--format", "html", tmp_path, status=2).stderr
    assert run("report", *baseline, tmp_path).stderr == ""
    assert json.loads((tmp_path / "r.json").read_text())["totals"]["calls"] == 2


@pytest.mark.parametrize("zone, needs_name", [("America/Los_Angeles", False), ("Asia/Kolkata", True),
                                              ("Asia/Shanghai", True)])
def test_the_last_hour_in_another_zone(zone, needs_name, monkeypatch):
    monkeypatch.setenv("TZ", "UTC")
    log = "".join(f"{datetime.now(ZoneInfo(zone)) - timedelta(minutes=ago):%F %T %Z} LOG:  statement: m{ago}\n"
                  for ago in (300, 70, 5))
    assert queries(run("entries", "--since", "1h", "--zone", zone, "-", input=log)) == ["m5"]
    assert len(entries("--since", "2020-01-01", "-", input=log)) == 3
    if needs_name:
        assert "--zone" in run("entries", "--since", "1h", "-", input=log, status=2).stderr
    else:
        assert queries(run("entries", "--since", "1h", "-", input=log)) == ["m5"]


@pytest.mark.parametrize("written, zone, offset", [
    ("2026-03-01 10:00:00 PST", "Asia/Manila", "+08:00"), ("2026-03-01 10:00:00 PST", "Asia/Tokyo", "-08:00"),
    ("2026-10-25 01:30:00 IST", "Europe/Dublin", "+01:00"), ("2026-11-01 01:30:00 CST", "America/Chicago", "-06:00"),
    ("2026-07-01 10:00:00", "Europe/Berlin", "+02:00"), ("2026-03-01 10:00:00 IST", "+05:30", "+05:30"),
    ("2026-03-01 10:00:00 +03", "Europe/Berlin", "+03:00")])
def test_a_stated_zone(written, zone, offset):
    [entry] = entries("--zone", zone, "-", input=f"{written} [7] LOG:  statement: END\n")
    assert entry["log_time"] == f"{written[:10]}T{written[11:19]}.000{offset}"


def test_a_zone_that_does_not_fit():
    log = call("END", at="10:00:00 IST")
    assert "does not fit" in run("entries", "--zone", "Asia/Tokyo", "-", input=log, status=2).stderr
    assert "not a time zone" in run("entries", "--zone", "Asia/Kolkatta", "-", input=log, status=2).stderr


def test_syslog_takes_its_year_from_the_file(tmp_path):
    log = b"Dec 19 01:56:16 db postgres[7]: [1-1] LOG:  statement: SELECT 1\n"
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo("dated", (2019, 12, 25, 0, 0, 0)), log)
        archive.writestr(zipfile.ZipInfo("undated"), log)
    (tmp_path / "b.xz").write_bytes(lzma.compress(log.replace(b"[7]", b"[8]")))
    for path in tmp_path.iterdir():
        os.utime(path, (0, time.mktime((2023, 2, 1, 0, 0, 0, 0, 0, 0))))
    assert [entry["log_time"] for entry in entries(tmp_path)] == [
        f"{year}-12-19T01:56:16.000" for year in (2019, 2022, 2022)]


def test_an_explicit_prefix():
    [entry] = entries("--prefix", "<%d|%a|%u> ", "-", input="<shop|my app|ann> LOG:  statement: SELECT 1\n")
    assert (entry["database"], entry["application"], entry["user"]) == ("shop", "my app", "ann")


def test_progress_shows_on_a_terminal_alone():
    terminal, its_end = pty.openpty()
    with subprocess.Popen([build_program(), "entries", "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=its_end, bufsize=0) as process:
        process.stdin.write(LOG * 10)
        process.stdout.readline()
        time.sleep(0.25)
        process.communicate(LOG)
    os.close(its_end)
    shown = os.read(terminal, 1000)
    os.close(terminal)
    assert shown.startswith(b"\rRead 0 MB, ") and shown.endswith(b" \r")


@pytest.mark.parametrize("arguments, cause", [
    ([], "name a command"), (["report"], "FILE is required"), (["report", "--top", "-1", "-"], '"-1"'),
    (["report", "--fold", "orm,nope", "-"], 'unknown fold "nope"'), (["report", "--format", "pdf", "-"], "pdf"),
    (["entries", "--encoding", "KLINGON", "-"], "KLINGON"), (["report", "--since", "2026-02-30", "-"], "not a time"),
    (["report", "--since", "2026-03-02", "--until", "2026-03-01", "-"], "earlier")])
def test_wrong_options(arguments, cause):
    assert cause in run(*arguments, status=2).stderr


def test_a_full_disk_is_no_success():
    with open("/dev/full", "wb") as full:
        done = subprocess.run([build_program(), "report", "-"], input=LOG, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"No space left" in done.stderr
