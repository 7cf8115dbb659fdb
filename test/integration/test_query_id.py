"""Which id each kind of statement gets, and the settings. make test-versions runs this on every version."""
import csv
import io
import itertools
import json
import random
import re
import subprocess

import psycopg2.errors
import pytest

from devtools.build import ROOT, chosen_server
from devtools.cluster import server_folder, throwaway_cluster
from query_ids import QUERY_ID_ON, Statistics
from server_logs import captured_logs, configure, logging_cluster, run_alone, wait_for

MAJOR = chosen_server().major
QUERY = "SELECT id, 'hush' FROM t WHERE id IN (1, 2)"
# Each runs QUERY once. The first statement of a message must not be taken for part of it.
WRAPPED = {
    "PREPARE": f"PREPARE p AS {QUERY}; EXECUTE p",
    "PREPARE with types": f"SELECT 7; PREPARE p (numeric(3, 1)) AS {QUERY}; EXECUTE p (1)",
    "EXPLAIN": f"SELECT 7; /* why */ EXPLAIN (ANALYZE, COSTS OFF) {QUERY}; SELECT 8",
    "EXPLAIN EXECUTE": f"PREPARE p AS {QUERY}; EXPLAIN ANALYZE EXECUTE p",
    "EXPLAIN DECLARE": f"EXPLAIN ANALYZE DECLARE c CURSOR FOR {QUERY}",
    "EXPLAIN CREATE TABLE AS": f"SELECT 7; EXPLAIN ANALYZE VERBOSE CREATE TEMP TABLE made AS {QUERY} WITH DATA",
    "DECLARE": f"BEGIN; DECLARE c NO SCROLL CURSOR FOR {QUERY}; FETCH 1 FROM c; FETCH ALL FROM c; CLOSE c; END",
    "DECLARE, left open": f"BEGIN; DECLARE c CURSOR FOR {QUERY}; FETCH ALL FROM c; END",
    "DECLARE WITH HOLD": f"DECLARE c CURSOR WITH HOLD FOR {QUERY}",
    "CREATE TABLE AS": f"SELECT 7; CREATE TEMP TABLE made (a, b) AS {QUERY} WITH DATA; SELECT 8",
    "CREATE TABLE AS EXECUTE": f"PREPARE p AS {QUERY}; CREATE TEMP TABLE made AS EXECUTE p",
    "CREATE TABLE AS in a block": f"DO $$BEGIN CREATE TEMP TABLE made AS {QUERY}; END$$",
    "COPY": f"SELECT 7; COPY ({QUERY}) TO '/dev/null' (FORMAT csv); SELECT 8",
}


@pytest.fixture(scope="module")
def server():
    with logging_cluster({"shared_preload_libraries": "pg_stat_statements, rk_fingerprint, auto_explain"}) as running:
        run_alone(running, "CREATE TABLE t AS SELECT generate_series(1, 9) AS id", "CREATE ROLE plain LOGIN",
                  *(f"ALTER DATABASE postgres SET {setting}"
                    for setting in ("rk_fingerprint.query_id = on", "pg_stat_statements.track = 'all'")))
        yield running


def explained_id(session, query):
    [plan] = session.value(f"EXPLAIN (VERBOSE, FORMAT JSON) {query}")
    return plan.get("Query Identifier")


def test_each_statement_of_a_message_has_its_fingerprint(app, stats):
    statements = ["BEGIN", "/* first */ SELECT id FROM t WHERE id IN (1, 2)", 'select "id" from T where id in (3)',
                  "SAVEPOINT a", "SAVEPOINT b", "RESET work_mem", "INSERT INTO t VALUES (10), (11)",
                  "UPDATE t SET id = 12 WHERE id = 10", "WITH gone AS (DELETE FROM t RETURNING 'é;') TABLE gone",
                  "CREATE VIEW v AS TABLE t", "SELECT id INTO made FROM t", "(VALUES (1))", "ROLLBACK -- last"]
    app.rows(";\n".join(statements))
    assert stats.calls("toplevel") == stats.expected(statements)
    assert not stats.calls("NOT toplevel").keys() & stats.expected(statements).keys()


@pytest.mark.parametrize("command", ["SET work_mem = '{}MB'", "SET search_path = s{}", "CALL pg_temp.p({})",
                                     "NOTIFY jobs, '{}'", "ALTER ROLE plain SET application_name = a{}",
                                     "EXPLAIN SELECT {}", "COMMENT ON TABLE t IS '{}'", "FETCH {} FROM c"])
def test_no_entry_shows_one_callers_values_for_all(app, stats, command):
    app.rows("CREATE PROCEDURE pg_temp.p(int) LANGUAGE sql AS ''; DECLARE c CURSOR WITH HOLD FOR SELECT")
    stats.reset()
    for value in (71, 72, 72):
        app.rows(command.format(value))
    entries = stats.session.rows("SELECT query, calls FROM pg_stat_statements WHERE toplevel ORDER BY calls")
    assert entries == [(command.format(71), 1), (command.format(72), 2)] or (
        [(re.search("7[12]", text), calls) for text, calls in entries] == [(None, 3)])


def test_tables_with_one_alias_stay_apart(app, stats):
    app.rows("CREATE TEMP TABLE orders (id int); CREATE TEMP TABLE users (id int)")
    stats.reset()
    app.rows("SELECT min(id) FROM orders t; SELECT min(id) FROM users t; SELECT min(id) FROM users t")
    assert stats.session.rows("SELECT calls, query FROM rk_statements() ORDER BY 1") == [
        (1, "select min(id) from orders t"), (2, "select min(id) from users t")]


def test_statements_in_functions_and_triggers(app, stats):
    app.rows("""
        BEGIN; CREATE TABLE audit (n bigint);
        CREATE FUNCTION in_sql(int) RETURNS bigint LANGUAGE sql
          AS 'DELETE FROM audit WHERE n = $1; SELECT count(*) FROM audit';
        CREATE FUNCTION without_text() RETURNS int LANGUAGE sql BEGIN ATOMIC SELECT max(id) FROM t; END;
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$
        DECLARE total bigint;
        BEGIN
          SELECT sum(id) INTO total FROM t;
          PERFORM in_sql(5), without_text();
          total := (SELECT min(id) FROM t);
          EXECUTE 'SELECT 1 FROM t; SELECT 1, 2 FROM t';
          INSERT INTO audit VALUES (total);
          RETURN NEW;
        END$$;
        CREATE TRIGGER note AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION note()""")
    stats.reset()
    app.rows("INSERT INTO t VALUES (1), (2); ROLLBACK")
    assert stats.calls("NOT toplevel") == stats.expected(2 * [
        "SELECT sum(id) FROM t", "SELECT in_sql(5), without_text()", "DELETE FROM audit WHERE n = $1",
        "SELECT count(*) FROM audit", "total := (SELECT min(id) FROM t)", "SELECT 1 FROM t", "SELECT 1, 2 FROM t",
        "INSERT INTO audit VALUES (total)"])


@pytest.mark.parametrize("message", WRAPPED.values(), ids=WRAPPED)
def test_a_wrapped_query_is_counted_once_under_its_own_id_and_text(app, stats, message):
    app.rows(message)
    query_id = stats.fingerprint(QUERY)
    assert stats.calls()[query_id] == 1
    [text] = stats.texts(f"queryid = {query_id}")
    assert stats.fingerprint(text) == query_id
    # The server hides the values of a prepared query only at the level of nesting where it was prepared.
    assert "hush" not in text or re.search("(ANALYZE|AS) EXECUTE", message)


@pytest.mark.parametrize("message", WRAPPED.values(), ids=WRAPPED)
def test_under_the_preset_a_wrapped_query_is_still_counted_once(app, stats, message):
    app.rows("SET rk_fingerprint.query_id_fold = orm")
    app.rows(message)
    assert stats.calls()[stats.fingerprint(QUERY, "{orm}")] == 1


def test_no_text_shows_a_value_that_the_server_would_hide(server, connect, stats):
    """With auto_explain, even a cursor that started unwatched is counted when it ends."""
    messages = [*WRAPPED.values(), QUERY, "SELECT 'hush' INTO TEMP made", "SET application_name = 'hush'",
                f"BEGIN; DECLARE c CURSOR FOR {QUERY}; SELECT pg_stat_statements_reset(); CLOSE c; END",
                "CREATE TEMP TABLE made AS SELECT 'hush', pg_stat_statements_reset()::text",
                "PREPARE p AS SELECT $1::text; EXECUTE p ('hush')",
                f"DO $$BEGIN EXECUTE replace($q$DECLARE c CURSOR FOR {QUERY.replace('hush', 'h_sh')}$q$, '_', 'u');"
                "END$$"]

    def texts_with_value(session, message, query_id):
        session.rows(f"CLOSE ALL; DEALLOCATE ALL; DISCARD TEMP; SET rk_fingerprint.query_id = {query_id}")
        stats.reset()
        session.rows(message)
        return stats.texts("query LIKE '%hush%'")

    for track, utility, folds in itertools.product(["'all'", "top"], ["on", "off"], ["''", "orm"]):
        app = connect(server, "postgres")
        app.rows(f"SET pg_stat_statements.track = {track}; SET pg_stat_statements.track_utility = {utility};"
                 f"SET pg_stat_statements.track_planning = on; SET rk_fingerprint.query_id_fold = {folds};"
                 "SET auto_explain.log_min_duration = '1h'")
        for message in messages:
            shown_anyway = texts_with_value(app, message, "off")
            for text in texts_with_value(app, message, "on"):
                assert any(text in other for other in shown_anyway), (track, utility, folds, message)


def test_a_cursor_in_a_function_or_over_the_extended_protocol(server, app, stats):
    app.rows(f"DO $$BEGIN EXECUTE $q$DECLARE c CURSOR FOR {QUERY}$q$; EXECUTE 'CLOSE c'; END$$")
    server.pgbench("--protocol=extended", "--transactions=2", script=f"BEGIN;\nDECLARE c CURSOR FOR {QUERY};\nEND;\n")
    query_id = stats.fingerprint(QUERY)
    assert stats.calls()[query_id] == 3
    assert [stats.fingerprint(text) for text in stats.texts(f"queryid = {query_id}")] == [query_id] * 2


def test_a_prepared_query_keeps_its_id_when_it_is_analyzed_again(app, stats):
    app.rows(f"CREATE TEMP TABLE t (id int); PREPARE p AS {QUERY}")
    stats.reset()
    app.rows("ALTER TABLE t ADD note text; EXECUTE p; EXECUTE p")
    assert stats.calls() == stats.expected(["ALTER TABLE t ADD note text", QUERY, QUERY])
    assert stats.texts("query LIKE '%hush%'") == []


def test_explain_shows_the_id_of_its_query(app, stats):
    app.rows(f"PREPARE p AS {QUERY}")
    for explained in (QUERY, "EXECUTE p", f"DECLARE c CURSOR FOR {QUERY}", f"CREATE TABLE made AS {QUERY}"):
        assert explained_id(app, explained) == stats.fingerprint(QUERY), explained


@pytest.mark.parametrize("utility", ["on", "off"])
def test_activity_shows_the_id_of_the_query_that_execute_runs(app, stats, utility):
    query = "SELECT query_id FROM pg_stat_activity WHERE pid = pg_backend_pid()"
    app.rows(f"SET pg_stat_statements.track_utility = {utility}; PREPARE p AS {query}")
    assert app.value(query) == app.value("EXECUTE p") == stats.fingerprint(query)
    app.rows(f"PREPARE q (int) AS {query} AND $1 > 0; CREATE FUNCTION pg_temp.one() RETURNS int LANGUAGE plpgsql"
             " AS 'BEGIN RETURN (SELECT count(*) FROM t); END'")
    assert app.value("EXECUTE q (pg_temp.one())") == stats.fingerprint(f"{query} AND $1 > 0")


def test_a_query_that_the_server_made_up_keeps_the_servers_id(server, connect, app, stats):
    app.rows("CREATE TABLE guarded (id int); ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;"
             "GRANT SELECT ON guarded TO plain")
    plain = connect(server, "postgres", "plain")
    stats.reset()
    plain.connection.cursor().copy_expert("COPY guarded TO STDOUT", io.StringIO())
    assert stats.calls("toplevel") == stats.expected(["COPY guarded TO STDOUT"])
    [servers_id] = stats.calls("NOT toplevel")
    assert servers_id not in stats.calls("toplevel")


@pytest.mark.skipif(MAJOR >= 19, reason="all strings are standard")
def test_a_backslash_that_hides_the_end_of_a_wrapped_query(app, stats):
    app.rows("SET standard_conforming_strings = off; SET escape_string_warning = off")
    app.rows(r"COPY (SELECT 'a\') hush') TO '/dev/null'")
    assert stats.texts("NOT toplevel") == ["COPY (SELECT $1) TO '/dev/null'"]


@pytest.mark.skipif(MAJOR >= 19, reason="all strings are standard")
@pytest.mark.parametrize("start", ["", "SET standard_conforming_strings = on; "])
def test_a_backslash_keeps_the_servers_id(app, stats, start):
    """A message is parsed whole, before its first statement changes the setting."""
    app.rows("CREATE TEMP TABLE kept (n text); SET standard_conforming_strings = off; SET escape_string_warning = off")
    app.rows(start + r"WITH v AS (SELECT 'O\'Brien') TABLE kept;" + "".join(
        rf"WITH v AS (SELECT 'O\'{name}') DELETE FROM kept;" for name in ("Brien", "Hara", "Neil")))
    assert sorted(stats.calls("query LIKE 'WITH%'").values()) == [1, 3]


@pytest.mark.skipif(MAJOR >= 18, reason="the server itself stores this query")
def test_the_query_of_create_table_as_shows_no_comment_and_no_value_that_a_rule_drops(app, stats):
    app.rows("""CREATE TEMP TABLE base (a int, pw text); CREATE TEMP VIEW v AS TABLE base;
                CREATE RULE r AS ON INSERT TO v DO INSTEAD INSERT INTO base (a) VALUES (new.a) RETURNING base.*;
                SET pg_stat_statements.track_utility = off""")
    app.rows("""CREATE TEMP TABLE m AS WITH i AS (INSERT INTO v VALUES (1, 'hush') RETURNING a) TABLE i;
                CREATE TEMP TABLE n AS /* hush */ SELECT /* hush */ pg_stat_statements_reset()::text;
                CREATE TEMP TABLE o AS SELECT /* hush */ now()""")
    assert stats.texts("query LIKE '%hush%'") == [] and "select now()" in stats.texts()


@pytest.mark.parametrize("track", ["top", "'all'"])
@pytest.mark.parametrize("query", [QUERY, "SELECT id FROM t"])
def test_plain_queries_never_appear_as_a_declare(app, stats, track, query):
    app.rows(f"SET rk_fingerprint.query_id_fold = orm; SET pg_stat_statements.track = {track}")
    app.rows(f"BEGIN; DECLARE c CURSOR FOR {query}; END; {query}; {query}")
    query_id = stats.fingerprint(query, "{orm}")
    [text] = stats.texts(f"queryid = {query_id}")
    assert stats.calls()[query_id] == 3 and text.startswith("select id") and "hush" not in text


def test_do_blocks_have_the_hash_of_their_code(app, stats):
    codes = ["BEGIN PERFORM 1; END", "BEGIN PERFORM 2; END"]
    app.rows(f"DO '{codes[0]}'; do language plpgsql $x${codes[0]}$x$; DO $${codes[1]}$$")
    hashes = [stats.session.value("SELECT rk_hash(%s::text)", (code,)) for code in codes]
    assert stats.calls("toplevel") == {hashes[0]: 2, hashes[1]: 1}


def check_against_the_function(app, stats, queries, folds):
    app.rows("SET rk_fingerprint.query_id_fold = %s", (folds,))
    stats.reset()
    app.rows(";".join(queries))
    assert stats.calls() == dict(stats.session.rows(
        "SELECT rk_fingerprint(query, %s), count(*) FROM unnest(%s) query GROUP BY 1", (f"{{{folds}}}", queries)))


def test_the_memos_with_more_shapes_than_they_hold(app, stats):
    queries = [f"SELECT {number} AS {'ab'[number % 2]}_{number}" for number in range(5000)]
    check_against_the_function(app, stats, queries + queries[::-7] * 2, "digits")


def test_the_memos_tell_apart_all_that_the_function_does(app, stats):
    templates = ["SELECT {}, {} FROM t x WHERE id = 1", "SELECT id FROM t WHERE id::text IN (({})::text, ({})::text)",
                 "SELECT 1 GROUP BY ({}, {}) IS NULL", "SELECT bpchar({}), {}",
                 "SELECT {} IS NULL FROM t GROUP BY 1 /* {} */", 'SELECT {} AS "a {} "',
                 "SELECT @id, {} FROM t", "SELECT @ id, {} FROM t", "SELECT (ARRAY[1])[:2], {}"]
    values = ["1", "2", "1.5", "10", "-1", "1e1", "''", "'1'", "'a'' 1'", "E'\\' 2'", "$$ 3 $$", "NULL", "1 + 1"]
    generator = random.Random(1)
    # A number that is too long to stay must not teach the memo that none does.
    queries = [f"SELECT bpchar({number})" for number in (1.5, 2.5, 12345678901, 5, 6)]
    queries += [generator.choice(templates).format(*generator.choices(values, k=2)) for _ in range(2000)]
    for folds in ("", "aliases", "orm", "templates"):
        check_against_the_function(app, stats, queries, folds)


def test_logs_and_auto_explain_have_the_id(server, stats):
    with captured_logs(server, {"log_line_prefix": "<%Q> ", "log_min_duration_statement": 0,
                                "auto_explain.log_min_duration": 0, "auto_explain.log_verbose": "on"}) as logs:
        run_alone(server, QUERY)
    configure(server, {})
    query_id = stats.fingerprint(QUERY)
    assert re.search(rf"^<{query_id}> LOG: .* statement: {re.escape(QUERY)}$", logs["log"].decode(), re.MULTILINE)
    assert re.search(rf"^<{query_id}> LOG: .* plan:$", logs["log"].decode(), re.MULTILINE)
    assert MAJOR < 16 or f"Query Identifier: {query_id}\n" in logs["log"].decode()
    assert {row[-1] for row in csv.reader(io.StringIO(logs["csv"].decode())) if QUERY in row[13]} == {str(query_id)}
    if "json" in logs:
        records = map(json.loads, logs["json"].splitlines())
        assert {record["query_id"] for record in records if QUERY in record["message"]} == {query_id}


def test_the_settings_are_for_superusers_and_refuse_unknown_folds(server, connect, app):
    for setting in ("query_id = off", "query_id_fold = schemas"):
        with pytest.raises(psycopg2.errors.InsufficientPrivilege):
            connect(server, "postgres", "plain").rows(f"SET rk_fingerprint.{setting}")
    for command in ("SET", "ALTER SYSTEM SET"):
        with pytest.raises(psycopg2.errors.InvalidParameterValue, match='unknown fold "schema"'):
            app.rows(f"{command} rk_fingerprint.query_id_fold = 'orm, schema'")
    with pytest.raises(psycopg2.errors.InvalidParameterValue, match="with commas between them"):
        app.rows("SET rk_fingerprint.query_id_fold = 'orm schemas'")


def test_under_compute_query_id_off_there_is_no_id_and_a_warning(app, stats):
    app.rows("SET compute_query_id = off")
    stats.reset()
    app.rows(f"SET rk_fingerprint.query_id = on; {QUERY}; CREATE TEMP TABLE made AS {QUERY}")
    assert stats.texts() == [] and explained_id(app, QUERY) is None
    assert "no effect while compute_query_id is off" in app.connection.notices[-1]


def test_without_preloading_there_is_a_warning(db):
    db.rows("LOAD 'rk_fingerprint'; SET rk_fingerprint.query_id = on")
    assert "the library was not preloaded" in db.connection.notices[-1]
    assert explained_id(db, "SELECT 1") not in (None, db.value("SELECT rk_fingerprint('SELECT 1')"))


def test_a_reload_turns_it_on_and_off_even_with_no_other_module(connect):
    query = "SELECT relname FROM pg_catalog.pg_class"
    with throwaway_cluster({"shared_preload_libraries": "rk_fingerprint"}) as cluster:
        session = connect(cluster, "postgres")
        session.rows("CREATE EXTENSION rk_fingerprint")
        plain, folded = (session.value("SELECT rk_fingerprint(%s, %s)", (query, f)) for f in ("{}", "{orm,schemas}"))
        assert explained_id(session, query) is None
        configure(cluster, {"rk_fingerprint.query_id": "on"})
        wait_for(lambda: explained_id(session, query) == plain)
        configure(cluster, {"rk_fingerprint.query_id": "on", "rk_fingerprint.query_id_fold": "orm, schemas"})
        wait_for(lambda: explained_id(session, query) == folded)
        configure(cluster, {})
        wait_for(lambda: explained_id(session, query) not in (plain, folded))


@pytest.mark.parametrize("folds", ["orm, schema, digits", "ORM digits"])
def test_a_server_that_starts_with_a_misspelled_fold_keeps_the_valid_ones(connect, folds):
    query = "SELECT o.id FROM s.orders_2027 o"
    with throwaway_cluster({"shared_preload_libraries": "rk_fingerprint",
                            "rk_fingerprint.query_id_fold": folds}) as cluster:
        session = connect(cluster, "postgres")
        session.rows("CREATE EXTENSION rk_fingerprint")
        assert session.value("SELECT rk_query_id(%s) = rk_fingerprint(%s, '{orm,digits}')", (query, query))
        assert ('unknown fold "schema"' in cluster.log.read_text()) == ("schema" in folds)
        parallel = "debug_parallel_query" if cluster.server.major >= 16 else "force_parallel_mode"
        assert session.value(f"SET {parallel} = on; SELECT current_setting('rk_fingerprint.query_id_fold')"
                             " FROM pg_class LIMIT 1") == "orm,digits"


def test_without_memory_the_servers_id_stays_and_a_cancel_still_cancels(connect):
    query = "SELECT " + ", ".join(f"1 AS column_with_a_rather_long_name_number_{number}" for number in range(1600))
    with server_folder() as folder:
        library = folder / "failing_realloc.so"
        subprocess.run(["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", ROOT / "test/support/failing_realloc.c",
                        "-o", library, "-ldl"], check=True)
        with throwaway_cluster(QUERY_ID_ON, server_environment={"LD_PRELOAD": str(library)}) as cluster:
            app, stats = connect(cluster, "postgres"), Statistics(connect(cluster, "postgres"))
            app.rows("SET rk_fingerprint.query_id = off")
            servers_id = explained_id(app, query)
            app.rows("SET rk_fingerprint.query_id = on; SET rk_fingerprint.query_id_fold = orm")

            (cluster.data / "fail").touch()
            stats.reset()
            assert app.rows(query) == [(1,) * 1600] and stats.calls() == {servers_id: 1}
            app.rows(f"PREPARE p AS {query}; EXECUTE p; CREATE TEMP TABLE made AS {query}")
            assert stats.calls()[servers_id] == 2

            (cluster.data / "fail").rename(cluster.data / "cancel")
            with pytest.raises(psycopg2.errors.QueryCanceled):
                app.rows(query)
            (cluster.data / "cancel").unlink()
            assert explained_id(app, query) == stats.fingerprint(query, "{orm}")
