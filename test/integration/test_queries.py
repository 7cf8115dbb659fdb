"""Normalized text against what a real server stores and accepts."""
import re

import psycopg2.errors
import pytest

from devtools.build import ROOT
from devtools.workload import traffic
from docs_pages import examples, run_examples

SCHEMA = """
CREATE TABLE kiln (id int PRIMARY KEY, heat numeric(5, 1), note text, doc jsonb, tags text[], "order" int, lit bool)"""
DML = [
    "SELECT k.order, \"order\" FROM kiln k WHERE heat BETWEEN -1 AND +2.5 AND note LIKE'a%' ORDER BY 2 ASC LIMIT ALL",
    "SELECT id FROM kiln WHERE id IN (1, -2, NULL) AND doc ? 'k' AND tags[1:id] && ARRAY['a', 'b']::text[]",
    "SELECT DISTINCT ON (1) note::varchar(3), count(*) OVER (ORDER BY id) FROM kiln WHERE lit IS NOT TRUE OFFSET 3",
    "INSERT INTO kiln (id, note) VALUES (1, lower('A')), (2, lower('B')) ON CONFLICT (id) DO UPDATE SET lit = NULL",
    "UPDATE kiln SET heat = -heat * -2, note = $$x$$ || E'\\n' WHERE id != 0 RETURNING id",
    "WITH old AS (DELETE FROM kiln WHERE NOT lit = false RETURNING *) SELECT * FROM old INNER JOIN kiln USING (id)",
]


@pytest.mark.parametrize("statement", DML)
def test_statement_and_stored_text_agree_and_the_shape_can_be_prepared(db, statement):
    db.rows(f"CREATE EXTENSION pg_stat_statements; {SCHEMA}; SELECT pg_stat_statements_reset()")
    db.rows(statement)
    stored = db.value("SELECT query FROM pg_stat_statements WHERE query LIKE '%kiln%'")
    shape = db.value("SELECT rk_normalize(%s)", (statement,))
    assert db.value("SELECT rk_normalize(%s)", (stored,)) == shape
    db.rows(f"PREPARE shape AS {shape}")


def test_traffic_falls_into_its_true_groups(db):
    shapes, queries = zip(*traffic(5000, 7))
    [counts] = db.rows("""
        SELECT count(DISTINCT shape), count(DISTINCT f), count(DISTINCT (shape, f))
          FROM unnest(%s, %s) AS input(shape, query), rk_fingerprint(query) f""", (list(shapes), list(queries)))
    assert counts == (len(set(shapes)),) * 3


@pytest.mark.parametrize("encoding, word", [("UTF8", "É東"), ("LATIN1", "Éß"), ("SQL_ASCII", "É東"), ("EUC_JP", "東京")])
def test_names_and_tags_in_each_encoding(new_database, encoding, word):
    db = new_database(encoding)
    escaped = "".join(f"%{byte:02X}" for byte in word.encode())
    query = f"SELECT '{word}' FROM \"{word}\", T{word} /*plain='{word}%20',escaped='{escaped}'*/"
    assert db.rows("SELECT rk_normalize(q), rk_tables(q), rk_tags(q) FROM (SELECT %s::text) AS input(q)", (query,)) == [
        (f"select $1 from {word}, t{word}", [f"t{word}", word], {"plain": f"{word} ", "escaped": word})]


def test_a_tag_that_the_encoding_cannot_hold_stays_escaped(new_database):
    assert new_database("LATIN1").value("SELECT rk_tags('/*a=''%E6%9D%B1''*/')") == {"a": "%E6%9D%B1"}


def test_settings_do_not_change_the_result(db):
    db.rows("SET quote_all_identifiers = on")
    if db.cluster.server.major < 19:
        db.rows("SET standard_conforming_strings = off")
    assert db.value(r"SELECT rk_normalize($$SELECT 'a\' AS b, c$$)") == "select $1 as b, c"


def test_the_page_on_folds_has_a_true_example_of_each(db):
    page = (ROOT / "docs/reference/shapes.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \|[^|]*\| `(.*?)` \| `(.*?)` \|$", page, re.MULTILINE)
    with pytest.raises(psycopg2.errors.InvalidParameterValue) as refusal:
        db.rows("SELECT rk_normalize('', '{none}')")
    known = refusal.value.diag.message_primary.split(" are ")[1].split(", ")
    assert {"orm", *(fold for fold, _, _ in rows)} == set(known)
    for fold, before, after in rows:
        assert db.value("SELECT rk_normalize(%s, %s)", (before, [fold])) == after


def test_the_page_on_shapes_has_true_examples_of_backslashes(db):
    page = (ROOT / "docs/reference/shapes.md").read_text()
    rows = re.findall(r"^\| [^`]* \| `(.*\\'.*)` \| `(.*)` \|$", page, re.MULTILINE)
    assert len(rows) == 3
    for text, shape in rows:
        assert db.value("SELECT rk_normalize(%s)", (text,)) == shape


def test_the_recipe_finds_the_whole_shape_of_a_cut_statement(db, connect):
    run_examples([example for example in examples(ROOT / "docs/recipes.md") if "cut_statements" in example.sql], db)
    columns = ", ".join(f"'{'x' * 50}' AS column_{number}" for number in range(40))
    db.rows(f"SELECT 1 AS first, {columns}")
    db.rows(f"SELECT 1 AS other, {columns}, 2")
    client = connect(db.cluster, db.database)
    statement = f"SELECT 2 AS first, {columns.replace('x', 'y')}"
    client.rows(statement)
    assert db.rows("SELECT pid, fingerprint, calls FROM cut_statements") == [
        (client.connection.get_backend_pid(), db.value("SELECT rk_fingerprint(%s)", (statement,)), 2)]
