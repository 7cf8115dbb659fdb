"""What the tests of the shape statistics share."""
import threading

from server_logs import configure, wait_for

TRACKING = {"shared_preload_libraries": "rk_fingerprint", "rk_fingerprint.query_id_fold": "orm, schemas"}


class Shapes:
    """Reads the statistics through a session whose own statements are not counted."""

    def __init__(self, session, reset=True):
        self.session = session
        if not session.value("SELECT pg_is_in_recovery()"):
            session.rows("SET rk_fingerprint.track_shapes = off; CREATE EXTENSION IF NOT EXISTS rk_fingerprint")
        session.rows("SET rk_fingerprint.track_shapes = off")
        if reset:
            self.reset()

    def reset(self):
        self.session.rows("SELECT rk_shapes_reset()")

    def of(self, example, columns="calls, errors", function="rk_shapes", more=""):
        """An example of None stands for the row without a fingerprint."""
        return self.session.rows(f"SELECT {columns} FROM {function}()"
                                 f" WHERE fingerprint IS NOT DISTINCT FROM rk_query_id(%s) {more}", (example,))

    def ms(self, example):
        [[total]] = self.of(example, "total_ms")
        return total

    def errors(self, example):
        return dict(self.of(example, "sqlstate, errors", "rk_shape_errors"))

    def sources(self, example, kind):
        return dict(self.of(example, "name, calls", "rk_shape_sources", f"AND kind = '{kind}'"))

    def calls(self):
        """Maps each text to its calls and errors."""
        return {query: tuple(figures) for query, *figures in self.session.rows(
            "SELECT query, calls, errors FROM rk_shapes()")}

    def hex_id(self, example):
        return f"{self.session.value('SELECT rk_query_id(%s)', (example,)):016x}"

    def set_limits(self, limits, *sessions):
        """`limits` maps examples to numbers of sessions. Waits until `sessions` have the setting."""
        written = ", ".join(f"{self.hex_id(example)}: {count}" for example, count in limits.items())
        configure(self.session.cluster, {"rk_fingerprint.limits": written})
        for session in sessions:
            wait_for(lambda: session.value("SHOW rk_fingerprint.limits") == written)

    def wait_for_sessions(self, wait_event, count=1):
        wait_for(lambda: self.session.value("SELECT count(*) FROM pg_stat_activity WHERE wait_event = %s",
                                            (wait_event,)) == count)


def sqlstate_of(session, query):
    """None if the query succeeds."""
    try:
        session.rows(query)
    except session.connection.Error as error:
        return error.pgcode or "lost"


def in_background(work, *arguments):
    thread = threading.Thread(target=work, args=arguments)
    thread.start()
    return thread
