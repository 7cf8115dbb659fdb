"""Objects that hold results of corrected functions, and what must become of them in an update."""
import re

import psycopg2.errors

from conftest import Session

# The releases gave wrong results for the first of these without any fold, and for the others under orm.
TEXTS = ["ALTER ROLE bob PASSWORD canary",
         "SELECT sum(n) OVER (ORDER BY day ROWS BETWEEN 6 PRECEDING AND CURRENT ROW) FROM pot",
         "SELECT src, dst FROM edge UNION ALL SELECT dst, src FROM edge",
         "LOCK TABLE pot IN SHARE UPDATE EXCLUSIVE MODE /*job='sum' step='two'*/"]

OBJECTS = '''
CREATE EXTENSION IF NOT EXISTS amcheck;
CREATE SCHEMA "a ""%s"; SET search_path = public, "a ""%s";
CREATE FUNCTION parsed(q text) RETURNS bigint IMMUTABLE RETURN rk_fingerprint(q);
CREATE FUNCTION "(it's ""in"" quotes"(q text) RETURNS bigint IMMUTABLE LANGUAGE sql AS 'SELECT public.PARSED (q)';
CREATE FUNCTION outermost(q text) RETURNS bigint IMMUTABLE LANGUAGE plpgsql
  AS $$BEGIN RETURN public."(it's ""in"" quotes"(q); END$$;
CREATE FUNCTION not_parsed(q text) RETURNS bigint IMMUTABLE RETURN rk_hash(q);
CREATE FUNCTION unrelated(q text) RETURNS bigint IMMUTABLE LANGUAGE sql AS 'SELECT public.not_parsed(q)';
CREATE OPERATOR # (RIGHTARG = text, FUNCTION = parsed);

CREATE TABLE "a ""%s"."T;" (id integer GENERATED ALWAYS AS IDENTITY, "q'" text,
                            "F p" bigint GENERATED ALWAYS AS (rk_fingerprint("q'") + 0 * id) STORED CHECK ("F p" > 0),
                            hash bigint GENERATED ALWAYS AS (rk_hash("q'")) STORED, day text DEFAULT rk_command('END'));
CREATE INDEX "by ""F p" ON "T;" (rk_fingerprint("q'"));
CREATE INDEX by_column ON "T;" ("F p");

CREATE TABLE seen (q text, stored bigint, CONSTRAINT matches CHECK (stored = rk_fingerprint(q)),
                   CONSTRAINT one_text EXCLUDE (rk_normalize(q) WITH =));
CREATE UNIQUE INDEX by_hex ON seen (rk_fingerprint_hex(q));
CREATE INDEX by_facts ON seen (rk_command(q), rk_tables(q), rk_tags(q));
CREATE INDEX by_function ON seen (outermost(q));
CREATE INDEX by_operator ON seen ((# q));
CREATE INDEX partial ON seen (q) WHERE rk_normalize(q) ~ '[$]';
CREATE INDEX by_hash ON seen (unrelated(q));

CREATE TABLE parts (q text, folded bigint GENERATED ALWAYS AS (rk_fingerprint(q, '{FOLD}')) STORED)
  PARTITION BY LIST ((rk_normalize(q) ~ '[$]'));
CREATE TABLE with_value PARTITION OF parts FOR VALUES IN (true);
CREATE TABLE without_value PARTITION OF parts DEFAULT;
CREATE INDEX ON parts (rk_fingerprint(q, '{FOLD}'));

INSERT INTO seen SELECT q, rk_fingerprint(q) FROM unnest(ARRAY[TEXTS]) q;
INSERT INTO "T;" ("q'") SELECT q FROM seen; INSERT INTO parts SELECT q FROM seen;

CREATE VIEW shapes AS SELECT rk_normalize(q) AS shape FROM seen;
CREATE MATERIALIZED VIEW over_view AS TABLE shapes;
CREATE INDEX ON over_view (shape);
CREATE MATERIALIZED VIEW over_that AS TABLE over_view;
CREATE MATERIALIZED VIEW over_column AS SELECT "F p" FROM "T;";
CREATE MATERIALIZED VIEW over_others AS SELECT hash, day, q FROM "T;", parts;
CREATE MATERIALIZED VIEW unfilled AS TABLE shapes WITH NO DATA;
CREATE MATERIALIZED VIEW snapshot AS SELECT query FROM rk_activity;
RESET search_path'''

REBUILT = {'"a ""%s"."by ""F p"', *(f"public.{name}" for name in (
    "one_text", "by_hex", "by_facts", "by_function", "by_operator", "partial", "with_value_rk_fingerprint_idx",
    "without_value_rk_fingerprint_idx"))}
NAMED = ["constraint matches on public.seen", "the partition key of public.parts",
         'generated column "a ""%s"."T;"."F p"', "generated column public.with_value.folded",
         "generated column public.without_value.folded", "materialized view public.over_view",
         "materialized view public.over_that", "materialized view public.over_column"]
# Each finds the rows that are out of date.
STALE_ROWS = ['''SELECT 1 FROM "a ""%s"."T;" WHERE "F p" <> rk_fingerprint("q'")''',
              "SELECT 1 FROM without_value WHERE rk_normalize(q) ~ '[$]'",
              "TABLE over_that EXCEPT TABLE shapes",
              '''TABLE over_column EXCEPT SELECT rk_fingerprint(q) FROM seen''']


def make_stale_objects(session: Session, fold: str = "orm") -> None:
    texts = session.value("SELECT string_agg(quote_literal(q), ', ') FROM unnest(%s) q", (TEXTS,))
    session.rows(OBJECTS.replace("FOLD", fold).replace("TEXTS", texts))


def update_extension(session: Session) -> list[str]:
    """Gives the server's messages."""
    session.connection.notices.clear()
    session.rows("ALTER EXTENSION rk_fingerprint UPDATE")
    return list(session.connection.notices)


def corrupt_indexes(session: Session) -> set[str]:
    corrupt = set()
    for [index] in session.rows("SELECT format('%s.%I', relnamespace::regnamespace, relname) FROM pg_class c"
                                " JOIN pg_am ON pg_am.oid = relam AND amname = 'btree'"
                                " WHERE relkind = 'i' AND relnamespace::regnamespace::text !~ '^pg_'"):
        try:
            session.rows("SELECT bt_index_check(%s::regclass, heapallindexed => true)", (index,))
        except psycopg2.errors.DataCorrupted:
            corrupt.add(index)
    return corrupt


def check_migration(session: Session, fold: str = "orm") -> None:
    """The library now gives other results than it did to make_stale_objects."""
    corrupt = corrupt_indexes(session)
    assert {"public.one_text", "public.by_function", "public.partial"} <= corrupt <= REBUILT, corrupt
    messages = "".join(update_extension(session))
    assert set(re.findall("INFO:  rebuilt index (.*)", messages)) == REBUILT
    assert corrupt_indexes(session) == set()

    commands = dict(re.findall("WARNING:  (.*) depends on .*\nHINT:  Run: (.*)", messages))
    assert list(commands) == NAMED, messages
    assert all(session.rows(query) for query in STALE_ROWS)
    results = {name: session.rows(command) for name, command in commands.items()}
    assert TEXTS[0] in dict(results["constraint matches on public.seen"])
    assert not any(session.rows(query) for query in STALE_ROWS)
    assert session.rows("SELECT q FROM parts WHERE folded = rk_fingerprint(q, %s) ORDER BY q",
                        ([fold],)) == [(text,) for text in sorted(TEXTS)]
    assert corrupt_indexes(session) == set()
