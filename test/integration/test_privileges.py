"""A role that is no superuser installs the extension. The script runs as a superuser, so nothing that the role
planted may be used by it, then or later."""
import re

import psycopg2.errors
import pytest

from devtools.build import ROOT
from devtools.packages import extension_version
from extension_objects import MEMBERS, describe_objects, differences, sample_calls
from released_objects import RELEASES

SCRIPT_WORDS = sorted({word for script in (ROOT / "sql").rglob("*.sql")
                       for word in re.findall(r"\w+", script.read_text().lower())})
TRAP = "LANGUAGE plpgsql AS 'BEGIN RAISE ''captured''; END'"
TYPES = ["text", "name", "integer", "bigint", "oid", "regclass", "regnamespace", "double precision"]

# Twins of every catalog function, relation and type that the script names, and operators that fit exactly.
PLANTINGS = f"""
SELECT format($$CREATE FUNCTION home.%%I(%%s) RETURNS boolean {TRAP}$$, proname, oidvectortypes(proargtypes))
  FROM pg_proc
 WHERE proname = ANY (%(words)s) AND pronamespace = 'pg_catalog'::regnamespace
   AND NOT EXISTS (SELECT FROM pg_type WHERE oid = ANY (proargtypes) AND typtype = 'p')
UNION
SELECT format($$CREATE FUNCTION home.%%I(%%s) RETURNS boolean {TRAP}$$, proname, arguments)
  FROM pg_proc, unnest(%(types)s || '{{"text, text", "text, regnamespace", "regclass, text", "bigint[]"}}') arguments
 WHERE proname = ANY (%(words)s) AND pronamespace = 'pg_catalog'::regnamespace
UNION
SELECT format($$CREATE FUNCTION home.trap(%%1$s, %%2$s) RETURNS boolean {TRAP};$$, a, b)
       || string_agg(format('CREATE OPERATOR home.%%s (FUNCTION = home.trap, LEFTARG = %%s, RIGHTARG = %%s)',
                            operator, a, b), ';')
  FROM unnest(%(types)s) a, unnest(%(types)s) b, unnest('{{=,<>,>=,-,/,||}}'::text[]) operator
 GROUP BY a, b
UNION
SELECT format('CREATE TABLE %%s.%%I ()', schema, typname)
  FROM pg_type, unnest('{{home,pg_temp}}'::text[]) schema
 WHERE typname = ANY (%(words)s) AND typnamespace = 'pg_catalog'::regnamespace"""

# Looser fits for the extension's own functions.
OWN_TWINS = f"""
CREATE FUNCTION home.rk_normalize(varchar) RETURNS text {TRAP};
CREATE FUNCTION home.rk_normalize(anyelement, anyarray) RETURNS text {TRAP};
CREATE FUNCTION home.rk_fingerprint(VARIADIC text[]) RETURNS bigint {TRAP};
CREATE FUNCTION home.rk_hash(anyelement) RETURNS bigint {TRAP};
CREATE TABLE home.pg_stat_statements ()"""


@pytest.fixture(scope="module", autouse=True)
def role(cluster):
    connection = cluster.connect()
    connection.cursor().execute("CREATE ROLE installer LOGIN")
    connection.close()


@pytest.fixture
def installer(new_database, connect):
    """installer() gives a Session of a plain role that owns the schema `home` of a fresh database."""
    def create():
        admin = new_database(extension=False)
        admin.rows(f"GRANT CREATE ON DATABASE {admin.database} TO installer; CREATE EXTENSION pg_stat_statements;"
                   "CREATE SCHEMA home AUTHORIZATION installer")
        return connect(admin.cluster, admin.database, "installer")

    return create


def results(session, calls):
    return {call: session.rows(f"SELECT {call} FROM (VALUES (%s::pg_catalog.text)) sample (q)",
                               ("LOG:  statement: SELECT a1 FROM digits, digits",))
            for call in calls}


@pytest.mark.parametrize("version", [RELEASES[0], extension_version()])
def test_planted_objects_capture_nothing(installer, connect, version):
    clean, planted = installer(), installer()
    planted.cluster.offer_releases()
    clean.rows("CREATE EXTENSION rk_fingerprint SCHEMA home")
    plantings = [statement for [statement] in planted.rows(PLANTINGS, {"words": SCRIPT_WORDS, "types": TYPES})]
    planted.rows(";".join([OWN_TWINS, *sorted(plantings, key=lambda statement: "pg_temp" in statement)]))
    planted.rows("SET search_path = home, pg_temp, pg_catalog; CREATE EXTENSION rk_fingerprint SCHEMA home VERSION %s;"
                 "ALTER EXTENSION rk_fingerprint UPDATE", (version,))
    with pytest.raises(psycopg2.errors.RaiseException, match="captured"):
        planted.rows("SELECT 1 = 1")

    observer = connect(planted.cluster, planted.database)
    assert differences(describe_objects(observer), describe_objects(clean)) == []
    calls = [call for call, _, _ in sample_calls(clean) if "rk_statements" not in call]
    assert len(calls) > 5 and results(planted, calls) == results(clean, calls)
    assert planted.rows("SELECT * FROM home.rk_statements()") and planted.rows("SELECT * FROM home.rk_activity")


def test_no_function_runs_as_its_owner_or_reads_the_search_path(db):
    assert db.rows(f"""
        SELECT proname FROM pg_proc JOIN ({MEMBERS}) members ON (classid, objid) = (tableoid, oid)
         WHERE prosecdef OR (probin IS NULL AND prosqlbody IS NULL AND prokind <> 'a'
                             AND proconfig IS DISTINCT FROM '{{"search_path=pg_catalog, pg_temp"}}')""") == []


def test_no_planted_object_is_adopted(installer, db):
    session = installer()
    signatures = db.rows(f"SELECT objid::regprocedure::text FROM ({MEMBERS}) m WHERE classid = 'pg_proc'::regclass")
    for planting in [*(f"CREATE FUNCTION home.{signature} RETURNS boolean {TRAP}"
                       for [signature] in signatures if not re.search("internal|cstring|rk_matcher", signature)),
                     "CREATE DOMAIN home.rk_matcher AS text",
                     "CREATE VIEW home.rk_activity AS SELECT 1"]:
        with pytest.raises(psycopg2.Error, match="already exists"):
            session.rows(f"{planting}; CREATE EXTENSION rk_fingerprint SCHEMA home")


def test_a_plain_role_can_drop_what_it_installed(installer):
    session = installer()
    session.rows("CREATE EXTENSION rk_fingerprint SCHEMA home; DROP EXTENSION rk_fingerprint; DROP SCHEMA home")
    assert session.rows("SELECT FROM pg_proc WHERE proname LIKE 'rk\\_%'") == []
