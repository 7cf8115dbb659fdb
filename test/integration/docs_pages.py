"""Reads and runs the examples of a Markdown page."""
import re
import subprocess
from typing import NamedTuple

EXAMPLE = re.compile(r"^```sql\n(.*?)^```\n(?:\n```text\n(.*?)^```$)?", re.MULTILINE | re.DOTALL)
SEPARATOR = "-- end of example"


class Example(NamedTuple):
    sql: str
    output: str


def examples(page):
    return [Example(*groups) for groups in EXAMPLE.findall(page.read_text())]


def trimmed(output):
    return [line.rstrip() for line in output.strip("\n").split("\n")]


def run_examples(chosen, session):
    """Runs them in one psql, and checks each stated output."""
    script = "".join(f"{example.sql}\\echo '{SEPARATOR}'\n" for example in chosen)
    done = subprocess.run(["psql", "-qX", "-v", "ON_ERROR_STOP=1", "-P", "footer=off"], input=script, encoding="utf-8",
                          capture_output=True,
                          env=session.cluster.environment(session.database) | {"PGCLIENTENCODING": "UTF8"})
    assert done.returncode == 0, done.stderr
    for example, printed in zip(chosen, done.stdout.split(SEPARATOR + "\n")):
        if example.output:
            assert trimmed(printed) == trimmed(example.output), example.sql


def run_page(page, session):
    run_examples(examples(page), session)
