"""Scripts that were written against a release of the program keep working, and so do its saved reports."""
import json
import subprocess

import pytest

from devtools.build import ROOT
from devtools.program import build_program
from program_runs import json_lines, run

FOLDER = ROOT / "test/data/released/program"
COMMANDS = dict(line.split("\t") for line in (FOLDER / "commands.tsv").read_text().splitlines() if line[0] != "#")
# For people to read, so their wording may change.
PROSE = {"version", "notes", "warnings", "findings"}


def as_released(now, released):
    """`now` without the fields that later releases added."""
    if isinstance(released, dict) and isinstance(now, dict):
        return {name: value if name in PROSE and isinstance(now[name], type(value)) else as_released(now[name], value)
                for name, value in released.items()}
    if isinstance(released, list) and isinstance(now, list) and len(now) == len(released):
        return [as_released(*pair) for pair in zip(now, released)]
    return now


@pytest.mark.parametrize("name", COMMANDS)
def test_output_is_as_released(name):
    printed = subprocess.check_output(["sh", "-c", f'"$0" {COMMANDS[name]}', build_program()], cwd=FOLDER).decode()
    released = (FOLDER / name).read_bytes().decode()
    if name.endswith(".json") and COMMANDS[name].startswith("report"):
        assert as_released(json.loads(printed), json.loads(released)) == json.loads(released)
    elif name.endswith(".json"):
        assert json_lines(printed) == json_lines(released)
    else:
        assert printed == released


@pytest.mark.parametrize("order", ["total", "calls", "errors", "mean", "p50", "p95", "p99", "max"])
@pytest.mark.parametrize("form", ["text", "html"])
def test_every_released_order_and_format_is_accepted(order, form):
    assert "delete from ash" in run("report", "--order", order, "--format", form, FOLDER / "monday.log").stdout
