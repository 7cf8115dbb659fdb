"""The recipes across servers in recipes.md, on a coordinator and two shards."""
import re

from psycopg2.extras import execute_values

from devtools.build import ROOT
from devtools.cluster import throwaway_cluster
from devtools.workload import traffic
from docs_pages import examples, run_examples
from shapes import TRACKING

RECIPES = examples(ROOT / "docs/recipes.md", "Across servers")


def run_recipes(coordinator, shards):
    for recipe in RECIPES:
        sql = re.sub(r"host 'shard(\d)\.example'", lambda host: f"host '{shards[int(host[1]) - 1].cluster.folder}'",
                     recipe.sql)
        for session in {"-- On each shard": shards, "-- On the coordinator": [coordinator]}[sql.split("\n")[0]]:
            run_examples([recipe._replace(sql=sql)], session)


def test_shards_filter_and_group(new_database, connect):
    with throwaway_cluster(TRACKING) as first, throwaway_cluster(TRACKING) as second:
        coordinator, single = new_database(extension=False), new_database()
        run_recipes(coordinator, [connect(first, "postgres"), connect(second, "postgres")])

        single.rows("CREATE TABLE queries (shard integer, duration_ms double precision, query text)")
        for shard in ("shard1", "shard2"):
            coordinator.rows(f"ALTER USER MAPPING FOR CURRENT_USER SERVER {shard} OPTIONS (SET user 'postgres')")
        coordinator.rows("TRUNCATE queries")
        rows = [(number % 2 + 1, number / 4, query) for number, (_, query) in enumerate(traffic(5000, 1))]
        [recipe] = [recipe.sql for recipe in RECIPES if "per_shard" in recipe.sql]
        setting, query = recipe.split(";", 1)
        for session in (coordinator, single):
            execute_values(session.connection.cursor(), "INSERT INTO queries VALUES %s", rows, page_size=1000)
            session.rows(f"ANALYZE queries; {setting}")

        remote = [line for [line] in coordinator.rows(f"EXPLAIN VERBOSE {query}") if "Remote SQL" in line]
        assert len(remote) == 2
        for line in remote:
            assert re.search(r"SELECT .*rk_fingerprint\(query\).* WHERE .*rk_contains_any\(query, .* GROUP BY", line)
        totals = single.rows("SELECT count(*), sum(duration_ms), rk_normalize(query) FROM queries"
                             " WHERE query LIKE ANY ('{%invoices%,%payments%}') GROUP BY 3")
        assert len(totals) > 50 and sorted(coordinator.rows(query)) == sorted(totals)
