"""The recipes across servers in recipes.md, on a coordinator and two shards."""
import re

from psycopg2.extras import execute_values

from devtools.build import ROOT
from devtools.cluster import throwaway_cluster
from devtools.workload import traffic
from docs_pages import examples, run_examples
from history import EACH_SECOND, end_period, send, value

RECIPES = examples(ROOT / "docs/recipes.md", "Across servers")


def run_recipes(coordinator, shards):
    for recipe in RECIPES:
        sql = re.sub(r"host 'shard(\d)\.example'", lambda host: f"host '{shards[int(host[1]) - 1].cluster.folder}'",
                     recipe.sql.replace("NULL, '10 min'", "NULL, '1 s'"))
        for session in {"-- On each shard": shards, "-- On the coordinator": [coordinator]}[sql.split("\n")[0]]:
            run_examples([recipe._replace(sql=sql)], session)


def check_percentiles_over_a_range(coordinator, first, second):
    """The slow calls of one shard decide the fleet's p99, and the slower one after the range does not count."""
    since = min(end_period(first), end_period(second))
    send(first, "SELECT pg_sleep(0)", 90)
    send(second, "SELECT pg_sleep(0.02)", 10)
    until = max(end_period(first), end_period(second))
    end_period(first)
    send(first, "SELECT pg_sleep(0.1)", 3)
    query = RECIPES[-1].sql.split(";")[-2].replace("LIMIT 10", "")
    query = query.replace("2027-03-01 03:00", str(since)).replace("2027-03-01 03:30", str(until))
    [(calls, p99)] = [row[1:] for row in coordinator.rows(query) if row[0] == "select pg_sleep($1)"]
    counts = [value(shard, f"SELECT latencies FROM rk_shapes('{since}', '{until}') WHERE query = 'select pg_sleep($1)'")
              for shard in (first, second)]
    assert calls == 100 and p99 > 19
    assert p99 == coordinator.value("SELECT rk_percentile(%s::bigint[], 0.99)", (list(map(sum, zip(*counts))),))


def test_shards_filter_and_group(new_database, connect):
    with throwaway_cluster(EACH_SECOND) as first, throwaway_cluster(EACH_SECOND) as second:
        coordinator, single = new_database(extension=False), new_database()
        run_recipes(coordinator, [connect(first, "postgres"), connect(second, "postgres")])
        check_percentiles_over_a_range(coordinator, first, second)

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
