"""A stock's moves, each scaled by what was known before it, and its changes of price."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from efficiency.data.grid import Grid, build_grid
from efficiency.data.prices import Prices
from efficiency.filters.returns import JUMP_THRESHOLD
from efficiency.runtime.arrays import Bools, Floats, Ints, frozen
from efficiency.runtime.compiled import kernel, kernel_input

# Scaled moves are whole numbers of 1/UNIT. Their sums are then exact, in any order, and taking a
# stock out of the market's sum leaves no trace of it.
UNIT = 4096
CLIP = 5.0
_WEIGHT = 0.02


@dataclass(frozen=True, eq=False)
class Moves:
    """One value per step of the grid.

    minutes: the start of the bar, on the clock on which stocks are compared.
    returns: the log return since the last trade; 0 without a trade, and at the start of a run.
    scaled: that over the running mean absolute return, clipped, times ``UNIT``.
    opens_run: true after a night, a long pause or a split. No move crosses those.
    """

    grid: Grid
    minutes: Ints
    returns: Floats
    scaled: NDArray[np.int16]
    opens_run: Bools

    @property
    def traded(self) -> Bools:
        return ~np.isnan(self.grid.price)


@kernel
def _scale(
    price: Floats, split: float, opens_run: Bools, returns: Floats, scaled: NDArray[np.int16]
) -> None:
    last, size, seen = math.nan, 0.0, 0.0
    for t in range(price.size):
        if opens_run[t]:
            last = math.nan
        if math.isnan(price[t]):
            continue
        move, last = math.log(price[t] / last), price[t]
        if abs(move) > split:
            opens_run[t] = True
        elif not math.isnan(move):
            if move:
                ratio = move * seen / size if size else math.copysign(1.0, move)
                returns[t], scaled[t] = move, round(UNIT * min(max(ratio, -CLIP), CLIP))
            size += _WEIGHT * (abs(move) - size)
            # The weights so far, which make the first means as good as later ones.
            seen += _WEIGHT * (1 - seen)


def scaled_moves(grid: Grid, utc: bool) -> Moves:
    """``utc`` asks for instants, where the clock is known, instead of the wall clock."""
    instants = grid.instants if utc else None
    minutes = grid.times.view(np.int64) if instants is None else instants
    opens_run = np.r_[True, np.diff(minutes) > grid.bar_minutes]
    opens_run[grid.day_edges[:-1]] = True
    returns, scaled = np.zeros(minutes.size), np.zeros(minutes.size, np.int16)
    _scale(kernel_input(grid.price), JUMP_THRESHOLD, opens_run, returns, scaled)
    return Moves(grid, frozen(minutes), frozen(returns), frozen(scaled), frozen(opens_run))


def finest_moves(prices: Prices, weekends: bool) -> Moves:
    """The moves on the stock's own bars and clock."""
    return scaled_moves(build_grid(prices, None, weekends), utc=False)
