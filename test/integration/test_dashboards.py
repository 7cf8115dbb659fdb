"""The recipes for one server in recipes.md, and the exporter with the metrics of pg_stat_statements."""
import re
import threading

import pytest

from devtools.build import ROOT
from devtools.cluster import throwaway_cluster
from docs_pages import examples, run_examples
from prometheus import STATEMENTS, exporter, values
from query_ids import QUERY_ID_ON, Statistics
from server_logs import HAS_JSONLOG, flushed_logs, logging_cluster, wait_for
from shapes import TRACKING

RECIPES = examples(ROOT / "docs/recipes.md", "On one server")
[MAKE_ROLE] = (example.sql for example in examples(ROOT / "docs/monitoring.md", "Prometheus and Grafana"))


def test_recipes(connect):
    with logging_cluster({"log_min_duration_statement": "0"}) as server:
        session = connect(server, "postgres")
        for recipe in RECIPES:
            if HAS_JSONLOG or "jsonlog" not in recipe.sql:
                run_examples([recipe], session)
                flushed_logs(server)


def samples_while_one_runs(served, key):
    wait_for(lambda: values(served.scrape(), "rk_active", fingerprint=key).get("sessions") == 1)
    wait_for(lambda: values(served.scrape(), "rk_evictions"))  # The last query.
    return served.scrape()


def test_exporter(db, connect, tmp_path):
    db.rows("SET pg_stat_statements.track = none; CREATE EXTENSION pg_stat_statements")
    db.rows(MAKE_ROLE + "ALTER ROLE rk_exporter SET pg_stat_statements.track = none;"
            "SELECT pg_stat_statements_reset(), pg_advisory_lock(1)")
    worker = connect(db.cluster, db.database)
    slow = "SELECT pg_sleep(0.05) FROM " + ", ".join(f'pi() AS "é\\{number}"' for number in range(30))
    for statement in [slow] * 3 + [f"SHOW {name}" for [name] in db.rows("SELECT name FROM pg_settings LIMIT 80")]:
        worker.rows(statement)
    blocked = "SELECT pg_advisory_lock(1)"
    slow_key, blocked_key = (db.value("SELECT rk_fingerprint_hex(%s)", (query,)) for query in (slow, blocked))
    waiter = threading.Thread(target=worker.rows, args=(blocked,), daemon=True)

    with exporter(db, tmp_path, STATEMENTS) as served:
        waiter.start()
        samples = samples_while_one_runs(served, blocked_key)
        [(slow_seconds, all_seconds)] = db.rows("SELECT max(total_exec_time) / 1000, sum(total_exec_time) / 1000"
                                                " FROM pg_stat_statements")
        db.rows("SELECT pg_advisory_unlock(1)")
        waiter.join()
        wait_for(lambda: (later := served.scrape()) and not values(later, "rk_active"))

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
        stats.session.rows(MAKE_ROLE + "ALTER ROLE rk_exporter SET pg_stat_statements.track = none;"
                           "SELECT pg_advisory_lock(1)")
        worker.rows(";".join(f"SHOW {name}" for [name] in stats.session.rows("SELECT name FROM pg_settings LIMIT 150")))
        evictions = stats.session.value("SELECT dealloc FROM pg_stat_statements_info")
        query = f"SELECT {' ' * 2000} pg_catalog.pg_sleep(0.05), pg_catalog.pg_advisory_lock(%s)"
        worker.rows(query, (2,))
        key = f"{stats.fingerprint(query, '{schemas,digits}'):016x}"
        waiter = threading.Thread(target=worker.rows, args=(query, (1,)), daemon=True)

        with exporter(stats.session, tmp_path, STATEMENTS) as served:
            waiter.start()
            samples = samples_while_one_runs(served, key)
            stats.session.rows("SELECT pg_advisory_unlock(1)")
            waiter.join()
        assert values(samples, "rk_shape", fingerprint=key)["calls"] == 1
        assert values(samples, "rk_evictions")["evictions"] >= evictions > 0


@pytest.mark.parametrize("query_id", ["off", "on"])
def test_the_label_is_the_fingerprint_of_a_database_with_settings_of_its_own(connect, tmp_path, query_id):
    own = TRACKING | {"rk_fingerprint.query_id": query_id}
    with throwaway_cluster({"shared_preload_libraries": QUERY_ID_ON["shared_preload_libraries"]}) as cluster:
        admin = Statistics(connect(cluster, "postgres")).session
        cluster.create_database("shop")
        admin.rows(MAKE_ROLE + "".join(f"ALTER DATABASE shop SET {name} = '{value}';"
                                       for name, value in own.items() if name.startswith("rk_")))
        holder, reader = connect(cluster, "shop"), connect(cluster, "shop")
        query = "SELECT o.id FROM public.orders o"
        holder.rows(f"CREATE TABLE orders (id int); {query}")
        holder.rows("BEGIN; LOCK orders")
        key = admin.value("SELECT rk_fingerprint_hex(%s, '{orm,schemas}')", (query,))
        waiter = threading.Thread(target=reader.rows, args=(query,), daemon=True)
        waiter.start()
        with exporter(admin, tmp_path, STATEMENTS) as served:
            for metric in ("rk_active", "rk_blocked", "rk_calls", "rk_shape"):
                wait_for(lambda: values(served.scrape(), metric, fingerprint=key))
            assert values(served.scrape(), "rk_shape", query="select t_a.id from orders t_a")["calls"] == 1
        holder.rows("END")
        waiter.join()
