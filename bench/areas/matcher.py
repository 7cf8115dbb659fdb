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


def ways_to_match(cursor: Cursor, rows: list[str]) -> Iterator[Result]:
    """The same rows and words, with their letters moved to other scripts."""
    plain = "abcdefghijklmnopqrstuvwxyz"
    scripts = {"ASCII": plain, "Latin with accents": plain.replace("e", "é").replace("u", "ü").replace("z", "ß"),
               "Cyrillic": "абцдефгхийклмнопярстувшжыз", "Japanese": "あいうえおかがきくけこさ東京大学日本語アイウエオカー"}
    words = data.distinct(lambda r: data.word(r, 6, 10), 1000)
    case = data.planted(rows, [f" {word} " for word in words])
    for script, letters in scripts.items():
        moved = str.maketrans(plain, letters)
        cursor.execute("DROP TABLE IF EXISTS spelled")
        load(cursor, "spelled", [row.translate(moved) for row in case.rows] * (WORD_ROWS // len(rows)))
        needles = literal(cursor, [word.translate(moved) for word in words])
        word, *others = milliseconds(cursor, *(
            count_where("spelled", f"rk_match(line, rk_compile({needles}, true, '{match}'))")
            for match in ("word", "domain", "word, loose")))
        for match, ours in zip(("`domain`", "`word, loose`"), others):
            yield Figure("The cost of domains and loose spelling", f"{script} | {match}", "times", ours / word,
                         1.5 if script == "ASCII" else None, "whole words in any case")


def joined_lists(cursor: Cursor) -> Iterator[Result]:
    cursor.execute("""CREATE TABLE hashes AS SELECT left(md5(n::text), 16) AS hash, n % 20 AS topic
                        FROM generate_series(1, 100000) n;
                      CREATE TABLE bodies AS SELECT md5('x' || n) || md5('y' || n) AS body
                        FROM generate_series(1, 3000) n;
                      ANALYZE hashes, bodies""")
    count = "SELECT count(*) FROM bodies"
    cases = {"100,000 needles from WITH, against a sub-select": (
        f"WITH l AS (SELECT array_agg(hash) a FROM hashes) {count}, generate_series(1, 10) n, l"
        " WHERE rk_contains_any(body || n, a)",
        f"{count}, generate_series(1, 10) n WHERE rk_contains_any(body || n, ARRAY(SELECT hash FROM hashes))"),
        "20 grouped arrays, against 20 matchers": (
        f"{count} JOIN (SELECT array_agg(hash) a FROM hashes GROUP BY topic) g ON rk_contains_any(body, a)",
        f"{count} JOIN (SELECT rk_compile(array_agg(hash)) m FROM hashes GROUP BY topic) g ON rk_match(body, m)")}
    for case, queries in cases.items():
        ours, theirs = agreeing_milliseconds(cursor, *queries)
        yield Figure("The cost of a list from a join", case, "times", ours / theirs, 2, "the quickest way to write it")


def run(cluster: Cluster) -> Iterator[Result]:
    cursor = serial_cursor(cluster, "matcher")
    rows = data.log_rows(20_000)
    yield from in_a_trigger(cursor, rows)
    yield from whole_words(cursor, rows)
    yield from ways_to_match(cursor, rows)
    yield from joined_lists(cursor)
    # The join must not sort the rows by tenant, or take the tenants one at a time.
    cursor.execute("""CREATE UNLOGGED TABLE numbered AS
                      SELECT line, (row_number() OVER ())::int AS number FROM prose LIMIT %s""", (TENANT_ROWS,))
    cursor.execute("VACUUM (FREEZE, ANALYZE) numbered")
    cursor.execute("SET enable_mergejoin = off; SET enable_nestloop = off")
    for needles in 20, 200, 1000:
        yield from for_tenants(cursor, needles)
