"""make demo, on its own traffic and on a log."""
import gzip
import os
import re
import subprocess

from devtools.build import ROOT


def make_demo(*arguments):
    return subprocess.run(["make", "-s", "demo", *arguments], cwd=ROOT, capture_output=True, text=True,
                          errors="replace", env=os.environ | {"RK_SKIP_PACKAGES": "1", "LOG": "", "COLUMNS": "200"})


def test_figures_of_a_log_with_any_name(tmp_path):
    path = tmp_path / os.fsdecode(b"-it's a \"$(log)\" $HOME;#%*\\\xff.gz")
    lines = [f"[7] LOG:  duration: {ms}.000 ms  {message}: SELECT {ms}, 'a'\n"
             for ms in range(1, 22) for message in ("bind <unnamed>", "execute <unnamed>")]
    path.write_bytes(gzip.compress("".join(lines).encode()))
    done = make_demo(f"LOG={path}")
    assert done.returncode == 0, done.stderr
    assert "1 100.0% 21 0 462.000 22.000 22.000 40.000 42.000 42.000 select $1, $2" in " ".join(done.stdout.split())


def test_a_log_without_statements_names_the_settings(tmp_path):
    (tmp_path / "quiet.log").write_text("[7] LOG:  checkpoint starting: time\n")
    done = make_demo(f"LOG={tmp_path / 'quiet.log'}")
    assert done.returncode != 0 and "log_min_duration_statement = 0" in done.stderr


def test_a_missing_file_is_named(tmp_path):
    done = make_demo(f"LOG={tmp_path / 'none'}")
    assert done.returncode != 0 and f"{tmp_path / 'none'}: No such file" in done.stderr


def test_own_traffic():
    done = make_demo()
    assert done.returncode == 0, done.stderr
    assert re.search(r"^ *1,000 .* update pgbench_accounts set abalance = abalance \+ \$1 where aid = \$2$",
                     done.stdout, re.MULTILINE)
    assert re.search(r"^ *\d+ +1,500 .* select id, price from .*products where id in \(\$1\)$", done.stdout,
                     re.MULTILINE)
    assert "@example.com" in done.stdout.split("rk_contains_any")[1]
    assert re.search(r"^on +3 +0 +36,000 of 36,000$", done.stdout, re.MULTILINE)
    words = " ".join(done.stdout.split())
    assert re.search(r"plan: select \* from members .*? Seq Scan on members where it had Index .*? by_mail", words)
    assert re.search(r"lock: update stock set amount = \$1 .*? idle in transaction \(application billing", words)
    assert re.search(r"loop: select amount from stock .*? 5,000 calls in 50 loops", words)
