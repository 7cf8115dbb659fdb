"""make demo, on its own traffic and on logs that a server wrote."""
import gzip
import os
import re
import subprocess
from contextlib import closing

import pytest

from demo import report
from demo.log_file import LogFile
from devtools.build import ROOT
from server_logs import FORMATS, captured_logs, logging_cluster, pgbench, run_alone

LOOKALIKES = """SELECT 'é
{"error_severity":"LOG","message":"statement: SELECT forged"}
LOG:  statement: SELECT forged' AS text"""
CALLS = {"select pg_sleep($1)": 24, "select $1 as text": 1}


def make_demo(*arguments):
    return subprocess.run(["make", "-s", "demo", *arguments], cwd=ROOT, capture_output=True, text=True,
                          errors="replace", env=os.environ | {"RK_SKIP_PACKAGES": "1", "LOG": "", "COLUMNS": "200"})


@pytest.fixture(scope="module")
def logs():
    with logging_cluster() as server:
        with captured_logs(server, {"log_statement": "all", "log_duration": "on"}) as captured:
            run_alone(server, LOOKALIKES)
            for protocol in ("simple", "extended"):
                pgbench(server, "SELECT\n pg_sleep(0.002)", protocol, clients=3, transactions=4)
    return captured


@pytest.fixture
def load(db, tmp_path):
    """load(bytes) gives the calls that have a duration, by shape, and the warnings."""
    def load_bytes(contents, **options):
        (tmp_path / "log").write_bytes(contents)
        db.rows("DROP TABLE IF EXISTS logged")
        with closing(LogFile(tmp_path / "log")) as log:
            report.load(db.connection.cursor(), log.stderr_lines(), **options)
        return dict(db.rows("SELECT rk_normalize(query), count(duration_ms) FROM logged"
                            " WHERE query NOT LIKE 'SET %' GROUP BY 1")), log.warnings

    return load_bytes


SAVED_AS = {
    "plain": lambda log: log,
    "gzip": gzip.compress,
    "two gzip members": lambda log: gzip.compress(log[:700]) + gzip.compress(log[700:]),
    "CRLF": lambda log: log.replace(b"\n", b"\r\n"),
    "byte order mark": lambda log: log.decode().encode("utf-8-sig"),
    "UTF-16": lambda log: log.decode().encode("utf-16"),
    "zero bytes": lambda log: bytes(100) + log,
}


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_however_it_was_saved(logs, load, suffix):
    for name, save in SAVED_AS.items():
        assert load(save(logs[suffix])) == (CALLS, []), name
    assert load(logs[suffix], piece_characters=len(logs["log"]) // 4) == (CALLS, [])
    calls, [warning] = load(logs[suffix].decode().encode("latin1"))
    assert calls == CALLS and "invalid in the encoding" in warning


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_cut_file_gives_what_is_left(logs, load, suffix):
    log = logs[suffix]
    assert load(log[log.index(b"AS text"):-20])[0] == {"select pg_sleep($1)": 24}
    calls, warnings = load(gzip.compress(log)[:-8])
    assert calls == CALLS and "only be read in part" in warnings[0]


def test_figures_of_a_log_with_any_name(tmp_path):
    path = tmp_path / os.fsdecode(b"-it's a \"$(log)\" $HOME;#%*\\\xff.gz")
    lines = [f"[7] LOG:  duration: {ms}.000 ms  {message}: SELECT {ms}, '\xff'\n"
             for ms in range(1, 22) for message in ("bind <unnamed>", "execute <unnamed>")]
    path.write_bytes(gzip.compress("".join(lines).encode("latin1")))
    done = make_demo(f"LOG={path}")
    assert done.returncode == 0, done.stderr
    assert done.stdout.split("\n")[-2].split() == "21 231.000 11.000 20.000 231.000 select $1, $2".split()


def test_a_log_without_statements_names_the_settings(tmp_path):
    (tmp_path / "quiet.log").write_text("[7] LOG:  checkpoint starting: time\n")
    assert "log_min_duration_statement = 0" in make_demo(f"LOG={tmp_path / 'quiet.log'}").stdout


def test_a_missing_file_is_named(tmp_path):
    done = make_demo(f"LOG={tmp_path / 'none'}")
    assert done.returncode != 0 and f"Cannot read {tmp_path / 'none'}: No such file" in done.stderr


def test_own_traffic():
    done = make_demo()
    assert done.returncode == 0, done.stderr
    assert re.search(r"^ *1,000 .* update pgbench_accounts set abalance = abalance \+ \$1 where aid = \$2$",
                     done.stdout, re.MULTILINE)
    assert re.search(r"^ *\d+ +1,500 .* select id, price from .*products where id in \(\$1\)$", done.stdout,
                     re.MULTILINE)
    assert "@example.com" in done.stdout.split("rk_contains_any")[1]
