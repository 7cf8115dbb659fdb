"""rk_tables against libpg_query's parse trees."""
import gzip
import json

import pytest

from devtools.workload import traffic
from parse_trees import REGRESSION_STATEMENTS, parse, tables_in


def mismatches(db, statements):
    found = db.rows("""
        SELECT (SELECT coalesce(json_agg(parse_ident(name)), '[]') FROM unnest(rk_tables(statement)) name)
          FROM unnest(%s) WITH ORDINALITY AS input(statement, place) ORDER BY place""", (statements,))
    return [(statement, names) for statement, [names] in zip(statements, found, strict=True)
            if sorted(map(tuple, names)) != sorted(set(tables_in(parse(statement))))]


def test_generated_traffic(db):
    assert mismatches(db, [query for _, query in traffic(2000, 1)]) == []


@pytest.mark.skipif(not REGRESSION_STATEMENTS.exists(), reason="needs statements of PostgreSQL's regression suite")
def test_queries_of_the_regression_suite(db):
    with gzip.open(REGRESSION_STATEMENTS, "rt", encoding="utf-8") as lines:
        statements = [row["sent"] for row in map(json.loads, lines) if row["tree"]]
    wrong = mismatches(db, statements)
    print(f"{len(statements) - len(wrong)} of {len(statements)} exact", *wrong[:30], sep="\n")
    assert len(wrong) <= len(statements) / 1000
