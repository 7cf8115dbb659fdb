"""Ten minutes of steady traffic give no finding. All loads run at once, each on a server of its own."""
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial

import pytest

from conftest import Session
from devtools.cluster import throwaway_cluster
from pages import LIBRARY, ORMS, pgbouncer, serve_pages
from server_logs import run_alone

pytestmark = pytest.mark.soak
MINUTES = 10


def pgbench(protocol, cluster):
    cluster.pgbench("--initialize")
    cluster.pgbench("--client=4", "--rate=40", f"--time={60 * MINUTES}", f"--protocol={protocol}")


def orms_behind_pgbouncer(cluster):
    """One of them loops on every page, and always has."""
    run_alone(cluster, LIBRARY)
    with pgbouncer(cluster, 2) as environment, ThreadPoolExecutor(4) as pool:
        for site in [pool.submit(serve_pages, environment, orm, loading, 60 * MINUTES, 1)
                     for orm, loading in [*((orm, "eager") for orm in ORMS), ("django", "lazy")]]:
            site.result()


def job_of_every_minute(cluster):
    """It loops, fails, pauses in a transaction and holds up a reader."""
    run_alone(cluster, LIBRARY)
    start = time.monotonic()
    with ThreadPoolExecutor(1) as pool:
        reader = pool.submit(cluster.pgbench, "--rate=10", f"--time={60 * MINUTES}", script="TABLE authors LIMIT 1")
        for minute in range(MINUTES):
            time.sleep(max(start + 60 * minute + 20 - time.monotonic(), 0))
            job = Session(cluster, "postgres")
            with closing(job.connection):
                for [book] in job.rows("SELECT id FROM books"):
                    job.rows("SELECT pg_sleep(0.01) FROM books WHERE id = %s", (book,))
                for _ in range(10):
                    with pytest.raises(job.connection.IntegrityError):
                        job.rows("INSERT INTO books VALUES (1)")
                job.rows("BEGIN; SELECT count(*) FROM books")
                time.sleep(1.5)
                job.rows("LOCK authors; SELECT pg_sleep(1); COMMIT")
        reader.result()


LOADS = {**{protocol: partial(pgbench, protocol) for protocol in ("simple", "extended", "prepared")},
         "orms": orms_behind_pgbouncer, "job": job_of_every_minute}
RUNS = [(load, interval) for load in LOADS for interval in ("1s", "1min")]


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    """Their histories stay in pytest's folder, to look into a failure."""
    with ExitStack() as stack, ThreadPoolExecutor(len(RUNS)) as pool:
        clusters, loads = {}, []
        for load, interval in RUNS:
            cluster = clusters[load, interval] = stack.enter_context(throwaway_cluster(
                {"shared_preload_libraries": "rk_fingerprint", "rk_fingerprint.history_interval": interval}))
            run_alone(cluster, "CREATE EXTENSION rk_fingerprint")
            loads.append(pool.submit(LOADS[load], cluster))
        for load in loads:
            load.result()
        yield clusters
        for run, cluster in clusters.items():
            cluster.stop()
            shutil.copytree(cluster.data / "rk_fingerprint", tmp_path_factory.mktemp("-".join(run)) / "history")


@pytest.mark.parametrize("run", RUNS, ids="-".join)
def test_no_range_has_a_finding(servers, connect, run):
    """The shorter ranges start once a job has run often enough to be known."""
    session = connect(servers[run], "postgres")
    assert session.value("SELECT sum(calls) FROM rk_history(NULL, NULL)") > 5000
    assert session.rows("SELECT kind, query, message FROM rk_findings()") == []
    assert session.rows("""
        SELECT start, length, kind, query, message
          FROM generate_series(200, 560, 17) start, unnest('{5, 30, 120, 400}'::integer[]) length,
               LATERAL (SELECT pg_postmaster_start_time() + start * interval '1 s') range (since),
               rk_findings(since, since + length * interval '1 s')""") == []
