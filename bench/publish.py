"""Writes the last results of make bench into docs/internals/performance.md, and draws the chart from that page.

The page names each table that it shows, as in <!-- search: Search in SQL -->. An area that has not been run keeps its
figures.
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
from bench.results import KINDS, Result
from devtools.build import ROOT

PAGE = ROOT / "docs/internals/performance.md"
CHART = ROOT / "docs/internals/performance.svg"
TABLE = re.compile(r"<!-- (\w+): ([^\n]+) -->\n(.*?)<!-- end -->", re.DOTALL)
# Cases that only make bench shows.
LEFT_OUT = re.compile("^generated, |HTML report, fold orm$")
FINGERPRINTS, SEARCH = "Fingerprints", "Search for any of a list, by its size"
COLOURS = ["#336791", "#ee8b2d", "#3d9f7c", "#8b6bbf"]


def results_in(path: Path) -> list[Result]:
    return [KINDS[kind](*fields) for kind, *fields in json.loads(path.read_text())]


def ratios(page: str, table: str) -> dict[str, dict[str, float]]:
    """By row and column."""
    [grid] = [text for _, name, text in TABLE.findall(page) if name == table]
    header, _, *rows = (line[2:-2].split(" | ") for line in grid.splitlines() if line.startswith("|"))
    return {name: {column.replace("`", ""): float(cell.split("**")[1].replace(",", ""))
                   for column, cell in zip(header[1:], cells)} for name, *cells in rows}


def draw_fingerprints(axes: Any, rows: dict[str, dict[str, float]]) -> None:
    for shift, column, colour in ((-0.2, "No fold", COLOURS[0]), (0.2, "orm, first sight", COLOURS[1])):
        values = [row[column] for row in rows.values()]
        bars = axes.barh([place + shift for place in range(len(rows))], values, 0.4, color=colour, label=column)
        axes.bar_label(bars, [report.figure(value) for value in values], padding=3)
    axes.set_yticks(range(len(rows)), [textwrap.fill(name.rsplit(", ", 1)[0], 20) for name in rows])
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


def draw(page: str) -> None:
    matplotlib.rcParams.update({"svg.hashsalt": "rk", "svg.fonttype": "none", "font.size": 10,
                                "axes.spines.top": False, "axes.spines.right": False})
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_fingerprints(left, ratios(page, FINGERPRINTS))
    draw_search(right, ratios(page, SEARCH))
    figure.savefig(CHART, metadata={"Date": None, "Creator": None})


def with_results(page: str, results: dict[str, list[Result]]) -> str:
    def renewed(found: re.Match[str]) -> str:
        area, table = found[1], found[2]
        if area not in results:
            return found[0]
        shown = [result for result in results[area] if result.table == table and not LEFT_OUT.search(result.case)]
        if not shown:
            print(f'the last run of {area} has no table "{table}", so the page keeps its own', file=sys.stderr)
            return found[0]
        return "\n".join([f"<!-- {area}: {table} -->", "", *report.short_table(shown), "", "<!-- end -->"])

    return TABLE.sub(renewed, page)


def main() -> None:
    results = {path.stem: results_in(path) for path in (ROOT / "build/results").glob("*.json")}
    if not results:
        sys.exit("there are no results; run make bench first")
    page = with_results(PAGE.read_text(), results)
    PAGE.write_text(page)
    draw(page)


if __name__ == "__main__":
    main()
