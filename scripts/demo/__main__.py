import io
import os
import sys
from contextlib import closing

from demo import report, traffic
from demo.incidents import show_incidents
from demo.query_id import show_query_id
from devtools.build import ROOT
from devtools.cluster import throwaway_cluster
from devtools.program import build_program

SETTINGS = {"shared_preload_libraries": "pg_stat_statements"}


def show_traffic() -> None:
    print("Building the extension and starting throw-away servers.", flush=True)
    show_incidents()
    show_query_id()
    print("\nRunning pgbench and a small shop's statements.", flush=True)
    with throwaway_cluster(SETTINGS) as cluster, closing(cluster.connect()) as connection:
        cursor = connection.cursor()
        cursor.execute("CREATE EXTENSION rk_fingerprint")
        traffic.run(cluster)
        report.load(cursor, cluster.log.read_text(encoding="utf-8", errors="replace"))
        report.print_top_shapes(cursor)
        report.print_regrouped_statements(cursor, traffic.DATABASE)
        report.print_filter(cursor, traffic.WATCH_LIST)
    print("\nThe servers are gone again. To see the shapes in a log of your own: make demo LOG=file")


def show_log(name: str) -> None:
    print("Building rk-fingerprint.", file=sys.stderr, flush=True)
    program = build_program()
    print(f"For HTML, filters and more: {program.relative_to(ROOT)} report --help\n", file=sys.stderr, flush=True)
    # A shell leaves the tilde in LOG=~/file alone.
    os.execv(program, [str(program), "report", "--", name if os.path.exists(name) else os.path.expanduser(name)])


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    if name := os.environ.get("LOG"):
        show_log(name)
    else:
        show_traffic()
