"""Checks at full size, which take minutes and gigabytes: make soak."""
import os
import threading
import time
from pathlib import Path

import psycopg2.errors
import pytest

from every_function import ALL_FOLDS, CALLS, FOLDS, create_input, resident_bytes, sample

pytestmark = pytest.mark.soak

INPUT_BYTES = 500_000_000
LONGEST_WAIT = 0.2
WATCHED_SECONDS = 10
MEMORY_SLACK = 4 * 2**20

# Without rk_split: its one row would be the whole text, which the server copies without checking for a cancel.
QUERY_CALLS = ["rk_normalize(t)", f"rk_fingerprint(t, {FOLDS})", "rk_command(t)", "rk_tables(t)", "rk_tags(t)",
               f"rk_fingerprint(t, {ALL_FOLDS})", "rk_prefix_of(t, 'SELECT 1')"]


@pytest.fixture
def db(db):
    """Without JIT, whose memory and pauses are not ours."""
    db.rows("SET jit = off")
    return db


def cpu_seconds(pid):
    """In its own code and in the kernel."""
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def longest_wait(db, observer, query):
    """The most CPU time that the query takes before it serves an interrupt, up to and including a cancel.

    A request to log memory contexts is served wherever a cancel would be, so one run shows every stretch.
    """
    def run():
        try:
            db.rows(query)
        except (psycopg2.errors.QueryCanceled, psycopg2.errors.ProgramLimitExceeded):
            pass
        except psycopg2.Error as error:
            errors.append(error)

    errors, waits, pid = [], [0], db.connection.get_backend_pid()
    runner = threading.Thread(target=run)
    with db.cluster.log.open("rb") as log:
        log.seek(0, 2)
        runner.start()
        deadline = cpu_seconds(pid) + WATCHED_SECONDS
        while runner.is_alive() and cpu_seconds(pid) < deadline:
            asked, written = cpu_seconds(pid), b""
            observer.rows("SELECT pg_log_backend_memory_contexts(%s)", (pid,))
            while runner.is_alive() and b"Grand total" not in written:
                time.sleep(0.005)
                written += log.read()
            waits.append(cpu_seconds(pid) - asked)
    asked = cpu_seconds(pid)
    db.connection.cancel()
    runner.join()
    waits.append(cpu_seconds(pid) - asked)
    assert not errors and db.value("SELECT rk_normalize('SELECT 1')") == "select $1"
    return max(waits)


def slow_calls(db, observer, calls):
    waits = {call: longest_wait(db, observer, f"SELECT {call} IS NULL FROM input") for call in calls}
    print(f"longest wait {max(waits.values()) * 1000:.0f} ms, in {max(waits, key=waits.get)}")
    return {call: wait for call, wait in waits.items() if wait > LONGEST_WAIT}


def test_every_function_can_be_cancelled_on_500_mb(db, connect):
    create_input(db, sample(1000), copies=INPUT_BYTES // len(sample(1000)))
    assert slow_calls(db, connect(db.cluster, db.database), CALLS) == {}


def test_a_prefix_of_100_mb_can_be_cancelled(db, connect):
    """It is stored, since the server's own substr cannot be cancelled. Two values of 500 MB are slow to free."""
    create_input(db, sample(1000), copies=INPUT_BYTES // len(sample(1000)))
    db.rows("""ALTER TABLE input ADD head text; ALTER TABLE input ALTER head SET STORAGE EXTERNAL;
               UPDATE input SET head = substr(t, 1, 100000000)""")
    assert slow_calls(db, connect(db.cluster, db.database), ["rk_prefix_of(head, t)"]) == {}


@pytest.mark.parametrize("piece", ["a", "(", "/*", "''", '"A', "+", "b = 1 OR ", "f(b), a, "])
def test_one_huge_statement_can_be_cancelled(db, connect, piece):
    create_input(db, piece, copies=INPUT_BYTES // len(piece))
    assert slow_calls(db, connect(db.cluster, db.database), QUERY_CALLS) == {}


def test_compiling_a_million_needles_can_be_cancelled(db, connect):
    db.rows("""CREATE TABLE input (needles text[]); ALTER TABLE input ALTER needles SET STORAGE EXTERNAL;
               INSERT INTO input SELECT array_agg(repeat(md5(n::text), 3)) FROM generate_series(1, 1000000) n""")
    calls = ["rk_contains_any('text', needles)", "rk_matching('text', needles, true)"]
    assert slow_calls(db, connect(db.cluster, db.database), calls) == {}


@pytest.mark.parametrize("call, limit", [
    ("rk_fingerprint('a IN ' || repeat('(', 25000001))", "25000000 nested lists"),
    ("rk_fingerprint(repeat('a,', 50000001), '{order}')", "100000000 tokens"),
    ("rk_tables((SELECT 'TRUNCATE ' || string_agg('t' || n, ',') FROM generate_series(0, 1000000) n))",
     "1000000 tables"),
    ("count(*) FROM rk_split(repeat('a;', 10000001))", "10000000 statements"),
    ("rk_normalize(repeat('1,', 100000000))", "1073741815 bytes")])
def test_past_a_limit_the_error_names_it(db, call, limit):
    with pytest.raises(psycopg2.errors.ProgramLimitExceeded, match=f"limit of {limit}"):
        db.rows(f"SELECT {call}")


def growth(db, run):
    """Of the backend's memory over run(1), once run(0.1) has filled the caches."""
    run(0.1)
    before = resident_bytes(db)
    run(1)
    return resident_bytes(db) - before


@pytest.mark.parametrize("call", CALLS)
def test_memory_stays_flat_over_ten_million_calls(db, call):
    db.rows("CREATE TABLE input AS SELECT t, textsend(t) AS b FROM generate_series(1, 1000) n, format(%s, n) t",
            ("LOG:  statement: SELECT b, a FROM kiln_%s /*a:b*/",))

    def run(share):
        # Within one statement, so that nothing can count on its end.
        rounds = int(10_000 * share)
        return db.value(f"""
            SELECT max(CASE WHEN n = {rounds} THEN
                       substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\\s*(\\d+)')::bigint * 1024 END)
              FROM generate_series(1, {rounds}) n, LATERAL (SELECT count({call}) FROM input WHERE n > 0) calls
             WHERE count >= 0""")

    early = run(0.01)
    assert run(1) - early < MEMORY_SLACK


def test_memory_stays_flat_over_changing_needle_sets(db):
    db.rows("SET rk_fingerprint.cache_size = '2MB'")
    assert growth(db, lambda share: db.rows("""
        SELECT count(rk_contains_any('a row of text', ARRAY(SELECT md5((n + k)::text) FROM generate_series(1, 20) k)))
          FROM (SELECT generate_series(1, %s) AS n) sets""", (int(100_000 * share),))) < MEMORY_SLACK


def test_memory_stays_flat_over_calls_that_fail_or_are_cancelled(db):
    create_input(db, sample(1000), copies=5)
    failing = ["rk_normalize(t, '{nothing}')", "rk_winnow(t, 0)", "rk_replace_all(t, '{a,b,c}', '{x,y}')"]

    def run(share):
        for number in range(int(10_000 * share)):
            call = failing[number // 4 % len(failing)] if number % 4 == 0 else CALLS[number // 4 % len(CALLS)]
            with pytest.raises(psycopg2.Error) as raised:
                db.rows(f"SET statement_timeout = {1 + number % 3};"
                        f"SELECT count({call}) FROM input, (SELECT generate_series(1, 1000000)) rounds")
            assert raised.value.pgcode in ("57014", "22023", "2202E")

    assert growth(db, run) < MEMORY_SLACK
