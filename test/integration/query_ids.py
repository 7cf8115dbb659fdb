"""What the tests of the query id share."""
from collections import Counter

QUERY_ID_ON = {"shared_preload_libraries": "pg_stat_statements, rk_fingerprint", "rk_fingerprint.query_id": "on"}


class Statistics:
    """Reads pg_stat_statements through a session whose own statements are not counted."""

    def __init__(self, session):
        self.session = session
        session.rows("SET pg_stat_statements.track = none")
        if not session.value("SELECT pg_is_in_recovery()"):
            session.rows("CREATE EXTENSION IF NOT EXISTS rk_fingerprint;"
                         "CREATE EXTENSION IF NOT EXISTS pg_stat_statements")

    def reset(self):
        self.session.rows("SELECT pg_stat_statements_reset()")

    def fingerprint(self, query, folds="{}"):
        return self.session.value("SELECT rk_fingerprint(%s, %s)", (query, folds))

    def expected(self, statements, folds="{}"):
        """Maps each fingerprint to its calls. `statements` is a list, or maps each to its calls."""
        calls = Counter()
        for statement, count in Counter(statements).items():
            calls[self.fingerprint(statement, folds)] += count
        return calls

    def calls(self, condition="true"):
        """Maps each query id to its calls."""
        return dict(self.session.rows(
            f"SELECT queryid, sum(calls)::bigint FROM pg_stat_statements WHERE calls > 0 AND {condition} GROUP BY 1"))

    def texts(self, condition="true"):
        return [text for [text] in self.session.rows(f"SELECT query FROM pg_stat_statements WHERE {condition}")]
