"""Stages three incidents, and finds each in the shape statistics."""
import subprocess
from contextlib import closing, suppress

import psycopg2.errors

from devtools.cluster import Cluster, throwaway_cluster

SETTINGS = {"shared_preload_libraries": "rk_fingerprint", "rk_fingerprint.query_id": "on",
            "rk_fingerprint.query_id_fold": "orm, schemas", "rk_fingerprint.track_shapes": "on"}
TENANTS = 200

FINDINGS = {
    "The shapes that took the most time:": """
SELECT calls, errors, round(total_ms) AS total_ms, round(p50_ms::numeric, 1) AS p50_ms,
       round(p99_ms::numeric, 1) AS p99_ms, rk_abbreviate(query, 60) AS query
  FROM rk_shapes() ORDER BY total_ms DESC LIMIT 3""",
    "One call in 50 is slow. The mean hides that, and the 99th percentile does not:": """
SELECT query, calls, round(mean_ms::numeric, 1) AS mean_ms, round(p50_ms::numeric, 1) AS p50_ms,
       round(p99_ms::numeric, 1) AS p99_ms
  FROM rk_shapes() WHERE calls >= 100 ORDER BY p99_ms DESC LIMIT 1""",
    "A query times out. pg_stat_statements would not count those calls:": """
SELECT query, sqlstate, errors, round(total_ms) AS total_ms FROM rk_shape_errors() ORDER BY total_ms DESC LIMIT 1""",
    f"One tenant of {TENANTS} causes the load of a query:": """
SELECT query, name AS tenant, calls, round(total_ms) AS total_ms
  FROM rk_shape_sources() WHERE kind = 'schema' AND query LIKE '%orders%' ORDER BY total_ms DESC LIMIT 2"""}


def stage(cluster: Cluster) -> None:
    """The manual's examples show this traffic too."""
    with closing(cluster.connect()) as connection, connection.cursor() as cursor:
        cursor.execute("CREATE EXTENSION IF NOT EXISTS rk_fingerprint;"
                       "CREATE TABLE carts AS SELECT generate_series(1, 50) AS id")
        cursor.execute("".join(f"CREATE SCHEMA t{n} CREATE TABLE orders (total integer);" for n in range(TENANTS)))
        cursor.execute("SET application_name = shop")
        cursor.execute("INSERT INTO t77.orders SELECT generate_series(1, 50000); SELECT rk_shapes_reset()")
        for call in range(1000):
            cursor.execute("SELECT pg_sleep(%s) FROM carts WHERE id = 1", (0.05 if call % 50 == 0 else 0,))
            cursor.execute(f"SELECT sum(total) FROM t{77 if call % 5 == 0 else call % TENANTS}.orders")
        cursor.execute("SET statement_timeout = 100")
        with closing(cluster.connect()) as holder:
            holder.cursor().execute("BEGIN; LOCK carts")
            for _ in range(5):
                with suppress(psycopg2.errors.QueryCanceled):
                    cursor.execute("DELETE FROM carts WHERE id = 7")


def show_incidents() -> None:
    """Starts a throw-away server of its own."""
    print("\nStaging three incidents, with rk_fingerprint.track_shapes on.", flush=True)
    with throwaway_cluster(SETTINGS) as cluster:
        stage(cluster)
        for title, query in FINDINGS.items():
            print(f"\n{title}\n{query};\n", flush=True)
            subprocess.run(["psql", "-X", "-P", "footer=off", "-P", "pager=off", "-c", query],
                           env=cluster.environment(), check=True)
