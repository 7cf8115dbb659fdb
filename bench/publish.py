"""Writes the last results of make bench into docs/internals/performance.md, and draws the chart.

An area that has not been run keeps its figures.
"""
import json
import re
import sys
import textwrap
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from bench import report
from bench.results import KINDS, Comparison, Result
from devtools.build import ROOT

PAGE = ROOT / "docs/internals/performance.md"
CHART = ROOT / "docs/internals/performance.svg"
SECTION = re.compile(r"(<!-- results: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
FINGERPRINTS, SEARCH = "Fingerprints", "Search for any of a list, by its size"
COLOURS = ["#336791", "#ee8b2d", "#3d9f7c", "#8b6bbf"]


def results_in(path: Path) -> list[Result]:
    return [KINDS[kind](*fields) for kind, *fields in json.loads(path.read_text())]


def ratios(comparisons: list[Comparison], table: str) -> dict[str, dict[str, float]]:
    """By row and column."""
    rows: dict[str, dict[str, float]] = {}
    for comparison in comparisons:
        if comparison.table == table:
            row, column = comparison.case.split(report.CELL_MARK)
            rows.setdefault(row, {})[column.replace("`", "")] = comparison.ratio
    return rows


def draw_fingerprints(axes: Any, rows: dict[str, dict[str, float]]) -> None:
    real = {name: row for name, row in rows.items() if not name.startswith("generated")}
    for shift, column, colour in ((-0.2, "No fold", COLOURS[0]), (0.2, "orm, first sight", COLOURS[1])):
        values = [row[column] for row in real.values()]
        bars = axes.barh([place + shift for place in range(len(real))], values, 0.4, color=colour, label=column)
        axes.bar_label(bars, [report.figure(value) for value in values], padding=3)
    axes.set_yticks(range(len(real)), [textwrap.fill(name.rsplit(", ", 1)[0], 20) for name in real])
    axes.margins(x=0.3)
    axes.invert_yaxis()
    axes.set_title("Fingerprints: times as fast as libpg_query", fontsize=10)
    axes.legend(frameon=False, loc="upper right")


def draw_search(axes: Any, rows: dict[str, dict[str, float]]) -> None:
    in_logs = {name.removesuffix(" in logs"): row for name, row in rows.items() if name.endswith(" in logs")}
    for (name, row), colour in zip(in_logs.items(), COLOURS):
        axes.plot(list(row), list(row.values()), marker="o", color=colour, label=name)
    axes.axhline(1, color="grey", linewidth=0.8)
    axes.set_ylim(bottom=0)
    axes.set_xlabel("Strings in the list")
    axes.set_title("Search in log lines: times as fast as Vectorscan", fontsize=10)
    axes.legend(frameon=False, fontsize=8)


def draw(comparisons: list[Comparison]) -> None:
    matplotlib.rcParams.update({"svg.hashsalt": "rk", "svg.fonttype": "none", "font.size": 10,
                                "axes.spines.top": False, "axes.spines.right": False})
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_fingerprints(left, ratios(comparisons, FINGERPRINTS))
    draw_search(right, ratios(comparisons, SEARCH))
    figure.savefig(CHART, metadata={"Date": None, "Creator": None})


def main() -> None:
    page = PAGE.read_text()
    results = {path.stem: results_in(path) for path in (ROOT / "build/results").glob("*.json")}
    if not results:
        sys.exit("there are no results; run make bench first")

    def section(found: re.Match[str]) -> str:
        if found[2] not in results:
            return found[0]
        return f"{found[1]}\n{report.tables(results[found[2]], report.short_table)}\n{found[3]}"

    PAGE.write_text(SECTION.sub(section, page))
    if {"fingerprint", "search"} <= results.keys():
        draw([result for area in results.values() for result in area if isinstance(result, Comparison)])


if __name__ == "__main__":
    main()
