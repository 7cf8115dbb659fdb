"""Loads the demo server's log into the table `logged`, and prints what the extension makes of them."""
import shutil
from collections.abc import Sequence

from psycopg2.extensions import cursor as Cursor

TOP = 15
MIN_QUERY_WIDTH = 60
WIDTH_WITHOUT_TERMINAL = 200

TOP_SHAPES = """
SELECT count(*) FILTER (WHERE is_call) AS calls,
       sum(duration_ms) FILTER (WHERE is_call) AS "total ms",
       avg(duration_ms) FILTER (WHERE is_call) AS "mean ms",
       percentile_cont(0.95) WITHIN GROUP (ORDER BY duration_ms) FILTER (WHERE is_call) AS "p95 ms",
       sum(duration_ms) FILTER (WHERE NOT is_call) AS "parse+bind ms",
       rk_normalize(min(query)) AS shape
  FROM logged
 GROUP BY rk_fingerprint(query)
 ORDER BY sum(duration_ms) DESC NULLS LAST, calls DESC, shape
 LIMIT %s"""

REGROUPED_STATEMENTS = """
SELECT cardinality(queryids) AS queryids, calls, total_exec_time AS "total ms", query AS shape
  FROM rk_statements(fold => '{schemas}')
 WHERE datname = %s
 ORDER BY 1 DESC, 2 DESC
 LIMIT 5"""

FILTER = """
SELECT count(*) AS statements, min(query) AS example
  FROM logged
 WHERE is_call AND rk_contains_any(query, %s)
 GROUP BY rk_fingerprint(query)
 ORDER BY 1 DESC
 LIMIT 5"""


def load(cursor: Cursor, log: str) -> None:
    cursor.execute("CREATE UNLOGGED TABLE logged AS SELECT phase IN ('statement', 'execute') AS is_call, duration_ms,"
                   " query FROM rk_log_statements(%s)", (log,))


def figure(value: float | None) -> str:
    return "-" if value is None else f"{value:,}" if isinstance(value, int) else f"{value:,.3f}"


def one_line(text: str, width: int) -> str:
    """A quoted name can hold control characters, which must not reach the terminal."""
    shown = "".join(character if character.isprintable() else " " for character in text[:width])
    return shown if len(text) <= width else shown[:-3] + "..."


def print_table(cursor: Cursor, title: str) -> None:
    """Prints the cursor's result: columns of numbers, then one of text."""
    *headings, text_heading = [column.name for column in cursor.description or ()]
    rows = [(headings, text_heading), *(([figure(value) for value in row[:-1]], row[-1]) for row in cursor)]
    widths = [max(len(numbers[index]) for numbers, _ in rows) for index in range(len(headings))]
    room = shutil.get_terminal_size((WIDTH_WITHOUT_TERMINAL, 0)).columns - sum(width + 2 for width in widths)
    print(f"\n{title}\n")
    for numbers, text in rows:
        print(*map(str.rjust, numbers, widths), one_line(text, max(room, MIN_QUERY_WIDTH)), sep="  ")


def print_top_shapes(cursor: Cursor) -> None:
    cursor.execute("SELECT count(*) FILTER (WHERE is_call), count(DISTINCT rk_fingerprint(query)) FROM logged")
    [(calls, shapes)] = cursor.fetchall()
    cursor.execute(TOP_SHAPES, (TOP,))
    print_table(cursor, f"Top query shapes in the log (calls: {calls:,}, shapes: {shapes:,})")


def print_regrouped_statements(cursor: Cursor, database: str) -> None:
    cursor.execute("CREATE EXTENSION pg_stat_statements")
    cursor.execute(REGROUPED_STATEMENTS, (database,))
    print_table(cursor, "Shapes that pg_stat_statements splits over many query ids, joined by rk_statements")


def print_filter(cursor: Cursor, needles: Sequence[str]) -> None:
    cursor.execute(FILTER, (list(needles),))
    print_table(cursor, f"Logged statements that name one of {len(needles):,} watched customers, by rk_contains_any")
