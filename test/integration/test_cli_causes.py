"""Stages faults on a real server, and asks the report for their causes, in each format and way of logging."""
import json
import time
from contextlib import closing

import pytest

from conftest import Session
from program_runs import call, failure, message, report, run, shapes
from server_logs import LANGUAGES, captured_logs, multilingual_cluster, pgbench, wait_for
from shapes import in_background, sqlstate_of
from wire import Wire

CAUSES = {"log_lock_waits": "on", "deadlock_timeout": "50ms", "log_temp_files": "0", "work_mem": "64kB",
          "log_line_prefix": "%m [%p] %q%u@%d app=%a "}
AT_END = {"log_min_duration_statement": "0"}
MODES = {"at end": AT_END, "at start": {"log_statement": "all", "log_duration": "on"},
         "whole seconds": AT_END | {"log_line_prefix": "%t [%p] %q%u@%d app=%a ", "log_error_verbosity": "verbose"}}
SORT = "SELECT n FROM generate_series(1, 30000) n ORDER BY -n"


@pytest.fixture(scope="module")
def server():
    with multilingual_cluster() as cluster, closing(Session(cluster, "postgres").connection) as connection:
        connection.cursor().execute(
            "CREATE TABLE pots (id int PRIMARY KEY, n int); INSERT INTO pots VALUES (1, 0), (2, 0);"
            "CREATE TABLE kilns AS SELECT generate_series(0, 200000) AS id; ANALYZE kilns")
        yield cluster


@pytest.fixture
def stage(server, connect):
    """stage(settings, act) gives each format's log. act gets a function that opens a session."""
    def logs_of(settings, act):
        with captured_logs(server, CAUSES | settings) as logs:
            act(lambda: connect(server, "postgres"))
        return logs

    return logs_of


def wait_until_logged(server, waits):
    """A session logs its wait before it sleeps again, so a little after deadlock_timeout it has."""
    with closing(Session(server, "postgres").connection) as connection, connection.cursor() as cursor:
        wait_for(lambda: cursor.execute("SELECT count(*) FROM pg_locks WHERE clock_timestamp() - waitstart > '0.2 s'")
                 or cursor.fetchone() == (waits,))


def blockers(shape):
    return [(blocker["query"], blocker["idle"], blocker["waits"]) for blocker in shape["blocked_by"]]


def errors(shape):
    return {cause["message"]: cause["errors"] for cause in shape["error_causes"]}


def pile_up(server):
    def act(open_session):
        holder, migration, reader, hasty = (open_session() for _ in range(4))
        holder.rows("BEGIN")
        holder.rows("SELECT n FROM pots WHERE id = 1")
        threads = [in_background(migration.rows, "ALTER TABLE pots ALTER n SET DEFAULT 1")]
        wait_until_logged(server, 1)
        threads.append(in_background(reader.rows, "SELECT max(n) FROM pots"))
        wait_until_logged(server, 2)
        # A reload wakes the waiters, which then log their wait again.
        hasty.rows("SET lock_timeout = 300; SELECT pg_reload_conf()")
        assert sqlstate_of(hasty, "SELECT min(n) FROM pots") == "55P03"
        holder.rows("COMMIT")
        for thread in threads:
            thread.join()
        reader.rows(SORT + " OFFSET 30000")
        sqlstate_of(reader, "INSERT INTO pots VALUES (1, 7)")
        sqlstate_of(reader, "SELECT 'canary'::int")

    return act


def check_pile_up(log):
    found = shapes(log)
    idle = [("select n from pots where id = $1", True, 1)]
    for query in ("alter table pots alter n set default $1", "select max(n) from pots", "select min(n) from pots"):
        assert (found[query]["lock_waits"], blockers(found[query])) == (1, idle), query
    waiter = found["select max(n) from pots"]
    assert 450 < waiter["lock_wait_ms"] <= waiter["total_ms"]
    [sort] = (shape for shape in found.values() if shape["temp_files"])
    assert "generate_series" in sort["query"] and sort["temp_bytes"] > 500_000
    [(violation, count)] = errors(found["insert into pots values ($1, $2)"]).items()
    assert "pots_pkey" in violation and count == 1
    [mistyped] = errors(found["select $1::int"])
    assert "integer" in mistyped and "..." in mistyped and "canary" not in json.dumps(found)


@pytest.mark.parametrize("mode", MODES)
def test_a_pile_up_behind_an_idle_transaction(server, stage, mode):
    logs = stage(MODES[mode], pile_up(server))
    for log in logs.values():
        check_pile_up(log)
    assert 280 < shapes(logs["csv"])["select min(n) from pots"]["lock_wait_ms"] < 2000
    assert ", 3 calls waited " in report(logs["csv"])["findings"][0]
    assert "canary" in json.dumps(report(logs["csv"], "--examples")["shapes"][:99])


def test_the_same_with_the_newest_line_first(server, stage):
    lines = stage(MODES["at start"], pile_up(server))["log"].decode().splitlines()
    check_pile_up("".join(json.dumps({"text": line}) + "\n" for line in reversed(lines)))


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_language(server, stage, language):
    def act(open_session):
        first, second = open_session(), open_session()
        first.rows("BEGIN; UPDATE pots SET n = 1 WHERE id = 1")
        second.rows("SET deadlock_timeout = '10 s'; BEGIN; DELETE FROM pots WHERE id = 2")
        thread = in_background(sqlstate_of, second, "DELETE FROM pots\n WHERE id = 1")
        wait_until_logged(server, 1)
        assert sqlstate_of(first, "UPDATE pots SET n = 2 WHERE id = 2") == "40P01"
        thread.join()
        second.rows("ROLLBACK")
        second.rows(SORT + " OFFSET 30000")
        sqlstate_of(second, "INSERT INTO pots VALUES (1, 7)")
        sqlstate_of(second, "SELECT 1 'canary'")

    for log in stage({"lc_messages": f"{language}.utf8"}, act).values():
        found = shapes(log)
        victim = found["update pots set n = $1 where id = $2"]
        assert (victim["lock_waits"], blockers(victim)) == (1, [("delete from pots where id = $1", False, 1)])
        assert "pots_pkey" in str(errors(found["insert into pots values ($1, $2)"]))
        assert sum(shape["temp_bytes"] for shape in found.values()) > 500_000
        assert "canary" not in json.dumps(found) and "withheld" not in json.dumps(found)


@pytest.mark.parametrize("settings, told", [
    (AT_END, True), (MODES["at start"], True), ({"log_min_duration_statement": "200"}, True), ({}, False)])
def test_a_holder_that_is_busy(server, stage, settings, told):
    def act(open_session):
        holder, waiter = open_session(), open_session()
        holder.rows("BEGIN")
        holder.rows("LOCK pots")
        thread = in_background(holder.rows, "SELECT pg_sleep(0.6); COMMIT")
        waiter.rows("TABLE pots")
        thread.join()

    for log in stage(settings, act).values():
        waiter = shapes(log)["table pots"]
        assert (waiter["lock_waits"], blockers(waiter)) == (1, [("select pg_sleep($1); commit", False, 1)] * told)


def test_under_a_threshold_an_idle_holders_last_statement_is_not_known(server, stage):
    def act(open_session):
        holder, waiter = open_session(), open_session()
        for statement in ("BEGIN", "SELECT pg_sleep(0.15)", "LOCK pots"):
            holder.rows(statement)
        thread = in_background(waiter.rows, "TABLE pots")
        wait_until_logged(server, 1)
        holder.rows("COMMIT")
        thread.join()

    for log in stage({"log_min_duration_statement": "100"}, act).values():
        assert blockers(shapes(log)["table pots"]) == []
        assert "for who held a lock" in report(log)["findings"][-1]


@pytest.mark.parametrize("mode", ["at end", "at start"])
@pytest.mark.parametrize("in_transaction", [False, True])
def test_the_extended_protocol_logs_temporary_files_late(server, stage, mode, in_transaction):
    def act(_):
        with closing(Wire(server)) as wire:
            for query in ["BEGIN"] * in_transaction + [SORT + " OFFSET 30000", "SELECT 1"]:
                wire.parse(query)
                wire.bind()
                wire.execute()
                wire.sync()
                time.sleep(0.02)

    for log in stage(MODES[mode], act).values():
        assert ["generate_series" in query for query, shape in shapes(log).items() if shape["temp_files"]] == [True]


def test_the_files_of_a_query_that_fails(stage):
    for log in stage(AT_END, lambda open_session: sqlstate_of(open_session(), SORT + " / (n - 30000)")).values():
        [shape] = report(log)["shapes"]
        assert shape["errors"] == 1 and shape["temp_bytes"] > 100_000


@pytest.mark.parametrize("prefix", ["%m [%p] ", "%m [%p] %q%u@%d "])
@pytest.mark.parametrize("query", ["SELECT count(pg_sleep(id % 2)) FROM kilns",
                                   "SELECT sum(1 / (id - id)) FROM kilns"])
def test_parallel_workers_are_no_calls(stage, prefix, query):
    def act(open_session):
        session = open_session()
        session.rows("SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;"
                     "SET parallel_leader_participation = off; SET statement_timeout = 300")
        assert sqlstate_of(session, query)
        time.sleep(0.3)

    logs = stage({"log_line_prefix": prefix}, act)
    assert logs["log"].count(query.encode()) > 1
    for log in logs.values():
        found = report(log)
        assert (found["totals"]["calls"], found["totals"]["errors"], found["fatal_messages"]) == (1, 1, [])


def test_a_cursors_time_is_its_querys_and_counts_once(stage):
    def act(open_session):
        session = open_session()
        session.rows("LOAD 'auto_explain'; SET auto_explain.log_min_duration = 0")
        for statement in ("BEGIN", 'DECLARE "A" CURSOR FOR SELECT pg_sleep(0.1) FROM pots',
                          "DECLARE a CURSOR FOR TABLE pots",
                          'FETCH 1 FROM "A"', "FETCH ALL A", 'MOVE 1 IN "A"', 'CLOSE "A"', "COMMIT"):
            session.rows(statement)

    for settings in (AT_END, MODES["at start"]):
        for log in stage(settings, act).values():
            found = report(log)
            slow, *others = found["shapes"]
            assert slow["query"] == "select pg_sleep($1) from pots" and 200 < slow["total_ms"] < 400
            assert sorted(shape["calls"] for shape in others if "pots" in shape["query"]) == [0, 1, 1]
            assert not [note for note in found["notes"] if "auto_explain" in note]
            assert found["notes"] == [] or settings is not AT_END


def test_do_blocks_have_their_query_ids(new_database):
    blocks = ["DO $$BEGIN PERFORM 1; END$$", "/* b */ do 'BEGIN NULL; END'"]
    session = new_database()
    assert {shape["fingerprint"] for shape in report("".join(map(call, blocks)))["shapes"]} == {
        f"{session.value('SELECT rk_query_id(%s)', (block,)):016x}" for block in blocks}


def test_a_duration_after_an_audit_record():
    def audit(number, query, table=""):
        return message(f"AUDIT: SESSION,{number},1,READ,SELECT,TABLE,{table},{query},<not logged>")

    def took(ms):
        return message(f"duration: {ms}.000 ms")

    found = report(audit(1, "TABLE a", "a") + audit(1, "TABLE a", "b") + took(5) + took(100)
                   + took(1) + audit(2, "SELECT $1") + took(2) + took(30))
    assert {shape["query"]: (shape["calls"], shape["total_ms"]) for shape in found["shapes"]} == {
        "table a": (1, 5), "select $1": (1, 32)}
    assert "log_duration" not in str(found["notes"])


@pytest.mark.parametrize("error, shown", [
    ('invalid input syntax for type uuid: "canary" at character 9', 'invalid input syntax for type uuid: "..."'),
    ('value "1" is out of range for type canary" is out of range for type integer', "(withheld"),
    ('invalid input value for enum mood: "can\nary"', 'invalid input value for enum mood: "..."'),
    ("unterminated quoted string at or near \"'canary\"", 'unterminated quoted string at or near "..."'),
    ('canary at or near "x"', "(withheld"), ("customer canary has no credit", "(withheld"),
    ("value too long for type character varying(20)", "value too long for type character varying(20)")])
def test_a_message_keeps_no_value(error, shown):
    [[cause]] = (shape["error_causes"] for shape in report(failure("SELECT f()", error) * 2)["shapes"])
    assert cause["message"].startswith(shown) and (cause["errors"], cause["sqlstate"]) == (2, None)
    assert "canary" not in run("report", "-", input=failure("SELECT f()", error)).stdout


def test_fatal_messages_without_a_statement():
    log = call("SELECT 1") + message('password authentication failed for user "bob"', "FATAL", pid=9) * 3
    found = report(log + message("canceling autovacuum task", "ERROR", pid=10))
    assert found["fatal_messages"] == [
        {"sqlstate": None, "message": 'password authentication failed for user "bob"', "errors": 3,
         "partial": False}]
    assert found["totals"]["errors"] == 0


def test_sources_are_bounded_and_find_a_late_heavy_one():
    log = "".join(call(f"SELECT * FROM t{number}.orders /*route='/{number}',token='canary'*/") for number in range(500))
    log += call("SELECT * FROM t77.orders JOIN public.shops USING (id)")
    log += call("SELECT * FROM t77.orders /*route='/export'*/", 50) * 9
    shape = shapes(log, "--fold", "schemas", "--tags", "route")["select * from orders"]
    for kind, heaviest in {"schema": "t77", "tag:route": "/export", "user": "ann"}.items():
        sources = [source for source in shape["sources"] if source["kind"] == kind]
        assert sources[0]["name"] == heaviest and len(sources) <= 17
        assert (sum(one["calls"] for one in sources), sum(one["total_ms"] for one in sources)) == (509, 950)
    assert "canary" not in json.dumps(shape) and "/export" not in json.dumps(report(log))
    assert [one["sources"][-1]["name"] for query, one in shapes(log).items() if "shops" in query] == ["t77"]


def test_a_queue_for_a_row_has_one_root(server, stage):
    def act(open_session):
        holder = open_session()
        holder.rows("BEGIN")
        holder.rows("UPDATE pots SET n = 0 WHERE id IN (1, 2)")
        threads = []
        for waits in range(1, 4):
            update = "UPDATE pots SET n = n + 1 WHERE id = 1 RETURNING pg_sleep(0.08)"
            threads.append(in_background(open_session().rows, update))
            wait_until_logged(server, waits)
        holder.rows("COMMIT")
        for thread in threads:
            thread.join()

    for mode in ("at end", "at start"):
        for log in stage(MODES[mode], act).values():
            waiter = shapes(log)["update pots set n = n + $1 where id = $2 returning pg_sleep($3)"]
            assert waiter["lock_waits"] == 3 and waiter["lock_wait_ms"] <= waiter["total_ms"]
            assert blockers(waiter)[0] == ("update pots set n = $1 where id in ($2)", True, 3)


def test_a_chain_of_tables_has_one_root_and_timeouts_have_their_time(server, stage):
    def act(open_session):
        root, middle, last = (open_session() for _ in range(3))
        for session, statement in ((root, "LOCK pots"), (middle, "LOCK kilns")):
            session.rows("BEGIN")
            session.rows(statement)
        thread = in_background(middle.rows, "TABLE pots")
        wait_until_logged(server, 1)
        last.rows("SET statement_timeout = 300")
        assert sqlstate_of(last, "SELECT max(id) FROM kilns") == "57014"
        root.rows("COMMIT")
        thread.join()
        middle.rows("COMMIT")

    for mode in ("at end", "at start"):
        for log in stage(MODES[mode], act).values():
            last = shapes(log)["select max(id) from kilns"]
            assert blockers(last) == [("lock pots", True, 1)]
            assert 250 < last["lock_wait_ms"] < 2000 and 250 < last["total_ms"] < 2000


@pytest.mark.parametrize("settings", [AT_END, MODES["at start"], {}, AT_END | {"log_error_verbosity": "terse"}])
def test_time_within_functions_counts_once(stage, settings):
    def act(open_session):
        session = open_session()
        session.rows("CREATE OR REPLACE FUNCTION fire(n int) RETURNS void LANGUAGE plpgsql AS $$BEGIN "
                     "FOR i IN 1..2 LOOP "
                     "IF n > 0 THEN PERFORM fire(n - 1); ELSE PERFORM pg_sleep(0.05); END IF; END LOOP; END$$")
        session.rows("LOAD 'auto_explain'; SET auto_explain.log_min_duration = 0;"
                     "SET auto_explain.log_nested_statements = on")
        session.rows("SELECT fire(1)")

    for log in stage(settings, act).values():
        found = report(log)
        times = {shape["query"]: shape["total_ms"] or 0 for shape in found["shapes"]}
        inner = times.pop("select pg_sleep($1)"), times.pop("select fire(n - $1)")
        assert min(inner) >= 200 and found["totals"]["total_ms"] == pytest.approx(sum(times.values()), abs=0.01)


@pytest.mark.parametrize("mode", ["at end", "at start"])
@pytest.mark.parametrize("end", ["COMMIT", "CLOSE c", "ROLLBACK"])
def test_a_cursors_files_are_its_querys(stage, mode, end):
    def act(open_session):
        session = open_session()
        for statement in ("BEGIN", "DECLARE c CURSOR FOR " + SORT, "FETCH 9 FROM c", "SELECT 1", end, "SELECT 2"):
            session.rows(statement)

    for log in stage(MODES[mode], act).values():
        assert [query for query, shape in shapes(log).items() if shape["temp_files"]] == [
            "select n from generate_series($1, $2) n order by -n"]


@pytest.mark.parametrize("language", ["C", *LANGUAGES[:5:2]])
def test_failures_show_no_value_and_examples_have_parameters(server, stage, language):
    def act(open_session):
        session = open_session()
        for statement in ('UPDATE pots SET n = "Canary!"', "DELETE FROM pots WHERE n = canary.smith",
                          'CREATE USER bob IDENTIFIED BY "Canary"', "SELECT nextval('canary')", "SET ROLE 'canary'",
                          "SELECT current_setting('canary.x')", "SELECT 1 / 0; UPDATE pots SET n = canary",
                          "SELECT glaze FROM pots", "TABLE public.lids", "BEGIN", "SELECT 1 / n FROM (SELECT 0 n) z",
                          "INSERT INTO pots VALUES (canary)"):
            sqlstate_of(session, statement)
        pgbench(server, "\\set n 4242\nSELECT :n::int + 1", "extended")

    for log in stage(AT_END | {"lc_messages": f"{language}.utf8"}, act).values():
        for kind in ("json", "text", "html", "csv"):
            text = run("report", "--format", kind, "-", input=log).stdout
            assert "canary" not in text.lower() and "'4242'" not in text
        found = shapes(log)
        assert "glaze" in str(errors(found["select glaze from pots"]))
        assert "public.lids" in str(errors(found["table public.lids"]))
        assert {"update pots set n = ?", "select $1 / n from (select $2 n) z"} <= set(found)
        assert shapes(log, "--examples")["select $1::int + $2"]["example"].endswith("\n-- $1 = '4242'")


@pytest.mark.parametrize("settings", [{}, {"log_lock_waits": "off"}, MODES["at start"]])
def test_a_statement_that_is_stopped_before_its_names_are_looked_up_shows_no_value(stage, settings):
    def act(open_session):
        holder, waiter = open_session(), open_session()
        holder.rows("BEGIN; LOCK pots")
        waiter.rows("SET statement_timeout = 200")
        assert sqlstate_of(waiter, "UPDATE pots SET n = canary") == "57014"
        assert sqlstate_of(waiter, "SELECT sum(n) FROM pots") == "57014"
        waiter.rows("SET statement_timeout = 0; SET lock_timeout = 200")
        assert sqlstate_of(waiter, "UPDATE pots SET n = n + length(canary)") == "55P03"
        holder.rows("COMMIT")

    for log in stage(settings, act).values():
        assert "canary" not in run("report", "--format", "html", "-", input=log).stdout
        assert {"update pots set n = ?", "select sum(n) from pots",
                "update pots set n = n + length(?)"} <= set(shapes(log))


def test_errors_without_a_statement():
    lost = "".join(message(f'prepared statement "s{number}" does not exist', "ERROR") for number in range(40))
    found = report(call("SELECT 1") + lost + call('UPDATE t SET a = "Canary"', None)
                   + message('column "Canary" does not exist', "ERROR"))
    assert [(cause["message"], cause["errors"]) for cause in found["error_messages"]] == [
        ('prepared statement "..." does not exist', 40), ('column "..." does not exist', 1)]
    assert "41 errors had no statement, 40 of them: prepared" in str(found["findings"]) and "Canary" not in str(found)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_dump_shows_no_rows(line_end):
    dump = ("--\n-- a dump\n\\restrict canary\n\nSET a = 1;\n\\connect -reuse-previous=on \"dbname='canary\"\n"
            "COPY t (a) FROM stdin;\n" + "it's; canary\\\\.\n" * 20_000 + "\\.\n\nCOPY u FROM stdin;\n\\.\n"
            "\\copy v from stdin\ncanary;\n\\.\nSELECT 'a\n\\b';\n\\unrestrict canary\n")
    done = run("normalize", input=dump.replace("\n", line_end))
    assert ([line.split("\t")[1] for line in done.stdout.splitlines()], done.stderr) == (
        ["set a = $1", "copy t(a) from stdin", "copy u from stdin", "select $1"], "")
    cut = run("normalize", input="COPY t FROM stdin;\ncanary;\n")
    assert "canary" not in cut.stdout and "taken for its rows" in cut.stderr
