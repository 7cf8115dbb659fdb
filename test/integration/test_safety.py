"""What must hold for every function in a production backend. test_soak.py has the slow checks."""
import subprocess

import psycopg2.errors
import pytest

from devtools.cluster import server_account
from every_function import CALLS, TAKES_NO_TEXT, create_input, resident_bytes, sample

ALL_AS_TEXT = ", ".join(f"({call})::text" for call in CALLS)


def test_no_function_is_left_out(db):
    names = db.rows("""SELECT proname FROM pg_proc
                        WHERE proname LIKE 'rk\\_%' AND obj_description(oid, 'pg_proc') NOT LIKE 'internal:%'""")
    assert {name for [name] in names if not any(f"{name}(" in call for call in CALLS)} == TAKES_NO_TEXT


@pytest.mark.parametrize("encoding", ["UTF8", "LATIN1", "SQL_ASCII", "EUC_JP"])
@pytest.mark.parametrize("lines, storage", [(1, "EXTENDED"), (40, "MAIN"), (40, "EXTERNAL"), (5000, "EXTENDED")],
                         ids=["short header", "compressed", "toasted", "toasted and compressed"])
def test_stored_values_give_the_answers_of_plain_ones(new_database, encoding, lines, storage):
    db = new_database(encoding)
    text = sample(lines)
    create_input(db, text, storage=storage)
    [[stored, plain]] = db.rows("SELECT pg_column_size(t), octet_length(t) FROM input")
    assert stored == plain + 1 if lines == 1 else (stored == plain) == (storage == "EXTERNAL")
    calls = ALL_AS_TEXT.replace(", loose'", "'") if encoding == "EUC_JP" else ALL_AS_TEXT
    assert db.rows(f"SELECT {calls} FROM input") == db.rows(
        f"SELECT {calls} FROM (SELECT t || '' AS t, b || '' AS b FROM input OFFSET 0) plain")


def create_rows(db):
    db.rows("CREATE TABLE rows AS SELECT n, t, textsend(t) AS b"
            "  FROM generate_series(1, 2000) n, repeat(substr(%s, n * 7, 200), 2) t", (sample(200),))


def test_parallel_workers_give_the_same_answers(db):
    create_rows(db)
    # The planner keeps a correlated subquery out of workers, so each row's calls go behind one function.
    db.rows(f"""CREATE FUNCTION answers(t text, b bytea) RETURNS text LANGUAGE sql PARALLEL SAFE
                RETURN (SELECT md5(ROW({ALL_AS_TEXT})::text))""")
    query = "SELECT sum(hashtext(answers(t, b))) FROM rows"
    serial = db.value(query)
    db.rows("SET parallel_setup_cost = 0; SET min_parallel_table_scan_size = 0;"
            "SET parallel_leader_participation = off")
    assert "Workers Launched: 2" in str(db.rows(f"EXPLAIN ANALYZE {query}"))
    assert db.value(query) == serial


def test_sixteen_clients_get_the_answers_of_one(db):
    create_rows(db)
    db.rows(f"CREATE TABLE expected AS SELECT n, t, b, ROW({ALL_AS_TEXT})::text AS answers FROM rows;"
            "CREATE INDEX ON expected (n)")
    # A wrong answer divides by zero. pgbench would take a colon for the start of a variable.
    db.rows(f"CREATE VIEW checked AS SELECT n, 1 / (answers = ROW({ALL_AS_TEXT})::text)::int AS ok FROM expected")
    done = subprocess.run(["pgbench", "-n", "-c", "16", "-t", "100", "-M", "prepared", "-f", "-"], text=True,
                          input="\\set n random(1, 2000)\nSELECT ok FROM checked WHERE n = :n;", capture_output=True,
                          env=db.cluster.environment(db.database))
    assert done.returncode == 0 and "processed: 1600/1600" in done.stdout, done.stderr


@pytest.fixture
def large_input(db):
    create_input(db, sample(1000), copies=200)
    return db


def runs_out_of_memory(db, query, room):
    """Wants a new session, since an old backend has spare memory in its heap."""
    assert db.value("SET jit = off; SELECT rk_rules_version()") == 2
    limit = resident_bytes(db, "VmData") + room
    subprocess.run(["prlimit", f"--pid={db.connection.get_backend_pid()}", f"--data={limit}:"], check=True,
                   **server_account())
    try:
        db.rows(query)
        return False
    except psycopg2.errors.OutOfMemory:
        assert db.value("SELECT rk_normalize('SELECT 1')") == "select $1"
        return True
    finally:
        db.connection.close()


def test_running_out_of_memory_is_an_error_and_the_backend_lives(large_input, connect):
    db = large_input
    db.rows("CREATE TABLE needles AS SELECT array_agg(n::text) AS needles FROM generate_series(1, 1000000) n")
    compiling = "(SELECT rk_contains_any('a', needles) FROM needles)"
    size = db.value("SELECT octet_length(t) FROM input")
    # The room above the argument itself grows, so that calls fail at different allocations.
    failed = {call for megabytes in (2, 10, 30) for call in [*CALLS, compiling] if runs_out_of_memory(
        connect(db.cluster, db.database), f"SELECT pg_column_size({call}) FROM input", size + megabytes * 2**20)}
    assert {"rk_normalize(t)", "rk_longest_repeat(t)", compiling} <= failed
    assert "rk_hash(t)" not in failed


def test_a_timeout_ends_a_call_and_the_connection_works(large_input):
    db = large_input
    for call in CALLS:
        db.rows("SET statement_timeout = 30")
        with pytest.raises(psycopg2.errors.QueryCanceled):
            db.rows(f"SELECT count({call}) FROM input, generate_series(1, 100000)")
        db.rows("RESET statement_timeout")
        assert db.value("SELECT rk_normalize('SELECT 1')") == "select $1"


def test_an_interrupt_that_is_no_cancel_lets_the_call_finish(large_input):
    db = large_input
    query = "SELECT rk_fingerprint(t, '{order}'), rk_hash(rk_longest_repeat(left(t, 2000000))) FROM input"
    expected = db.rows(query)
    db.rows("SET client_connection_check_interval = 1")
    assert db.rows(query) == expected
