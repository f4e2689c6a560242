"""A stock's returns from trade to trade, and the other stocks' moves over each of them.

This is Hou and Moskowitz's price delay (2005), on the disjoint intervals of Anderson, Eom, Hahn
and Park (2013).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from efficiency.core.arrays import Floats, Ints, Times
from efficiency.core.messages import Note
from efficiency.core.settings import Period
from efficiency.method.others.clock_shift import clock_offset
from efficiency.method.others.moves import Moves
from efficiency.method.verdict.guesses import Sample, Scores
from efficiency.method.verdict.predictability import sample_of


@dataclass(frozen=True, eq=False)
class TradeReturns:
    """One window's returns, with the steps of the stock's grid at which they start and end."""

    stock: Moves
    steps: slice
    starts: Ints
    ends: Ints
    sample: Sample | Note

    @property
    def block_days(self) -> Times:
        """The day on which each of the sample's blocks ends."""
        assert isinstance(self.sample, Sample)
        grid, steps = self.stock.grid, self.ends[self.sample.block_ends]
        return grid.days[np.searchsorted(grid.day_edges, steps, "right") - 1]

    def against(self, others: Floats | None) -> Scores | Note:
        """Score the guesses from other stocks' scaled moves, given at each step of the grid."""
        blocks = self.blocks_against(others)
        return blocks if isinstance(blocks, Note) else Scores.of(blocks)

    def blocks_against(self, others: Floats | None) -> list[Floats] | Note:
        if not self.stock.grid.cadence.intraday:
            return Note("closes_at_any_hour")
        if others is None or not (moves := others[self.steps]).any():
            return Note("no_other_stock")
        if isinstance(self.sample, Note):
            return self.sample
        if offset := clock_offset(self.stock.scaled[self.steps], moves):
            return Note("clocks_differ", {"bars": offset})
        level, first = np.cumsum(moves), self.steps.start
        return self.sample.others_blocks(level[self.ends - first] - level[self.starts - first])


def trade_returns(stock: Moves, period: Period) -> Iterator[tuple[str, TradeReturns]]:
    """Each window's by its label. None crosses a night, a long pause or a split."""
    trades = np.flatnonzero(stock.traded)
    same_run = np.diff(np.cumsum(stock.opens_run)[trades]) == 0
    starts, ends = trades[:-1][same_run], trades[1:][same_run]
    for label, steps in stock.grid.spans(period).items():
        own = slice(*np.searchsorted(ends, [steps.start, steps.stop]))
        sample = sample_of(stock.returns[ends[own]])
        yield label, TradeReturns(stock, steps, starts[own], ends[own], sample)


def offset_of(others: Scores | Note | None) -> int:
    """The bars by which the stock's clock seemed behind (ahead, if negative), or else 0."""
    if isinstance(others, Note) and others.code == "clocks_differ":
        return others.values["bars"]
    return 0
