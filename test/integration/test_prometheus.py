"""Stages incidents on a server with a history, and finds each through the shipped queries, rules and panels."""
import glob
import itertools
import json
import re
import subprocess
import threading
import time

import pytest

from conftest import Session
from devtools.build import ROOT
from devtools.cluster import server_folder, throwaway_cluster
from docs_pages import examples
from prometheus import CONFIGURATION, exporter, prometheus
from server_logs import wait_for
from shapes import TRACKING, Shapes, in_background, sqlstate_of

PANELS = {panel["title"]: panel["targets"][0]["expr"]
          for panel in json.loads((ROOT / "monitoring/grafana-dashboard.json").read_text())["panels"]}
TAIL, TIMEOUT = "SELECT pg_sleep({}) FROM pots", "SELECT pg_sleep({}), id FROM pots"
TENANT, LOOP = "SELECT sum(total) FROM t{}.orders", "SELECT id FROM pots WHERE id = 1"
BLOCKED, LOCK = "SELECT count(*) FROM kilns", "LOCK TABLE kilns"


class Scene:
    def __init__(self, cluster):
        self.cluster = cluster
        self.shapes = Shapes(Session(cluster, "postgres"))
        self.is_bad, self.is_over = threading.Event(), threading.Event()
        self.threads = []

    def keep_sending(self, query_for, pause=0.005):
        def send():
            session = Session(self.cluster, "postgres")
            session.rows("SET statement_timeout = 150")
            for call in itertools.takewhile(lambda _: not self.is_over.is_set(), itertools.count()):
                sqlstate_of(session, query_for(call, self.is_bad.is_set()))
                time.sleep(pause)

        self.threads.append(in_background(send))

    def make_history(self):
        """More shapes than have a series, each with more time than any incident."""
        sessions = [Session(self.cluster, "postgres") for _ in range(70)]
        threads = [in_background(session.rows, f"SELECT pg_sleep(1){', now()' * number}")
                   for number, session in enumerate(sessions)]
        self.shapes.wait_for_sessions("PgSleep", len(sessions))
        self.set_clock("-1d")
        for session, thread in zip(sessions, threads):
            thread.join()
            session.connection.close()
        for query in (TAIL.format(0), TIMEOUT.format(0), TENANT.format(0)):
            Session(self.cluster, "postgres").rows(query)
        self.set_clock("+0")  # Timeouts fire only on the true clock.

    def panel(self, title, fingerprint=".*"):
        return self.query(re.sub(r"\$(instance|datname)", ".*", PANELS[title])
                          .replace("$fingerprint", fingerprint).replace("$__rate_interval", "5s"))

    def alerts(self, name):
        return [labels for labels, _ in self.query(f'ALERTS{{alertname="{name}", alertstate="firing"}}')]


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prometheus")
    with server_folder() as clocks:
        def set_clock(offset):
            (clocks / "next").write_text(offset)
            (clocks / "next").rename(clocks / "clock")

        set_clock("-2d")
        [library] = glob.glob("/usr/lib/*/faketime/libfaketime.so.1")
        faked = {"LD_PRELOAD": library, "FAKETIME_TIMESTAMP_FILE": str(clocks / "clock"), "FAKETIME_NO_CACHE": "1",
                 "FAKETIME_DONT_FAKE_MONOTONIC": "1"}
        settings = {"shared_preload_libraries": "pg_stat_statements, rk_fingerprint", "log_min_messages": "fatal"}
        with throwaway_cluster(TRACKING | settings, server_environment=faked) as cluster:
            staged = Scene(cluster)
            staged.set_clock = set_clock
            staged.shapes.session.rows(
                "CREATE EXTENSION pg_stat_statements; CREATE ROLE rk_exporter LOGIN IN ROLE pg_monitor;"
                "CREATE TABLE pots AS SELECT 1 AS id; CREATE TABLE kilns ();"
                + "".join(f"CREATE SCHEMA t{number} CREATE TABLE orders (total int);" for number in range(100))
                + "INSERT INTO t77.orders SELECT generate_series(1, 30000)")
            staged.make_history()
            staged.keep_sending(lambda call, is_bad: TAIL.format(0.1 if is_bad and call % 100 == 0 else 0))
            staged.keep_sending(lambda call, is_bad: TIMEOUT.format(9 if is_bad and call % 2 else 0), pause=0.05)
            staged.keep_sending(lambda call, is_bad: TENANT.format(77 if is_bad and call % 2 else call % 70), 0.02)
            try:
                with exporter(staged.shapes.session, folder) as served, prometheus(served.address, folder) as query:
                    staged.query = query
                    tail = staged.shapes.hex_id(TAIL.format(0))
                    wait_for(lambda: query(f'sql_rk_calls{{col="calls", fingerprint="{tail}"}} > 1000'), 60)
                    staged.early_alerts = query('ALERTS{alertstate="firing", alertname=~"RkErrors|RkPileUp|RkNew.*"}')
                    staged.is_bad.set()
                    yield staged
            finally:
                staged.is_over.set()
                for thread in staged.threads:
                    thread.join()


def test_the_rules_pass_their_own_tests():
    subprocess.run(["promtool", "test", "rules", ROOT / "test/data/alerts_test.yml"], check=True)


def test_a_slow_tail(scene):
    assert scene.early_alerts == []
    wait_for(lambda: "select pg_sleep($1) from pots" in [alert["query"] for alert in scene.alerts("RkTailLatency")])
    [(_, seconds)] = scene.panel("Slowest calls by query", scene.shapes.hex_id(TAIL.format(0)))
    assert 0.06 < seconds < 0.27


def test_timeouts(scene):
    key = scene.shapes.hex_id(TIMEOUT.format(0))
    wait_for(lambda: (key, "57014") in [(alert["fingerprint"], alert["sqlstate"])
                                        for alert in scene.alerts("RkErrors")])
    for title in ("Load by query", "Errors by query and SQLSTATE"):
        assert scene.panel(title)[0][0]["fingerprint"] == key
    assert scene.query(f'sql_rk_shape{{fingerprint="{key}"}}')


def test_a_busy_tenant(scene):
    key = scene.shapes.hex_id(TENANT.format(0))
    wait_for(lambda: scene.panel("Load by tenant and tag", key)[0][0]["name"] == "t77")


def test_a_new_loop_is_found_and_stopped(scene):
    scene.keep_sending(lambda call, is_bad: LOOP, pause=0.001)
    key = scene.shapes.hex_id(LOOP)
    assert [alert["fingerprint"] for alert in wait_for(lambda: scene.alerts("RkNewHeavyShape"))] == [key]
    assert scene.panel("Calls by query")[0][0]["fingerprint"] == key
    scene.shapes.session.rows("ALTER SYSTEM SET rk_fingerprint.limits = %s", (f"{key}: 0",))
    scene.shapes.session.rows("SELECT pg_reload_conf()")
    wait_for(lambda: (key, "53400") in [(alert["fingerprint"], alert["sqlstate"])
                                        for alert in scene.alerts("RkErrors")])


def test_a_pile_up_and_every_panel(scene, connect):
    holder, migration, *readers = (connect(scene.cluster, "postgres") for _ in range(10))
    holder.rows(f"BEGIN; {BLOCKED} WHERE false")
    threads = [in_background(migration.rows, f"BEGIN; {LOCK}; END")]
    scene.shapes.wait_for_sessions("relation")
    threads += [in_background(reader.rows, BLOCKED) for reader in readers]
    [alert] = wait_for(lambda: scene.alerts("RkPileUp"))
    assert (alert["blocker_state"], alert["blocker_fingerprint"]) == (
        "idle in transaction", scene.shapes.hex_id(f"{BLOCKED} WHERE false"))
    assert [count for _, count in scene.panel("Sessions by query", scene.shapes.hex_id(BLOCKED))] == [8]
    assert [title for title in PANELS if not scene.panel(title)] == []
    for example in examples(ROOT / "docs/monitoring.md"):
        if "blocker_pid" in example.sql:
            assert [row[:2] for row in scene.shapes.session.rows(example.sql)] == [
                (holder.connection.get_backend_pid(), 9)]
    holder.rows("END")
    for thread in threads:
        thread.join()


def test_the_stated_bound_on_series_is_what_the_queries_allow(scene):
    bound = 0
    for query in CONFIGURATION.split("- name: rk_")[2:]:
        rows = int((re.findall(r"LIMIT (\d+)", query) or [1])[-1]) * (24 if query.startswith("latency") else 1)
        bound += rows * len(re.search(r"values: \[(.*)\]", query)[1].split(","))
    assert f"At most {bound:,} series" in CONFIGURATION
    assert 1500 < len(scene.query('{__name__=~"sql_rk_.*"}')) <= bound
