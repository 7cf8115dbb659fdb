"""rk-fingerprint entries and normalize, against the extension."""
import io

import pytest

from devtools.sample_log import logged_calls
from devtools.workload import traffic
from program_runs import call, entries, failure, json_lines, run

COLUMNS = """line bigint, log_time timestamptz, pid integer, database text, "user" text, application text,
    query_id bigint, phase text, duration_ms float8, sqlstate text, query text, fingerprint text"""


def test_an_entry_has_every_field():
    log = "2026-03-01 10:00:00.250 +01 7 shop ann psql -9007199254740993 22012 "
    assert entries("--prefix", "%m %p %d %u %a %Q %e ", "-",
                   input=f"{log}ERROR:  division by zero\n{log}STATEMENT:  SELECT 42\n") == [{
                       "line": 1, "log_time": "2026-03-01T10:00:00.250+01:00", "pid": 7, "database": "shop",
                       "user": "ann", "application": "psql", "query_id": -9007199254740993, "phase": "error",
                       "duration_ms": None, "sqlstate": "22012", "query": "SELECT 42",
                       "fingerprint": "133e29c259096231"}]
    [bare] = entries("-", input="LOG:  statement: SELECT 42\n")
    assert [name for name, value in bare.items() if value is not None] == ["line", "phase", "query", "fingerprint"]


@pytest.mark.parametrize("options", [[], ["--verbatim"]])
def test_csv_feeds_copy(db, options):
    log = "".join(logged_calls(300)) + call("-- a comment\nSELECT '\"', '\\'") + failure("SELECT 1/0")
    log += call("=a '\x1b'") * len(options)
    table = run("entries", "--format", "csv", "--fold", "digits,aliases", *options, "-", input=log).stdout
    db.rows(f"CREATE TABLE copied ({COLUMNS})")
    db.connection.cursor().copy_expert("COPY copied FROM STDIN (FORMAT csv, HEADER)", io.StringIO(table))
    query = "query" if options else "ltrim(query)"
    assert db.rows(f"""SELECT line, log_time, pid, database, "user", application, query_id, phase, duration_ms,
                              sqlstate, {query}, fingerprint FROM copied ORDER BY line""") == db.rows(
        "SELECT *, rk_fingerprint_hex(query, '{digits,aliases}') FROM rk_log_entries(%s) ORDER BY line", (log,))


def test_normalize_equals_sql(db):
    queries = [query for _, query in traffic(500, 1)]
    for folds in ([], ["orm", "generated"]):
        printed = run("normalize", *(f"--fold={fold}" for fold in folds), input="\n;".join(queries)).stdout
        assert [tuple(line.split("\t")) for line in printed.splitlines()] == db.rows(
            "SELECT rk_fingerprint_hex(q, f), rk_normalize(q, f) FROM unnest(%s) q, CAST(%s AS text[]) f",
            (queries, folds))


def test_statements_that_span_pieces():
    statement = "SELECT ';', $a$ ; " + "x" * 300_000 + "$a$ -- ;\n FROM t"
    printed = run("normalize", input=f"{statement};;{statement}; END").stdout
    assert [line.split("\t")[1] for line in printed.splitlines()] == ["select $1, $2 from t"] * 2 + ["end"]
    assert run("normalize", "--split", "none", input="BEGIN; END").stdout.endswith("\tbegin; end\n")


def test_normalize_by_lines_and_without_sql():
    printed = run("normalize", "--split", "lines", "--format", "json", input="SELECT 42\r\n\r\nEND".encode("utf-16"))
    assert [row["query"] for row in json_lines(printed.stdout)] == ["select $1", "end"]
    assert "holds no statement" in run("normalize", input="-- nothing", status=1).stderr
