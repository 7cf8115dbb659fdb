"""An upgrade from any earlier version must leave exactly what a fresh install does, and all that users made."""
import hashlib
import subprocess

import pytest

from devtools.build import JOBS, ROOT, install_extension, run_quietly
from devtools.cluster import throwaway_cluster
from devtools.packages import extension_version
from extension_objects import describe_objects, differences
from released_objects import (EARLIER_RELEASES, RELEASES, check_objects, make_objects_under, released_matchers,
                              spans_of, users_objects)
from search_support import receive
from stale_objects import check_migration, make_stale_objects

RELEASED_SCRIPTS = {
    "test/data/released/rk_fingerprint--0.1.0.sql": "74c54c0badaf74ddb6e6c21d78c6efd4dab64206f98a30fdb5dd7b9b1d4207e4",
    "sql/rk_fingerprint--0.1.0--0.2.0.sql": "59d1764769da608b54ac0f59e612ac2e5b29d9bca67843777574aa4e16840157",
    "sql/rk_fingerprint--0.2.0--0.3.0.sql": "3c52f48f93715a01b96950b75bd2a43b04a39ad710f7b9474b03e7aa03299741",
    "sql/rk_fingerprint--0.3.0--0.4.0.sql": "ce3528cb42d73743771ead08a3169fd6069ccd061bc595f47eda26971a617354"}
COMMITS = {"0.1.0": "d4d6cae", "0.2.0": "6546ce4", "0.3.0": "2eafa0e"}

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
    fresh.cluster.offer_releases()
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
    folder = cluster.extension_folder
    current = (folder / f"rk_fingerprint--{extension_version()}.sql").read_text()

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
    sound = [*EARLIER_RELEASES, "test_mended"]
    assert [faults.pop(version) for version in sound] == [[]] * len(sound)
    assert {version: objects for version, objects in faults.items() if objects} == expected


def test_every_function_and_view_has_a_comment(db):
    assert [name for name, (comment, _) in describe_objects(db).items()
            if not comment and not name.startswith("type ")] == []


@pytest.mark.parametrize("name", RELEASED_SCRIPTS)
def test_a_released_script_is_frozen(name):
    assert hashlib.sha256((ROOT / name).read_bytes()).hexdigest() == RELEASED_SCRIPTS[name]


def restored_copy(session, copy):
    dump = subprocess.check_output(["pg_dump", "--format=custom"], env=session.cluster.environment(session.database))
    subprocess.run(["pg_restore", "--exit-on-error", f"--dbname={copy.database}"], input=dump,
                   env=copy.cluster.environment(), check=True)
    return copy


@pytest.mark.parametrize("release", RELEASES)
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


@pytest.mark.parametrize("matcher", released_matchers(RELEASES[-1]), ids=lambda matcher: matcher["text"][:32])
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
        fold = "order" if release == "0.1.0" else "orm"
        cluster.create_database("stale")
        stale = connect(cluster, "stale")
        stale.rows("CREATE EXTENSION rk_fingerprint")
        make_stale_objects(stale, fold)
        cluster.stop()
        install_extension(cluster.folder / "stage")
        cluster.start()
        session = connect(cluster, "postgres")
        check_objects(release, session, as_made)
        session.rows("ALTER EXTENSION rk_fingerprint UPDATE")
        check_objects(release, session, as_made)
        check_migration(connect(cluster, "stale"), fold)
