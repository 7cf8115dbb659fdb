"""What the tests of the history and the waits share."""
import glob
import os
import signal

import psycopg2

from server_logs import run_alone, wait_for

PRELOADED = {"shared_preload_libraries": "rk_fingerprint", "rk_fingerprint.max_shapes": "200"}
EACH_SECOND = PRELOADED | {"rk_fingerprint.history_interval": "1s"}
WORKER = "SELECT pid FROM pg_stat_activity WHERE backend_type = 'rk_fingerprint worker'"


def value(cluster, query):
    """In a session of its own, so it works after a restart."""
    row = run_alone(cluster, query)
    return row and row[0]


def send(cluster, query, times=1):
    run_alone(cluster, *[query] * times)


def calls_of(cluster, example, arguments="NULL, NULL"):
    """In the history, or with no arguments in the running totals."""
    return value(cluster, f"SELECT coalesce(sum(calls), 0) FROM rk_shapes({arguments})"
                          f" WHERE fingerprint = rk_query_id($${example}$$)")


def end_period(cluster):
    """Waits until all that has happened is in the files, and gives the end of the last period."""
    now = value(cluster, "SELECT clock_timestamp()")
    return wait_for(lambda: value(cluster, f"SELECT history_end FROM rk_status WHERE history_end > '{now}'"))


def worker_of(cluster):
    """None while there is none, or the server is recovering from a crash."""
    try:
        return value(cluster, WORKER)
    except psycopg2.Error:
        return None


def kill_worker(cluster, number):
    """Returns once there is a new one. SIGKILL makes the server end all sessions and recover."""
    worker = wait_for(lambda: worker_of(cluster))
    os.kill(worker, number)
    wait_for(lambda: worker_of(cluster) not in (None, worker))


def with_false_clock(cluster):
    """Restarts the server, and gives a function that sets its clock to an offset such as "-8m"."""
    clock = cluster.folder / "clock"

    def set_clock(offset):
        clock.with_suffix(".new").write_text(offset)
        clock.with_suffix(".new").replace(clock)

    set_clock("+0")
    [library] = glob.glob("/usr/lib/*/faketime/libfaketime.so.1")
    cluster.server_environment = {"LD_PRELOAD": library, "FAKETIME_TIMESTAMP_FILE": str(clock),
                                  "FAKETIME_NO_CACHE": "1", "FAKETIME_DONT_FAKE_MONOTONIC": "1"}
    cluster.restart()
    # Before 16 the first worker is forked in a signal handler, where libfaketime has turned itself off.
    kill_worker(cluster, signal.SIGTERM)
    return set_clock


def files_of(cluster, pattern="*"):
    return sorted((cluster.data / "rk_fingerprint").glob(pattern))
