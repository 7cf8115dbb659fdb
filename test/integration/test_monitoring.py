"""rk_statements and rk_activity, against the views that they read."""
import psycopg2.errors
import pytest

from devtools.cluster import throwaway_cluster

SUMMED = ["calls", "rows", "total_exec_time", "total_plan_time", "wal_bytes", "temp_blks_read", "temp_blks_written",
          *(f"{kind}_blks_{what}" for kind in ("shared", "local") for what in ("hit", "read", "dirtied", "written"))]
SUMS = "SELECT " + ", ".join(f"sum({column})::float8" for column in SUMMED)
SHAPE = "SELECT calls, rows, cardinality(queryids) FROM rk_statements(%s) WHERE fingerprint = rk_fingerprint(%s, %s)"
ACTIVITY = "SELECT fingerprint, query, truncated FROM rk_activity WHERE pid = %s"


@pytest.fixture(scope="module", autouse=True)
def roles(cluster):
    connection = cluster.connect()
    connection.cursor().execute("CREATE ROLE plain LOGIN; CREATE ROLE watcher LOGIN IN ROLE pg_read_all_stats")
    connection.close()


@pytest.fixture
def stats(db):
    """A session whose own statements are not tracked, with empty statistics."""
    db.rows("SET pg_stat_statements.track = none; CREATE EXTENSION pg_stat_statements;"
            "CREATE TABLE t AS SELECT generate_series(1, 1000) AS id; GRANT SELECT ON t TO PUBLIC;"
            "SELECT pg_stat_statements_reset()")
    return db


@pytest.fixture
def session_of(db, connect):
    return lambda role: connect(db.cluster, db.database, role)


def shape(session, query, fold="{}"):
    return session.rows(SHAPE, (fold, query, fold))


def test_entries_of_one_shape_become_one_row(stats, session_of):
    for role, values in [("postgres", "1, 2"), ("postgres", "1, 2, 3"), ("plain", "1, 2, 3"), ("plain", "1.0, 2.0")]:
        session_of(role).rows(f"SELECT id FROM t WHERE id IN ({values})")
    [(query, calls, rows, total, mean, share, queryids)] = stats.rows(
        "SELECT query, calls, rows, total_exec_time, mean_exec_time, time_share, queryids FROM rk_statements()")
    assert (query, calls, rows, share) == ("select id from t where id in ($1)", 4, 10, 1)
    assert mean == pytest.approx(total / 4)
    assert queryids == [i for [i] in stats.rows("SELECT DISTINCT queryid FROM pg_stat_statements ORDER BY 1")]
    assert len(queryids) > 1


def test_databases_stay_apart(stats, session_of, new_database):
    other = new_database(extension=False)
    for session in (other, other, session_of("postgres")):
        session.rows("SELECT 1")
    assert dict(stats.rows("SELECT datname, calls FROM rk_statements() WHERE query = 'select $1'")) == {
        other.database: 2, stats.database: 1}


def test_folds(stats, session_of):
    for tenant, columns in (("a", ""), ("b", "id int")):  # From 18, tables that look alike would share an entry.
        session_of("postgres").rows(
            f"CREATE SCHEMA {tenant}; CREATE TABLE {tenant}.u ({columns}); SELECT * FROM {tenant}.u")
    assert shape(stats, "SELECT * FROM a.u") == [(1, 0, 1)]
    assert [row[0] for row in shape(stats, "SELECT * FROM a.u", "{schemas}")] == [2]
    with pytest.raises(psycopg2.errors.InvalidParameterValue, match="nonsense"):
        stats.rows("SELECT * FROM rk_statements('{nonsense}')")


def test_all_calls_of_an_entry_go_to_its_first_text(stats, session_of):
    session_of("postgres").rows("CREATE TABLE u (id int); SELECT min(id) FROM t x; SELECT min(id) FROM u x")
    calls = [sum(row[0] for row in shape(stats, f"SELECT min(id) FROM {table} x")) for table in ("t", "u")]
    assert calls == ([2, 0] if stats.cluster.server.major >= 18 else [1, 1])


def test_sums_equal_those_of_the_top_level_entries(stats, session_of):
    worker = session_of("postgres")
    worker.rows("SET pg_stat_statements.track = 'all'; SET pg_stat_statements.track_planning = on; SET work_mem = 64")
    for statement in ["UPDATE t SET id = id + 1", "CREATE TEMP TABLE big AS SELECT generate_series(1, 30000) AS id",
                      "SELECT count(*) FROM big", "DO $$DECLARE n int; BEGIN SELECT count(*) FROM big INTO n; END$$"]:
        worker.rows(statement)
    assert stats.value("SELECT count(*) FROM pg_stat_statements WHERE NOT toplevel") > 0
    [ours] = stats.rows(f"{SUMS} FROM rk_statements()")
    assert ours == pytest.approx(stats.rows(f"{SUMS} FROM pg_stat_statements WHERE toplevel")[0])
    assert shape(stats, "SELECT count(*) FROM big") == [(1, 1, 1)]
    shares = [share for [share] in stats.rows("SELECT time_share FROM rk_statements()")]
    assert sum(shares) == pytest.approx(1) and shares == sorted(shares, reverse=True)


def test_a_statement_that_never_finished_has_no_mean(stats, session_of):
    worker = session_of("postgres")
    worker.rows("SET pg_stat_statements.track_planning = on")
    with pytest.raises(psycopg2.errors.DivisionByZero):
        worker.rows("SELECT 1 / (id - id) FROM t")
    assert stats.rows("SELECT calls, mean_exec_time FROM rk_statements() WHERE query LIKE 'select%'") == [(0, None)]


def test_hidden_entries_are_no_shape(stats, session_of):
    session_of("postgres").rows("SELECT id AS secret FROM t; SELECT 1 AS secret")
    plain = session_of("plain")
    plain.rows("SELECT max(id) FROM t")
    assert set(plain.rows("SELECT query, fingerprint IS NULL, calls, cardinality(queryids) FROM rk_statements()")) == {
        ("select max(id) from t", False, 1, 1), (None, True, 2, 0)}
    assert session_of("watcher").value("SELECT count(*) FROM rk_statements() WHERE query LIKE '%as secret%'") == 2


def test_revoked_access_to_a_source_holds_for_ours(stats, session_of):
    stats.rows("REVOKE SELECT ON pg_stat_statements, pg_stat_activity FROM PUBLIC")
    with pytest.raises(psycopg2.errors.InsufficientPrivilege):
        session_of("plain").rows("SELECT * FROM rk_statements()")
    assert session_of("plain").rows("SELECT * FROM rk_activity") == []


def test_both_extensions_can_move_to_any_schema(stats, session_of):
    session_of("postgres").rows("SELECT 1")
    stats.rows('''CREATE SCHEMA "a "" %s"; ALTER EXTENSION pg_stat_statements SET SCHEMA "a "" %s";
                  CREATE SCHEMA "B;"; ALTER EXTENSION rk_fingerprint SET SCHEMA "B;"; SET search_path = none''')
    assert stats.rows('SELECT query FROM "B;".rk_statements()') == [("select $1",)]
    assert stats.value('SELECT query FROM "B;".rk_activity WHERE pid = pg_backend_pid()').startswith("select query")


def test_a_missing_source_is_explained(stats):
    stats.rows("DROP EXTENSION pg_stat_statements")
    with pytest.raises(psycopg2.errors.ObjectNotInPrerequisiteState, match="(?s)not installed.*CREATE EXTENSION"):
        stats.rows("SELECT * FROM rk_statements()")
    stats.rows("CREATE EXTENSION pg_stat_statements VERSION '1.8'")
    with pytest.raises(psycopg2.errors.ObjectNotInPrerequisiteState, match="pg_stat_statements UPDATE"):
        stats.rows("SELECT * FROM rk_statements()")


def test_a_source_that_is_not_preloaded_is_explained(connect):
    with throwaway_cluster({"pg_stat_statements.max": "100"}) as bare:
        session = connect(bare, "postgres")
        for extension in ("rk_fingerprint", "pg_stat_statements"):
            session.rows(f"CREATE EXTENSION {extension}")
            with pytest.raises(psycopg2.errors.ObjectNotInPrerequisiteState,
                               match="(?s)not loaded.*shared_preload_libraries.*CREATE EXTENSION"):
                session.rows("SELECT * FROM rk_statements()")


def test_activity_shows_what_the_role_may_see(db, session_of):
    worker = session_of("postgres")
    pid = worker.connection.get_backend_pid()
    assert db.rows(ACTIVITY, (pid,)) == [(None, None, None)]
    worker.rows("SELECT 'secret', 2")
    assert session_of("watcher").rows(ACTIVITY, (pid,)) == [
        (db.value("SELECT rk_fingerprint('select $1, $2')"), "select $1, $2", False)]
    assert session_of("plain").rows(ACTIVITY, (pid,)) == [(None, None, None)]


def test_activity_has_every_column_and_row_of_its_source(db):
    columns = "SELECT attname, atttypid FROM pg_attribute WHERE attrelid = %s::regclass"
    assert set(db.rows(columns, ("pg_stat_activity",))) < set(db.rows(columns, ("rk_activity",)))
    assert db.value("SELECT (SELECT count(*) FROM rk_activity) = (SELECT count(*) FROM pg_stat_activity)")


@pytest.mark.parametrize("encoding, character", [("UTF8", "x"), ("UTF8", "🙂"), ("EUC_JP", "東"), ("LATIN1", "é")])
def test_activity_flags_every_cut_text(new_database, connect, encoding, character):
    db = new_database(encoding)
    worker = connect(db.cluster, db.database)
    pid = worker.connection.get_backend_pid()
    fingerprint = db.value("SELECT rk_fingerprint('SELECT 1')")
    for padding in range(4):
        worker.rows(f"SELECT {' ' * padding}'{character * 2000}'")
        assert db.rows(ACTIVITY, (pid,)) == [(fingerprint, "select $1", True)]
    worker.rows("SELECT 1".ljust(1019))
    assert db.rows(ACTIVITY, (pid,)) == [(fingerprint, "select $1", False)]


@pytest.mark.parametrize("encoding, expected", [
    ("UTF8", ['"stray é ?"', "é", "é東"]), ("LATIN1", ['"stray Ã© ÿ"', "é", "é?"]),
    ("SQL_ASCII", ['"stray é ?"', "é", "é東"]), ("EUC_KR", ['"stray 챕 ?"', "?", "?東"])])
def test_texts_of_databases_in_other_encodings_are_valid(new_database, encoding, expected):
    reader = new_database(encoding)
    reader.rows("SET pg_stat_statements.track = none; CREATE EXTENSION pg_stat_statements")
    senders = [new_database(encoding, extension=False) for encoding in ("SQL_ASCII", "LATIN1", "UTF8")]
    for sender, name in zip(senders, [b"stray \xc3\xa9 \xff", b"\xe9", "é東".encode()]):
        sender.connection.set_client_encoding("SQL_ASCII")
        sender.rows(b'SELECT 1 AS "%s"' % name)
    try:
        for sender, name in zip(senders, expected):
            pid = sender.connection.get_backend_pid()
            [(fingerprint, query, _)] = reader.rows(ACTIVITY, (pid,))
            assert query == f"select $1 as {name}"
            assert reader.value("SELECT query FROM rk_sessions WHERE pid = %s", (pid,)) == query
            assert reader.value("SELECT query FROM rk_statements() WHERE (datname, fingerprint) = (%s, %s)",
                                (sender.database, fingerprint)) == query
        assert reader.value("SELECT getdatabaseencoding()") == encoding
    finally:
        reader.rows("SELECT pg_stat_statements_reset()")


def test_a_failed_read_leaves_the_encoding_alone(stats):
    stats.rows("ALTER FUNCTION pg_stat_statements RENAME TO entries;"
               "CREATE OR REPLACE VIEW pg_stat_statements AS SELECT * FROM entries(1 / (random() * 0)::int = 1)")
    with pytest.raises(psycopg2.errors.DivisionByZero):
        stats.rows("SELECT * FROM rk_statements()")
    assert stats.value("SELECT getdatabaseencoding()") == "UTF8"


def test_the_default_folds_are_those_of_the_query_id(connect):
    with throwaway_cluster({"shared_preload_libraries": "pg_stat_statements, rk_fingerprint",
                            "rk_fingerprint.query_id": "on", "rk_fingerprint.query_id_fold": "Digits"}) as server:
        session = connect(server, "postgres")
        session.rows("CREATE EXTENSION rk_fingerprint; CREATE EXTENSION pg_stat_statements; CREATE TABLE part_1 ()")
        session.rows("SELECT * FROM part_1")
        folded, plain = session.rows("SELECT rk_query_id(q), rk_fingerprint(q)"
                                     " FROM (VALUES ('SELECT * FROM part_1')) t (q)")[0]
        shown = "SELECT fingerprint FROM rk_statements({}) WHERE queryids = ARRAY[%s]"
        assert session.value(shown.format(""), (folded,)) == folded != plain
        assert session.value(shown.format("'{}'"), (folded,)) == plain
        session.rows("SET rk_fingerprint.query_id = off")
        assert session.value(shown.format(""), (folded,)) == plain
