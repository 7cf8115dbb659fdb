import io
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from psycopg2.extensions import cursor as Cursor

from demo import report, traffic
from demo.log_file import LogFile
from devtools.cluster import Cluster, throwaway_cluster

NO_STATEMENTS = """\
No statements were found in {name}. To log them, set one of these in postgresql.conf and reload:

    log_min_duration_statement = 0      # or a threshold such as 100ms, to log only slow statements
    log_statement = 'all'               # with log_duration = on, for their times

The log must be a stderr log, csvlog or jsonlog, plain or gzipped, and in English (lc_messages = 'C')."""


@contextmanager
def server(settings: Mapping[str, str]) -> Iterator[tuple[Cluster, Cursor]]:
    print("Building the extension and starting a throw-away server.", flush=True)
    with throwaway_cluster(settings) as cluster, closing(cluster.connect()) as connection:
        cursor = connection.cursor()
        cursor.execute("CREATE EXTENSION rk_fingerprint")
        yield cluster, cursor


def show_traffic() -> None:
    with server({"shared_preload_libraries": "pg_stat_statements"}) as (cluster, cursor):
        print("Running pgbench and a small shop's statements.", flush=True)
        traffic.run(cluster)
        with closing(LogFile(cluster.log)) as log:
            report.load(cursor, log.stderr_lines())
        report.print_top_shapes(cursor)
        report.print_regrouped_statements(cursor, traffic.DATABASE)
        report.print_filter(cursor, traffic.WATCH_LIST)
    print("\nThe server is gone again. To see the shapes in a log of your own: make demo LOG=file")


def show_log(path: Path) -> None:
    try:
        log = LogFile(path if path.exists() else Path(os.path.expanduser(path)))
    except OSError as error:
        sys.exit(f"Cannot read {path}: {error.strerror or error}")
    with closing(log), server({}) as (_, cursor):
        found = report.load(cursor, log.stderr_lines())
        for warning in log.warnings:
            print(f"Warning: {warning}")
        if found:
            report.print_top_shapes(cursor)
        else:
            print(NO_STATEMENTS.format(name=path))


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    if name := os.environ.get("LOG"):
        show_log(Path(name))
    else:
        show_traffic()
