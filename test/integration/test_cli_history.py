"""rk-fingerprint report --server, on what two servers did a moment ago."""
import json
import time
from contextlib import ExitStack, closing
from datetime import datetime
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

from conftest import Session
from devtools.cluster import PORT, throwaway_cluster
from history import EACH_SECOND, end_period
from program_runs import call, csv_rows, report, run
from shapes import in_background, sqlstate_of

ZONE = "Asia/Kolkata"
LOOKUP = "select size from pots where id = $1"
UPDATE = "update pots set size = $1 where id = $2"
DELETE = "delete from pots where id = $1"


@pytest.fixture(scope="module")
def past():
    with ExitStack() as stack:
        clusters = [stack.enter_context(throwaway_cluster(EACH_SECOND | {"TimeZone": zone})) for zone in (ZONE, "UTC")]

        def session(application, cluster=clusters[0], database="postgres"):
            opened = Session(cluster, database)
            stack.enter_context(closing(opened.connection))
            opened.rows("SET application_name = %s", (application,))
            return opened

        first, second = clusters
        first.create_database("old", "LATIN1")
        for cluster in clusters:
            session("setup", cluster).rows("CREATE EXTENSION rk_fingerprint; CREATE TABLE pots (id int, size int);"
                                           "INSERT INTO pots SELECT generate_series(1, 30), 0")
        shop, batch, holder, old = session("shop"), session("batch"), session("billing"), session("shop", first, "old")
        waiter, blocker, other = (session(name, second) for name in ("shop", "billing", "shop"))
        old.rows("CREATE TABLE cafés ()")
        shop.rows("SELECT 'too early'::text")
        since = max(map(end_period, clusters))

        old.rows("TABLE cafés")
        for [key] in shop.rows("SELECT id FROM pots"):
            shop.rows("SELECT size FROM pots WHERE id = %s", (key,))
        for sender, times in ((batch, 4), (other, 6)):
            for _ in range(times):
                sender.rows("SELECT size FROM pots WHERE id = 7531")
        sqlstate_of(batch, "SELECT 1 / 0")
        for each in (holder, blocker):
            each.rows("BEGIN")
            each.rows("UPDATE pots SET size = 7531 WHERE id = 1 /*job='close'*/")
        threads = [in_background(each.rows, "DELETE FROM pots WHERE id = 1") for each in (shop, waiter)]
        time.sleep(1.5)
        for each in (holder, blocker):
            each.rows("COMMIT")
        for thread in threads:
            thread.join()
        until = max(map(end_period, clusters))
        shop.rows("SELECT 'too late'::text")
        yield SimpleNamespace(clusters=clusters, since=since, until=until, reader=session("reader"))


def printed(past, *options, servers=1, status=0):
    """The times have no zone, so they are in the first server's."""
    named = [word for cluster in past.clusters[:servers]
             for word in ("--server", f"host={cluster.folder} port={PORT} user=postgres")]
    since, until = (f"{moment.astimezone(ZoneInfo(ZONE)):%F %T.%f}" for moment in (past.since, past.until))
    return run("report", *named, "--since", since, "--until", until, *options, status=status)


def history(past, *options, **more):
    found = json.loads(printed(past, "--format", "json", *options, **more).stdout)
    return found | {"by_query": {shape["query"]: shape for shape in found["shapes"]}}


def test_the_figures_and_findings_are_those_of_sql(past):
    found = history(past)
    in_sql = past.reader.rows("SELECT query, calls, errors, total_ms FROM rk_shapes(%s, %s) WHERE query !~ 'rk_'",
                              (past.since, past.until))
    assert sorted([shape[name] for name in ("query", "calls", "errors", "total_ms")] for shape in found["shapes"]) == [
        [query, calls, errors, pytest.approx(ms)] for query, calls, errors, ms in sorted(in_sql)]
    assert "select $1::text" not in found["by_query"] and found["by_query"]["table cafés"]["databases"] == ["old"]
    assert [datetime.fromisoformat(found[end]) for end in ("first_time", "last_time")] == [past.since, past.until]
    assert found["first_time"].endswith("+05:30") and found["notes"] == []
    [[message]] = past.reader.rows("SELECT message FROM rk_findings(%s, %s)", (past.since, past.until))
    assert found["findings"][0] == f"{message} The statement: {UPDATE}"
    assert "7531" not in json.dumps([found["findings"], list(found["by_query"])])


def test_waits_blockers_plans_loops_and_transactions(past):
    found = history(past)
    blocked, looped = found["by_query"][DELETE], found["by_query"][LOOKUP]
    assert [blocked["waits"][0][name] for name in ("wait_event_type", "wait_event")] == ["Lock", "transactionid"]
    assert [(by["query"], by["application"], by["tags"]) for by in blocked["blocked_by"]] == [
        (UPDATE, "billing", {"job": "close"})]
    assert [(plan["plan"], plan["calls"]) for plan in looped["plans"]] == [("Seq Scan on pots", 34)]
    assert [(loop["parent_query"], loop["calls"]) for loop in looped["loops"]] == [("select id from pots", 30)]
    [held] = found["transactions"]
    assert (held["queries"], held["application"]) == ([UPDATE], "billing") and held["idle_ms"] >= 1500
    text = printed(past).stdout
    for words in ("behind an idle transaction of billing that took the lock with: " + UPDATE, "Lock:transactionid",
                  "30 calls in 1 loop over the rows of: select id from pots", "1 transaction of billing"):
        assert words in text


def test_a_fleet_with_a_baseline(past, tmp_path):
    found = history(past, servers=2)
    assert (found["servers"], found["by_query"][LOOKUP]["calls"]) == (2, 40)
    locks = [text for text, each in zip(found["findings"], found["finding_details"]) if each["kind"] == "lock"]
    hours = {f"From {moment.astimezone(ZoneInfo(ZONE)):%H:%M}" for moment in (past.since, past.until)}
    assert sorted(text.split("on server ")[1][0] for text in locks if text[:10] in hours) == ["1", "2"]
    (path := tmp_path / "before.json").write_text(json.dumps(report(call("DELETE FROM pots WHERE id = 1"))))
    rows = csv_rows(printed(past, "--format", "csv", "--baseline", path, servers=2).stdout)
    assert [row["changes"] for row in rows if row["query"] in (DELETE, LOOKUP)] == ["slower", "new"]


def test_a_server_that_is_down_does_not_hide_the_others(past, tmp_path):
    found = history(past, "--server", f"host={tmp_path}", status=1)
    assert found["by_query"][LOOKUP]["calls"] == 34 and found["read_errors"][0].startswith("server 2: ")


def test_filters(past):
    assert list(history(past, "--database", "old")["by_query"]) == ["table cafés"]
    found = history(past, "--application", "batch")
    assert {query: (shape["calls"], shape["errors"]) for query, shape in found["by_query"].items()} == {
        LOOKUP: (4, 0), "select $1 / $2": (1, 1)}
    shared = found["by_query"][LOOKUP]
    assert shared["p50_ms"] is None and shared["mean_ms"] == pytest.approx(shared["total_ms"] / 4, abs=1e-5)
    assert "lock" not in [each["kind"] for each in found["finding_details"]]
    waiting = history(past, "--exclude-application", "billing", "--user", "postgres")
    assert waiting["by_query"][LOOKUP]["calls"] == 34 and UPDATE not in waiting["by_query"]
    assert waiting["findings"][0].endswith(UPDATE) and waiting["transactions"] == []
    assert history(past, "--user", "nobody")["shapes"] == []


def test_ranges_that_hold_nothing_or_make_no_sense(past):
    server = ["report", "--server", f"host={past.clusters[0].folder} port={PORT} user=postgres"]
    assert "no history of that time" in run(*server, "--until", "2020-01-01").stdout
    assert "too early" not in (usual := run(*server).stdout) and "has nothing before" in usual and LOOKUP in usual
    assert "in the future" in run(*server, "--since", "2999-01-01", status=2).stderr
    assert "earlier than" in run(*server, "--since", "1m", "--until", "2020-01-01", status=2).stderr
    assert "excludes" in run(*server, "a.log", status=2).stderr
