"""rk_log_entries on what a server wrote for known traffic, in each format, language and encoding."""
import csv
import gettext
import io
import json
import re
import socket
import struct
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import psycopg2
import pytest

from devtools.build import ROOT, pg_config
from server_logs import C_LOCALE, CATALOGS, LANGUAGES, captured_logs, multilingual_cluster, pgbench

PLAN = "Result  (cost=0.00..0.01 rows=1 width=4)"
FORGED = "2026-01-01 00:00:00.000 UTC [1] LOG:  duration: 9.999 ms  statement: DROP TABLE forged"
QUERIES = ["SELECT 'é東' AS \"a\"\"b\", '<&>\\',\n\t'#012345'\n\n-- it's", f"SELECT '\n{FORGED}\n{PLAN}\n'",
           "SELECT 1 -- " + "no code " * 300 + "\n, '" + "é" * 1500 + "'", "SELECT 'a\r\nb'\r\n, 3",
           "SELECT '" + f"{FORGED} " * 40 + "'"]
PREPARE = "PREPARE p(int) AS\nSELECT $1"
BATCHED = "SELECT generate_series(1,\n3)"
FAILING = {"SELECT 1 /\n0": "22012", "SELEC\n'x'": "42601"}
FULL_PREFIX = "%m [%p] %quser=%u,db=%d,app=%a,qid=%Q,sqlstate=%e "
SLOW = {"log_min_duration_statement": 0, "log_line_prefix": FULL_PREFIX}
LATE = {"log_statement": "all", "log_duration": "on", "log_line_prefix": FULL_PREFIX}


@pytest.fixture(scope="module")
def server():
    with multilingual_cluster() as running:
        yield running


def fetch_in_batches(server):
    """Speaks the protocol itself, since libpq cannot ask for part of the rows."""
    def message(kind, body):
        return kind + struct.pack("!i", len(body) + 4) + body

    two_rows = message(b"E", b"\0" + struct.pack("!i", 2))
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(f"{server.folder}/.s.PGSQL.{server.environment()['PGPORT']}")
        connection.sendall(message(b"", struct.pack("!i", 3 << 16) + b"user\0postgres\0application_name\0known one\0\0")
                           + message(b"P", b"\0" + BATCHED.encode() + bytes(3)) + message(b"B", bytes(8))
                           + 2 * two_rows + message(b"S", b"") + message(b"X", b""))
        while connection.recv(4096):
            pass


def run_traffic(server):
    with closing(server.connect()) as connection, connection.cursor() as cursor:
        cursor.execute("SET application_name = 'known one'")
        for query in [*QUERIES, PREPARE, "EXECUTE p(1)", *FAILING]:
            with suppress(psycopg2.errors.DivisionByZero, psycopg2.errors.SyntaxError):
                cursor.execute(query)
    fetch_in_batches(server)


def traffic_entries(settings):
    """The phase, whether there is a duration, the SQLSTATE and the query."""
    late = "log_statement" in settings
    return [*(("statement", True, None, query) for query in [*QUERIES, PREPARE, PREPARE]),
            *[("statement", False, None, "SELECT 1 /\n0")] * late,
            *(("error", False, sqlstate, query) for query, sqlstate in FAILING.items()),
            *((phase, True, None, BATCHED) for phase in ["parse", "bind", "execute", "fetch"][2 * late:])]


def entries(db, log, columns="phase, duration_ms IS NOT NULL, sqlstate, query", prefix=None):
    """Those of the traffic. All lines must be understood."""
    db.connection.notices.clear()
    rows = db.rows(f"SELECT {columns} FROM rk_log_entries(%s, %s) WHERE application = 'known one' AND query !~ '^SET'",
                   (log.decode(), prefix))
    assert db.connection.notices == []
    return rows


@pytest.mark.parametrize("settings", [SLOW, LATE, SLOW | {"log_error_verbosity": "verbose"}])
def test_all_formats_give_the_same_entries(db, server, settings):
    with captured_logs(server, settings) as logs:
        run_traffic(server)
    assert entries(db, logs["log"]) == traffic_entries(settings)
    columns = 'log_time, pid, database, "user", query_id, phase, duration_ms, sqlstate, query'
    rows = entries(db, logs["log"], columns)
    assert entries(db, logs["log"], columns, FULL_PREFIX) == rows
    for log in logs.values():
        assert entries(db, log, columns) == rows

    records = {(fields[0], fields[3], fields[2], fields[1], fields[25])
               for fields in csv.reader(io.StringIO(logs["csv"].decode(), newline=""))}
    db.rows("SET TimeZone = %s", (db.value("SHOW log_timezone"),))
    as_written = """to_char(log_time, 'YYYY-MM-DD HH24:MI:SS.MS TZ'), pid::text, database, "user",
                    coalesce(query_id, 0)::text"""
    assert settings is LATE or set(entries(db, logs["log"], as_written)) <= records
    assert any(row[4] for row in rows)


@pytest.mark.skipif(not C_LOCALE.exists(), reason="needs the locale C.utf8")
@pytest.mark.parametrize("language", LANGUAGES)
def test_languages(db, server, language):
    for settings in (SLOW, LATE):
        with captured_logs(server, settings | {"lc_messages": f"{language}.utf8"}) as logs:
            run_traffic(server)
        assert b"duration: 0" not in logs["log"]
        for log in logs.values():
            assert entries(db, log) == traffic_entries(settings)


@pytest.mark.parametrize("catalog", CATALOGS, ids=LANGUAGES)
def test_no_other_message_passes_for_a_statement(db, catalog):
    with catalog.open("rb") as file:
        messages = gettext.GNUTranslations(file)._catalog
    others = [re.sub(r"%(\d\$)?[.*\d]*l*z?[a-zA-Z]", "x", text) for english, text in messages.items()
              if isinstance(english, str) and not english.lower().startswith(("statement: ", "duration: "))]
    log = "".join("LOG:  " + text.replace("\n", "\n\t") + "\n" for text in others)
    assert len(others) > 1000 and db.rows("SELECT line, query FROM rk_log_entries(%s)", (log,)) == []


@pytest.mark.parametrize("split, numbers", [("on", "on"), ("on", "off"), ("off", "on"), ("off", "off")])
def test_syslog(db, server, split, numbers):
    destinations = server.settings["log_destination"]
    server.restart({"log_destination": destinations + ",syslog"})
    try:
        with captured_logs(server, LATE | {"syslog_split_messages": split, "syslog_sequence_numbers": numbers}) as logs:
            start = server.syslog.stat().st_size
            run_traffic(server)
            pgbench(server, "SELECT 1,\n2,\npg_sleep(0.001);\n", "extended", clients=4, transactions=10)
    finally:
        server.restart({"log_destination": destinations})
    syslog = server.syslog.read_bytes()[start:]
    assert entries(db, syslog) == traffic_entries(LATE)
    concurrent = "SELECT pid, duration_ms, query FROM rk_log_entries(%s) WHERE application = 'pgbench'"
    rows = Counter(db.rows(concurrent, (syslog.decode(),)))
    assert rows.total() == 40 and rows == Counter(db.rows(concurrent, (logs["csv"].decode(),)))


def logged_by_module(server, module, settings):
    if not Path(pg_config("--pkglibdir"), f"{module}.so").exists():
        pytest.skip(f"needs {module}")
    if server.settings.get("shared_preload_libraries") != module:
        server.restart({"shared_preload_libraries": module})
    quiet = {"log_line_prefix": FULL_PREFIX, "log_min_error_statement": "panic"}
    with captured_logs(server, quiet | settings) as logs:
        run_traffic(server)
    return logs.values()


@pytest.mark.parametrize("layout", ["text", "json", "yaml", "xml"])
def test_auto_explain(db, server, layout):
    settings = {"auto_explain.log_min_duration": 0, "auto_explain.log_format": layout, "auto_explain.log_verbose": "on",
                "auto_explain.log_analyze": "on"}
    for log in logged_by_module(server, "auto_explain", settings):
        assert entries(db, log) == [("plan", True, None, query) for query in [*QUERIES, PREPARE, BATCHED]]


def test_pgaudit(db, server):
    for log in logged_by_module(server, "pgaudit", {"pgaudit.log": "read", "pgaudit.log_parameter": "on"}):
        assert entries(db, log) == [("audit", False, None, query) for query in [*QUERIES, PREPARE, PREPARE, BATCHED]]


@pytest.mark.parametrize("encoding, message, text", [
    ("LATIN1", "LOG:  durée : 1.000 ms, instruction : ", "é"), ("EUC_JP", "LOG:  期間: 1.000 ミリ秒  文: ", "東京"),
    ("KOI8R", "СООБЩЕНИЕ:  продолжительность: 1.000 мс, оператор: ", "я"),
    ("SQL_ASCII", "LOG:  durée : 1.000 ms, instruction : ", "é")])
def test_database_encodings(new_database, encoding, message, text):
    db = new_database(encoding)
    query = "SELECT " + f"{text} " * 200_000
    log = f"{text}{text} {message}{query}\n"
    for wrapped in (log, json.dumps({"log": log})):
        assert db.rows('SELECT "user", query FROM rk_log_entries(%s, %s)', (wrapped, f"{text}%u ")) == [(text, query)]
        assert db.rows("SELECT query FROM rk_log_statements(%s)", (wrapped,)) == [(query,)]


def test_characters_without_a_counterpart(new_database):
    db = new_database("WIN1252")
    assert db.value(r"SELECT query FROM rk_log_entries(E'LOG:  instruction : é\x81é')") == "é?é"
    assert db.value("SELECT query FROM rk_log_entries(%s)", (json.dumps({"log": "LOG:  statement: é東é"}),)) == "é?é"


def test_a_character_that_is_two_in_unicode_stays_whole_at_any_place(new_database):
    db = new_database("EUC_JIS_2004")
    for shift in range(6):
        query = "x" * shift + "か\u309a" * 50_000
        assert db.value("SELECT query FROM rk_log_entries(%s)", (f"LOG:  statement: {query}",)) == query


def test_samples(db):
    """Those that need no unpacking or decoding."""
    checked = 0
    for sample in (ROOT / "test/data/logs").glob("*.log"):
        with suppress(UnicodeDecodeError):
            rows = db.rows('SELECT phase, duration_ms, database, "user", query FROM rk_log_entries(%s)',
                           (sample.read_bytes().decode(),))
            expected = json.loads(sample.with_suffix(".expected.json").read_bytes())
            assert rows == [(row["phase"], row["duration_ms"], row["database"], row["user"], row["query"])
                            for row in expected], sample.name
            checked += 1
    assert checked >= 25 and db.connection.notices == []
