"""The gap between bid and ask, estimated from traded prices: the cost that a gain must beat."""

import math
from dataclasses import dataclass

import numpy as np

from efficiency.filters.returns import BASIS_POINTS, JUMP_THRESHOLD
from efficiency.filters.tick import tick_size
from efficiency.forecasting.moves import Moves
from efficiency.runtime.arrays import Floats
from efficiency.settings import Period

_FEWEST_CHANGES = 30


@dataclass(frozen=True)
class Spread:
    """In basis points, and NaN for too few changes of price.

    A spread that is small beside a bar's move barely shows, and its estimate often falls to one
    tick. ``ceiling`` is the widest that the prices allow, at two standard errors.
    """

    value: float = math.nan
    ceiling: float = math.nan

    def beaten_by(self, low: float, high: float) -> bool | None:
        """Whether a gain with this interval pays it. None when that is too close to call."""
        return True if low > self.ceiling else False if high < self.value else None


def estimate_spreads(finest: Moves, period: Period) -> dict[str, Spread]:
    """By window. Longer bars would hide both the bounce and the tick."""
    return {label: _roll(finest, steps) for label, steps in finest.grid.spans(period).items()}


def _roll(stock: Moves, steps: slice) -> Spread:
    """Roll's (1984) estimate, and at least one tick."""
    price = stock.grid.price[steps]
    traded = ~np.isnan(price)
    returns = stock.returns[steps][traded]
    if np.count_nonzero(returns) < _FEWEST_CHANGES:
        return Spread()
    # A run's first return is 0, so no product crosses a night.
    reversals = -returns[1:] * returns[:-1]
    mean, error = reversals.mean(), reversals.std() / math.sqrt(reversals.size)
    tick = _relative_tick(price[traded])
    widths = (2 * math.sqrt(each) for each in (max(mean, 0), max(mean, 0) + 2 * error))
    return Spread(*(BASIS_POINTS * max(width, tick) for width in widths))


def _relative_tick(prices: Floats) -> float:
    """From the longest stretch without a split, and from this window alone."""
    splits = 1 + np.flatnonzero(np.abs(np.diff(np.log(prices))) > JUMP_THRESHOLD)
    longest = max(np.split(prices, splits), key=len)
    return tick_size(longest) / float(np.median(longest))
