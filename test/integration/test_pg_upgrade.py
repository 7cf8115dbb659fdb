"""pg_upgrade, as docs/install.md has it. Under make test-versions it goes from an older major version to a newer."""
import os
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from devtools.build import Server, chosen_server
from devtools.cluster import SUPERUSER, throwaway_cluster
from query_ids import QUERY_ID_ON
from released_objects import RELEASES, check_objects, make_objects_under, users_objects
from shapes import TRACKING

QUERY = "SELECT count(*) FROM public.queries q WHERE q.id IN (1, 2)"


def staged_programs(cluster):
    """The folder of the postgres that has the extension. The tools look for the server beside themselves."""
    folder = Path(cluster.command[-1]).parent
    for tool in cluster.bindir.iterdir():
        if not (folder / tool.name).exists():
            shutil.copy(tool, folder)
    return folder


def pg_upgrade(old, new, *options):
    return subprocess.run([staged_programs(new) / "pg_upgrade", "-b", staged_programs(old), "-B", staged_programs(new),
                           "-d", old.data, "-D", new.data, "-U", SUPERUSER, "--socketdir", new.folder, *options,
                           "--old-options=-c fsync=off", "--new-options=-c fsync=off"],
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **new.as_server())


@pytest.fixture
def old_and_new():
    """The new one is stopped."""
    servers = [chosen_server(), Server(os.environ.get("RK_OTHER_PG_CONFIG") or chosen_server().pg_config)]
    with ExitStack() as stack:
        old, new = (stack.enter_context(throwaway_cluster(TRACKING | QUERY_ID_ON, server=server))
                    for server in sorted(servers, key=lambda server: server.major))
        new.stop()
        yield old, new


def counted(session):
    return session.rows("SELECT fingerprint, calls FROM rk_shapes() WHERE fingerprint = rk_query_id(%s)", (QUERY,))


def test_what_users_made_comes_through(old_and_new, connect):
    old, new = old_and_new
    for release in RELEASES[-2:]:
        old.create_database(release)
        session = connect(old, release)
        make_objects_under(release, session)
    session.rows(f"ALTER DATABASE \"{release}\" SET rk_fingerprint.query_id_fold = 'orm2, digits'")
    session = connect(old, release)
    rows, *_ = users_objects(session)
    session.rows(QUERY)
    before = counted(session)
    old.stop()
    # pg_upgrade wants the two to agree on checksums, which are on by default from 18.
    for cluster in (old, new):
        subprocess.run([cluster.bindir / "pg_checksums", "--disable", "--no-sync", cluster.data], capture_output=True,
                       **cluster.as_server())

    [library] = new.folder.rglob("rk_fingerprint.so")
    library.rename(library.with_suffix(".aside"))
    assert pg_upgrade(old, new, "--check").returncode != 0
    [missing] = new.folder.rglob("loadable_libraries.txt")
    assert "rk_fingerprint" in missing.read_text()
    library.with_suffix(".aside").rename(library)
    done = pg_upgrade(old, new)
    assert done.returncode == 0, done.stdout

    new.start()
    session = connect(new, RELEASES[-1])
    assert counted(session) == []
    session.rows(QUERY)
    assert counted(session) == before != []
    new.stop()
    shutil.rmtree(new.data / "rk_fingerprint")
    subprocess.run(["cp", "-a", old.data / "rk_fingerprint", new.data], check=True)
    new.start()
    session = connect(new, RELEASES[-1])
    assert counted(session) == before
    datname = session.value("SELECT datname FROM rk_shapes() WHERE fingerprint = %s", (before[0][0],))
    assert datname == RELEASES[-1] or new.server.major < 15
    for release in RELEASES[-2:]:
        session = connect(new, release)
        # Each major version prints definitions in its own way, so only the rows are compared with the old server's.
        as_upgraded = users_objects(session)
        assert release != RELEASES[-1] or as_upgraded[0] == rows
        assert session.value("SELECT extversion FROM pg_extension WHERE extname LIKE 'rk%'") == release
        session.rows("ALTER EXTENSION rk_fingerprint UPDATE")
        check_objects(release, session, as_upgraded)
    assert session.rows("SELECT fingerprint, calls FROM rk_shapes(NULL, NULL) WHERE fingerprint = %s",
                        (before[0][0],)) == before
