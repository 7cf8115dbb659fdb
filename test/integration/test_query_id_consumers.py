"""Debian's extensions that key their data on the query id, unchanged."""
import pytest

from devtools.cluster import throwaway_cluster
from query_ids import Statistics
from server_logs import wait_for

CONSUMERS = ["pg_stat_statements", "pg_stat_kcache", "pg_wait_sampling", "powa"]
SHAPE = "SELECT pg_sleep(0.05), sum(id) FROM generate_series(1, 1000) id WHERE id IN ({})"


@pytest.mark.parametrize("libraries", [["rk_fingerprint", *CONSUMERS], [*CONSUMERS, "rk_fingerprint"]],
                         ids=["first", "last"])
def test_consumers_group_by_fingerprint(connect, libraries):
    with throwaway_cluster({"shared_preload_libraries": ",".join(libraries), "rk_fingerprint.query_id": "on",
                            "pg_wait_sampling.profile_period": "1", "powa.frequency": "-1"}) as cluster:
        cluster.create_database("powa")
        stats, app = Statistics(connect(cluster, "powa")), connect(cluster, "postgres")
        admin = stats.session
        admin.rows("CREATE EXTENSION pg_stat_kcache; CREATE EXTENSION pg_wait_sampling; CREATE EXTENSION powa CASCADE")
        query_id = stats.fingerprint(SHAPE.format(1))
        for values in ("1", "1, 2", "1, 2, 3"):
            app.rows(SHAPE.format(values))

        assert stats.calls("query LIKE '%pg_sleep%'") == {query_id: 3}
        assert admin.rows("SELECT exec_user_time + exec_system_time > 0 FROM pg_stat_kcache() WHERE queryid = %s",
                          (query_id,)) == [(True,)]
        assert wait_for(lambda: admin.rows("SELECT DISTINCT queryid FROM pg_wait_sampling_profile"
                                           " WHERE event = 'PgSleep'")) == [(query_id,)]

        assert admin.value("SELECT powa_take_snapshot()") == 0
        assert admin.rows("SELECT queryid, (record).calls FROM powa_statements_history_current"
                          " JOIN powa_statements USING (queryid) WHERE query LIKE '%pg_sleep%'") == [(query_id, 3)]
        for table in ("powa_kcache_metrics_current", "powa_wait_sampling_history_current"):
            assert admin.rows(f"SELECT 1 FROM {table} WHERE queryid = %s", (query_id,)), table
