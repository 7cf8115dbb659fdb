"""pg_dump and restore, with a generated column and an expression index for every function that allows them."""
import subprocess

import pytest

from devtools.workload import traffic
from extension_objects import describe_objects, sample_calls

SCHEMA = '"odd ""home"""'
INDEXES = "SELECT indexdef FROM pg_indexes WHERE tablename = 'queries' ORDER BY indexname"
EXPRESSIONS = "SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef ORDER BY adnum"
CONTENTS = "SELECT queries::text FROM queries ORDER BY id"


@pytest.mark.parametrize("dump_format, restore", [("plain", ["psql", "-qX", "-v", "ON_ERROR_STOP=1"]),
                                                  ("custom", ["pg_restore", "--exit-on-error"])])
def test_restore_keeps_columns_and_indexes(new_database, dump_format, restore):
    original, copy = new_database(extension=False), new_database(extension=False)
    original.rows(f"CREATE SCHEMA {SCHEMA}; CREATE EXTENSION rk_fingerprint SCHEMA {SCHEMA}; CREATE EXTENSION amcheck;"
                  f"CREATE TABLE queries (id integer, q text); CREATE VIEW busy AS TABLE {SCHEMA}.rk_activity")
    stored = [(call, result) for call, result, storable in sample_calls(original) if storable]
    for number, (call, result) in enumerate(stored):
        original.rows(f"ALTER TABLE queries ADD c{number} {result} GENERATED ALWAYS AS ({call}) STORED")
    # Matchers have no order.
    indexed = [call for call, result in stored if not result.endswith("rk_matcher")]
    for call in indexed:
        original.rows(f"CREATE INDEX ON queries (({call}))")
    original.rows("INSERT INTO queries SELECT id, left(q, 200) FROM unnest(%s) WITH ORDINALITY AS t (q, id)",
                  ([query for _, query in traffic(200, 1)],))

    dump = subprocess.check_output(["pg_dump", f"--format={dump_format}"],
                                   env=original.cluster.environment(original.database))
    subprocess.run([*restore, f"--dbname={copy.database}"], input=dump, env=copy.cluster.environment(), check=True)

    assert describe_objects(copy) == describe_objects(original)
    for query in (INDEXES, EXPRESSIONS, CONTENTS):
        assert copy.rows(query) == original.rows(query)
    checked = copy.rows("SELECT bt_index_check(indexrelid, heapallindexed => true) FROM pg_index"
                        " WHERE indrelid = 'queries'::regclass AND indisvalid")
    assert len(checked) == len(indexed) > 5
    assert copy.rows("SELECT * FROM busy")
