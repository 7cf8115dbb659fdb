"""Stages a lost index, a lock and a loop, lets them end, and prints the findings."""
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress

import psycopg2.errors
from psycopg2.extensions import cursor as Cursor

from devtools.cluster import Cluster, throwaway_cluster

# The incidents last seconds, so a period must be shorter than the usual minute.
SHORT_PERIODS = {"rk_fingerprint.history_interval": "1s"}
FINDINGS = "SELECT kind, query, message FROM rk_findings()"
SCHEMA = """
CREATE EXTENSION IF NOT EXISTS rk_fingerprint;
CREATE TABLE members AS SELECT md5(n::text) AS mail FROM generate_series(1, 200000) n;
CREATE UNIQUE INDEX by_mail ON members (mail);
CREATE TABLE stock AS SELECT generate_series(1, 100) AS item, 9 AS amount;
ALTER TABLE stock ADD PRIMARY KEY (item);
CREATE TABLE products AS SELECT generate_series(1, 100) AS id;
ANALYZE members, stock, products;
ALTER ROLE CURRENT_USER SET max_parallel_workers_per_gather = 0"""


def lose_an_index(shop: Cursor, newsletter: Cursor) -> None:
    def look_up(calls: int) -> None:
        for call in range(calls):
            (shop if call % 4 else newsletter).execute("SELECT * FROM members WHERE mail = md5(%s)", (str(call),))

    look_up(400)
    time.sleep(2)
    shop.execute("DROP INDEX by_mail")
    look_up(100)
    shop.execute("CREATE UNIQUE INDEX by_mail ON members (mail)")


def hold_a_lock(billing: Cursor, buyers: list[Cursor]) -> None:
    with ThreadPoolExecutor(len(buyers)) as pool:
        billing.execute("BEGIN; UPDATE stock SET amount = 0 WHERE item = 7 /*job='recount'*/")
        for buyer in buyers:
            pool.submit(buyer.execute, "UPDATE stock SET amount = amount - 1 WHERE item = 7")
        time.sleep(2)
        billing.execute("COMMIT")


def run_a_loop(shop: Cursor) -> None:
    for _ in range(50):
        shop.execute("SELECT id FROM products /*route='/catalog'*/")
        for [item] in shop.fetchall():
            shop.execute("SELECT amount FROM stock WHERE item = %s /*route='/catalog'*/", (item,))


def stage(cluster: Cluster) -> None:
    """The manual's examples show this traffic too."""
    with ExitStack() as stack:
        def session(application: str) -> Cursor:
            cursor = stack.enter_context(closing(cluster.connect())).cursor()
            cursor.execute("SET application_name = %s", (application,))
            return cursor

        session("setup").execute(f"SET rk_fingerprint.track_shapes = off; {SCHEMA}")
        shop = session("shop")
        lose_an_index(shop, session("newsletter"))
        hold_a_lock(session("billing"), [session("shop") for _ in range(3)])
        run_a_loop(shop)
        # A single error is no finding. It is for the guide's query of errors.
        with suppress(psycopg2.errors.UniqueViolation):
            shop.execute("INSERT INTO stock VALUES (7, 1)")


def show_incidents() -> None:
    """Starts a throw-away server of its own."""
    print("\nStaging a lost index, a lock and a loop.", flush=True)
    with throwaway_cluster({"shared_preload_libraries": "rk_fingerprint", **SHORT_PERIODS}) as cluster:
        stage(cluster)
        print(f"\nThey are over. What happened?\n\n{FINDINGS};")
        with closing(cluster.connect()) as connection, connection.cursor() as cursor:
            cursor.execute(FINDINGS)
            for kind, query, message in cursor:
                print(f"\n{kind}: {query}", *textwrap.wrap(message, 100), sep="\n    ")
