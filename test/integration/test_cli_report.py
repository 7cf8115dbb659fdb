"""The figures of rk-fingerprint report, against ones worked out here."""
import json
import random
from datetime import datetime, timedelta, timezone

import pytest

from program_runs import SAMPLES, call, csv_rows, failure, message, report, run, shapes
from server_logs import FORMATS as LOG_FORMATS, captured_logs, logging_cluster, pgbench, run_alone

FORMATS = ["text", "html", "json", "csv"]


def picked(shape, *names):
    return tuple(shape[name] for name in names)


def test_figures_against_sorted_durations():
    generator = random.Random(1)
    durations = {f"select c{size}": [round(generator.lognormvariate(1, 3), 3) for _ in range(size)]
                 for size in (1, 2, 20, 100, 5000)}
    found = shapes("".join(call(query, ms) for query, times in durations.items() for ms in times))
    for query, times in durations.items():
        shape = found[query]
        assert picked(shape, "calls", "timed_calls", "max_ms") == (len(times), len(times), max(times))
        assert picked(shape, "total_ms", "mean_ms", "time_share") == pytest.approx(
            (sum(times), sum(times) / len(times), sum(times) / sum(map(sum, durations.values()))), abs=1e-5)
        for percent in (50, 95, 99):
            exact = sorted(times)[-(-len(times) * percent // 100) - 1]
            assert exact - 0.002 <= shape[f"p{percent}_ms"] <= exact * (1 + 1 / 64) + 0.002


def test_untimed_calls_do_not_pass_for_slow_ones():
    log = call("SELECT 1", None) * 100 + message("duration: 301.000 ms")
    assert picked(shapes(log)["select $1"], "calls", "timed_calls", "mean_ms") == (100, 1, 301)
    text = run("report", "-", input=log).stdout
    assert "Only 1 of 100 calls" in text and "301.000*" in text and "* of 1 timed call only" in text
    assert picked(shapes(call("SELECT 1", None))["select $1"], "total_ms", "p50_ms", "call_share") == (None, None, 1)
    assert "slow statements only" in report(call("SELECT 1", 250) * 3)["notes"][0]


def test_a_call_counts_once():
    fetched = shapes((SAMPLES / "fetch-batches.log").read_text())["select id from loaves where kind = $1"]
    assert picked(fetched, "calls", "total_ms", "max_ms") == (1, 3.88, 3.88)
    log = (message("AUDIT: SESSION,1,1,READ,SELECT,,,SELECT a,<not logged>")
           + message("duration: 4.000 ms  plan:\nQuery Text: SELECT a\nResult") + call("SELECT a", 5)
           + call("SELECT b", None) + failure("SELECT b")
           + message("duration: 0.100 ms  bind <unnamed>: SELECT c") + failure("SELECT c"))
    assert {query: picked(shape, "calls", "errors", "mean_ms") for query, shape in shapes(log).items()} == {
        "select a": (1, 0, 5), "select b": (1, 1, None), "select c": (1, 1, None)}


def test_a_server_that_logs_each_call_every_way():
    settings = {"log_statement": "all", "log_duration": "on", "session_preload_libraries": "auto_explain"}
    with logging_cluster({"auto_explain.log_min_duration": "0"}) as server, captured_logs(server, settings) as logs:
        run_alone(server, "SELECT 'é\nLOG:  statement: SELECT forged' AS text")
        for protocol in ("simple", "extended", "prepared"):
            pgbench(server, "SELECT\n pg_sleep(0.002)", protocol, clients=3, transactions=4)
    for suffix in LOG_FORMATS:
        found = {query: picked(shape, "calls", "timed_calls") for query, shape in shapes(logs[suffix]).items()
                 if query.startswith("select")}
        assert found == {"select pg_sleep($1)": (36, 36), "select $1 as text": (1, 1)}, suffix


def test_order_top_folds_and_names():
    log = (call("SELECT * FROM a.t JOIN u USING (id)", 2, who="bob@east") * 3 + call("SELECT * FROM b.t", 9)
           + call("SELECT * FROM c.t", 5, who="cy@west") * 2 + failure("SELECT * FROM d.t"))
    for order, table in {"total": "c.t", "calls": "a.t", "errors": "d.t", "mean": "b.t", "p99": "b.t"}.items():
        [shape] = report(log, "--order", order, "--top", "1")["shapes"]
        assert shape["tables"][0] == table
    assert picked(shapes(log, "--fold", "digits,schemas")["select * from t"], "calls", "users", "databases") == (
        4, ["ann", "cy"], ["shop", "west"])


@pytest.mark.parametrize("options, wanted", [
    (["--since", "2026-03-01 11:00"], "bc"), (["--until", "2026-03-01T11:00:00"], "a"),
    (["--since", "2026-03-01T10:00:00Z", "--until", "2026-03-01 16:00 +05:30"], "b"), (["--since", "2026-03-02"], ""),
    (["--user", "ann", "--user", "cy"], "ac"), (["--database", "mill", "--user", "bob"], "b")])
def test_filters(options, wanted):
    log = (call("SELECT a", at="10:00:00.000 +01") + call("SELECT b", at="11:00:00.000 +01", who="bob@mill")
           + call("SELECT c", at="12:00:00.000 +01", who="cy@mill"))
    assert sorted(shapes(log, *options)) == [f"select {name}" for name in wanted]


def test_a_filter_on_what_the_log_does_not_give():
    assert report(call("SELECT 1"), "--application", "psql")["warnings"][0].endswith("gives no application")
    assert shapes("psql LOG:  statement: SELECT 1\n", "--prefix", "%a ", "--application", "psql")


@pytest.mark.parametrize("format", FORMATS)
def test_values_appear_only_with_examples(format, tmp_path):
    log = ("canary1 is no log line\n" + call("SELECT 'fast'", 1) + call("SELECT 'canary2' /* canary3 */", 2)
           + failure("SELECT * FROM canary4 WHERE name = Ann canary5", 'syntax error at or near "canary5"'))
    done = run("report", "--format", format, "-", input=log)
    assert "canary" not in done.stdout + done.stderr and "the first is line 1" in done.stderr
    done = run("report", "--format", format, "--examples", "-", input=log)
    assert all(f"canary{number}" in done.stdout for number in (2, 3, 4, 5)) and "canary1" in done.stderr
    (tmp_path / "baseline").write_text(json.dumps(report(log, "--examples")))
    assert "canary" not in run("report", "--format", format, "--baseline", tmp_path / "baseline", "-",
                               input=call("SELECT 1")).stdout


@pytest.mark.parametrize("format", FORMATS)
def test_nothing_acts_on_a_terminal(format, tmp_path):
    nasty = "\x1b]0;x\x07\x9b\u202e"
    (path := tmp_path / nasty).write_text(nasty + "\n" + call(f'SELECT * FROM "{nasty}"', who=f"a{nasty}@b"))
    for done in (run("report", "--examples", "--format", format, path), run("entries", "--format", "csv", path),
                 run("entries", path), run("normalize", input=f'SELECT "{nasty}"')):
        assert not set("\x1b\x07\x9b\u202e") & set(done.stdout + done.stderr) and "u202e" in done.stdout


def test_nothing_acts_on_a_spreadsheet():
    log = "".join(call(query, who="=ann@+shop") for query in ("=cmd|a!A0", "+a", "-a", "@SUM(a)", " =a", "--a\nb"))
    for command in (["report", "--examples"], ["entries"]):
        rows = csv_rows(run(*command, "--prefix", "%m [%p] %u@%d ", "--format", "csv", "-", input=log).stdout)
        assert len(rows) == 6 and not [cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@"))]
    assert [row["query"] for row in rows][::5] == ["'=cmd|a!A0", " --a\nb"] and rows[0]["user"] == "'=ann"


def test_text_fits_the_terminal():
    log = call("SELECT " + ", ".join(f"été{number}" for number in range(200)))
    assert max(map(len, run("report", "-", input=log, columns=80).stdout.splitlines())) <= 80
    assert "été199" in run("report", "-", input=log).stdout


def test_past_the_bound_totals_and_costly_shapes_stay():
    log = "".join(call(f"SELECT c{number}") + call("SELECT frequent", 0.001) + call("SELECT late", 50) * (number == 900)
                  for number in range(1000))
    found = report(log, "--max-shapes", "20")
    by_query = {shape["query"]: shape for shape in found["shapes"]}
    assert len(by_query) <= 20 and picked(found["totals"], "calls", "total_ms") == (2001, 1051)
    assert sum(shape["calls"] for shape in by_query.values()) + found["totals"]["dropped_calls"] == 2001
    assert picked(by_query["select frequent"], "calls", "partial") == (1000, False) and "select late" in by_query
    assert "--max-shapes" in found["notes"][0] and not found["lists_every_shape"]


def test_a_shape_that_returns_after_it_was_dropped_is_marked():
    log = "".join([call("SELECT back", 0.001), *(call(f"SELECT c{number}") * 2 for number in range(3000)),
                   call("SELECT back", 99)])
    assert picked(shapes(log, "--max-shapes", "10")["select back"], "calls", "partial") == (1, True)


def test_long_texts_are_bounded():
    found = report(call("BEGIN", 0) + "".join(call(f'SELECT c{number}, "{"x" * 1_100_000}"') for number in range(50)),
                   "--top", "5")
    assert found["totals"]["calls"] == 51 and found["totals"]["dropped_calls"] > 0
    assert {(len(shape["query"]), shape["query_is_cut"]) for shape in found["shapes"]} == {(1 << 20, True)}


def traffic(until, **calls):
    return "".join(call(f"SELECT {name}", ms) * count for name, (count, ms) in calls.items()) + call("END", at=until)


def test_baseline(tmp_path):
    before = traffic("11:00:00.000 UTC", steady=(50, 2), slow=(50, 2), busy=(50, 2), old=(5, 1))
    now = traffic("12:00:00.000 UTC", steady=(100, 2.2), slow=(100, 8), busy=(300, 2), fresh=(5, 1))
    (path := tmp_path / "monday.json").write_text(json.dumps(report(before)), encoding="utf-16")
    changes = report(now, "--baseline", path)["baseline"]
    assert {kind: [picked(shape, "query", "ratio") for shape in changes[kind]] for kind in changes["counts"]} == {
        "new": [("select fresh", None)], "gone": [("select old", None)], "slower": [("select slow", 4)],
        "more_frequent": [("select busy", 3)], "better": [], "failing": []}
    assert report(now, "--baseline", path, "--top", "1")["baseline"]["counts"] == changes["counts"]
    rows = csv_rows(run("report", "--format", "csv", "--baseline", path, "-", input=now).stdout)
    assert {row["query"]: row["changes"] for row in rows if row["changes"]} == {
        "select fresh": "new", "select old": "gone", "select slow": "slower", "select busy": "more_frequent"}
    assert ("4.0 times  was: 50 calls (0.8 a minute), mean 2.000 ms  now: 100 calls (0.8 a minute), mean 8.000 ms\n"
            "    select slow") in run("report", "--baseline", path, "-", input=now).stdout

    assert "same folds" in run("report", "--baseline", path, "--fold", "digits", "-", input=now, status=2).stderr
    path.write_text(json.dumps(report(before, "--top", "1")))
    assert "may have run before" in " ".join(report(now, "--baseline", path)["notes"])


def test_a_loop_that_became_a_batch_is_better(tmp_path):
    before = traffic("10:00:10.000 UTC", loop=(206, 1), tuned=(50, 20), steady=(50, 2), broken=(50, 2))
    now = (traffic("10:00:10.000 UTC", loop=(8, 4.2), tuned=(50, 2), steady=(47, 1.9), broken=(5, 2))
           + failure("SELECT broken") * 45)
    (path := tmp_path / "monday.json").write_text(json.dumps(report(before)))
    changes = report(now, "--baseline", path)["baseline"]
    assert [shape["query"] for shape in changes["better"]] == ["select tuned", "select loop"]
    assert changes["slower"] == []
    assert "16.3% of the time  was: 206 calls" in run("report", "--baseline", path, "-", input=now).stdout


def test_filters_that_exclude():
    log = call("SELECT a") + call("COPY t TO STDOUT", who="backup@shop") + call("SELECT b", who="ann@mill")
    assert set(shapes(log, "--exclude-user", "backup")) == {"select a", "select b"}
    assert set(shapes(log, "--exclude-user", "backup", "--exclude-database", "mill")) == {"select a"}
    unknown = report(log, "--exclude-application", "pg_dump")
    assert unknown["warnings"] == ["kept 3 statements for which the log gives no application"]
    assert unknown["filters"] == ["application other than pg_dump"]


@pytest.mark.parametrize("zone, shown", [("UTC", " UTC"), ("CST6", " CST"), ("CST6", "")])
def test_a_time_ago(zone, shown, monkeypatch):
    monkeypatch.setenv("TZ", zone)
    now = datetime.now(timezone(timedelta(hours=0 if zone == "UTC" else -6)))
    log = "".join(f"{now - timedelta(minutes=ago):%Y-%m-%d %H:%M:%S}{shown} [7] LOG:  statement: SELECT m{ago}\n"
                  for ago in (70, 50, 5))
    assert set(shapes(log, "--since", "1h", "--until", "10m")) == {"select m50"}


def test_output_to_a_file(tmp_path):
    (log := tmp_path / "a.log").write_text(call("SELECT 1"))
    assert run("report", "-o", tmp_path / "a.json", log).stdout == ""
    assert json.loads(kept := (tmp_path / "a.json").read_text())["totals"]["calls"] == 1
    run("report", "-o", tmp_path / "a.json", tmp_path / "missing", status=1)
    assert (tmp_path / "a.json").read_text() == kept
    assert "would overwrite an input" in run("report", "-o", log, log, status=2).stderr
    assert "No such file or directory" in run("report", "-o", tmp_path / "no/a.html", log, status=1).stderr


def test_a_narrow_terminal_still_shows_the_table():
    query = "SELECT " + ", ".join(f"pages.column_{number}" for number in range(40)) + " FROM pages WHERE slug = 'a'"
    assert "from pages where slug = $1" in " ".join(run("report", "-", input=call(query), columns=80).stdout.split())


@pytest.mark.parametrize("text", ["", "{", "[]", '{"rules_version": 1}', call("SELECT 1"), '{"a":' + "[" * 100_000],
                         ids=range(6))
def test_a_baseline_that_is_no_report(text, tmp_path):
    (path := tmp_path / "baseline").write_text(text)
    assert f"baseline {path}: not a report" in run("report", "--baseline", path, "-", status=1).stderr


def at(second):
    return f"{10 + second // 3600}:{second // 60 % 60:02}:{second % 60:02}.000 UTC"


def test_a_baseline_tells_what_began_to_fail_and_follows_a_new_column(tmp_path):
    altered = {"SELECT a, b FROM t WHERE c = 1": "SELECT a, b, d FROM t WHERE c = 1",
               "SELECT u.a AS a1_ FROM u u": "SELECT u.a AS a2_, u.b AS b3_ FROM u u",
               "INSERT INTO t (a, b) VALUES (1, 2) RETURNING a": "INSERT INTO t (a, d, b) VALUES (1, 2, 3) RETURNING a",
               "UPDATE t SET a = 1, b = 2 WHERE c = 3": "UPDATE t SET a = 1, b = 2, d = 3 WHERE c = 3"}
    others = ["SELECT count(*) FROM t WHERE c = 1", "SELECT a, b, d FROM t WHERE d = 1", "SELECT a, b, d FROM v"]
    before = report("".join(map(call, [*altered, "TABLE breaks", "TABLE flaky"])) * 50 + failure("TABLE flaky") * 5)
    # As a spreadsheet or a script may save it.
    (path := tmp_path / "before.json").write_text(json.dumps(json.loads(json.dumps(before), parse_int=float)))
    after = "".join(call(query, 9) for query in [*altered.values(), *others]) * 50 + call("TABLE flaky") * 50
    changes = report(after + failure("TABLE flaky") * 7 + failure("TABLE breaks") * 3, "--baseline", path)["baseline"]
    assert [(shape["query"], shape["errors"]) for shape in changes["failing"]] == [("table breaks", 3)]
    assert {shape["baseline_query"]: shape["query"] for shape in changes["slower"]} == {
        next(iter(shapes(call(old)))): next(iter(shapes(call(new)))) for old, new in altered.items()}


@pytest.mark.parametrize("users, is_exact", [(21, True), (20_000, False)])
def test_a_count_is_exact_or_says_that_it_is_not(users, is_exact):
    log = "".join(call("TABLE t", who=f"u{n % users}@shop") if n % 100 else failure("TABLE t", who="import@shop")
                  for n in range(20_000)) + call("TABLE t", 5000, who="late@shop")
    sources = {source["name"]: source for source in shapes(log)["table t"]["sources"]}
    assert (sources["import"]["errors"], sources["import"]["partial"]) == (200, False)
    assert sources["late"]["partial"] != is_exact and sum(source["calls"] for source in sources.values()) == 20_001


@pytest.mark.parametrize("calls_a_second", [1, 400])
def test_a_log_has_the_findings_of_the_core(calls_a_second):
    """The larger log is counted in several batches, and its second half comes first."""
    def second(now):
        slow = 360 <= now < 420
        return "".join([call("TABLE steady", 0.1, at=at(now)) * calls_a_second, call("TABLE shared", 1, at=at(now)),
                        call("TABLE t", 80 if slow else 1, at=at(now)),
                        call("TABLE shared", 90 if slow else 1, at=at(now), who="bo@shop")])

    found = report("".join(map(second, [*range(300, 600), *range(300)])))
    assert [each["kind"] for each in found["finding_details"]] == ["source", "slower", "heaviest"]
    assert 'the user "bo" were slow' in found["findings"][0]
    assert found["findings"][1] == (
        "From 10:06:00 to 10:07:00, 60 calls took 80 ms each instead of 1.0 ms. The statement: table t")


def test_a_call_that_reaches_into_the_window_shows_without_being_counted():
    log = call("TABLE quick", 5, at=at(60)) + call("TABLE long", 100_000, at=at(100))
    [shape] = report(log, "--since", "2026-03-01 10:00:30", "--until", "2026-03-01 10:01:00")["shapes"]
    assert (shape["query"], shape["calls"], shape["busy_ms"]) == ("table long", 0, 30_000)
