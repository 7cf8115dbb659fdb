"""Matchers in SQL: in a row trigger, for many tenants, and by whole words."""
from collections.abc import Iterator

from bench import search_data as data
from bench.areas.search import Cursor, agreeing_milliseconds, count_where, literal, load, milliseconds
from bench.measure import serial_cursor
from bench.results import Comparison, Figure, Result
from devtools.cluster import Cluster

TABLE = "Matchers"
TRIGGER_ROWS = 500
TENANT_ROWS = 200_000
WORD_ROWS = 200_000
REGEX_ROWS = 2000

TRIGGER = """
CREATE UNLOGGED TABLE {name} (line text);
CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RETURN CASE WHEN NOT {condition} THEN NEW END;
END $$;
CREATE TRIGGER filter BEFORE INSERT ON {name} FOR EACH ROW EXECUTE FUNCTION {name}()"""


def in_a_trigger(cursor: Cursor, rows: list[str]) -> Iterator[Result]:
    case = data.planted(rows[:TRIGGER_ROWS], data.distinct(data.blocked_term, 10_000))
    load(cursor, "incoming", case.rows)
    load(cursor, "blocked", case.needles)
    cursor.execute("CREATE TABLE stored AS SELECT rk_compile(ARRAY(TABLE blocked)) AS matcher")
    conditions = {"by_matcher": "rk_match(NEW.line, (SELECT matcher FROM stored))",
                  "by_array": "rk_contains_any(NEW.line, ARRAY(SELECT line FROM blocked))"}
    for name, condition in conditions.items():
        cursor.execute(TRIGGER.format(name=name, condition=condition))
    ours, theirs = agreeing_milliseconds(cursor, *(
        f"WITH kept AS (INSERT INTO {name} TABLE incoming RETURNING 1) SELECT count(*) FROM kept"
        for name in conditions))
    yield Comparison(TABLE, "a row trigger, 10,000 needles", "ARRAY(SELECT ...)", "µs a row",
                     1000 * ours / TRIGGER_ROWS, 1000 * theirs / TRIGGER_ROWS, 30)


def for_tenants(cursor: Cursor, needles: int) -> Iterator[Result]:
    """Each row belongs to another tenant than the one before."""
    terms = data.distinct(data.blocked_term, 1000 * needles)
    cursor.execute("DROP TABLE IF EXISTS tenants; CREATE TABLE tenants (id int, list text[], matcher rk_matcher)")
    cursor.executemany("INSERT INTO tenants SELECT %s, list, rk_compile(list) FROM (VALUES (%s::text[])) own (list)",
                       [(tenant, terms[tenant::1000]) for tenant in range(1000)])
    cursor.execute("ANALYZE tenants")
    for kind, call in ("matchers", "rk_match(line, matcher)"), ("arrays", "rk_contains_any(line, list)"):
        many, few = milliseconds(cursor, *(
            f"SELECT sum({call}::int) FROM numbered JOIN tenants ON id = number % {tenants}" for tenants in (1000, 10)))
        yield Figure("1,000 tenants' lists, interleaved", f"{kind} | {needles:,} needles each", "times", many / few, 3,
                     "ten tenants")


def whole_words(cursor: Cursor, rows: list[str]) -> Iterator[Result]:
    words = data.distinct(lambda r: data.word(r, 4, 5), 1000)
    case = data.planted(rows, [f" {word} " for word in words])
    load(cursor, "prose", case.rows * (WORD_ROWS // len(rows)))
    load(cursor, "little_prose", case.rows[:REGEX_ROWS])
    for ignore_case, operator, label in (False, "~", ""), (True, "~*", ", ignoring case"):
        word, substring = (f"rk_match(line, rk_compile({literal(cursor, words)}, {ignore_case}, '{match}'))"
                           for match in ("word", "substring"))
        ours, theirs = milliseconds(cursor, count_where("prose", word), count_where("prose", substring))
        yield Figure("The cost of whole words", f"1,000 words{label}", "times", ours / theirs, 1.5, "substrings")
        ours, theirs = agreeing_milliseconds(
            cursor, count_where("little_prose", word),
            count_where("little_prose", rf"line {operator} '\m(?:{'|'.join(words)})\M'"), repetitions=3)
        yield Comparison(TABLE, f"1,000 whole words{label}, {REGEX_ROWS:,} rows", "a regular expression", "ms", ours,
                         theirs, 100)


def run(cluster: Cluster) -> Iterator[Result]:
    cursor = serial_cursor(cluster, "matcher")
    rows = data.log_rows(20_000)
    yield from in_a_trigger(cursor, rows)
    yield from whole_words(cursor, rows)
    # The join must not sort the rows by tenant, or take the tenants one at a time.
    cursor.execute("""CREATE UNLOGGED TABLE numbered AS
                      SELECT line, (row_number() OVER ())::int AS number FROM prose LIMIT %s""", (TENANT_ROWS,))
    cursor.execute("VACUUM (FREEZE, ANALYZE) numbered")
    cursor.execute("SET enable_mergejoin = off; SET enable_nestloop = off")
    for needles in 20, 200, 1000:
        yield from for_tenants(cursor, needles)
