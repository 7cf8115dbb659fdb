"""Stages incidents on a server with a past, and finds each through the shipped queries, rules and panels."""
import itertools
import json
import re
import subprocess
import threading
import time
from contextlib import closing, contextmanager

import psycopg2
import pytest

from conftest import Session
from devtools.build import ROOT
from devtools.cluster import throwaway_cluster
from docs_pages import examples
from history import EACH_SECOND, send, with_false_clock
from prometheus import CONFIGURATION, STATEMENTS, exporter, free_address, prometheus
from server_logs import wait_for
from shapes import TRACKING, Shapes, in_background, sqlstate_of

DASHBOARD = json.loads((ROOT / "monitoring/grafana-dashboard.json").read_text())
PANELS = {panel["title"]: panel["targets"][0] for panel in DASHBOARD["panels"]}
TAIL, LONG, STEADY = "SELECT pg_sleep({}) FROM pots", "SELECT pg_sleep(0.5), id FROM pots", "SELECT pg_sleep(0.7)"
TENANT, LOOKUP = "SELECT sum(total) FROM t{}.orders", "SELECT id FROM pots WHERE id = 1"
USUAL, FAILING, BLOCKED = "SELECT max(id) FROM pots", "INSERT INTO pots VALUES (1)", "SELECT count(*) FROM kilns"
SCHEMA = ("CREATE ROLE rk_exporter LOGIN IN ROLE pg_monitor; CREATE TABLE kilns ();"
          "CREATE TABLE pots (id int PRIMARY KEY); INSERT INTO pots VALUES (1);"
          + "".join(f"CREATE SCHEMA t{number} CREATE TABLE orders (total int);" for number in range(30))
          + "INSERT INTO t7.orders SELECT generate_series(1, 30000)")


@contextmanager
def sending(cluster, *senders):
    """Each sender is a pause, and a function from the number of a call to its query."""
    is_over = threading.Event()

    def keep_sending(pause, query_for):
        session = Session(cluster, "postgres")
        with closing(session.connection):
            for call in itertools.takewhile(lambda _: not is_over.wait(pause), itertools.count()):
                session.rows(query_for(call))

    threads = [in_background(keep_sending, *sender) for sender in senders]
    try:
        yield
    finally:
        is_over.set()
        for thread in threads:
            thread.join()


def make_a_past(cluster):
    """Quiet traffic twenty minutes ago, with more shapes than have a series, and then a call of eight minutes."""
    set_clock = with_false_clock(cluster)
    shapes = Shapes(Session(cluster, "postgres"))
    shapes.session.rows(SCHEMA)
    set_clock("-20m")
    wait_for(lambda: shapes.session.value("SELECT last_sample < now() FROM rk_status"))
    send(cluster, ";".join(f"SELECT pi(){', now()' * number}" for number in range(70)))
    with sending(cluster, (0.005, lambda _: TAIL.format(0)), (0.05, lambda _: USUAL), (1, lambda _: LOOKUP)):
        time.sleep(3.2)
    set_clock("-8m")
    wait_for(lambda: shapes.session.value("SELECT last_sample > now() - interval '1 min' FROM rk_status"))
    call = in_background(send, cluster, LONG)
    shapes.wait_for_sessions("PgSleep")
    set_clock("+0")
    call.join()


class Scene:
    def __init__(self, cluster, query):
        self.cluster, self.query = cluster, query
        self.shapes = Shapes(Session(cluster, "postgres"), reset=False)

    def panel(self, title, example=None):
        return self.query(self.expression(PANELS[title]["expr"], example))

    def expression(self, template, example=None):
        chosen = self.shapes.hex_id(example) if example else ".*"
        for_all = re.sub(r"\$(instance|datname)", ".*", template)
        return re.sub(r"\$__(range|rate_interval)", "5s", for_all).replace("$fingerprint", chosen)

    def alerts(self, name=".*", example=None):
        """Those that have fired so far."""
        return [labels for labels, _ in self.query(self.expression(
            f'last_over_time(ALERTS{{alertname=~"{name}", alertstate="firing", fingerprint=~"$fingerprint"}}[1h])',
            example))]


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    """The incidents begin with a restart, and Prometheus has seen nothing of the time before."""
    folder = tmp_path_factory.mktemp("prometheus")
    address, settings = free_address(), TRACKING | EACH_SECOND | {"max_connections": "60"}
    # Prometheus comes first, since it takes five seconds to find its target.
    with prometheus(address, folder) as query, throwaway_cluster(settings) as cluster:
        make_a_past(cluster)
        cluster.server_environment = {}
        cluster.restart()
        session = Session(cluster, "postgres")
        with sending(cluster, (0.001, lambda call: TAIL.format(0 if call % 25 else 0.3)), (0.05, lambda _: USUAL),
                     (0, lambda _: STEADY), (0.05, lambda call: TENANT.format(7 if call % 2 else call % 30))):
            assert {sqlstate_of(session, FAILING) for _ in range(300)} == {"23505"}
            cluster.pgbench("--transactions=5000", "--protocol=prepared", script=LOOKUP)
            with exporter(session, folder, address=address):
                yield Scene(cluster, query)


def test_the_rules_pass_their_own_tests():
    subprocess.run(["promtool", "test", "rules", ROOT / "test/data/alerts_test.yml"], check=True)


def test_a_tail_that_starts_with_a_restart(scene):
    alerts = wait_for(lambda: scene.alerts("RkTailLatency", TAIL.format(0)))
    assert alerts[0]["query"] == "select pg_sleep($1) from pots"
    [(_, seconds)] = wait_for(lambda: scene.panel("Slowest calls by query", TAIL.format(0)))
    assert 0.26 < seconds < 1.1


def test_a_first_burst_of_errors(scene):
    assert [alert["sqlstate"] for alert in wait_for(lambda: scene.alerts("RkErrors", FAILING))] == ["23505"]
    assert [labels["kind"] for labels, _ in scene.panel("Findings", FAILING)] == ["errors"]
    assert {labels["col"]: value for labels, value in scene.query('sql_rk_failures{col!="per_second"}')} == {
        "errors": 300, "share": 1}


def test_a_first_call_of_eight_minutes(scene):
    wait_for(lambda: scene.alerts("RkLongCall", LONG))
    [(_, lost_seconds)] = scene.panel("Findings", LONG)
    assert 480 <= lost_seconds < 500


def test_an_old_lookup_is_sent_thousands_of_times_a_second(scene):
    wait_for(lambda: scene.alerts("RkNewHeavyShape", LOOKUP))
    assert scene.panel("Calls by query")[0][0]["fingerprint"] == scene.shapes.hex_id(LOOKUP)


def test_a_busy_tenant(scene):
    wait_for(lambda: scene.panel("Load by tenant and tag", TENANT.format(0))[0][0]["name"] == "t7")


def test_forty_sessions_behind_a_migration_and_every_panel(scene, connect):
    def migrate(step):
        return f"SELECT pg_sleep(0.2){', pi()' * step}" if step else "BEGIN; LOCK TABLE kilns"

    readers = [connect(scene.cluster, "postgres") for _ in range(40)]
    with sending(scene.cluster, (0, migrate)):
        wait_for(lambda: scene.shapes.session.rows("SELECT 1 FROM pg_locks WHERE relation = 'kilns'::regclass"))
        threads = [in_background(reader.rows, BLOCKED) for reader in readers]
        assert len(wait_for(lambda: scene.alerts("RkPileUp"))) == 1
        wait_for(lambda: scene.alerts("RkLockWaits", "LOCK TABLE kilns"))
        wait_for(lambda: [count for _, count in scene.panel("Sessions by query", BLOCKED)] == [40])
        assert scene.panel("Load by wait")[0][0] == {"wait": "Lock:relation"}
        for title, target in PANELS.items():
            # A series lacks a label that is empty, such as the name of an application that gave none.
            labels = {label for each, _ in wait_for(lambda: scene.panel(title)) for label in each}
            assert "fingerprint" not in target["legendFormat"]
            assert set(re.findall(r"{{(\w+)}}", target["legendFormat"])) - {"host"} <= labels, title
        [example] = (each for each in examples(ROOT / "docs/monitoring.md") if "blocker_pid" in each.sql)
        assert [row[1] for row in scene.shapes.session.rows(example.sql)] == [40]
    for thread in threads:
        thread.join()


def test_a_steady_load_reads_steady_and_usual_calls_raise_nothing(scene):
    """Its calls are longer than the time between two polls."""
    load = scene.expression(PANELS["Load by query"]["expr"], STEADY)
    wait_for(lambda: scene.query(f"max_over_time(abs({load} - 1)[3s:250ms]) < 0.1"))
    assert scene.alerts(example=USUAL) == []


def test_the_choice_of_queries_shows_their_texts(scene):
    [choice] = (each for each in DASHBOARD["templating"]["list"] if each["name"] == "fingerprint")
    pattern = choice["regex"].strip("/").replace("(?<", "(?P<")
    offered = dict(re.search(pattern, ", ".join(f'{name}="{text}"' for name, text in labels.items())).groups()
                   for labels, _ in scene.query(scene.expression(choice["query"].removeprefix("query_result"))))
    assert offered[scene.shapes.hex_id(USUAL)] == "select max(id) from pots"


def test_the_stated_bound_on_series_is_what_the_queries_allow(scene):
    bound = 0
    for query in (CONFIGURATION + STATEMENTS).split("- name: rk_")[2:]:
        rows = int((re.findall(r"LIMIT (\d+)", query) or [1])[-1]) * (24 if query.startswith("latency") else 1)
        bound += rows * len(re.search(r"values: \[(.*)\]", query)[1].split(","))
    assert f"At most {bound:,} series" in CONFIGURATION
    assert 1500 < len(scene.query('{__name__=~"sql_rk_.*"}')) <= bound


def test_the_exporter_needs_no_other_extension_and_is_missed_on_a_full_server(scene, connect):
    assert {value for _, value in scene.query("max_over_time(sql_exporter_last_scrape_failed[1h])")} == {0}
    with pytest.raises(psycopg2.OperationalError, match="too many clients"):
        for _ in range(60):
            connect(scene.cluster, "postgres")
    wait_for(lambda: scene.query('ALERTS{alertname="RkNoStatistics", alertstate="firing", instance!=""}'))
    assert scene.query("sql_rk_calls") and scene.panel("Failing queries of the exporter")[0][1] > 0
