"""The recipes of dashboards.md, and the exporter that it sets up."""
import re
import socket
import subprocess
import threading
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest

from devtools.build import ROOT
from devtools.cluster import throwaway_cluster
from docs_pages import examples, run_examples
from query_ids import QUERY_ID_ON, Statistics
from server_logs import HAS_JSONLOG, flushed_logs, logging_cluster, wait_for

RECIPES = examples(ROOT / "docs/dashboards.md")
CONFIGURATION = (ROOT / "monitoring/prometheus-sql-exporter.yml").read_text()
SAMPLE = re.compile(r"^sql_(rk_\w+)\{(.*)\} (\S+)$", re.MULTILINE)
LABEL = re.compile(r'(\w+)="((?:[^"\\]|\\.)*)"')


def test_recipes(connect):
    with logging_cluster({"shared_preload_libraries": "pg_stat_statements",
                          "log_min_duration_statement": "0"}) as server:
        session = connect(server, "postgres")
        [panel] = [recipe for recipe in RECIPES if "$__" in recipe.sql]
        for recipe in RECIPES:
            if recipe != panel and (HAS_JSONLOG or "jsonlog" not in recipe.sql):
                run_examples([recipe], session)
                flushed_logs(server)

        session.rows("UPDATE shape_history SET total_exec_time = 1000 * extract(day FROM taken_at - (now() - "
                     "interval '25 hours 30 minutes')) WHERE query LIKE 'select sum%'")
        points = session.rows(panel.sql.replace("$__timeFilter(taken_at)", "taken_at > now() - interval '2 days'"))
        query = "select sum(total) from orders where id in ($1)"
        name = f"{session.value('SELECT rk_fingerprint_hex(%s)', (query,))} {query}"
        assert (name, 1000) in [point[1:] for point in points] and len(points) <= 10


@contextmanager
def exporter(session, folder):
    """Gives a function that scrapes: (metric, labels, value) for each sample."""
    configuration = CONFIGURATION.replace("/postgres?host=/var/run/postgresql",
                                          f"/{session.database}?host={session.cluster.folder}")
    assert "/var/run" not in configuration
    (folder / "exporter.yml").write_text(configuration.replace("interval: 1m", "interval: 200ms"))
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def scrape():
        try:
            with without_proxy.open(f"http://{address}/metrics", timeout=10) as response:
                page = response.read().decode()
        except urllib.error.URLError:
            return []
        return [(name, dict(LABEL.findall(labels)), float(value)) for name, labels, value in SAMPLE.findall(page)]

    with subprocess.Popen(["prometheus-sql-exporter", "-config.file", folder / "exporter.yml",
                           "-web.listen-address", address], env=session.cluster.environment()) as process:
        try:
            yield scrape
        finally:
            process.kill()


def values(samples, metric, **wanted):
    return {labels["col"]: value for name, labels, value in samples
            if name == metric and wanted.items() <= labels.items()}


def test_exporter(db, connect, tmp_path):
    db.rows("SET pg_stat_statements.track = none; CREATE EXTENSION pg_stat_statements")
    db.rows(RECIPES[-1].sql + "ALTER ROLE rk_exporter SET pg_stat_statements.track = none;"
            "SELECT pg_stat_statements_reset(), pg_advisory_lock(1)")
    worker = connect(db.cluster, db.database)
    slow = "SELECT pg_sleep(0.05), " + ", ".join(f'1 AS "é\\{number}"' for number in range(100))
    for statement in [slow] * 3 + [f"SHOW {name}" for [name] in db.rows("SELECT name FROM pg_settings LIMIT 80")]:
        worker.rows(statement)
    blocked = "SELECT pg_advisory_lock(1)"
    slow_key, blocked_key = (db.value("SELECT rk_fingerprint_hex(%s)", (query,)) for query in (slow, blocked))
    waiter = threading.Thread(target=worker.rows, args=(blocked,), daemon=True)

    with exporter(db, tmp_path) as scrape:
        waiter.start()
        wait_for(lambda: values(scrape(), "rk_active", fingerprint=blocked_key).get("sessions") == 1)
        samples = scrape()
        [(slow_seconds, all_seconds)] = db.rows("SELECT max(total_exec_time) / 1000, sum(total_exec_time) / 1000"
                                                " FROM pg_stat_statements")
        db.rows("SELECT pg_advisory_unlock(1)")
        waiter.join()
        wait_for(lambda: (later := scrape()) and not values(later, "rk_active"))

    assert values(samples, "rk_shape", fingerprint=slow_key, datname=db.database) == pytest.approx(
        {"calls": 3, "rows": 3, "seconds": slow_seconds})
    assert values(samples, "rk_total") == pytest.approx({"shapes": 81, "calls": 83, "seconds": all_seconds})
    assert values(samples, "rk_evictions") == {"evictions": 0}
    queries = [re.sub(r"\\(.)", r"\1", labels["query"]) for name, labels, _ in samples if name == "rk_shape"]
    assert len(queries) == 50 * 3 and max(map(len, queries)) == 200


def test_exporter_shows_evictions_and_follows_the_query_id(connect, tmp_path):
    settings = QUERY_ID_ON | {"rk_fingerprint.query_id_fold": "Schemas, digits", "pg_stat_statements.max": "100"}
    with throwaway_cluster(settings) as cluster:
        stats, worker = Statistics(connect(cluster, "postgres")), connect(cluster, "postgres")
        stats.session.rows(RECIPES[-1].sql + "ALTER ROLE rk_exporter SET pg_stat_statements.track = none;"
                           "SELECT pg_advisory_lock(1)")
        worker.rows(";".join(f"SHOW {name}" for [name] in stats.session.rows("SELECT name FROM pg_settings LIMIT 150")))
        evictions = stats.session.value("SELECT dealloc FROM pg_stat_statements_info")
        query = f"SELECT {' ' * 2000} pg_catalog.pg_sleep(0.05), pg_catalog.pg_advisory_lock(%s)"
        worker.rows(query, (2,))
        key = f"{stats.fingerprint(query, '{schemas,digits}'):016x}"
        waiter = threading.Thread(target=worker.rows, args=(query, (1,)), daemon=True)

        with exporter(stats.session, tmp_path) as scrape:
            waiter.start()
            wait_for(lambda: values(scrape(), "rk_active", fingerprint=key).get("sessions") == 1)
            samples = scrape()
            stats.session.rows("SELECT pg_advisory_unlock(1)")
            waiter.join()
        assert values(samples, "rk_shape", fingerprint=key)["calls"] == 1
        assert values(samples, "rk_evictions")["evictions"] >= evictions > 0
