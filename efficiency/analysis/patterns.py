"""How much pattern some stocks show by the paper's measure, and how much their twins show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from efficiency.analysis.intervals import Ratio, Size
from efficiency.analysis.results import StockResult, degree
from efficiency.messages import Note


@dataclass(frozen=True)
class Patterns:
    """The shares of flagged windows, and the mean deficits where both sides have one.

    ``excess`` is the stocks' deficit less their twins', window by window.
    """

    flagged: float
    twins_flagged: float
    deficit: Size
    twins_deficit: Size
    excess: Size


def patterns(twinned: Sequence[StockResult]) -> Patterns:
    pairs = [pair for stock in twinned for pair in _deficits(stock)]

    def mean(own: int, twins: int) -> Size:
        if not pairs:
            return Size(reason=Note("no_deficit"))
        return Ratio.of((label, own * a + twins * b, 1) for label, a, b in pairs).size()

    return Patterns(
        degree(window for stock in twinned for window in stock.windows),
        degree(window for stock in twinned for window in stock.twin_windows),
        deficit=mean(1, 0),
        twins_deficit=mean(0, 1),
        excess=mean(1, -1),
    )


def _deficits(stock: StockResult) -> list[tuple[str, float, float]]:
    """Each window's label, its deficit, and the mean of its twins'."""
    of_twins: dict[str, list[float]] = {}
    for window in stock.twin_windows:
        if not math.isnan(window.deficit):
            of_twins.setdefault(window.label, []).append(window.deficit)
    return [
        (window.label, window.deficit, fmean(of_twins[window.label]))
        for window in stock.windows
        if window.label in of_twins and not math.isnan(window.deficit)
    ]
