"""Every kind of statement and relation goes through the statistics, and is answered as by a server without them.

make test-versions runs this on every version.
"""
import gzip
import json
import re
from contextlib import closing

import psycopg2
import pytest

from devtools.build import ROOT, chosen_server
from devtools.cluster import throwaway_cluster
from shapes import TRACKING

OWN = ROOT / "test/data/every_statement.sql"
REGRESSION = ROOT.parent / "shared/data/server_text.jsonl.gz"
REGNAMESPACE = 4089
PLAIN = {"autovacuum": "off", "jit": "off", "max_prepared_transactions": "5", "log_min_messages": "panic",
         "log_min_error_statement": "panic", "statement_timeout": "20s", "compute_query_id": "regress"}
WATCHED = TRACKING | {"rk_fingerprint.track_examples": "on", "rk_fingerprint.history_interval": "1s",
                      "rk_fingerprint.limits": "0123456789abcdef: 0, schema=public: 9"}
# These wait for a client or another session, end the session, store the time, or write outside the cluster.
UNFIT = re.compile(r"\b(stdin|stdout|program|pg_sleep|pg_terminate_backend|pg_cancel_backend|lo_export|alter system"
                   r"|(create|alter|drop) (database|tablespace|subscription)|prepare transaction|copy .* to)\b"
                   r"|\b(insert|update)\b.*('now'|now\(\))", re.I | re.S)
# The rows of these differ on any two servers, or show our settings and our worker.
VARYING = re.compile(r"random|uuid|\bnow\b|'today|current_time|localtime|_timestamp\(|timeofday|explain|pg_stat"
                     r"|pg_locks|pg_settings|pg_file_settings|show all|pg_ls_|pg_read_|lsn|pg_backend|pg_control"
                     r"|pg_shmem|tablesample|pg_prepared|pg_cursors|pg_timezone|pg_wal|pg_get_wal"
                     r"|array_s(huffle|ample)|\bage\(|rolpassword", re.I)


def as_text(value, _):
    """A temporary schema has the number of its process, of which the worker takes one."""
    return value and re.sub(r"(pg_(toast_)?temp)_\d+", r"\1", value)


def answer(cursor, statement):
    try:
        cursor.execute(statement)
        return cursor.statusmessage, cursor.description and cursor.fetchall()
    except psycopg2.Error as error:
        assert error.pgcode, f"{statement}: {error}"
        return error.pgcode, error.diag.message_primary


def answers(cluster, statements, is_exact_script):
    """Unless `is_exact_script`, failed transactions and some settings are undone, which would void what follows."""
    with closing(cluster.connect()) as connection, connection.cursor() as cursor:
        psycopg2.extensions.register_type(
            psycopg2.extensions.new_type((*psycopg2.extensions.string_types, REGNAMESPACE), "TEXT", as_text), cursor)
        found = []
        for statement in statements:
            found.append(answer(cursor, statement))
            if not is_exact_script:
                if connection.info.transaction_status == psycopg2.extensions.TRANSACTION_STATUS_INERROR:
                    cursor.execute("ROLLBACK")
                if re.match(r"\W*set\b", statement, re.I):
                    cursor.execute("RESET SESSION AUTHORIZATION; RESET client_encoding; RESET statement_timeout")
        return found


def compare(statements, settings, is_exact_script):
    """Gives the answers."""
    with throwaway_cluster(PLAIN) as cluster:
        expected = answers(cluster, statements, is_exact_script)
    with throwaway_cluster(PLAIN | WATCHED | settings) as cluster:
        found = answers(cluster, statements, is_exact_script)
        cluster.create_database("reader")
        with closing(cluster.connect("reader")) as connection, connection.cursor() as cursor:
            cursor.execute("CREATE EXTENSION rk_fingerprint")
            for function in ("rk_shape_sources", "rk_shape_plans", "rk_transactions", "rk_history", "rk_findings"):
                cursor.execute(f"SELECT count(*) FROM {function}(NULL, NULL)")
            cursor.execute("SELECT sum(errors) FROM rk_shapes() WHERE datname = 'postgres'")
            [errors] = cursor.fetchone()
    assert [(statement, ours, theirs) for statement, ours, theirs in zip(statements, found, expected)
            if ours != theirs and (ours[0] != theirs[0] or not VARYING.search(statement))] == []
    assert errors == sum(re.fullmatch(r"[0-9A-Z]{2}[0-9P][0-9A-Z]{2}", status or "") is not None and
                         isinstance(detail, str) for status, detail in found)
    return found


@pytest.mark.parametrize("query_id", ["off", "on"])
def test_every_kind_of_statement_and_relation(query_id):
    statements = [line for line in OWN.read_text().splitlines() if line and not line.startswith("--")]
    found = compare(statements, {"rk_fingerprint.query_id": query_id}, is_exact_script=True)
    assert [(statement, detail) for statement, (_, detail) in zip(statements, found)
            if isinstance(detail, str) != statement.endswith("-- fails") and "-- from " not in statement] == []


@pytest.mark.skipif(not REGRESSION.exists() or not chosen_server().is_fetched,
                    reason="only make test-versions runs them, and only if they are beside the checkout")
def test_the_statements_of_the_servers_regression_suite():
    with gzip.open(REGRESSION, "rt") as lines:
        statements = [sent for line in lines if not UNFIT.search(sent := json.loads(line)["sent"])]
    compare(statements, {"rk_fingerprint.query_id": "on"}, is_exact_script=False)
