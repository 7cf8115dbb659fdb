"""What test/unit/sql/still_parses_test.cpp checks on generated statements, on statements that others wrote."""
import gzip
import json

import pytest

from parse_trees import REGRESSION_STATEMENTS, parses


@pytest.mark.skipif(not REGRESSION_STATEMENTS.exists(), reason="needs statements of PostgreSQL's regression suite")
@pytest.mark.parametrize("folds", ["{orm}", "{orm,schemas,generated,columns}"])
def test_folded_text_parses_if_the_plain_text_does(db, folds):
    with gzip.open(REGRESSION_STATEMENTS, "rt", encoding="utf-8") as lines:
        statements = [row["sent"] for row in map(json.loads, lines)]
    rows = db.rows("SELECT DISTINCT rk_normalize(query), rk_normalize(query, %s) FROM unnest(%s) query",
                   (folds, statements))
    changed = [folded for plain, folded in rows if plain != folded and parses(plain)]
    assert len(changed) > 1000
    assert [folded for folded in changed if not parses(folded)] == []
