"""Traffic of an application with a schema for each tenant, and what pg_stat_statements keeps of it."""
import re
from contextlib import closing
from typing import NamedTuple

from devtools.cluster import Cluster

DATABASE = "tenants"
CLIENTS = 4
SETTINGS = {"shared_preload_libraries": "pg_stat_statements, rk_fingerprint", "autovacuum": "off",
            "rk_fingerprint.query_id_fold": "schemas"}
VISIT = ["SELECT total FROM tenant_:tenant.orders WHERE id = :id",
         "SELECT count(*) FROM tenant_:tenant.orders WHERE total > :id",
         "UPDATE tenant_:tenant.orders SET total = total + 1 WHERE id = :id"]
SCHEMAS_AT_ONCE = 500  # A transaction holds a lock for each table that it makes.

KEPT = """
SELECT count(*), (SELECT dealloc FROM pg_stat_statements_info), sum(calls)::bigint
  FROM pg_stat_statements WHERE calls > 0 AND query LIKE '%.orders %'"""


class Outcome(NamedTuple):
    entries: int
    evictions: int
    calls_kept: int
    calls_sent: int
    calls_a_second: float


def create(cluster: Cluster, tenants: int) -> None:
    """The cluster needs SETTINGS."""
    cluster.create_database(DATABASE)
    schemas = [f"CREATE SCHEMA tenant_{number} CREATE TABLE orders (id integer, total integer);"
               for number in range(1, tenants + 1)]
    with closing(cluster.connect(DATABASE)) as connection, connection.cursor() as cursor:
        cursor.execute("SET pg_stat_statements.track = none; CREATE EXTENSION pg_stat_statements")
        for first in range(0, tenants, SCHEMAS_AT_ONCE):
            cursor.execute("".join(schemas[first:first + SCHEMAS_AT_ONCE]))


def run(cluster: Cluster, tenants: int, calls: int, query_id: str) -> Outcome:
    """Sends the same statements each time, with rk_fingerprint.query_id set to `query_id`."""
    visits = calls // len(VISIT) // CLIENTS
    script = f"\\set tenant random(1, {tenants})\n\\set id random(1, 1000)\n" + "".join(f"{sql};\n" for sql in VISIT)
    with closing(cluster.connect(DATABASE)) as connection, connection.cursor() as cursor:
        cursor.execute("SET pg_stat_statements.track = none")
        cursor.execute(f"ALTER DATABASE {DATABASE} SET rk_fingerprint.query_id = %s", (query_id,))
        cursor.execute("SELECT pg_stat_statements_reset()")
        report = cluster.pgbench(f"--client={CLIENTS}", f"--transactions={visits}", "--random-seed=1",
                                 database=DATABASE, script=script)
        cursor.execute(KEPT)
        [(entries, evictions, calls_kept)] = cursor.fetchall()
    visits_a_second = float(re.findall(r"^tps = ([\d.]+)", report, re.MULTILINE)[0])
    return Outcome(entries, evictions, calls_kept, visits * CLIENTS * len(VISIT), visits_a_second * len(VISIT))
