"""Under any fold, a keyword that the server allows as a name acts as any other name does in that place."""
import re

import pytest

# Each @ is a name. The other names sort before and after every keyword, and the folds have work all around.
COLUMNS_AND_TABLES = [
    "SELECT zz, @, a FROM t WHERE zz = 1 AND @ = 2 AND a = 3",
    "SELECT @, a FROM t WHERE @::text = 'x' AND a = 1 OR NOT @ AND a OR @ IS NULL",
    "SELECT DISTINCT @, a FROM t WHERE (@ > 4) AND (a IN (1, 2)) AND @ IN (3) AND @ NOT IN (4)",
    "SELECT DISTINCT ON (@) @, a FROM t WHERE @ BETWEEN @ AND @ AND a LIKE @ ESCAPE @ AND a",
    "SELECT zz, (@), -@, @ - 1, @[1], (@).a, @.*, @ AT TIME ZONE @, a FROM @ WHERE zz AND (@) AND a",
    "SELECT @ AS x, @ y, zz(@, (@)) z, a FROM t ORDER BY x, @ DESC, (@) NULLS LAST LIMIT 1 OFFSET 2",
    "SELECT CASE @ WHEN @ THEN @ WHEN @ THEN @ ELSE @ END, CASE WHEN zz AND @ THEN @ AND a END, a",
    "SELECT zz, a FROM t GROUP BY @, (@) HAVING @ > 1 AND a > 2",
    "SELECT zz IS DISTINCT FROM @, @ IS NOT DISTINCT FROM zz, @ = ANY(ARRAY[1]), CAST(@ AS int), a FROM t x",
    "SELECT zz(@) OVER (PARTITION BY (@) ORDER BY (@)), zz() FILTER (WHERE @ AND a), a FROM t x",
    "SELECT zz() OVER @, a FROM t x WHERE zz AND a WINDOW @ AS (ORDER BY (a))",
    "SELECT zz COLLATE @, substring(@ FROM @ FOR @), a FROM t x WHERE (@ = 1) = (@ AND a)",
    "SELECT zz, @ FROM t x, u y WHERE x.a = y.a",
    "SELECT zz, @ INTO u FROM t x",
    "SELECT zz, a INTO @ FROM t x WHERE zz AND a",
    "SELECT zz, (SELECT @ FROM u y WHERE @ AND a) n, a FROM t x WHERE zz AND EXISTS (SELECT @, a FROM @ z)",
    "SELECT @.zz, @.a FROM @ WHERE @.zz = 1 AND @.a = 2",
    "SELECT x.zz, x.a FROM @ x, @ AS y, ONLY @ z, @.@ w WHERE zz AND a",
    "SELECT zz, a FROM t x JOIN @ y ON @ = 1 AND a = 2 LEFT JOIN @ z USING (@), @ w",
    "SELECT zz, a FROM (@ x JOIN @ ON (@.zz = 1) AND (x.a = 2)) CROSS JOIN @ y",
    "SELECT @.zz, @.a, count(@) FROM t @ WHERE @.zz AND @.a FOR UPDATE OF @",
    "SELECT @.zz, @.a FROM (SELECT 1) AS @ (zz), u y",
    "SELECT @.zz, @.a FROM zz() @ (zz, a), u y",
    "SELECT x.@, a FROM zz() x (@, a) WHERE @ AND a",
    "WITH @ AS (SELECT zz x, a y FROM t) SELECT @.y, @.x FROM @ WHERE zz AND a",
    "WITH c AS (SELECT 1), @ (@, a) AS (SELECT zz, a FROM t x) SELECT zz, a FROM @ y",
    "WITH RECURSIVE @ AS (SELECT zz x, a y FROM t) UPDATE @ x SET zz = 1, a = 2",
    "SELECT @, a FROM @ x UNION ALL SELECT a, @ FROM @ y UNION ALL TABLE @",
    "UPDATE @ SET zz = 1, a = 2 WHERE zz = 3 AND a = 4",
    "UPDATE ONLY @ x SET @ = @, zz = @ + 1, a = 2 FROM @ y WHERE @ > 4 AND a = 1 RETURNING @ n, @",
    "UPDATE t AS @ SET zz = @.a, a = 2 WHERE @.zz AND @.a",
    "UPDATE t SET zz = 1, @ = '7'::int, (@, b) = (1, 2), @[1] = 3, @.b = 4, a = 2",
    "DELETE FROM @ x USING @ y WHERE @ = 1 AND x.a = y.a RETURNING @",
    "DELETE FROM t AS @ WHERE @.zz AND @.a",
    "INSERT INTO @ (zz, @, a) VALUES (1, (@), now()) RETURNING @ AS n",
    "INSERT INTO @ AS x (@, a) SELECT @, zz FROM @ y WHERE zz AND a",
    "INSERT INTO t AS @ (zz, a) VALUES (1, b) ON CONFLICT (a) DO UPDATE SET zz = @.zz, a = 1 WHERE @.zz AND a",
    "INSERT INTO t VALUES (1) ON CONFLICT (@) WHERE @ AND a DO UPDATE SET @ = excluded.@, a = 1",
    "INSERT INTO t (zz, a) SELECT 1, b FROM u x JOIN v y ON (@ = 1) AND @ = 2 AND a, w z",
    "WITH c AS (UPDATE @ SET @ = 1, a = 2 RETURNING @) DELETE FROM @ x WHERE @ AND a",
    "EXPLAIN ANALYZE UPDATE @ SET @ = 1, a = 2",
    "PREPARE p AS UPDATE @ SET @ = 1, a = 2",
    "DECLARE c CURSOR FOR SELECT @, a FROM @ x WHERE @ AND a",
    "CREATE VIEW @ AS SELECT @, a FROM @ x WHERE @ AND a",
    "CREATE TABLE @ (@ int CHECK (zz > 1 AND @ > 2 AND a > 3), a int)",
    "CREATE INDEX @ ON @ (@, a) WHERE @ > 1 AND a",
    "CALL zz(@ AND a, '1'::int)"]
MERGES = [
    "MERGE INTO @ x USING @ y ON @ AND a WHEN MATCHED AND @ AND a THEN UPDATE SET @ = @, a = 1"
    " WHEN NOT MATCHED THEN INSERT (@, a) VALUES ((@), 1)",
    "MERGE INTO t AS @ USING u y ON @.zz AND @.a WHEN MATCHED THEN DELETE"]
FUNCTIONS = [
    "SELECT zz, @(a) x, @(zz, a), a FROM t WHERE @(a) = 1 AND a = 2 AND NOT @((a))",
    "SELECT x.zz, x.a FROM @(a) x JOIN LATERAL @((zz)) AS y ON @(a) AND a",
    "UPDATE t SET zz = @(zz, a), a = zz(@ => zz AND a)"]
TYPES = ["SELECT zz::@ x, '1'::@, a FROM t y"]
LABELS = [
    "SELECT zz AS @, a AS b FROM t x WHERE zz AND a",
    "SELECT zz, a AS @ FROM t x, u y",
    "SELECT zz, 1 AS @ INTO u FROM t x",
    "SELECT s.@ FROM (SELECT zz() AS @, a FROM t x) s",
    'SELECT zz, a() AS @ FROM t x ORDER BY "@"',
    "UPDATE t x SET a = 1 RETURNING zz AS @, a AS b",
    "SELECT x.zz, x.@ FROM t x, u y WHERE x.@ = 1 AND x.a = 2",
    "SELECT zz, x.@ INTO u FROM t x JOIN s.@ y ON y.@ AND a"]
BARE_LABELS = ["SELECT zz @, a b FROM t x WHERE zz AND a", "SELECT zz, a() @ FROM t x", "SELECT zz, (a) @",
               "SELECT s.@ FROM (SELECT a b, 1 @) s", "DELETE FROM t x RETURNING zz @, a b"]

# To the server too, these are no calls.
NO_FUNCTIONS = "'operator'"

PLACES = [*((text, "catcode IN ('U', 'C')") for text in COLUMNS_AND_TABLES + MERGES),
          *((text, f"catcode IN ('U', 'T') AND word NOT IN ({NO_FUNCTIONS})") for text in FUNCTIONS + TYPES),
          *((text, "true") for text in LABELS),
          *((text, "barelabel") for text in BARE_LABELS)]


@pytest.fixture(scope="module")
def server(cluster):
    cluster.create_database("keywords")
    connection = cluster.connect("keywords")
    cursor = connection.cursor()
    cursor.execute("""
        CREATE EXTENSION rk_fingerprint;
        CREATE FUNCTION parses(query text) RETURNS boolean LANGUAGE plpgsql AS $$
        BEGIN
          -- All of a text is parsed before any of it runs.
          EXECUTE 'SELECT 1 / 0; ' || query;
        EXCEPTION WHEN syntax_error THEN RETURN false; WHEN division_by_zero THEN RETURN true;
        END $$""")
    yield cursor
    connection.close()


def letters(text):
    """Spaces and quotes follow from the rules without folds, which tell keywords from names."""
    return re.sub(r'[ "]|(?<=[a-z])\$(?!\d)', "", text)


def keywords_unlike_names(server, template, allowed, fold):
    """The stand-in sorts as the keyword does, also where a reserved word gets quotes."""
    is_label = template in LABELS + BARE_LABELS + TYPES
    server.execute(f"""
        SELECT word, parses(query), rk_normalize(query, ARRAY[%(fold)s]), rk_normalize(plain, ARRAY[%(fold)s])
          FROM pg_get_keywords(), LATERAL (SELECT %(is_label)s AND catcode IN ('R', 'T') AS is_quoted) q,
               replace(replace(%(template)s, '"@"', CASE WHEN is_quoted THEN '"@"' ELSE '@' END), '@', word) query,
               replace(replace(%(template)s, '"@"', '@'), '@',
                       CASE WHEN is_quoted THEN '"' || word || ' "' ELSE word || '$' END) plain
         WHERE {allowed}""", {"template": template, "fold": fold, "is_label": is_label})
    rows = [row for row in server.fetchall() if row[1]]
    assert len(rows) > 300
    return {word: (text, expected) for word, _, text, expected in rows if letters(text) != letters(expected)}


@pytest.mark.parametrize("template, allowed", PLACES, ids=range(len(PLACES)))
@pytest.mark.parametrize("fold", ["orm", "order"])
def test_a_keyword_acts_as_any_other_name(server, template, allowed, fold):
    if template in MERGES and server.connection.server_version < 150000:
        pytest.skip("MERGE came with PostgreSQL 15")
    assert keywords_unlike_names(server, template, allowed, fold) == {}
