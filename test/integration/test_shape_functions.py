"""The functions and settings of the shape statistics. make test-versions runs this on every version."""
import math
import random
import time

import psycopg2.errors
import pytest

from devtools.build import ROOT
from devtools.cluster import throwaway_cluster
from docs_pages import run_page
from server_logs import run_alone, wait_for
from shapes import TRACKING, Shapes, in_background, sqlstate_of

MAX_SHAPES = 100
READERS = ["rk_shapes", "rk_shape_errors", "rk_shape_sources", "rk_shape_waits", "rk_shape_plans", "rk_shape_loops",
           "rk_transactions", "rk_findings"]


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster(TRACKING | {"rk_fingerprint.max_shapes": str(MAX_SHAPES)}) as running:
        run_alone(running, "CREATE TABLE pots AS SELECT 1 AS id; CREATE ROLE ann; GRANT SELECT ON pots TO ann")
        yield running


def shape_number(number):
    return f"SELECT 1{', pi()' * (number % 40)}{', now()' * (number // 40)}"


def test_a_slow_tail(app, shapes):
    for call in range(200):
        app.rows("SELECT pg_sleep(%s)", (0.05 if call % 50 == 0 else 0,))
    [(mean, total, p50, p99, slowest, again)] = shapes.of(
        "SELECT pg_sleep(1)", "mean_ms, total_ms, p50_ms, p99_ms, max_ms, rk_percentile(latencies, 0.99)")
    assert p50 < 25 and 50 * 0.95 < p99 == again <= slowest * 1.05 and mean == pytest.approx(total / 200)


def test_failures_are_in_the_total_and_not_in_the_latencies(app, shapes):
    app.rows("SET statement_timeout = 100")
    sqlstate_of(app, "SELECT pg_sleep(9)")
    assert shapes.of("SELECT pg_sleep(1)", "total_ms > 99, mean_ms, p50_ms, max_ms") == [(True, None, None, None)]
    assert shapes.of("SELECT pg_sleep(1)", "sqlstate, total_ms > 99", "rk_shape_errors") == [("57014", True)]


def test_percentiles_of_merged_latencies_are_within_5_percent(db):
    generator = random.Random(1)
    durations = sorted(int(10 ** generator.uniform(0, 10.5)) for _ in range(300))
    db.rows("""CREATE TABLE calls AS SELECT ARRAY(
                 SELECT (bucket = floor(8 * log(2, microseconds)))::int::bigint FROM generate_series(0, 287) bucket)
                 AS latencies FROM unnest(%s) microseconds UNION ALL SELECT NULL""", (durations,))
    for fraction in (0, 0.1, 0.5, 0.99, 1):
        exact = durations[max(math.ceil(fraction * len(durations)), 1) - 1] / 1000
        assert db.value("SELECT rk_percentile(rk_merge_latencies(latencies), %s) FROM calls", (fraction,)) == (
            pytest.approx(exact, rel=0.05))


def test_recent_figures_are_rates(app, shapes):
    start = time.monotonic()
    for _ in range(15):
        sqlstate_of(app, "SELECT 1 / length(pg_sleep(0.1)::text)")
    [(load, calls, errors)] = shapes.of("SELECT 1 / length(pg_sleep(1)::text)",
                                        "recent_load, recent_calls, recent_errors")
    assert calls == errors == pytest.approx(15 / (time.monotonic() - start), rel=0.3) and 0.6 < load < 1.3


def test_sources(app, shapes):
    app.rows("CREATE SCHEMA acme CREATE TABLE pots (id int); SET application_name = shop")
    for message in ("TABLE acme.pots /*route='%2Fa',trace='1'*/", "/*route:/a,job:b*/ TABLE pots; -- action:c",
                    "SET search_path = acme; TABLE pots; RESET search_path", "ALTER SCHEMA acme RENAME TO globex",
                    f"TABLE globex.pots /*route='{'é' * 99}',job='%ff%00'*/", "SET ROLE ann; TABLE pots"):
        app.rows(message)
    assert {kind: shapes.sources("TABLE pots", kind)
            for [kind] in shapes.of("TABLE pots", "kind", "rk_shape_sources")} == {
        "user": {"postgres": 4, "ann": 1}, "application": {"shop": 5}, "schema": {"acme": 2, "public": 2, "globex": 1},
        "tag:route": {"/a": 2, "é" * 30 + "...": 1, None: 2}, "tag:job": {"b": 1, "%ff%00": 1, None: 3},
        "tag:action": {"c": 1, None: 4}}


def test_a_source_with_a_fifth_of_the_load_is_listed_however_late(app, shapes):
    app.rows(";".join(f"SELECT 1 /*route:r{number}*/" for number in range(3000)))
    app.rows(";".join(f"SELECT 1 /*route:{'late' if number % 3 == 0 else f's{number}'}*/" for number in range(6000)))
    routes = shapes.sources("SELECT 1", "tag:route")
    assert 1900 < routes["late"] <= 2000 and sum(routes.values()) == 9000 and len(routes) <= 25


def test_a_full_table_keeps_what_matters_and_exact_totals(app, shapes):
    app.rows(";".join(map(shape_number, range(MAX_SHAPES))))
    assert None not in shapes.calls()
    for number in range(1000):
        sqlstate_of(app, f"TABLE pots; {shape_number(number)}{', 1 / 0' * (number % 50 == 0)}")
    calls = wait_for(lambda: len(found := shapes.calls()) == MAX_SHAPES + 1 and found)
    assert calls["table pots"] == (1000, 0)
    assert list(map(sum, zip(*calls.values()))) == [2000 + MAX_SHAPES, 20]
    assert shapes.session.rows("SELECT sqlstate, sum(errors) FROM rk_shape_errors() GROUP BY 1") == [("22012", 20)]
    assert shapes.session.value("SELECT sum(calls) FROM rk_shape_sources() WHERE kind = 'user'") == 2000 + MAX_SHAPES


def test_long_texts_are_abbreviated_and_crowd_out_no_calls(app, shapes):
    for number in range(MAX_SHAPES):
        app.rows(f"SELECT {'id + id, ' * (800 + number * 2)}1 FROM pots WHERE id = 1")
    calls = shapes.calls()
    assert sum(count for count, _ in calls.values()) == MAX_SHAPES
    assert all(query is None or (len(query) <= 8192 and query.endswith(" from pots where id = $2")) for query in calls)


@pytest.mark.parametrize("function, figure", [("rk_shapes", "calls"), ("rk_shape_errors", "errors"),
                                              ("rk_shape_sources", "calls / 2.0")])
def test_a_sample_is_exact_while_shapes_are_evicted(server, connect, app, shapes, function, figure):
    def fail(numbers):
        for number in numbers:
            sqlstate_of(app, f"{shape_number(number)}, 1 / 0")

    fail(range(150))
    sums = []
    sampler = Shapes(connect(server, "postgres"), reset=False).session
    reader = in_background(lambda: sums.append(sampler.value(f"SELECT sum({figure}) FROM {function}('2 s')")))
    shapes.wait_for_sessions("PgSleep")
    fail(range(100, 300))
    reader.join()
    assert sums == [200]


def test_texts_and_names_of_a_database_with_another_encoding(server, connect, shapes):
    server.create_database("latin", "LATIN1")
    latin = connect(server, "latin")
    latin.rows('CREATE SCHEMA "é" CREATE TABLE "ü" (); CREATE EXTENSION rk_fingerprint; TABLE "é"."ü"')
    sqlstate_of(connect(server, "postgres"), "TABLE aé猫")
    assert shapes.session.rows("SELECT datname, query FROM rk_shape_sources() WHERE name = 'é'") == [("latin",
                                                                                                      "table ü")]
    assert latin.rows("SELECT query FROM rk_shape_errors()") == [("table aé?",)]


def test_rights(app, shapes):
    app.rows("BEGIN; CREATE ROLE watcher IN ROLE pg_read_all_stats; CREATE ROLE clearer;"
             "GRANT EXECUTE ON FUNCTION rk_shapes_reset TO clearer; COMMIT")
    for role, allowed in {"ann": [], "watcher": READERS, "clearer": ["rk_shapes_reset"]}.items():
        app.rows(f"SET ROLE {role}")
        for function in [*READERS, "rk_shapes_reset"]:
            assert sqlstate_of(app, f"SELECT {function}()") == (None if function in allowed else "42501")


def test_whoever_installs_the_extension_gains_no_right(server, connect):
    run_alone(server, "CREATE ROLE owner LOGIN", "CREATE DATABASE own OWNER owner")
    owner = connect(server, "own", "owner")
    owner.rows("ALTER DEFAULT PRIVILEGES GRANT ALL ON FUNCTIONS TO PUBLIC; CREATE EXTENSION rk_fingerprint")
    assert {sqlstate_of(owner, f"SELECT {function}()") for function in [*READERS, "rk_shapes_reset"]} == {"42501"}


@pytest.mark.parametrize("function", READERS)
def test_a_missing_setting_is_named(db, function):
    with pytest.raises(psycopg2.errors.ObjectNotInPrerequisiteState, match="shared_preload_libraries"):
        db.rows(f"SELECT {function}()")


def test_preloading_alone_collects_and_changes_nothing_else(connect):
    with throwaway_cluster({"shared_preload_libraries": "rk_fingerprint"}) as cluster:
        session = connect(cluster, "postgres")
        session.rows("CREATE EXTENSION rk_fingerprint; SELECT 1")
        assert ("select $1", 1) in session.rows("SELECT query, calls FROM rk_shapes()")
        assert session.value("SELECT query_id FROM pg_stat_activity WHERE pid = pg_backend_pid()") is None
        assert session.value("SELECT size FROM pg_shmem_allocations WHERE name = 'rk_fingerprint'") < 48_000_000
        cluster.restart({"rk_fingerprint.track_shapes": "off", "rk_fingerprint.history_size": "0"})
        with pytest.raises(psycopg2.errors.ObjectNotInPrerequisiteState, match="rk_fingerprint.track_shapes = on"):
            connect(cluster, "postgres").rows("SELECT rk_shapes()")


def test_details_cost_no_shape(app, shapes):
    for sender in range(30):
        app.rows(";".join(f"{shape_number(number)} /*route:/r{sender},job:j{sender},action:a{sender}*/"
                          for number in range(MAX_SHAPES - 10)))
    assert list(shapes.calls().values()) == [(30, 0)] * (MAX_SHAPES - 10)
    assert shapes.session.rows("SELECT DISTINCT sum(calls) FROM rk_shape_sources()"
                               " GROUP BY fingerprint, kind") == [(30,)]


def test_the_text_of_a_huge_statement(app, shapes):
    app.rows("SELECT FROM pots WHERE id::text = %s AND id = 7", ("x" * 5_000_000,))
    assert list(shapes.calls()) == ["select from pots where id::text = $1 and id = $2"]


def test_wrong_arguments_and_settings(app, shapes):
    for query in ("SELECT rk_shapes('0')", "SELECT rk_shapes('-1 s')", "SELECT rk_shapes('1 year')",
                  "SET rk_fingerprint.track_tags = 'a,b,c,d,e,f,g,h,i'", "SET rk_fingerprint.track_tags = 'a b'"):
        assert sqlstate_of(app, query) == "22023", query
    assert sqlstate_of(app, "SET statement_timeout = 50; SELECT rk_shapes('1 hour')") == "57014"


def test_the_query_id_of_a_text(db):
    db.rows("SET rk_fingerprint.query_id_fold = schemas")
    assert db.value("SELECT rk_query_id('TABLE a.b') = rk_fingerprint('TABLE b')")
    assert db.rows("SELECT DISTINCT rk_query_id(block) = rk_hash('a''b'::text) FROM unnest(%s) block",
                   (["DO 'a''b'", "do language plpgsql $x$a'b$x$;", "DO $$a'b$$ LANGUAGE 'plpgsql'"],)) == [(True,)]


def test_the_examples_of_the_page(connect):
    with throwaway_cluster({"shared_preload_libraries": "pg_stat_statements, rk_fingerprint"}) as cluster:
        run_page(ROOT / "docs/reference/statistics.md", connect(cluster, "postgres"))
