"""rk_transactions. make test-versions runs this on every version."""
import time

import pytest

from devtools.cluster import throwaway_cluster
from server_logs import run_alone, wait_for
from shapes import sqlstate_of
from wire import Wire

READ, WRITE = "SELECT count(*) FROM pots", "DELETE FROM pots WHERE id = 1"


@pytest.fixture(scope="module")
def server():
    with throwaway_cluster({"shared_preload_libraries": "rk_fingerprint", "rk_fingerprint.max_shapes": "200",
                            "rk_fingerprint.history_interval": "1s"}) as running:
        run_alone(running, "CREATE TABLE pots (id integer UNIQUE DEFERRABLE INITIALLY DEFERRED)")
        yield running


def send(session, *statements):
    for statement in statements:
        sqlstate_of(session, statement)


def kinds(shapes, columns="cardinality(queries), calls, rollbacks", arguments=""):
    return shapes.session.rows(f"SELECT {columns} FROM rk_transactions({arguments}) ORDER BY 1")


def test_a_kind_is_its_distinct_shapes_in_order_of_first_use(app, shapes):
    send(app, "BEGIN", READ, WRITE, "COMMIT", "START TRANSACTION", READ, "SAVEPOINT a", WRITE, READ, WRITE, "END")
    send(app, f"BEGIN; {WRITE}; {READ}; COMMIT", READ)
    read, write = "select count(*) from pots", "delete from pots where id = $1"
    assert kinds(shapes, "queries, calls") == [([write, read], 1), ([read, write], 2)]


def test_the_fingerprint_is_a_stored_format(app, shapes):
    send(app, "BEGIN", READ, WRITE, "COMMIT")
    assert kinds(shapes, "to_hex(fingerprint)") == [("15af03cd9514c95b",)]


@pytest.mark.parametrize("ending, rollbacks", [
    (["COMMIT"], 0), (["ROLLBACK"], 1), (["SAVEPOINT a", "ROLLBACK TO a", "COMMIT"], 0),
    (["SELECT 1 / 0", WRITE, "COMMIT"], 1), (["INSERT INTO pots VALUES (2), (2)", "COMMIT"], 1)])
def test_every_ending_counts_once(app, shapes, ending, rollbacks):
    send(app, "BEGIN", READ, *ending, READ)
    assert kinds(shapes, "calls, rollbacks") == [(1, rollbacks)]


def test_a_chain_and_a_client_that_leaves(app, shapes):
    send(app, "BEGIN", READ, "COMMIT AND CHAIN", READ, WRITE)
    app.connection.close()
    wait_for(lambda: kinds(shapes) == [(1, 1, 0), (2, 1, 1)])


def test_idle_time_is_what_the_statements_did_not_take(server, shapes):
    wire = Wire(server)
    started, since = time.monotonic(), time.time()
    wire.query("SET application_name = shop; BEGIN")
    wire.parse("SELECT pg_sleep(0.3) /*route='/pay'*/").bind().execute().sync()
    time.sleep(0.4)
    wire.query("COMMIT")
    took = 1000 * (time.monotonic() - started)
    wire.close()
    [(total, idle, longest, *sender)] = kinds(shapes, "total_ms, idle_ms, max_ms, application, tags")
    assert idle >= 400 and idle + 300 <= total == longest <= took and sender == ["shop", {"route": "/pay"}]
    assert (total, idle) in kinds(shapes, "total_ms, idle_ms", f"to_timestamp({since}), NULL")


def test_the_list_is_bounded_and_its_sums_are_exact(app, shapes):
    statements = [f"SELECT 1{', pi()' * number}" for number in range(40)]
    for first in statements:
        app.rows("".join(f"BEGIN; {first}; {second}; ROLLBACK;" for second in statements))
    [(rows, *sums)] = kinds(shapes, "count(*), sum(calls), sum(rollbacks)")
    assert rows < 600 and sums == [1600, 1600]


@pytest.mark.parametrize("thousands", [20, pytest.param(1000, marks=pytest.mark.soak)])
def test_a_long_transaction_takes_no_more_memory(app, shapes, thousands):
    def used():
        status = open(f"/proc/{app.connection.get_backend_pid()}/status").read()
        return int(status.split("RssAnon:")[1].split()[0])

    thousand = "".join(f"SELECT 1{', 1 + 1' * (n % 10)}{', pi()' * (n // 10 % 10)};" for n in range(1000))
    send(app, "BEGIN", thousand, thousand)
    kilobytes = used()
    send(app, *[thousand] * thousands)
    assert used() - kilobytes < 200
    send(app, "COMMIT")
    assert kinds(shapes) == [(64, 1, 0)]
