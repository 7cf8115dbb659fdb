"""pg_stat_statements' calls for each shape against what was sent. make test-versions runs this on every version."""
import os
import threading

import psycopg2.errors
import pytest

from devtools import tenants
from devtools.build import Server
from devtools.cluster import throwaway_cluster
from query_ids import QUERY_ID_ON, Statistics
from server_logs import run_alone, wait_for

CLIENTS, TRANSACTIONS = 16, 10
FOLDS = "{orm,schemas}"
SETTINGS = QUERY_ID_ON | {"rk_fingerprint.query_id_fold": "orm, schemas", "autovacuum": "off"}
TABLES = """
CREATE SCHEMA a; CREATE TABLE a.t AS SELECT id, 0 AS n FROM generate_series(1, 1000) id;
CREATE SCHEMA b; CREATE TABLE b.t AS TABLE a.t"""
READS = ["SELECT y.n FROM a.t y WHERE y.id = :id", "select x.n from b.t x where x.id in (:id, 2, 3)",
         "SELECT count(*) FROM a.t WHERE id > :id AND n >= 0", "SELECT count(*) FROM b.t WHERE n >= 0 AND id > :id",
         "BEGIN", "DECLARE c CURSOR FOR SELECT id FROM a.t WHERE id < 9", "FETCH FROM c", "CLOSE c", "END"]
WRITES = ["UPDATE a.t SET n = n + 1 WHERE id = :id", "INSERT INTO b.t VALUES (:id, 0), (:id, 1)"]


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster(SETTINGS) as running:
        run_alone(running, TABLES)
        yield running


def send(cluster, statements, protocol="simple"):
    """Maps each statement to its calls."""
    script = "\\set id random(1, 1000)\n" + "".join(f"{statement};\n" for statement in statements)
    cluster.pgbench(f"--client={CLIENTS}", f"--transactions={TRANSACTIONS}", f"--protocol={protocol}", script=script)
    return {statement.replace(":id", "1"): CLIENTS * TRANSACTIONS for statement in statements}


@pytest.mark.parametrize("protocol", ["simple", "extended", "prepared"])
def test_calls_under_each_protocol(server, stats, protocol):
    """pg_stat_statements counts a prepared command, such as BEGIN, only once. It does so without us too."""
    statements = WRITES + [read for read in READS if protocol != "prepared" or ":id" in read]
    sent = send(server, statements, protocol)
    assert stats.calls() == stats.expected(sent, FOLDS)
    assert len(stats.calls()) == len(sent) - 2  # Two pairs of the reads are one shape each.


def test_a_parallel_query_counts_once_and_its_workers_show_its_id(server, connect, stats):
    app = connect(server, "postgres")
    app.rows("SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;"
             "SET parallel_leader_participation = off; SET pg_stat_statements.track = 'all';"
             "CREATE FUNCTION id_in_worker() RETURNS bigint LANGUAGE sql PARALLEL SAFE AS"
             " 'SELECT query_id FROM pg_stat_activity WHERE pid = pg_backend_pid() AND leader_pid IS NOT NULL'")
    query = "SELECT id_in_worker() FROM a.t WHERE id = 7"
    stats.reset()
    assert [app.value(query) for _ in range(3)] == [stats.fingerprint(query, FOLDS)] * 3
    assert stats.calls() == stats.expected([query] * 3, FOLDS)


def test_a_long_running_statement_is_joined_to_its_statistics(server, connect, stats):
    app = connect(server, "postgres")
    query = "SELECT " + ", ".join(f"abs(id + {number}){' ' * 90}" for number in range(1000)) + \
            ", pg_advisory_xact_lock(1) FROM a.t LIMIT 1"
    assert len(query) > 100_000
    app.rows(query)
    stats.session.rows("SELECT pg_advisory_lock(1)")
    runner = threading.Thread(target=app.rows, args=(query,))
    runner.start()
    try:
        found = wait_for(lambda: stats.session.rows(
            "SELECT query_id, calls, length(a.query) < 1024, length(s.query) > 100000"
            "  FROM pg_stat_activity a JOIN pg_stat_statements s ON s.queryid = a.query_id"
            " WHERE wait_event = 'advisory'"))
    finally:
        stats.session.rows("SELECT pg_advisory_unlock(1)")
        runner.join()
    assert found == [(stats.fingerprint(query, FOLDS), 1, True, True)]


def test_a_standby_counts_under_the_same_ids(server, connect, stats):
    with server.standby() as standby:
        on_standby = Statistics(connect(standby, "postgres"))
        on_standby.reset()
        sent = send(standby, READS, "extended")
        assert on_standby.calls() == stats.expected(sent, FOLDS)
        with pytest.raises(psycopg2.errors.ReadOnlySqlTransaction):
            on_standby.session.rows("DELETE FROM a.t")


def test_counting_goes_on_after_a_restart(server, connect, stats):
    sent = send(server, READS)
    expected = stats.expected(sent, FOLDS)
    server.restart()
    send(server, READS)
    calls = Statistics(connect(server, "postgres")).calls("query NOT LIKE 'SET %'")
    assert calls == expected + expected


@pytest.mark.skipif("RK_OTHER_PG_CONFIG" not in os.environ, reason="make test-versions names another version")
def test_another_version_with_other_oids_gives_the_same_ids(server, connect, stats):
    statements = [*READS, *WRITES, "/* a comment */ DO 'BEGIN END'", "RESET work_mem", "EXPLAIN TABLE a.t"]
    with throwaway_cluster(SETTINGS, server=Server(os.environ["RK_OTHER_PG_CONFIG"])) as other:
        run_alone(other, "CREATE TABLE takes_some_oids ()", TABLES)
        on_other = Statistics(connect(other, "postgres"))
        assert len({side.session.value("SELECT 'a.t'::regclass::oid") for side in (stats, on_other)}) == 2
        on_other.reset()
        for cluster in (server, other):
            send(cluster, statements)
        assert stats.calls() == on_other.calls() and len(stats.calls()) == len(statements) - 2


@pytest.mark.parametrize("schemas, calls, room", [(100, 1200, 100),
                                                  pytest.param(3000, 180_000, 5000, marks=pytest.mark.soak)])
def test_many_tenants_cause_no_eviction(schemas, calls, room):
    with throwaway_cluster(tenants.SETTINGS | {"pg_stat_statements.max": str(room)}) as cluster:
        tenants.create(cluster, schemas)
        off, on = (tenants.run(cluster, schemas, calls, setting) for setting in ("off", "on"))
    assert (on.entries, on.evictions, on.calls_kept) == (3, 0, calls)
    # From 18 the server's own id leaves out the schema.
    assert cluster.server.major >= 18 or (off.evictions > 0 and off.calls_kept < calls)
