"""What a benchmark yields. A case written "row | column" is a cell of a grid in the docs."""
from typing import NamedTuple


class Comparison(NamedTuple):
    """Against a real peer. `ours` and `theirs` are costs in `unit`, so a ratio above 1 is in our favour."""
    table: str
    case: str
    peer: str
    unit: str
    ours: float
    theirs: float
    target: float | None

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours


class Growth(NamedTuple):
    """The cost of an input and of one ten times as large. `limit` is the greatest acceptable factor."""
    table: str
    case: str
    unit: str
    small: float
    large: float
    limit: float | None

    @property
    def factor(self) -> float:
        return self.large / self.small


class Figure(NamedTuple):
    """With no peer. `limit` is the greatest acceptable value, and `base` what a factor is relative to."""
    table: str
    case: str
    unit: str
    value: float
    limit: float | None = None
    base: str = ""


Result = Comparison | Growth | Figure
KINDS: dict[str, type[Result]] = {"Comparison": Comparison, "Growth": Growth, "Figure": Figure}
