"""Makes what a user could have stored under a release, and checks it later."""
import json

from devtools.build import ROOT
from devtools.packages import extension_version
from devtools.workload import traffic

SAMPLE = "SELECT o.total, o.id FROM shop_7.orders o WHERE o.id IN (1, 2) AND o.note = 'x'::text /*job='sum'*/"
DATA = ROOT / "test/data/released"
RELEASES = ["0.1.0", "0.2.0", "0.3.0", "0.4.0"]
EARLIER_RELEASES = [release for release in RELEASES if release != extension_version()]


def released_calls(release):
    """Those of earlier releases too, with their results."""
    return dict(line.split("\t") for version in RELEASES if version <= release
                for line in (DATA / f"calls_{version}.tsv").read_text().splitlines()[1:])


def released_matchers(release):
    return [json.loads(line) for version in RELEASES[1:] if version <= release
            for line in (DATA / f"matchers_{version}.jsonl").read_text().splitlines()]


def is_storable(call):
    return not call.startswith("ARRAY(")


def make_objects_under(release, session):
    """A view for each released call; a generated column and an index for each that allows them."""
    session.cluster.offer_releases()
    session.rows(f"CREATE EXTENSION rk_fingerprint VERSION '{release}'; CREATE EXTENSION pg_stat_statements;"
                 "CREATE EXTENSION amcheck; CREATE EXTENSION pg_trgm; CREATE TABLE queries (id integer, q text);"
                 "CREATE INDEX by_trigram ON queries USING gin (q gin_trgm_ops);"
                 "CREATE VIEW shapes AS SELECT * FROM rk_statements(fold => '{schemas}');"
                 "CREATE VIEW busy AS TABLE rk_activity")
    for number, call in enumerate(released_calls(release)):
        value = f"({call.replace('@q', 'q')})::text"
        session.rows(f"CREATE VIEW call_{number} AS SELECT {value} FROM queries WHERE id = 0")
        if is_storable(call):
            kind = session.value(f"SELECT pg_typeof({call.replace('@q', 'NULL::text')})::text")
            session.rows(f"ALTER TABLE queries ADD c{number} {kind} GENERATED ALWAYS AS ({call.replace('@q', 'q')})"
                         f" STORED; CREATE INDEX ON queries (({call.replace('@q', 'q')}))")
    # Whole statements: where rk_tables was wrong on text that is cut off, the upgrade notes ask for a REINDEX.
    session.rows("INSERT INTO queries SELECT id - 1, q FROM unnest(%s) WITH ORDINALITY AS t (q, id)",
                 ([SAMPLE, *(query for _, query in traffic(100, 1))],))
    if release >= "0.2.0":
        session.rows("CREATE TABLE lists AS SELECT * FROM unnest(%s::rk_matcher[]) WITH ORDINALITY AS t (matcher, id)",
                     ([matcher["text"] for matcher in released_matchers(release)],))
    if release >= "0.3.0":
        session.rows("CREATE INDEX by_matcher ON lists USING hash (matcher);"
                     "CREATE VIEW call_sessions AS TABLE rk_sessions;"
                     "CREATE VIEW call_reset AS SELECT rk_shapes_reset()::text")
        for function in ("rk_shapes", "rk_shape_errors", "rk_shape_sources"):
            session.rows(f"CREATE VIEW call_{function} AS SELECT * FROM {function}(sample => '1 s')")
    if release >= "0.4.0":
        session.rows("CREATE VIEW call_status AS TABLE rk_status;"
                     "CREATE VIEW call_history AS SELECT * FROM rk_history(since => NULL, until => NULL, step => '1h');"
                     "CREATE VIEW call_findings AS SELECT * FROM rk_findings(since => NULL, until => NULL)")
        added = ("rk_shape_waits", "rk_shape_plans", "rk_shape_loops", "rk_transactions")
        for function in added:
            session.rows(f"CREATE VIEW call_{function} AS SELECT * FROM {function}(sample => '1 s')")
        for function in ("rk_shapes", "rk_shape_errors", "rk_shape_sources", *added):
            session.rows(f"CREATE VIEW call_past_{function} AS SELECT * FROM {function}(since => NULL, until => NULL)")


def spans_of(session, matcher, haystack, parameter):
    return session.value(f"SELECT ARRAY(SELECT ARRAY[start, length, needle_index]"
                         f" FROM rk_match_spans(%s, {matcher}, true))", (haystack, parameter))


def users_objects(session):
    return [session.rows(query) for query in (
        "SELECT queries::text FROM queries ORDER BY id",
        "SELECT indexdef FROM pg_indexes WHERE tablename = 'queries' ORDER BY indexname",
        "SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef ORDER BY adnum",
        "SELECT viewname, definition FROM pg_views WHERE viewname ~ '^(call_|busy)' ORDER BY 1")]


def check_objects(release, session, as_made):
    calls = released_calls(release)
    assert users_objects(session) == as_made
    for number, (call, result) in enumerate(calls.items()):
        # With a literal, which also shows that untyped arguments find the function that they did.
        with_literal = call.replace("%", "%%").replace("@q", "%(q)s")
        assert session.value(f"SELECT ({with_literal})::text", {"q": SAMPLE}) == result, call
        assert session.value(f"TABLE call_{number}") == result, call
    assert session.rows("TABLE shapes") and session.rows("TABLE busy")
    assert len(session.rows("SELECT bt_index_check(indexrelid, heapallindexed => true) FROM pg_index"
                            " WHERE indrelid = 'queries'::regclass AND indexrelid <> 'by_trigram'::regclass"
                            " AND indisvalid")) == sum(map(is_storable, calls))
    for number, matcher in enumerate(released_matchers(release), 1):
        stored = "(SELECT matcher FROM lists WHERE id = %s)"
        assert spans_of(session, stored, matcher["haystack"], number) == matcher["spans"]
    session.rows("SET enable_seqscan = off")
    assert session.rows("SELECT id FROM queries WHERE rk_contains_any(q, ARRAY(SELECT 'shop_7.orders'))") == [(0,)]
    if release >= "0.3.0":
        assert session.rows("TABLE call_sessions")
        for number, matcher in enumerate(released_matchers(release), 1):
            assert session.rows("SELECT id FROM lists WHERE matcher = %s", (matcher["text"],)) == [(number,)]
    session.rows("UPDATE queries SET q = q")  # Computes the generated columns again.
    assert users_objects(session) == as_made
