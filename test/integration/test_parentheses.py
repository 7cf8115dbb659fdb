"""The fold `parentheses` against PostgreSQL's parser, on seeded expressions, set operations and joins."""
import json
import random
import re
from collections import defaultdict

import pytest

from parse_trees import parse

# E is an expression, Q a query, F an item of FROM. There are no values, so the normalized text has the same tree.
GRAMMAR = {
    "E": ["E OR E", "E AND E", "E OR E", "E AND E", "NOT E", "E = E", "E < E", "E + E", "E - E", "E * E", "E / E",
          "E ^ E", "E || E", "E -> E", "- E", "~ E", "E IS NULL", "E IS NOT TRUE", "E ISNULL",
          "E IS NOT DISTINCT FROM E", "E BETWEEN E AND E", "E NOT BETWEEN SYMMETRIC E AND E", "E LIKE E",
          "E NOT ILIKE E ESCAPE E", "E SIMILAR TO E", "E IN (E, E)", "E NOT IN (E)", "E IN (Q)", "E = ANY (E)",
          "E > ALL (Q)", "E::int", "E::timestamp with time zone", "E::text[]", "E COLLATE c", "E AT TIME ZONE E",
          "E OPERATOR(s.+) E", "E[E]", "(E).x", "f(E)", "f(E, k => E)", "count(DISTINCT E ORDER BY E)", "(E, E)",
          "ROW(E)", "ARRAY[E]", "ARRAY(Q)", "EXISTS (Q)", "(Q)", "CAST(E AS int)", "CASE E WHEN E THEN E ELSE E END",
          "substring(E FROM E FOR E)", "f(E) FILTER (WHERE E) OVER (PARTITION BY E)", "(a, b) OVERLAPS (E, E)"],
    "Q": ["Q UNION Q", "Q UNION ALL Q", "Q EXCEPT Q", "Q INTERSECT Q", "Q ORDER BY E", "Q LIMIT E", "Q FOR UPDATE",
          "WITH w AS (Q) Q", "SELECT E", "SELECT E x, E", "SELECT a FROM F", "SELECT a FROM F, F WHERE E",
          "SELECT DISTINCT ON (E) E", "SELECT a GROUP BY E HAVING E", "VALUES (E)", "TABLE t"],
    "F": ["F JOIN F ON E", "F LEFT JOIN F USING (a)", "F CROSS JOIN F", "F NATURAL JOIN F", "(F JOIN u ON E) j",
          "(Q) s", "f(E)"],
}
LEAVES = {"E": ["a", "b", "t.c"], "Q": ["SELECT a", "SELECT b"], "F": ["t", "u"]}
STATEMENTS = {
    "expressions": ["SELECT E", "SELECT a FROM t WHERE E ORDER BY E DESC"],
    "queries": ["Q"],
    "changes": ["UPDATE t SET a = E, b = E FROM F WHERE E RETURNING E", "INSERT INTO t (a) Q",
                "INSERT INTO t VALUES (E) ON CONFLICT (a) WHERE E DO UPDATE SET a = E",
                "MERGE INTO t USING F ON E WHEN MATCHED AND E THEN UPDATE SET a = E"],
    # Here the fold is in doubt, and keeps the pairs.
    "definitions": ["CREATE INDEX ON t (E)", "INSERT INTO t VALUES (a) ON CONFLICT (E) DO NOTHING",
                    "CREATE TABLE t (a int DEFAULT E CHECK (E)) PARTITION BY LIST (E)"],
}
SYMBOL = re.compile(r"\b[EQF]\b")


def spelled(form, depth, shape, parentheses):
    """`shape` draws the words, and `parentheses` where pairs go."""
    def expand(symbol):
        is_leaf = depth == 0 or shape.random() < 0.25
        text = spelled(shape.choice((LEAVES if is_leaf else GRAMMAR)[symbol[0]]), depth - 1, shape, parentheses)
        pairs = parentheses.choice([0, 0, 1, 1, 2]) * (symbol[0] != "F" or " JOIN " in text)
        return "(" * pairs + text + ")" * pairs

    return SYMBOL.sub(expand, form)


def plain_tree(node):
    """Without places in the text, and with chains of AND and of OR made flat."""
    if isinstance(node, list):
        return [plain_tree(child) for child in node]
    if not isinstance(node, dict):
        return node
    node = {key: plain_tree(child) for key, child in node.items() if key not in ("location", "stmt_len")}
    if node.get("boolop") in ("AND_EXPR", "OR_EXPR"):
        node["args"] = [operand for child in node["args"] for operand in (
            child["BoolExpr"]["args"] if child.get("BoolExpr", {}).get("boolop") == node["boolop"] else [child])]
    return node


def tree_of(statement):
    try:
        return json.dumps(plain_tree(parse(statement)))
    except AssertionError:
        return None


@pytest.mark.parametrize("kind", STATEMENTS)
def test_it_joins_no_statements_whose_trees_differ_and_most_whose_trees_agree(db, kind):
    parentheses = random.Random(1)
    trees = {}
    for seed in range(1000):
        for _ in range(8):
            shape = random.Random(seed)
            statement = spelled(shape.choice(STATEMENTS[kind]), 2 + seed % 2, shape, parentheses)
            if tree := tree_of(statement):
                trees[statement] = tree
    assert len(trees) > 2000

    trees_by_text, texts_by_tree = defaultdict(set), defaultdict(set)
    for statement, text in db.rows("SELECT q, rk_normalize(q, '{parentheses}') FROM unnest(%s) q", (list(trees),)):
        # The grammar refuses a few operators in the lower bound of BETWEEN, whatever their precedence.
        assert tree_of(text) == trees[statement] or (tree_of(text) is None and "between" in text), statement
        trees_by_text[text].add(trees[statement])
        texts_by_tree[trees[statement]].add(text)
    assert [text for text, found in trees_by_text.items() if len(found) > 1] == []
    # The fold is also in doubt before a subscript and around OVERLAPS.
    sure = [texts for tree, texts in texts_by_tree.items() if "A_Indices" not in tree and "overlaps" not in tree]
    assert kind == "definitions" or sum(map(len, sure)) < 1.25 * len(sure)
