"""Matchers reach a real subscriber, and are equal just if their options and needles are."""
import pytest

from devtools.build import ROOT
from devtools.cluster import PORT, throwaway_cluster
from docs_pages import examples
from server_logs import wait_for


def test_equality(db):
    assert db.value("""SELECT count(*) FROM (SELECT DISTINCT rk_compile(needles, ignore_case, match) FROM (VALUES
        ('{a,b}'::text[], false, 'word'), ('{a,b}', false, 'word'), ('{b,a}', false, 'word'), ('{a,b}', true, 'word'),
        ('{ab}', false, 'word'), ('{a,b}', true, 'word, loose'), ('{a,b}', false, 'loose,word'))
        v (needles, ignore_case, match)) different""") == 5


@pytest.mark.parametrize("identity", ["DEFAULT", "FULL"])
def test_the_documented_table_replicates(connect, identity):
    [recipe] = (example.sql for example in examples(ROOT / "docs/search.md") if "CREATE TABLE banned " in example.sql)
    with throwaway_cluster({"wal_level": "logical"}) as cluster:
        cluster.create_database("copy")
        source, copy = connect(cluster, "postgres"), connect(cluster, "copy")
        for session in (source, copy):
            session.rows(f"CREATE EXTENSION rk_fingerprint; {recipe}")
        copy.rows("TRUNCATE banned_words; TRUNCATE banned")
        if identity == "FULL":
            for session in (source, copy):
                session.rows("ALTER TABLE banned DROP CONSTRAINT banned_pkey, REPLICA IDENTITY FULL")
        source.rows("CREATE PUBLICATION everything FOR ALL TABLES")
        source.rows("SELECT pg_create_logical_replication_slot('copy', 'pgoutput')")
        copy.rows(f"CREATE SUBSCRIPTION copy CONNECTION 'host={cluster.folder} port={PORT} dbname=postgres"
                  " user=postgres' PUBLICATION everything WITH (create_slot = false)")
        wait_for(lambda: copy.value("SELECT count(*) = 2 FROM pg_subscription_rel WHERE srsubstate = 'r'"))
        for words in ("SELECT md5(n::text) FROM generate_series(1, 5000) n", "VALUES ('drat')"):
            source.rows(f"INSERT INTO banned_words {words}")
        wait_for(lambda: copy.value("SELECT rk_match('DRAT', matcher) FROM banned"))
