import itertools

import pytest

from devtools.cluster import throwaway_cluster
from query_ids import Statistics
from shapes import Shapes

database_numbers = itertools.count(1)


class Session:
    """One connection, in autocommit mode."""

    def __init__(self, cluster, database, user="postgres"):
        self.cluster = cluster
        self.database = database
        self.connection = cluster.connect(database, user)

    def rows(self, query, parameters=None):
        """Runs any statement. One without a result gives []."""
        with self.connection.cursor() as cursor:
            cursor.execute(query, parameters)
            return cursor.fetchall() if cursor.description else []

    def value(self, query, parameters=None):
        [[value]] = self.rows(query, parameters)
        return value


@pytest.fixture(scope="session")
def cluster():
    with throwaway_cluster({"shared_preload_libraries": "pg_stat_statements"}) as running:
        yield running


@pytest.fixture
def connect():
    """connect(cluster, database, user) gives a Session that is closed after the test."""
    sessions = []

    def open_session(*arguments):
        sessions.append(Session(*arguments))
        return sessions[-1]

    yield open_session
    for session in sessions:
        session.connection.close()


@pytest.fixture
def new_database(cluster, connect):
    """new_database(encoding, locale) gives a Session in a fresh database."""
    def create(encoding="UTF8", locale="C", extension=True):
        name = f"test_{next(database_numbers)}"
        cluster.create_database(name, encoding, locale)
        session = connect(cluster, name)
        if extension:
            session.rows("CREATE EXTENSION rk_fingerprint")
        return session

    return create


@pytest.fixture
def db(new_database):
    return new_database()


@pytest.fixture
def stats(server, connect):
    """The emptied pg_stat_statements of the test module's `server`."""
    statistics = Statistics(connect(server, "postgres"))
    statistics.reset()
    return statistics


@pytest.fixture
def shapes(server, connect):
    """The emptied shape statistics of the test module's `server`."""
    return Shapes(connect(server, "postgres"))


@pytest.fixture
def app(server, connect):
    return connect(server, "postgres")
