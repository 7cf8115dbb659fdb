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
PLAIN = {"autovacuum": "off", "jit": "off", "max_prepared_transactions": "5", "log_min_messages": "panic",
         "log_min_error_statement": "panic", "statement_timeout": "20s", "compute_query_id": "regress"}
WATCHED = TRACKING | {"rk_fingerprint.track_examples": "on", "rk_fingerprint.history_interval": "1s",
                      "rk_fingerprint.limits": "0123456789abcdef: 0, schema=public: 9"}
# These wait for a client, a clock or another session, end the session, or write outside the cluster.
UNFIT = re.compile(r"\b(stdin|stdout|program|pg_sleep|pg_terminate_backend|pg_cancel_backend|lo_export|alter system"
                   r"|(create|alter|drop) (database|tablespace|subscription)|prepare transaction|copy .* to)\b", re.I | re.S)
# These answer differently on any two servers, or show our settings and our worker.
VARYING = re.compile(r"random|uuid|\bnow\b|'today|current_time|localtime|_timestamp\(|timeofday|explain|pg_stat|pg_locks"
                     r"|pg_settings|pg_file_settings|show all|pg_ls_|pg_read_|lsn|pg_backend|pg_control|pg_shmem|tablesample"
                     r"|pg_prepared|pg_cursors|pg_timezone|pg_wal|pg_get_wal|array_s(huffle|ample)|\bage\(|rolpassword",
                     re.I)


def answer(cursor, statement):
    try:
        cursor.execute(statement)
        return cursor.statusmessage, cursor.description and cursor.fetchall()
    except psycopg2.Error as error:
        assert error.pgcode, f"{statement}: {error}"
        return error.pgcode, error.diag.message_primary


def answers(cluster, statements, runs_alone):
    """Unless `runs_alone`, each is rolled back if it fails, so that one error does not void what follows it."""
    with closing(cluster.connect()) as connection, connection.cursor() as cursor:
        as_text = psycopg2.extensions.new_type(tuple(psycopg2.extensions.string_types), "TEXT", lambda text, _: text)
        psycopg2.extensions.register_type(as_text, cursor)
        found = []
        for statement in statements:
            found.append(answer(cursor, statement))
            if not runs_alone:
                if connection.info.transaction_status == psycopg2.extensions.TRANSACTION_STATUS_INERROR:
                    cursor.execute("ROLLBACK")
                if re.match(r"\W*set\b", statement, re.I):
                    cursor.execute("RESET SESSION AUTHORIZATION; RESET client_encoding; RESET statement_timeout")
        return found


def compare(statements, settings, runs_alone):
    """Gives the answers, and the calls and errors that the statistics have."""
    with throwaway_cluster(PLAIN) as cluster:
        expected = answers(cluster, statements, runs_alone)
    with throwaway_cluster(PLAIN | WATCHED | settings) as cluster:
        found = answers(cluster, statements, runs_alone)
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
    found = compare(statements, {"rk_fingerprint.query_id": query_id}, runs_alone=True)
    assert [(statement, detail) for statement, (_, detail) in zip(statements, found)
            if isinstance(detail, str) != statement.endswith("-- fails") and "-- from " not in statement] == []


@pytest.mark.skipif(not REGRESSION.exists() or not chosen_server().is_fetched,
                    reason="only make test-versions runs them, and only if they are beside the checkout")
def test_the_statements_of_the_servers_regression_suite():
    with gzip.open(REGRESSION, "rt") as lines:
        statements = [sent for line in lines if not UNFIT.search(sent := json.loads(line)["sent"])]
    compare(statements, {"rk_fingerprint.query_id": "on"}, runs_alone=False)
