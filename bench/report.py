"""Results as Markdown tables: in full with their targets for the terminal, and short for the docs."""
from collections.abc import Iterable, Sequence

from bench.results import Comparison, Figure, Growth, Result

CELL_MARK = " | "


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def with_unit(result: Figure) -> str:
    return " ".join(filter(None, [figure(result.value), result.unit, result.base]))


def in_words(result: Result) -> str:
    if isinstance(result, Comparison):
        return (f"{figure(result.ours)} {result.unit}; {result.peer}: {figure(result.theirs)}; "
                f"ratio {figure(result.ratio)}")
    if isinstance(result, Growth):
        return f"{figure(result.small)} to {figure(result.large)} {result.unit}; grows {figure(result.factor)} times"
    return with_unit(result)


def verdict(result: Result) -> str:
    """A miss comes with more digits, since rounding could lift it to its target."""
    if isinstance(result, Comparison):
        if result.target is None:
            return ""
        return f"at least {result.target:.3g}: " + (
            "met" if result.ratio >= result.target else f"**missed** with {result.ratio:.4g}")
    value = result.factor if isinstance(result, Growth) else result.value
    if result.limit is None:
        return ""
    return f"at most {result.limit:.3g}: " + ("met" if value <= result.limit else f"**missed** with {value:.4g}")


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = "---:") -> list[str]:
    return ["| " + " | ".join(row) + " |" for row in [header, ["---", *[align] * (len(header) - 1)], *rows]]


def full_table(results: Sequence[Result]) -> list[str]:
    return markdown(["Case", "Result", "Target"],
                    ([result.case.replace(CELL_MARK, ", "), in_words(result), verdict(result)] for result in results),
                    align="---")


def cell(result: Result) -> str:
    if isinstance(result, Comparison):
        return f"**{figure(result.ratio)}** ({figure(result.ours)})"
    return f"{figure(result.factor)} times" if isinstance(result, Growth) else with_unit(result)


def grid(results: Sequence[Result]) -> list[str]:
    cells = {tuple(result.case.split(CELL_MARK)): cell(result) for result in results}
    rows, columns = (list(dict.fromkeys(place[side] for place in cells)) for side in (0, 1))
    first = results[0]
    legend = ([f"Times as fast as {first.peer}, and in brackets our {first.unit}.", ""]
              if isinstance(first, Comparison) else [])
    return legend + markdown(["", *columns], ([row, *(cells.get((row, column), "") for column in columns)]
                                              for row in rows))


def short_table(results: Sequence[Result]) -> list[str]:
    if all(CELL_MARK in result.case for result in results):
        return grid(results)
    comparisons = [result for result in results if isinstance(result, Comparison)]
    if len(comparisons) == len(results):
        return markdown(["", "Ours", "Peer", "Its figure", "Ratio"], (
            [row.case, f"{figure(row.ours)} {row.unit}", row.peer, figure(row.theirs), figure(row.ratio)]
            for row in comparisons))
    return markdown(["", "Result"], ([result.case, in_words(result)] for result in results))


def tables(results: Sequence[Result]) -> str:
    lines = []
    for table in dict.fromkeys(result.table for result in results):
        lines += [f"### {table}", "", *full_table([result for result in results if result.table == table]), ""]
    return "\n".join(lines)
