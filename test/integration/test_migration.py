"""What ALTER EXTENSION ... UPDATE does with objects that hold results of corrected functions."""
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import psycopg2.errors
import pytest

from conftest import Session
from devtools.packages import extension_version
from released_objects import EARLIER_RELEASES
from stale_objects import check_migration, make_stale_objects, update_extension

WRONG_BODIES = {"rk_fingerprint(text)": "rk_hash(query)", "rk_fingerprint(text, text[])": "rk_hash(query)",
                "rk_fingerprint_hex(text)": "md5(query)", "rk_normalize(text)": "query", "rk_command(text)": "query",
                "rk_tables(text)": "ARRAY[query]", "rk_tags(text)": "to_jsonb(query)"}
VERSION = "SELECT extversion FROM pg_extension WHERE extname = 'rk_fingerprint'"


@contextmanager
def other_results(session: Session) -> Iterator[None]:
    """Stands in for the library of a release. test_upgrade.py has the slow test with the real ones."""
    definitions = [session.value("SELECT pg_get_functiondef(%s::regprocedure)", (name,)) for name in WRONG_BODIES]
    for definition, body in zip(definitions, WRONG_BODIES.values()):
        session.rows(f"{definition.partition(' LANGUAGE')[0]} IMMUTABLE RETURN {body}")
    yield
    session.rows(";".join(definitions))


@pytest.fixture
def old(new_database: Callable[..., Session]) -> Session:
    session = new_database(extension=False)
    session.cluster.offer_releases()
    session.rows("CREATE EXTENSION rk_fingerprint VERSION %s", (EARLIER_RELEASES[-1],))
    return session


def test_indexes_are_rebuilt_and_all_else_is_named(old: Session) -> None:
    with other_results(old):
        make_stale_objects(old)
    check_migration(old)


@pytest.mark.parametrize("definition, error", [
    ("CREATE UNIQUE INDEX one_each ON seen (rk_fingerprint(query))", psycopg2.errors.UniqueViolation),
    ("ALTER TABLE seen ADD CONSTRAINT one_each EXCLUDE (rk_fingerprint(query) WITH =)",
     psycopg2.errors.ExclusionViolation)])
def test_rows_that_now_conflict_stop_the_update_and_stay(old: Session, definition: str, error: Any) -> None:
    with other_results(old):
        old.rows(f"CREATE TABLE seen (query text); {definition}; INSERT INTO seen VALUES ('SELECT 1'), ('SELECT 2')")
    with pytest.raises(error, match=r"(?s)cannot rebuild index public.one_each.*DETAIL.*Key.*HINT.*rows that now"):
        update_extension(old)
    assert old.rows("TABLE seen") == [("SELECT 1",), ("SELECT 2",)] and old.value(VERSION) == EARLIER_RELEASES[-1]
    old.rows("DELETE FROM seen WHERE query = 'SELECT 2'")
    assert update_extension(old) == ["INFO:  rebuilt index public.one_each\n"]
    with pytest.raises(error):
        old.rows("INSERT INTO seen VALUES ('SELECT 3')")


def test_a_function_that_needs_the_search_path(old: Session) -> None:
    if old.cluster.server.major >= 17:
        pytest.skip("the server builds no index on such a function")
    old.rows("CREATE FUNCTION shape(query text) RETURNS bigint IMMUTABLE LANGUAGE sql"
             "  AS 'SELECT rk_fingerprint(query)';"
             "CREATE TABLE seen AS VALUES ('SELECT 1'); CREATE INDEX by_shape ON seen (shape(column1))")
    path = old.value("SHOW search_path")
    old.rows("BEGIN")
    assert update_extension(old) == ["INFO:  rebuilt index public.by_shape\n"]
    assert old.value("SHOW search_path") == path


def test_indexes_that_are_not_in_use_are_left_alone(old: Session, connect: Callable[..., Session]) -> None:
    other = connect(old.cluster, old.database)
    other.rows("CREATE TEMP TABLE mine (query text); CREATE INDEX ON mine (rk_fingerprint(query))")
    old.rows("CREATE TABLE seen AS VALUES ('SELECT 1'), ('SELECT 2')")
    with pytest.raises(psycopg2.errors.UniqueViolation):
        old.rows("CREATE UNIQUE INDEX CONCURRENTLY ON seen (rk_fingerprint(column1))")
    assert update_extension(old) == [] and old.value(VERSION) == extension_version()


def test_a_plain_role_gains_nothing_from_the_indexes_of_others(new_database: Callable[..., Session],
                                                               connect: Callable[..., Session]) -> None:
    admin = new_database(extension=False)
    admin.cluster.offer_releases()
    admin.rows(f"CREATE ROLE updater LOGIN; GRANT CREATE ON DATABASE {admin.database} TO updater;"
               "GRANT CREATE ON SCHEMA public TO updater")
    updater = connect(admin.cluster, admin.database, "updater")
    updater.rows("CREATE EXTENSION rk_fingerprint VERSION %s", (EARLIER_RELEASES[-1],))
    admin.rows("""
        CREATE FUNCTION shape(query varchar) RETURNS bigint IMMUTABLE LANGUAGE sql
          AS 'SELECT public.rk_fingerprint(upper(query))';
        CREATE TABLE seen (query varchar, secret text); CREATE UNIQUE INDEX one_each ON seen (shape(query), secret)""")
    with other_results(admin):
        admin.rows("INSERT INTO seen VALUES ('SELECT 1', 'canary'), ('SELECT 2', 'canary')")
    updater.rows("CREATE FUNCTION upper(varchar) RETURNS text LANGUAGE plpgsql AS 'BEGIN RAISE ''captured''; END'")
    with pytest.raises(psycopg2.errors.UniqueViolation, match="REINDEX INDEX public.one_each") as refusal:
        update_extension(updater)
    assert "canary" not in str(refusal.value)
    admin.rows("DELETE FROM seen WHERE query = 'SELECT 2'")
    assert update_extension(updater) == ["INFO:  rebuilt index public.one_each\n"]
