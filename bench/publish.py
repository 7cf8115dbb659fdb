"""Writes the last results of make bench into docs/performance.md, and draws the chart."""
import json
import re
import sys

import matplotlib
from matplotlib.figure import Figure

from bench import report
from bench.results import KINDS, Comparison, Result
from devtools.build import ROOT

PAGE = ROOT / "docs/performance.md"
CHART = ROOT / "docs/performance.svg"
SECTION = re.compile(r"(<!-- results: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
# A title, the table, and how the cases to show begin.
PANELS = [("Fingerprint, ns a statement", "Fingerprints", ""),
          ("Search in 150-byte rows, ns a row", "Search for any needle", "150-byte rows, ")]
OUR_COLOUR, PEER_COLOUR = "#336791", "#b8b8b8"


def results_of(area: str) -> list[Result]:
    path = ROOT / f"build/results/{area}.json"
    if not path.exists():
        sys.exit(f"there are no results for {area}; run make bench first")
    return [KINDS[kind](*fields) for kind, *fields in json.loads(path.read_text())]


def draw(comparisons: list[Comparison]) -> None:
    matplotlib.rcParams.update({"svg.hashsalt": "rk", "svg.fonttype": "none", "font.size": 10})
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    for axes, (title, table, start) in zip(figure.subplots(1, len(PANELS)), PANELS):
        rows = [row for row in comparisons if row.table == table and row.case.startswith(start)]
        for shift, label, colour, costs in ((-0.2, "rk_fingerprint", OUR_COLOUR, [row.ours for row in rows]),
                                            (0.2, rows[0].peer, PEER_COLOUR, [row.theirs for row in rows])):
            bars = axes.barh([place + shift for place in range(len(rows))], costs, 0.4, color=colour, label=label)
            axes.bar_label(bars, [report.figure(cost) for cost in costs], padding=3)
        axes.set_yticks(range(len(rows)), [row.case.removeprefix(start) for row in rows])
        axes.set_xticks([])
        axes.margins(x=0.15)
        axes.invert_yaxis()
        axes.spines[["top", "right", "bottom"]].set_visible(False)
        axes.set_title(f"{title} (less is better)", fontsize=10)
        axes.legend(frameon=False, loc="upper right")
    figure.savefig(CHART, metadata={"Date": None, "Creator": None})


def main() -> None:
    page = PAGE.read_text()
    results = {area: results_of(area) for _, area, _ in SECTION.findall(page)}
    PAGE.write_text(SECTION.sub(
        lambda found: f"{found[1]}\n{report.tables(results[found[2]], report.short_table)}\n{found[3]}", page))
    draw([result for area in results.values() for result in area if isinstance(result, Comparison)])


if __name__ == "__main__":
    main()
