"""An upgrade from any earlier version must leave exactly what a fresh install does, and all that users made."""
import hashlib
import json
import subprocess
from pathlib import Path

import pytest

from devtools.build import JOBS, ROOT, install_extension, pg_config, run_quietly
from devtools.cluster import throwaway_cluster
from devtools.packages import extension_version
from devtools.workload import traffic
from extension_objects import describe_objects, differences
from search_support import receive

RELEASED_SCRIPTS = {
    "rk_fingerprint--0.1.0.sql": "74c54c0badaf74ddb6e6c21d78c6efd4dab64206f98a30fdb5dd7b9b1d4207e4",
    "rk_fingerprint--0.1.0--0.2.0.sql": "59d1764769da608b54ac0f59e612ac2e5b29d9bca67843777574aa4e16840157"}
COMMITS = {"0.1.0": "d4d6cae", "0.2.0": "6546ce4"}
SAMPLE = "SELECT o.total, o.id FROM shop_7.orders o WHERE o.id IN (1, 2) AND o.note = 'x'::text /*job='sum'*/"
DATA = ROOT / "test/data/released"
MATCHERS = [json.loads(line) for line in (DATA / "matchers.jsonl").read_text().splitlines()]

HASH = "function public.rk_hash(text)"
SESSIONS = "view public.rk_sessions"  # Calls rk_hash and reads rk_activity.
# How a made-up earlier version differs, and which objects a forgetful upgrade then leaves wrong.
DIFFERENCES = {
    "ALTER FUNCTION rk_hash(text) COST 77": [HASH],
    "ALTER FUNCTION rk_hash(text) STABLE": [HASH],
    "COMMENT ON FUNCTION rk_hash(text) IS 'old'": [HASH],
    "REVOKE ALL ON FUNCTION rk_hash(text) FROM PUBLIC": [HASH],
    "CREATE FUNCTION rk_gone() RETURNS integer RETURN 1": ["function public.rk_gone()"],
    "ALTER EXTENSION rk_fingerprint DROP FUNCTION rk_hash(text); ALTER FUNCTION rk_hash(text) RENAME TO other":
        [HASH, SESSIONS],
    "ALTER VIEW rk_activity RENAME truncated TO cut": ["view public.rk_activity", SESSIONS],
}


def faults_of_upgrades(new_database):
    """Maps each earlier version that can be installed to the objects that its upgrade leaves wrong."""
    fresh = new_database()
    faults = {}
    for [version] in fresh.rows("SELECT version FROM pg_available_extension_versions"
                                " WHERE name = 'rk_fingerprint' AND NOT installed"):
        upgraded = new_database(extension=False)
        upgraded.rows("CREATE EXTENSION rk_fingerprint VERSION %s", (version,))
        upgraded.rows("ALTER EXTENSION rk_fingerprint UPDATE")
        faults[version] = differences(describe_objects(upgraded), describe_objects(fresh))
    return faults


@pytest.fixture
def add_version(cluster):
    """Gives the server an earlier version: today's script and then `difference`."""
    folder = cluster.folder / "stage" / Path(pg_config("--sharedir")).relative_to("/") / "extension"
    scripts = sorted(folder.glob("rk_fingerprint--0*.sql"), key=lambda script: script.stem)
    current = "".join(script.read_text() for script in scripts)

    def add(version, difference, upgrade):
        (folder / f"rk_fingerprint--{version}.sql").write_text(f"{current}\n{difference};")
        (folder / f"rk_fingerprint--{version}--{extension_version()}.sql").write_text(upgrade)

    yield add
    for script in folder.glob("rk_fingerprint--test*"):
        script.unlink()


def test_upgrades_equal_a_fresh_install_and_the_check_sees_when_they_do_not(new_database, add_version):
    expected = {}
    for number, (difference, concerned) in enumerate(DIFFERENCES.items()):
        add_version(f"test{number}", difference, upgrade="")
        expected[f"test{number}"] = concerned
    add_version("test_mended", "ALTER FUNCTION rk_hash(text) STABLE", upgrade="ALTER FUNCTION rk_hash(text) IMMUTABLE")

    faults = faults_of_upgrades(new_database)
    assert faults.pop("test_mended") == []
    assert {version: objects for version, objects in faults.items() if objects} == expected


def test_every_function_and_view_has_a_comment(db):
    assert [name for name, (comment, _) in describe_objects(db).items()
            if not comment and not name.startswith("type ")] == []


@pytest.mark.parametrize("name", RELEASED_SCRIPTS)
def test_a_released_script_is_frozen(name):
    assert hashlib.sha256((ROOT / "sql" / name).read_bytes()).hexdigest() == RELEASED_SCRIPTS[name]


def released_calls(release):
    """Those of earlier releases too, with their results."""
    return dict(line.split("\t") for version in COMMITS if version <= release
                for line in (DATA / f"calls_{version}.tsv").read_text().splitlines()[1:])


def is_storable(call):
    return not call.startswith("ARRAY(")


def make_objects_under(release, session):
    """A view for each released call; a generated column and an index for each that allows them."""
    session.rows(f"CREATE EXTENSION rk_fingerprint VERSION '{release}'; CREATE EXTENSION pg_stat_statements;"
                 "CREATE EXTENSION amcheck; CREATE EXTENSION pg_trgm; CREATE TABLE queries (id integer, q text);"
                 "CREATE INDEX by_trigram ON queries USING gin (q gin_trgm_ops);"
                 "CREATE VIEW shapes AS SELECT * FROM rk_statements(fold => '{schemas}');"
                 "CREATE VIEW busy AS TABLE rk_activity")
    for number, call in enumerate(released_calls(release)):
        value = f"({call.replace('@q', 'q')})::text"
        session.rows(f"CREATE VIEW call_{number} AS SELECT {value} FROM queries WHERE id = 0")
        if is_storable(call):
            kind = session.value(f"SELECT pg_typeof({call.replace('@q', 'NULL::text')})::text")
            session.rows(f"ALTER TABLE queries ADD c{number} {kind} GENERATED ALWAYS AS ({call.replace('@q', 'q')})"
                         f" STORED; CREATE INDEX ON queries (({call.replace('@q', 'q')}))")
    # Whole statements: where rk_tables was wrong on text that is cut off, the upgrade notes ask for a REINDEX.
    session.rows("INSERT INTO queries SELECT id - 1, q FROM unnest(%s) WITH ORDINALITY AS t (q, id)",
                 ([SAMPLE, *(query for _, query in traffic(100, 1))],))
    if release >= "0.2.0":
        session.rows("CREATE TABLE lists AS SELECT * FROM unnest(%s::rk_matcher[]) WITH ORDINALITY AS t (matcher, id)",
                     ([matcher["text"] for matcher in MATCHERS],))


def spans_of(session, matcher, haystack, parameter):
    return session.value(f"SELECT ARRAY(SELECT ARRAY[start, length, needle_index]"
                         f" FROM rk_match_spans(%s, {matcher}, true))", (haystack, parameter))


def users_objects(session):
    return [session.rows(query) for query in (
        "SELECT queries::text FROM queries ORDER BY id",
        "SELECT indexdef FROM pg_indexes WHERE tablename = 'queries' ORDER BY indexname",
        "SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef ORDER BY adnum",
        "SELECT viewname, definition FROM pg_views WHERE viewname ~ '^(call_|busy)' ORDER BY 1")]


def check_objects(release, session, as_made):
    calls = released_calls(release)
    assert users_objects(session) == as_made
    for number, (call, result) in enumerate(calls.items()):
        # With a literal, which also shows that untyped arguments find the function that they did.
        with_literal = call.replace("%", "%%").replace("@q", "%(q)s")
        assert session.value(f"SELECT ({with_literal})::text", {"q": SAMPLE}) == result, call
        assert session.value(f"TABLE call_{number}") == result, call
    assert session.rows("TABLE shapes") and session.rows("TABLE busy")
    assert len(session.rows("SELECT bt_index_check(indexrelid, heapallindexed => true) FROM pg_index"
                            " WHERE indrelid = 'queries'::regclass AND indexrelid <> 'by_trigram'::regclass"
                            " AND indisvalid")) == sum(map(is_storable, calls))
    for number, matcher in enumerate(MATCHERS if release >= "0.2.0" else [], 1):
        stored = "(SELECT matcher FROM lists WHERE id = %s)"
        assert spans_of(session, stored, matcher["haystack"], number) == matcher["spans"]
    session.rows("SET enable_seqscan = off")
    assert session.rows("SELECT id FROM queries WHERE rk_contains_any(q, ARRAY(SELECT 'shop_7.orders'))") == [(0,)]
    session.rows("UPDATE queries SET q = q")  # Computes the generated columns again.
    assert users_objects(session) == as_made


def restored_copy(session, copy):
    dump = subprocess.check_output(["pg_dump", "--format=custom"], env=session.cluster.environment(session.database))
    subprocess.run(["pg_restore", "--exit-on-error", f"--dbname={copy.database}"], input=dump,
                   env=copy.cluster.environment(), check=True)
    return copy


@pytest.mark.parametrize("release", COMMITS)
def test_objects_of_a_release_work_before_the_update_after_it_and_from_a_dump(new_database, release):
    session = new_database(extension=False)
    make_objects_under(release, session)
    assert session.rows("""
        SELECT oid::regprocedure::text FROM pg_proc
         WHERE proname LIKE 'rk\\_%' AND obj_description(oid, 'pg_proc') NOT LIKE 'internal:%'
           AND NOT EXISTS (SELECT FROM pg_depend WHERE (refclassid, refobjid) = (pg_proc.tableoid, pg_proc.oid))
        """) == [], "a released function is not called"
    as_made = users_objects(session)
    check_objects(release, session, as_made)
    check_objects(release, restored_copy(session, new_database(extension=False)), as_made)
    session.rows("ALTER EXTENSION rk_fingerprint UPDATE")
    assert session.value("SELECT extversion FROM pg_extension WHERE extname LIKE 'rk%'") == extension_version()
    check_objects(release, session, as_made)
    check_objects(release, restored_copy(session, new_database(extension=False)), as_made)


@pytest.mark.parametrize("matcher", MATCHERS, ids=lambda matcher: matcher["text"][:24])
def test_each_released_form_of_a_matcher_is_read_and_written_as_it_was(db, matcher):
    db.rows("CREATE CAST (bytea AS rk_matcher) WITHOUT FUNCTION; CREATE CAST (rk_matcher AS bytea) WITHOUT FUNCTION;"
            "CREATE TABLE lists (matcher rk_matcher)")
    db.rows("INSERT INTO lists VALUES (%s), (%s::rk_matcher)", (matcher["text"], bytes.fromhex(matcher["stored"])))
    receive(db, bytes.fromhex(matcher["binary"]))
    assert db.rows("SELECT matcher::text, encode(rk_matcher_send(matcher), 'hex'), encode(matcher::bytea, 'hex')"
                   " FROM lists") == [(matcher["text"], matcher["binary"], matcher["stored"])] * 3
    assert spans_of(db, "%s", matcher["haystack"], matcher["text"]) == matcher["spans"]


@pytest.mark.soak
@pytest.mark.parametrize("release", COMMITS)
def test_objects_that_the_library_of_a_release_itself_made(connect, tmp_path, release):
    """Compiles that release from the repository's history."""
    run_quietly("git", "-C", ROOT, "archive", f"--output={tmp_path}/release.tar", COMMITS[release])
    run_quietly("tar", "-xf", tmp_path / "release.tar", "-C", tmp_path)

    def install_release(stage):
        run_quietly("make", "-C", tmp_path, "-j", JOBS, "install", f"DESTDIR={stage}")

    with throwaway_cluster({"shared_preload_libraries": "pg_stat_statements"}, install=install_release) as cluster:
        session = connect(cluster, "postgres")
        make_objects_under(release, session)
        as_made = users_objects(session)
        check_objects(release, session, as_made)
        cluster.stop()
        install_extension(cluster.folder / "stage")
        cluster.start()
        session = connect(cluster, "postgres")
        check_objects(release, session, as_made)
        session.rows("ALTER EXTENSION rk_fingerprint UPDATE")
        check_objects(release, session, as_made)
