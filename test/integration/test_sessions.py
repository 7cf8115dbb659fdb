"""rk_sessions on a server that only preloads the library. make test-versions runs this on every version."""
import subprocess

import pytest

from devtools.cluster import throwaway_cluster
from server_logs import run_alone, wait_for
from shapes import TRACKING, in_background, sqlstate_of
from wire import Wire

WAIT = "pg_advisory_xact_lock_shared(1)"


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster(TRACKING | {"wal_level": "logical"}) as running:
        run_alone(running, "CREATE TABLE pots AS SELECT 1 AS id; CREATE ROLE ann LOGIN",
                  f"CREATE PROCEDURE rest() LANGUAGE sql AS 'SELECT {WAIT}'")
        yield running


def shown(reader, columns, condition):
    return reader.rows(f"SELECT {columns} FROM rk_sessions WHERE {condition}")


@pytest.mark.parametrize("statement", ["CALL rest()", f"SELECT {'id + id, ' * 300}{WAIT} FROM pots"])
@pytest.mark.parametrize("is_prepared", [False, True])
def test_a_running_call_has_its_whole_shape_and_its_tags(server, shapes, statement, is_prepared):
    wire, tagged = Wire(server), f"{statement} /*route='%2Fpots%2F7',secret='x'*/"
    wire.parse(tagged, "s").bind(name="s").execute().sync()
    shapes.session.rows("SELECT pg_advisory_lock(1)")
    wire.bind(name="s").execute().send("S") if is_prepared else wire.send("Q", f"SELECT 1; {tagged}\0".encode())
    shapes.wait_for_sessions("advisory")
    [whole] = shapes.of(statement, "fingerprint, query")
    assert shown(shapes.session, "fingerprint, query, truncated, tags", "wait_event = 'advisory'") == [
        (*whole, False, {"route": "/pots/:id"})]
    wire.close()


def test_a_statement_that_waits_for_its_table_gets_its_true_shape(server, connect, app, shapes):
    query = f"SELECT {'id + id, ' * 300}1 FROM pots /*job:fire*/"
    app.rows("BEGIN; LOCK pots")
    waiter = in_background(connect(server, "postgres").rows, f"SELECT 1; {query}")
    right = [(shapes.session.value("SELECT rk_query_id(%s)", (query,)), {"job": "fire"}, "lock pots")]
    try:
        wait_for(lambda: shown(shapes.session, "fingerprint, tags, blocker_query", "blocker_pid IS NOT NULL") == right)
    finally:
        app.rows("COMMIT")
        waiter.join()


def test_no_value_of_a_failed_statement_and_nothing_of_another_role_is_shown(server, connect, app, shapes):
    own = f"pid = {app.connection.get_backend_pid()}"
    sqlstate_of(app, "SELECT 'O'Brien has a canary'")
    assert shown(shapes.session, "fingerprint, query", own) == [(None, None)]
    sqlstate_of(app, 'UPDATE pots SET id = "canary" /*job:fire*/')
    assert shown(shapes.session, "query, tags", own) == [("update pots set id = ?", {"job": "fire"})]
    ann, [[start]] = connect(server, "postgres", "ann"), shown(shapes.session, "query_start", own)
    assert shown(ann, "fingerprint, query, tags", own) == [(None, None, None)]
    assert ann.rows("SELECT * FROM rk_session_call(%s, %s)", (app.connection.get_backend_pid(), start)) == []


@pytest.mark.parametrize("reader_encoding", ["UTF8", "SQL_ASCII", "LATIN1"])
def test_a_session_of_another_encoding(server, connect, reader_encoding):
    server.create_database(f"old_{reader_encoding}", "LATIN1")
    server.create_database(f"reader_{reader_encoding}", reader_encoding)
    old, reader = connect(server, f"old_{reader_encoding}"), connect(server, f"reader_{reader_encoding}")
    reader.rows("CREATE EXTENSION rk_fingerprint")
    old.rows("CREATE TABLE pièces ()")
    old.rows("TABLE pièces /*job:é*/")
    own = f"pid = {old.connection.get_backend_pid()}"
    assert shown(reader, "query, tags", own) == [("table pièces", {"job": "é"})]
    assert reader.rows(f"SELECT query FROM rk_activity WHERE {own}") == [("table pièces",)]


def test_a_walsender_is_no_query(server, shapes):
    shapes.session.rows("SELECT pg_create_logical_replication_slot('feed', 'pgoutput')")
    with subprocess.Popen(["pg_recvlogical", "--dbname=postgres", "--slot=feed", "--start", "--file=/dev/null",
                           "--option=proto_version=1", "--option=publication_names=none"],
                          env=server.environment()) as receiver:
        try:
            pid = wait_for(lambda: shapes.session.value("SELECT active_pid FROM pg_replication_slots"))
            assert shown(shapes.session, "state", f"pid = {pid}") == []
        finally:
            receiver.kill()
