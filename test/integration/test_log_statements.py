"""rk_log_statements on logs that a server wrote. The csvlog of the same traffic says what is right."""
import csv
import io
import json
import re
from collections import Counter
from contextlib import closing

import psycopg2
import pytest

from server_logs import HAS_JSONLOG, captured_logs, logging_cluster, pgbench

FORGED = "2026-01-01 00:00:00.000 UTC [1] LOG:  duration: 9.999 ms  statement: DROP TABLE forged"
STATEMENTS = ["SELECT 1", "\nSELECT 'é東',\n\t2\n\n", "SELECT 'a\r\nb'\r\n, 3", f"SELECT '{FORGED}\n{FORGED}\n'", ";",
              f"SELECT 1 /*\n{FORGED}\n*/\n", "SELECT '" + "long " * 5000 + "'"]
FAILING = [f"SELECT '{FORGED}\n{FORGED}'::int", f"SELEC\n{FORGED}",
           f"DO $$BEGIN EXECUTE $q$SELECT 1 / 0, '\n{FORGED}'$q$; END$$",
           f"DO $$BEGIN RAISE 'x' USING DETAIL = '{FORGED}', HINT = '{FORGED}'; END$$"]
CONCURRENT = "\\set n random(0, 3)\nBEGIN;\nSELECT txid_current(),\n pg_sleep(:n / 1000.0);\nEND;\n"

MODES = {
    "slow": {"log_min_duration_statement": 0},
    "all": {"log_statement": "all"},
    "all, timed": {"log_statement": "all", "log_duration": "on"},
    "all, slow": {"log_statement": "all", "log_min_duration_statement": 1},
    "verbose": {"log_statement": "all", "log_min_duration_statement": 0, "log_error_verbosity": "verbose",
                "log_connections": "on"},
}
PREFIXES = ["%m [%p] %q%u@%d ", "%t [%p]: [%l-1] user=%u,db=%d,app=%a,client=%h ", "%t:%r:%u@%d:[%p]:", "%t-%c-",
            "%n %l %x %v %Q %e %i %p", "%-10u %8p|%b|%s|%%|%d"]
MESSAGE = re.compile(r"(?:duration: (\S+) ms(?:  |$))?(?:(statement|parse|bind|execute)[^:]*: (.*))?", re.DOTALL)
ROWS = "SELECT phase, duration_ms, query FROM rk_log_statements(%s)"


@pytest.fixture(scope="module")
def server():
    with logging_cluster({"compute_query_id": "on"}) as running:
        yield running


def logs_of_traffic(server, settings):
    with captured_logs(server, settings) as logs:
        with closing(server.connect()) as connection, connection.cursor() as cursor:
            for statement in STATEMENTS:
                try:
                    cursor.execute(statement)
                except psycopg2.ProgrammingError as error:
                    assert "empty query" in str(error)
            for statement in FAILING:
                with pytest.raises(psycopg2.Error):
                    cursor.execute(statement)
        for protocol in ("simple", "extended", "prepared"):
            pgbench(server, CONCURRENT, protocol, clients=4, transactions=5)
    return {suffix: text.decode() for suffix, text in logs.items()}


def csv_records(logs):
    return [(fields[3], fields[11], fields[13]) for fields in csv.reader(io.StringIO(logs["csv"], newline=""))]


def true_rows(records):
    rows, running = [], {}
    for pid, severity, message in records:
        if severity == "ERROR":
            running.pop(pid, None)
        elif parts := MESSAGE.fullmatch(message):
            duration, phase, query = parts.groups()
            earlier = running.pop(pid, None)
            if phase:
                rows.append([phase, duration and float(duration), query])
                running[pid] = None if duration else rows[-1]
            elif earlier:
                earlier[1] = float(duration)
    return [tuple(row) for row in rows]


@pytest.mark.parametrize("mode, prefix", [(mode, PREFIXES[0]) for mode in MODES]
                         + [("all, timed", prefix) for prefix in PREFIXES[1:]]
                         + [("all, slow", PREFIXES[4]), ("slow", ""), ("slow", "%u")])
def test_stderr_log(db, server, mode, prefix):
    logs = logs_of_traffic(server, MODES[mode] | {"log_line_prefix": prefix})
    expected = true_rows(csv_records(logs))
    assert set(STATEMENTS) <= {query for _, _, query in expected}
    assert sum(phase == "execute" for phase, _, _ in expected) == 2 * 4 * 5 * 3
    rows = db.rows(ROWS, (logs["log"],))
    assert Counter(rows) == Counter(expected)  # Concurrent sessions reach the two files in different orders.
    assert db.rows(ROWS, (logs["log"].replace("\n", "\r\n"),)) == rows
    lines = logs["log"].split("\n")
    for line, phase in db.rows("SELECT line, phase FROM rk_log_statements(%s)", (logs["log"],)):
        assert phase in lines[line - 1] and not lines[line - 1].startswith("\t")


@pytest.mark.parametrize("suffix", ["csv", "json"] if HAS_JSONLOG else ["csv"])
def test_single_messages(db, server, suffix):
    logs = logs_of_traffic(server, MODES["slow"])
    records = csv_records(logs) if suffix == "csv" else [
        (entry["pid"], entry["error_severity"], entry["message"])
        for entry in map(json.loads, logs["json"].split("\n")[:-1])]
    messages = [message for _, severity, message in records if severity == "LOG"]
    rows = db.rows("SELECT phase, duration_ms, query FROM unnest(%s) message, rk_log_statements(message)", (messages,))
    assert len(rows) > 300 and rows == true_rows(records)


@pytest.mark.parametrize("encoding, text", [("LATIN1", "é"), ("EUC_JP", "東京"), ("SQL_ASCII", "é")])
def test_server_encodings(new_database, encoding, text):
    log = f"{text} [1] LOG:  statement: SELECT\n\t'{text}'\n{text} [1] LOG:  duration: 1.000 ms\n"
    assert new_database(encoding).rows(ROWS, (log,)) == [("statement", 1.0, f"SELECT\n'{text}'")]
