"""The moves of all stocks added up, so that one stock's work does not grow with their number."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from efficiency.core.arrays import Floats, Ints, frozen
from efficiency.core.compiled import kernel, kernel_input
from efficiency.core.messages import Note
from efficiency.core.settings import ONE_DAY, Bar, GridSettings
from efficiency.method.others.moves import UNIT, Moves, scaled_moves
from efficiency.prices.common_bar import common_bar
from efficiency.prices.grid import Grid, build_grid
from efficiency.prices.hours import TradingHours
from efficiency.prices.table import Prices


@dataclass(frozen=True)
class Basis:
    """The bars and the clock on which stocks are compared. ``utc`` is false for wall clocks."""

    bar: Bar
    weekends: bool
    utc: bool
    notes: tuple[Note, ...] = field(default=(), compare=False)

    def grid(self, prices: Prices) -> Grid:
        return build_grid(prices, self.bar, self.weekends)

    def moves(self, prices: Prices) -> Moves:
        return scaled_moves(self.grid(prices), self.utc)


def common_basis(stocks: Mapping[str, tuple[Bar, TradingHours]], settings: GridSettings) -> Basis:
    """Choose the bars and the clock for stocks with these bars and hours of their own."""
    bar, notes = common_bar({ticker: settings.bars or own for ticker, (own, _) in stocks.items()})
    if not bar.cadence.intraday:
        return Basis(bar, settings.weekends, True, notes)  # A date is the same in every zone.
    known = [hours.in_utc(np.zeros(1, np.int64)) is not None for _, hours in stocks.values()]
    if any(known) and not all(known):
        notes += (Note("wall_clocks"),)
    return Basis(bar, settings.weekends, all(known), notes)


@kernel
def _merge(first: Ints, second: Ints, first_places: Ints, second_places: Ints) -> int:
    """Find each value's place in the union of two rising series, and give its length."""
    i, j, place = 0, 0, 0
    while i < first.size or j < second.size:
        in_first = j == second.size or (i < first.size and first[i] <= second[j])
        in_second = i == first.size or (j < second.size and second[j] <= first[i])
        if in_first:
            first_places[i], i = place, i + 1
        if in_second:
            second_places[j], j = place, j + 1
        place += 1
    return place


@dataclass(frozen=True, eq=False)
class SparseSum:
    """The sum and the number of the stocks' values, at each of the rising ``seconds`` with any."""

    seconds: Ints = field(default_factory=lambda: np.zeros(0, np.int64), repr=False)
    total: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32), repr=False)
    count: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32), repr=False)

    def plus(self, added: Ints, values: NDArray[np.signedinteger]) -> "SparseSum":
        """Add one more stock. The order in which stocks are added changes nothing."""
        old, new = np.empty(self.seconds.size, np.int64), np.empty(added.size, np.int64)
        size = _merge(kernel_input(self.seconds, np.int64), kernel_input(added, np.int64), old, new)
        seconds = np.empty(size, np.int64)
        seconds[old], seconds[new] = self.seconds, added
        total, count = np.zeros((2, seconds.size), np.int32)
        total[old], count[old] = self.total, self.count
        total[new] += values
        count[new] += 1
        return SparseSum(frozen(seconds), frozen(total), frozen(count))

    def at(self, seconds: Ints) -> NDArray[np.int32]:
        """Look up the sums of exactly these seconds, with 0 where there is none."""
        places = np.minimum(np.searchsorted(self.seconds, seconds), self.seconds.size - 1)
        return np.where(self.seconds[places] == seconds, self.total[places], 0)


@dataclass(frozen=True, eq=False)
class Contribution:
    """A stock's scaled moves in the bars in which it traded."""

    basis: Basis
    seconds: Ints
    scaled: NDArray[np.int16]

    @classmethod
    def of(cls, moves: Moves, basis: Basis) -> "Contribution":
        traded = moves.traded
        return cls(basis, moves.seconds[traded], moves.scaled[traded])


@dataclass(frozen=True, eq=False)
class MarketSum:
    basis: Basis
    moves: SparseSum = field(default_factory=SparseSum)

    def plus(self, stock: Contribution) -> "MarketSum":
        return MarketSum(self.basis, self.moves.plus(stock.seconds, stock.scaled))

    def others(self, member: Moves) -> tuple[Floats, Ints]:
        """Sum the other stocks' moves at each step of a member, and count how many traded."""
        whole = self.moves
        total = known_at(member, whole.seconds, whole.total) - member.scaled
        return total / UNIT, known_at(member, whole.seconds, whole.count) - member.traded


@kernel
def _gather(steps: Ints, bar: int, seconds: Ints, values: Ints, sums: Ints) -> None:
    j = 0
    for i in range(steps.size):
        while j < seconds.size and seconds[j] <= steps[i]:
            if seconds[j] > steps[i] - bar:
                sums[i] += values[j]
            j += 1


def known_at(stock: Moves, seconds: Ints, values: NDArray[np.signedinteger]) -> Ints:
    """Add up the values of the bars that end within each of the stock's. None ends after it."""
    sums = np.zeros(stock.seconds.size, np.int64)
    steps, seconds, values = (
        kernel_input(each, np.int64) for each in (stock.seconds, seconds, values)
    )
    # Weeks and months are all stamped with their first day.
    _gather(steps, min(stock.grid.bar, ONE_DAY).seconds, seconds, values, sums)
    return sums
