"""A short run of prices and its cleaned moves, with which the method is explained."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from efficiency.core.arrays import Floats, Times
from efficiency.core.settings import MINUTES, Cadence
from efficiency.method.entropy.symbols import ALPHABETS, thresholds
from efficiency.method.filters.pipeline import Filtered

_LENGTH = 40


@dataclass(frozen=True, eq=False)
class Story:
    """Each alphabet's ``cuts`` sort the residuals. A ``stand_in`` is for want of the prices."""

    ticker: str
    simulated: bool
    times: Times
    price: Floats
    residuals: Floats
    cuts: Mapping[int, Floats]
    cadence: Cadence
    stand_in: bool = False

    def ranks(self, alphabet: int) -> dict[int, int]:
        """By step, where there is a move: its symbol's place, from 0 for the largest falls."""
        steps = np.flatnonzero(~np.isnan(self.residuals))
        ranks = np.searchsorted(self.cuts[alphabet], self.residuals[steps])
        return dict(zip(steps.tolist(), ranks.tolist(), strict=True))


def _cuts(values: Floats) -> dict[int, Floats]:
    return {alphabet: thresholds(values, alphabet) for alphabet in ALPHABETS}


def telling_stretch(filtered: Filtered, window: slice, k: int) -> Story:
    """The first stretch of a window that starts with a block of ``k`` and has the fewest gaps."""
    present = np.r_[0, np.cumsum(~np.isnan(filtered.residuals[window]))]
    starts = np.flatnonzero(present[k:] - present[:-k] == k)
    filled = present[np.minimum(starts + _LENGTH, present.size - 1)] - present[starts]
    start = window.start + int(starts[np.argmax(filled)])
    steps, grid = slice(start, min(start + _LENGTH, window.stop)), filtered.grid
    return Story(
        filtered.prepared.ticker,
        filtered.prepared.simulated,
        grid.times[steps].copy(),
        grid.price[steps].copy(),
        filtered.residuals[steps].copy(),
        _cuts(filtered.residuals[window]),
        grid.cadence,
    )


def simulated_stretch(cadence: Cadence = MINUTES) -> Story:
    """A spell that starts wild and calms down. Its volatility is known, so nothing is fitted."""
    cleaned = np.random.default_rng(0).standard_normal(100 * _LENGTH)
    steps = np.arange(_LENGTH)
    size, times = 5e-4, np.datetime64("2020-01-06T10:00") + steps.astype("timedelta64[m]")
    if not cadence.intraday:
        size, times = 0.01, np.busday_offset(np.datetime64("2020-01-06"), steps).astype(times.dtype)
    moves = size * (1 + 2 * np.exp(-steps / 10)) * cleaned[:_LENGTH]
    price = np.round(100 * np.exp(np.cumsum(moves)), 2)
    run = times, price, cleaned[:_LENGTH], _cuts(cleaned), cadence
    return Story("a simulated stock", True, *run, stand_in=True)
