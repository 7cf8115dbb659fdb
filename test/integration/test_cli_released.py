"""Scripts that were written against a release of the program keep working, and so do its saved reports."""
import json
import subprocess
from pathlib import Path

import pytest

from devtools.build import ROOT
from devtools.program import build_program
from program_runs import call, json_lines, report, run

FOLDER = ROOT / "test/data/released/program"
COMMANDS = dict(line.split("\t") for line in (FOLDER / "commands.tsv").read_text().splitlines() if line[0] != "#")
BASELINES = ROOT / "test/data/released/baselines"
# Versions go up, and the wording of what is for people to read may change.
PROSE = {"version", "rules_version", "notes", "warnings", "findings"}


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


@pytest.mark.parametrize("name, fold", [("0.3.0", []), ("0.2.0_orm", ["--fold", "orm"]),
                                        ("0.3.0_orm2", ["--fold", "orm"]), ("0.3.0_orm2", ["--fold", "orm2"]),
                                        ("0.3.0_names_order", ["--fold", "names,order"]),
                                        ("0.3.0_names_order", ["--fold", "order"])])
def test_a_baseline_whose_texts_were_corrected(name: str, fold: list[str]) -> None:
    """That release's program made it from corrected.log."""
    baseline, log = BASELINES / f"{name}.json", (BASELINES / "corrected.log").read_text()
    same = report(log, "--baseline", baseline, *fold)
    earlier = {shape["fingerprint"] for shape in json.loads(baseline.read_text())["shapes"]}
    assert {shape["fingerprint"] for shape in same["shapes"]} - earlier
    assert not any(same["baseline"]["counts"].values())
    for shape in same["shapes"]:
        assert (shape["baseline_calls"], shape["baseline_mean_ms"]) == (shape["calls"], shape["mean_ms"])

    lines = log.replace("20.000 ms", "200.000 ms").replace("heat >", "heat <").splitlines(keepends=True)
    changes = report("".join(lines[2:]), "--baseline", baseline, *fold)["baseline"]
    assert {kind: [shape["query"] for shape in changes[kind]] for kind in ("new", "gone", "slower")} == {
        "new": ["select id from kiln where heat < $1"],
        "gone": ["select id from kiln where heat > $1", "alter role bob password $1"],
        "slower": ["lock table pot in share update exclusive mode"]}


def test_a_query_that_gained_a_column_is_new_against_earlier_rules_too() -> None:
    log = call("SELECT name, email FROM users name") + call("SELECT id, size FROM kiln WHERE heat > 900")
    changes = report(log, "--baseline", BASELINES / "0.3.0_orm2.json", "--fold", "orm")["baseline"]
    assert changes["counts"]["new"] == 2


@pytest.mark.parametrize("change, cause", [
    (('"rules_version":1', '"rules_version":99'), "of a later release"), (('"calls":1', '"calls":-1'), "wrong type"),
    (('"calls":1', '"calls":1e999'), "out of range"), (("]}", ""), "no valid JSON")])
def test_a_baseline_that_cannot_be_used(tmp_path: Path, change: tuple[str, str], cause: str) -> None:
    (path := tmp_path / "baseline.json").write_text((BASELINES / "0.3.0.json").read_text().replace(*change))
    refusal = run("report", "--baseline", path, "-", input=call("END"), status=1).stderr
    assert cause in refusal and "canary" not in refusal
