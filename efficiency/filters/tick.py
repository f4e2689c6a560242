"""The tick: the step in which prices are quoted."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from efficiency.data.grid import Grid
from efficiency.runtime.arrays import Floats, Ints, frozen
from efficiency.settings import Period

# Prices that once passed through float32 are off by up to this share.
_NOISE = 2.0**-23
_SIGNIFICANT_DIGITS = 9
# A split of two for one or more. Smaller gaps are mostly news, which leaves the tick as it is.
_RESCALING = math.log(1.8)


@dataclass(frozen=True, eq=False)
class Ticks:
    """In price units, and NaN where the price never changes.

    A month with a split has two ticks. ``by_month`` gives the one that most of its prices have.
    """

    by_day: Floats
    by_month: dict[str, float]


def find_ticks(grid: Grid) -> Ticks:
    """A tick for each month, and for each side of a split within it."""
    traded = ~np.isnan(grid.price)
    prices, edges = grid.price[traded], np.r_[0, np.cumsum(traded)][grid.day_edges]
    splits = _rescaled_days(prices, edges)
    by_day, by_month = np.empty(grid.days.size), {}
    for month, steps in grid.spans(Period.MONTH).items():
        first, last = np.searchsorted(grid.day_edges, [steps.start, steps.stop]).tolist()
        cuts = [first, *splits[(splits > first) & (splits < last)].tolist(), last]
        for start, stop in pairwise(cuts):
            low, high = _a_months_worth(start, stop, last - first, splits, grid.days.size)
            by_day[start:stop] = tick_size(prices[edges[low] : edges[high]])
        by_month[month] = float(by_day[cuts[int(np.argmax(np.diff(edges[cuts])))]])
    return Ticks(frozen(by_day), by_month)


def _rescaled_days(prices: Floats, edges: Ints) -> Ints:
    openings = edges[1:-1]
    return 1 + np.flatnonzero(np.abs(np.log(prices[openings] / prices[openings - 1])) > _RESCALING)


def _a_months_worth(start: int, stop: int, length: int, splits: Ints, days: int) -> tuple[int, int]:
    """A few days show too few prices, so a part of a month borrows from its side of the split."""
    earliest = int(splits[splits <= start].max(initial=0))
    latest = int(splits[splits >= stop].min(initial=days))
    low = max(stop - length, earliest)
    return low, min(low + length, latest)


def tick_size(prices: Floats) -> float:
    """The commonest step between sorted distinct prices; NaN when there are not two of them.

    Prices are first rounded to the digits that they really have. Among equally common steps
    the smallest wins.
    """
    distinct = np.unique(prices[~np.isnan(prices)])
    if distinct.size < 2:
        return np.nan
    decimals = _decimals(distinct)
    steps = np.diff(np.rint(distinct * 10.0**decimals))
    sizes, counts = np.unique(steps[steps > 0], return_counts=True)
    return float(sizes[np.argmax(counts)] / 10.0**decimals) if sizes.size else np.nan


def _decimals(distinct: Floats) -> int:
    most = max(_SIGNIFICANT_DIGITS - int(np.log10(distinct[-1])), 0)
    for decimals in range(most):
        scaled = distinct * 10.0**decimals
        if (np.abs(scaled - np.rint(scaled)) <= _NOISE * scaled).all():
            return decimals
    return most
