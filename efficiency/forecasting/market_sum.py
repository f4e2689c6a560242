"""The moves of all stocks added up, so that one stock's work does not grow with their number."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from efficiency.data.common_bar import common_bar
from efficiency.data.grid import Grid, build_grid
from efficiency.data.hours import TradingHours
from efficiency.data.prices import Prices
from efficiency.forecasting.moves import UNIT, Moves, scaled_moves
from efficiency.runtime.arrays import Floats, Ints, frozen
from efficiency.runtime.compiled import kernel, kernel_input
from efficiency.settings import Settings


@dataclass(frozen=True)
class Basis:
    """The bars and the clock on which stocks are compared. ``utc`` is false for wall clocks."""

    bar_minutes: int
    weekends: bool
    utc: bool
    notes: tuple[str, ...] = field(default=(), compare=False)

    def grid(self, prices: Prices) -> Grid:
        return build_grid(prices, self.bar_minutes, self.weekends)

    def moves(self, prices: Prices) -> Moves:
        return scaled_moves(self.grid(prices), self.utc)


def common_basis(stocks: Mapping[str, tuple[int, TradingHours]], settings: Settings) -> Basis:
    """From the length of each ticker's own bars, and its hours."""
    bar, notes = common_bar(
        {ticker: settings.bar_minutes or minutes for ticker, (minutes, _) in stocks.items()}
    )
    known = [hours.in_utc(np.zeros(1, np.int64)) is not None for _, hours in stocks.values()]
    if any(known) and not all(known):
        notes += (
            "Not every stock's time zone is known, so all are compared by their wall clocks. "
            "If those differ, name the zone (--market-zone).",
        )
    return Basis(bar, settings.weekends, all(known), notes)


@dataclass(frozen=True, eq=False)
class MarketSum:
    """For each bar in which a stock traded: the sum of scaled moves, and how many traded."""

    basis: Basis
    minutes: Ints = field(default_factory=lambda: np.zeros(0, np.int64), repr=False)
    total: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32), repr=False)
    trading: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32), repr=False)

    def plus(self, moves: Moves) -> "MarketSum":
        """With one more stock. The order in which stocks are added changes nothing."""
        traded = moves.traded
        added = moves.minutes[traded]
        # Merging two sorted runs is what a stable sort does quickest.
        merged = np.sort(np.r_[self.minutes, added], kind="stable")
        minutes = merged[np.r_[True, merged[1:] != merged[:-1]]]
        total, trading = np.zeros((2, minutes.size), np.int32)
        old, new = np.searchsorted(minutes, self.minutes), np.searchsorted(minutes, added)
        total[old], trading[old] = self.total, self.trading
        total[new] += moves.scaled[traded]
        trading[new] += 1
        return MarketSum(self.basis, frozen(minutes), frozen(total), frozen(trading))

    def others(self, member: Moves) -> tuple[Floats, Ints]:
        """At each step of a stock that is in the sum: the others' moves, and how many traded."""
        total = known_at(member, self.minutes, self.total) - member.scaled
        return total / UNIT, known_at(member, self.minutes, self.trading) - member.traded


@kernel
def _gather(steps: Ints, bar: int, minutes: Ints, values: Ints, sums: Ints) -> None:
    j = 0
    for i in range(steps.size):
        while j < minutes.size and minutes[j] <= steps[i]:
            if minutes[j] > steps[i] - bar:
                sums[i] += values[j]
            j += 1


def known_at(stock: Moves, minutes: Ints, values: NDArray[np.signedinteger]) -> Ints:
    """Add up the values of the bars that end within each of the stock's. None ends after it."""
    sums = np.zeros(stock.minutes.size, np.int64)
    steps, minutes, values = (
        kernel_input(each, np.int64) for each in (stock.minutes, minutes, values)
    )
    _gather(steps, stock.grid.bar_minutes, minutes, values, sums)
    return sums
