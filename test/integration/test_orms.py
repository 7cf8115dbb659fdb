"""Real Django, SQLAlchemy and ActiveRecord, with varied values, arrays, batch sizes and pages."""
from collections import defaultdict

import pytest

from conftest import Session
from devtools.cluster import throwaway_cluster
from devtools.orms import run_applications
from query_ids import QUERY_ID_ON, Statistics

SETTINGS = {**QUERY_ID_ON, "rk_fingerprint.query_id_fold": "orm", "log_line_prefix": "%m [%p] app=%a "}


@pytest.fixture(scope="module")
def traffic():
    """A session that has the log in the table `logged`."""
    with throwaway_cluster(SETTINGS) as cluster:
        cluster.create_database("shop")
        session = Session(cluster, "postgres")
        Statistics(session)
        run_applications(cluster, "shop")
        session.rows("CREATE TABLE logged AS SELECT * FROM rk_log_entries(%s, %s)",
                     (cluster.log.read_text(), SETTINGS["log_line_prefix"]))
        yield session
        session.connection.close()


def varying_operations(traffic, folds):
    """Those whose rounds do not all send the same set of shapes, and how many operations there are."""
    shapes = defaultdict(set)
    for operation, sent in traffic.rows("""
            SELECT regexp_replace(application, '/\\d+$', ''), array_agg(DISTINCT rk_normalize(query, %s))
              FROM logged WHERE application LIKE '%%/%%/%%' AND rk_command(query) NOT IN ('SET', 'RESET')
             GROUP BY application""", (folds,)):
        shapes[operation].add(tuple(sent))
    return {operation: found for operation, found in shapes.items() if len(found) > 1}, len(shapes)


def test_each_operation_has_the_same_shapes_in_every_round(traffic):
    assert varying_operations(traffic, "{orm}") == ({}, 28)


def test_the_traffic_needs_the_new_folds(traffic):
    varying, _ = varying_operations(traffic, "{aliases,casts,order,repeats,membership}")
    assert {"django/overlap", "django/page", "sqlalchemy/batch_update", "activerecord/any_pair"} <= set(varying)


def test_the_log_and_the_statistics_agree_on_the_calls_of_each_shape(traffic):
    by_log = dict(traffic.rows("""
        SELECT rk_fingerprint(statement, '{orm}'), count(*) FROM logged, rk_split(query)
         WHERE phase IN ('statement', 'execute') GROUP BY 1"""))
    assert dict(traffic.rows("SELECT fingerprint, calls FROM rk_shapes() WHERE datname = 'shop'")) == by_log
    # A command with values, such as SET, keeps the server's id.
    by_id = Statistics(traffic).calls("dbid = (SELECT oid FROM pg_database WHERE datname = 'shop')")
    queries = traffic.rows("SELECT DISTINCT rk_fingerprint(statement, '{orm}') FROM logged, rk_split(query)"
                           " WHERE rk_command(statement) IN ('SELECT', 'INSERT', 'UPDATE', 'DELETE')")
    assert [by_id[key] for [key] in queries] == [by_log[key] for [key] in queries]
    assert sum(by_id.values()) == sum(by_log.values())
    assert len(by_log) > 40
    assert sum(by_log.values()) > traffic.value("SELECT count(*) FROM logged") + 200


def test_a_cut_text_finds_its_whole_shape(traffic):
    assert traffic.value("""
        SELECT bool_and(rk_prefix_of(left(query, size), rk_normalize(query)))
          FROM logged, generate_series(1, least(length(query), 1023), 7) size""")
