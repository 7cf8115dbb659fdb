"""What the tests of search share."""
import collections
import io
import struct
import subprocess
import tempfile
from contextlib import contextmanager

import pytest

from devtools.cluster import throwaway_cluster


def plan(session, query, parameters=None):
    return "\n".join(line for [line] in session.rows(f"EXPLAIN (VERBOSE, COSTS OFF) {query}", parameters))


def needs_icu(session, collation="icu"):
    """Skips the test if the collation is one of ICU's and the server was built without it."""
    if "icu" in collation and not session.rows("SELECT 1 FROM pg_collation WHERE collname = 'und-x-icu'"):
        pytest.skip("the server has no ICU")


def watch_compilations(session):
    """Each parallel worker would report a compilation of its own."""
    session.connection.notices = collections.deque()
    session.rows("""SET client_min_messages = debug1; SET plan_cache_mode = force_generic_plan; SET jit = off;
                    SET max_parallel_workers_per_gather = 0""")


def compilations(session):
    return sum("rk_fingerprint compiled" in notice for notice in session.connection.notices)


@contextmanager
def turkish_cluster(connect):
    """Gives a session in a UTF8 database and one in a LATIN5 database, both with a Turkish libc locale."""
    # Not pytest's folder, which the server's account cannot enter.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        locales = {"UTF8": "UTF-8", "LATIN5": "ISO-8859-9"}
        for charmap in locales.values():
            subprocess.run(["localedef", "-i", "tr_TR", "-f", charmap, f"{folder}/tr_TR.{charmap}"], check=True)
        subprocess.run(["chmod", "-R", "a+rX", folder], check=True)
        with throwaway_cluster(server_environment={"LOCPATH": folder}) as cluster:
            sessions = []
            for encoding, charmap in locales.items():
                cluster.create_database(encoding, encoding, f"tr_TR.{charmap}")
                sessions.append(connect(cluster, encoding))
                sessions[-1].rows("CREATE EXTENSION rk_fingerprint")
            yield sessions


def receive(session, binary):
    """Adds a matcher in its binary form to the table `lists`."""
    header = b"PGCOPY\n\xff\r\n\0" + bytes(8)
    row = struct.pack(">hi", 1, len(binary)) + binary
    session.connection.cursor().copy_expert("COPY lists FROM STDIN (FORMAT binary)",
                                            io.BytesIO(header + row + b"\xff\xff"))
