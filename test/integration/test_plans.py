"""rk_shape_plans. make test-versions runs this on every version."""
import os
import re
import subprocess
import time

import pytest

from devtools.build import ROOT, Server, run_quietly
from devtools.cluster import PORT, throwaway_cluster
from server_logs import configure, run_alone, wait_for
from shapes import Shapes, sqlstate_of
from wire import Wire

SETTINGS = {"shared_preload_libraries": "rk_fingerprint", "rk_fingerprint.history_interval": "1s", "jit": "off"}
SCHEMA = """
CREATE TABLE pots AS SELECT generate_series(1, 2000) AS id, 'clay' AS kind;
CREATE UNIQUE INDEX by_id ON pots (id);
CREATE TABLE lids AS SELECT generate_series(1, 20) AS pot_id"""
PLANS = {
    "SELECT * FROM pots WHERE id = 1": "Index Scan using by_id on pots",
    "SELECT kind FROM pots ORDER BY id DESC LIMIT 1": "Limit\n  Index Scan Backward using by_id on pots",
    "SELECT count(*) FROM lids a LEFT JOIN lids b USING (pot_id)":
        "Aggregate\n  Hash Left Join\n    Seq Scan on lids\n    Hash\n      Seq Scan on lids",
    "UPDATE lids SET pot_id = 0 WHERE pot_id < 0": "Update on lids\n  Seq Scan on lids",
    "SELECT (SELECT max(pot_id) FROM lids)": "Result\n  Aggregate\n    Seq Scan on lids"}
TRACE = "4bf92f3577b34da6a3ce929d0e0e4736"


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster(SETTINGS) as running:
        run_alone(running, SCHEMA, "ANALYZE")
        yield running


def plans(shapes, example, columns="plan, calls"):
    return shapes.of(example, columns, "rk_shape_plans", "ORDER BY calls, plan")


def fingerprints(session, shapes):
    session.rows("ANALYZE pots, lids")
    for query in PLANS:
        session.rows(query)
    found = {query: shapes.of(query, "plan, plan_fingerprint", "rk_shape_plans", f"AND datname = '{session.database}'")
             for query in PLANS}
    assert {query: plan for query, [(plan, _)] in found.items()} == PLANS
    return [fingerprint for [(_, fingerprint)] in found.values()]


def test_fingerprints_are_a_stored_format(app, shapes):
    assert [f"{each:016x}" for each in fingerprints(app, shapes)] == [
        "1209b7b2e907115e", "191311f0038253ed", "157448099a6a5911", "1cd4a5ba73d62feb", "05df4c32a0b20a84"]


def test_they_are_the_same_after_a_restore(server, connect, app, shapes):
    server.create_database("restored")
    subprocess.run("pg_dump -t pots -t lids | psql -qX restored", shell=True, check=True, env=server.environment(),
                   stdout=subprocess.DEVNULL)
    assert fingerprints(connect(server, "restored"), shapes) == fingerprints(app, shapes)


@pytest.mark.skipif("RK_OTHER_PG_CONFIG" not in os.environ, reason="make test-versions names another server")
def test_they_are_the_same_on_another_version(connect, app, shapes):
    with throwaway_cluster(SETTINGS, server=Server(os.environ["RK_OTHER_PG_CONFIG"])) as other:
        run_alone(other, SCHEMA)
        there = fingerprints(connect(other, "postgres"), Shapes(connect(other, "postgres")))
    assert there == fingerprints(app, shapes)


def test_the_number_of_workers_makes_no_other_plan(app, shapes):
    app.rows("SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0")
    for workers in (0, 1, 2):
        app.rows(f"SET max_parallel_workers_per_gather = {workers}; SELECT max(kind) FROM pots")
    assert plans(shapes, "SELECT max(kind) FROM pots") == [
        ("Aggregate\n  Seq Scan on pots", 1),
        ("Finalize Aggregate\n  Gather\n    Partial Aggregate\n      Parallel Seq Scan on pots", 2)]


def test_a_cursor_and_a_portal_count_once_each(server, app, shapes):
    for statement in ("BEGIN", "DECLARE c CURSOR FOR TABLE lids", "FETCH 5 c", "FETCH 5 c", "COMMIT"):
        app.rows(statement)
    wire = Wire(server)
    wire.parse("SELECT kind FROM pots").bind().execute(rows=5).execute(rows=5).execute().sync()
    wire.close()
    assert plans(shapes, "TABLE lids") == [("Seq Scan on lids", 1)]
    assert plans(shapes, "SELECT kind FROM pots") == [("Seq Scan on pots", 1)]


def test_a_function_does_not_lend_its_plans(app, shapes):
    app.rows("CREATE FUNCTION one() RETURNS int LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN max(id) FROM pots; END'")
    app.rows("SELECT one() FROM lids")
    assert plans(shapes, "SELECT one() FROM lids") == [("Seq Scan on lids", 1)]


def test_foreign_scans(server, app, shapes):
    app.rows(f"""CREATE EXTENSION postgres_fdw;
        CREATE SERVER own FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '{server.folder}', port '{PORT}');
        CREATE USER MAPPING FOR CURRENT_USER SERVER own OPTIONS (user 'postgres');
        CREATE FOREIGN TABLE far (pot_id integer) SERVER own OPTIONS (table_name 'lids')""")
    for query, plan in {"TABLE far": "Foreign Scan on far", "SELECT count(*) FROM far": "Foreign Scan",
                        "DELETE FROM far WHERE pot_id < 0": "Delete on far\n  Foreign Delete on far"}.items():
        app.rows(query)
        assert plans(shapes, query) == [(plan, 1)]


def test_a_custom_scan(server, app, shapes):
    library = server.folder / "custom_scan.so"
    run_quietly("cc", "-shared", "-fPIC", "-D_GNU_SOURCE", f"-I{server.server.config('--includedir-server')}",
                f"-I{server.server.config('--includedir')}", ROOT / "test/support/custom_scan.c", "-o", library)
    library.chmod(0o755)
    app.rows(f"LOAD '{library}'; TABLE lids")
    assert plans(shapes, "TABLE lids") == [("Custom Scan Nothing on lids", 1)]


def test_a_thousand_partitions_have_one_plan_until_one_lacks_the_index(app, shapes):
    app.rows("CREATE TABLE days (day integer, item integer) PARTITION BY LIST (day); SET enable_seqscan = off;"
             "SET enable_bitmapscan = off")
    for day in range(1000):
        app.rows(f"CREATE TABLE days_{day} PARTITION OF days FOR VALUES IN ({day}); CREATE INDEX ON days_{day} (item)")
    query = "SELECT * FROM days WHERE item = 1 AND day BETWEEN %s AND %s"
    for days in ((0, 999), (5, 5), (7, 500)):
        app.rows(query, days)
    app.rows("DROP INDEX days_400_item_idx")
    app.rows(query, (0, 999))
    scan = "Index Scan using days_item_idx on days"
    assert plans(shapes, query % (1, 1)) == [(f"Append\n  {scan}\n  Seq Scan on days", 1), (scan, 3)]


def test_the_list_is_bounded_and_its_sums_are_exact(app, shapes):
    for number in range(100):
        app.rows(f"CREATE OR REPLACE VIEW shelf AS SELECT 1 FROM lids {'UNION ALL SELECT 1 FROM lids ' * number}")
        app.rows("TABLE shelf")
    found = plans(shapes, "TABLE shelf", "plan_fingerprint, calls, total_ms, length(plan)")
    assert len(found) < 30 and sum(calls for _, calls, *_ in found) == 100 and found[-1][0] is None
    assert sum(row[2] for row in found) == pytest.approx(shapes.ms("TABLE shelf"))
    assert max(row[3] or 0 for row in found) <= 1000


def test_a_call_that_fails_has_its_plan_and_no_value(app, shapes):
    query = "SELECT 1 / (id - id) FROM pots AS jar WHERE kind <> 'canary'"
    assert sqlstate_of(app, query) == "22012"
    assert plans(shapes, query, "plan, calls, errors, example") == [("Seq Scan on pots", 1, 1, None)]


def test_the_trace_is_that_of_the_slowest_call(app, shapes):
    for seconds, trace in ((0, "1" * 32), (1, TRACE), (0, "2" * 32)):
        app.rows(f"SELECT pg_sleep({seconds}) /*traceparent='00-{trace}-00f067aa0ba902b7-01'*/")
    assert plans(shapes, "SELECT pg_sleep(1)", "trace_id") == [(TRACE,)]


def test_an_example_is_ready_for_explain_and_exists_only_on_request(server, connect, shapes):
    bound, long = "SELECT '$1', id FROM pots WHERE kind = $2 AND id > $1", f"SELECT length('{'é' * 9000}')"
    configure(server, {"rk_fingerprint.track_examples": "on"})
    try:
        wire, app = Wire(server), connect(server, "postgres")
        wire.parse(bound).bind("-7", "can'ary").execute().sync()
        wire.close()
        app.rows(f"SELECT 1; {long}; PREPARE p AS SELECT abs($1::integer); EXECUTE p(3)")
        time.sleep(1.5)
        [[example]] = plans(shapes, bound, "example")
        assert example == "SELECT '$1', id FROM pots WHERE kind = ('can''ary'::text) AND id > ('-7'::integer)"
        assert app.rows(f"EXPLAIN {example}")
        assert plans(shapes, long, "example") == [(long.encode()[:8192].decode(errors="ignore"),)]
        assert plans(shapes, "SELECT abs($1::integer)", "example") == [("SELECT abs(('3'::integer)::integer)",)]
    finally:
        configure(server, {})
    wait_for(lambda: shapes.session.value("SELECT count(example) FROM rk_shape_plans()") == 0)
    stored = b"".join(file.read_bytes() for file in (server.data / "rk_fingerprint").iterdir())
    assert b"from pots where kind" in stored and not re.search(b"can'*ary", stored)
