"""Reads and runs the examples of a Markdown page.

A ```text block right after a ```sql block is its exact output. In a ```text timings block, the figures in columns of
milliseconds and of load vary, and so does the order of the rows. In its expanded form all figures vary, and long lines
may be wrapped. A ```console block has commands and their output.
"""
import os
import re
import subprocess
from typing import NamedTuple

EXAMPLE = re.compile(r"^```sql\n(.*?)^```\n(?:\n```text( timings)?\n(.*?)^```$)?", re.MULTILINE | re.DOTALL)
SEPARATOR = "-- end of example"


class Example(NamedTuple):
    sql: str
    output: str
    has_timings: bool


def examples(page, section=None):
    """Of the whole page, or of the section whose heading is `## section`."""
    text = page.read_text()
    if section:
        text = text.split(f"\n## {section}\n")[1].split("\n## ")[0]
    return [Example(sql, output, bool(timings)) for sql, timings, output in EXAMPLE.findall(text)]


def settings_of(page):
    """Those of its ```ini blocks. A later line replaces an earlier one."""
    block = "".join(re.findall(r"^```ini\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL))
    return dict(re.findall(r"^([\w.]+) = '?([^'\n]*)", block, re.MULTILINE))


def trimmed(output):
    return [line.rstrip() for line in output.strip("\n").split("\n")]


def without_timings(output):
    if output.startswith("-[ RECORD"):
        records = re.split(r"-\[ RECORD.*", re.sub(r"(?<![$\d])\d[\d.,:]*\d?( m?s\b)?", "N", output))
        return sorted(record.replace("|", " ").replace("+\n", " ").split() for record in records)
    names, _, *rows = ([cell.strip() for cell in line.split("|")] for line in trimmed(output))
    return names, sorted([re.sub(r"[\d.]+", "N", cell) if name.endswith(("_ms", "load")) else cell
                          for name, cell in zip(names, row, strict=True)] for row in rows)


def run_examples(chosen, session):
    """Runs them in one psql, and checks each stated output."""
    script = "".join(f"{example.sql}\\echo '{SEPARATOR}'\n" for example in chosen)
    done = subprocess.run(["psql", "-qX", "-v", "ON_ERROR_STOP=1", "-P", "footer=off"], input=script, encoding="utf-8",
                          capture_output=True,
                          env=session.cluster.environment(session.database) | {"PGCLIENTENCODING": "UTF8"})
    assert done.returncode == 0, done.stderr
    for example, printed in zip(chosen, done.stdout.split(SEPARATOR + "\n")):
        compared = without_timings if example.has_timings else trimmed
        if example.output:
            assert compared(printed) == compared(example.output), f"{example.sql}\n{printed}"


def run_page(page, session):
    run_examples(examples(page), session)


def run_commands(page, programs, folder):
    """Runs its ```console blocks in `folder`, and gives their number. A last line of ... stands for more output."""
    blocks = re.findall(r"^```console\n\$ (.*?)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    for command, output in blocks:
        printed = subprocess.check_output(command, shell=True, cwd=folder, encoding="utf-8",
                                          env=os.environ | {"PATH": f"{programs}:{os.environ['PATH']}", "COLUMNS": ""})
        assert printed.startswith(output.removesuffix("...\n")) if output.endswith("\n...\n") else printed == output
    return len(blocks)
