"""Comparisons as Markdown tables."""
from collections.abc import Sequence

from bench.measure import Comparison


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def row(comparison: Comparison) -> str:
    target = "" if comparison.target is None else f"{comparison.target:.3g}"
    if comparison.target is not None and comparison.ratio < comparison.target:
        target += ", **missed**"
    # Rounding must not lift a ratio to the target that it missed.
    ratio = f"{comparison.ratio:.4g}" if "missed" in target else figure(comparison.ratio)
    return (f"| {comparison.case} | {comparison.unit} | {figure(comparison.ours)} | {comparison.peer} "
            f"| {figure(comparison.theirs)} | {ratio} | {target} |")


def tables(comparisons: Sequence[Comparison]) -> str:
    lines = []
    for table in dict.fromkeys(comparison.table for comparison in comparisons):
        lines += [f"### {table}", "", "| Case | Unit | Ours | Against | Theirs | Ratio | Target |",
                  "| --- | --- | ---: | --- | ---: | ---: | ---: |",
                  *(row(comparison) for comparison in comparisons if comparison.table == table), ""]
    return "\n".join(lines)
