"""The market window by window, and its most marked change if that is more than a passing spell."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import fmean, median, pvariance

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efficiency.runtime.arrays import Floats

LEVEL = 0.05
# Of windows on either side of a change.
SHORTEST_SIDE = 6
_DRAWS = 1999
# All at once would take tens of MB on a long market.
_PARTS_OF_THE_DRAWS = 8
# How much of a passing spell may be left after one window.
_MEMORY = 0.8
# Markets without a change: that memory, and the share of the variance that spells make up. A change
# must stand out in every one of them.
_UNCHANGED = ((0.0, 1.0), (_MEMORY, 1.0), (_MEMORY, 0.5))
_MEMORIES_FITTED = (0.0, 0.3, 0.6, 0.8, 0.95)


@dataclass(frozen=True)
class Series:
    """A value for each window in which a stock was judged, and how many ``stocks`` were.

    ``scale`` gives the heights at which they are drawn, and in which a step is sought.
    """

    name: str
    labels: tuple[str, ...]
    values: tuple[float, ...]
    stocks: tuple[int, ...]
    scale: Callable[[ArrayLike], Floats] = np.asarray

    @property
    def heights(self) -> tuple[float, ...]:
        return tuple(self.scale(self.values).tolist())


@dataclass(frozen=True)
class Change:
    """From the window ``label`` on, the mean of the series ``name`` is ``after``.

    ``p_value`` allows for the search over windows and series.
    """

    name: str
    label: str
    before: float
    after: float
    p_value: float

    @property
    def beyond_luck(self) -> bool:
        return self.p_value <= LEVEL


def share_flagged(name: str, flags: Iterable[tuple[str, bool | None]]) -> Series:
    """From a window's label and a test's flag for each stock and window. None is no verdict."""
    return _series(name, flags, fmean)


def median_value(name: str, values: Iterable[tuple[str, float | None]]) -> Series:
    """Likewise for a number, such as the efficiency rate."""
    return _series(name, values, median)


def _series(
    name: str, cells: Iterable[tuple[str, float | None]], summary: Callable[[list[float]], float]
) -> Series:
    groups = defaultdict(list)
    for label, value in cells:
        if value is not None and not math.isnan(value):
            groups[label].append(float(value))
    labels = tuple(sorted(groups))
    values = tuple(summary(groups[label]) for label in labels)
    return Series(name, labels, values, tuple(len(groups[label]) for label in labels))


def likeliest_steps(series: Sequence[Series]) -> list[Change]:
    """Each series' likeliest step, luck or not. The one that explains the most is first.

    Give all the series that are shown together: each one searched raises the bar.
    """
    from statsmodels.stats.multitest import fdrcorrection

    searched = [
        each for each in series if len(each.values) >= 2 * SHORTEST_SIDE and np.ptp(each.values)
    ]
    found = [_likeliest_step(each.heights) for each in searched]
    p_values = fdrcorrection([p_value for _, p_value in found])[1].tolist()
    explained = {}
    for each, (at, _), p_value in zip(searched, found, p_values, strict=True):
        before, after = fmean(each.values[:at]), fmean(each.values[at:])
        early = at / len(each.values)
        change = Change(each.name, each.labels[at], before, after, p_value)
        explained[change] = (after - before) ** 2 * early * (1 - early) / pvariance(each.values)
    return sorted(explained, key=explained.__getitem__, reverse=True)


@lru_cache(maxsize=256)
def _likeliest_step(series: tuple[float, ...]) -> tuple[int, float]:
    """Its place, and its p-value among the same values in the orders of unchanged markets."""
    values = np.array(series)
    ratios = _likelihood_ratios(values[:, None])[:, 0]
    # Equal ratios may differ in their last digits.
    ordered, bar = np.sort(values), ratios.max() * (1 - 1e-9)
    beaten = max(
        sum(
            np.count_nonzero(_likelihood_ratios(ordered[some]).max(axis=0) >= bar)
            for some in np.array_split(ranks, _PARTS_OF_THE_DRAWS, axis=1)
        )
        for ranks in _unchanged_ranks(len(values))
    )
    return SHORTEST_SIDE + int(ratios.argmax()), (int(beaten) + 1) / (_DRAWS + 1)


@lru_cache(maxsize=2)
def _unchanged_ranks(length: int) -> tuple[NDArray[np.unsignedinteger], ...]:
    random, ranks = np.random.default_rng(0), []
    for memory, share in _UNCHANGED:
        spells, noise = random.standard_normal((2, length, _DRAWS))
        for t in range(1, length):
            spells[t] = memory * spells[t - 1] + math.sqrt(1 - memory**2) * spells[t]
        mixed = math.sqrt(share) * spells + math.sqrt(1 - share) * noise
        ranks.append(mixed.argsort(axis=0).argsort(axis=0).astype(np.min_scalar_type(length)))
    return tuple(ranks)


def _likelihood_ratios(columns: Floats) -> Floats:
    """For each place and column, how much better an AR(1) process fits with a step than without.

    This is Prais and Winsten's regression for all places and columns at once.
    """
    length = len(columns)
    places = np.arange(SHORTEST_SIDE, length - SHORTEST_SIDE + 1)
    later = (length - 1 - places)[:, None]
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    without, with_step = np.full((2, 1), np.inf)
    for memory in _MEMORIES_FITTED:
        first, rest = math.sqrt(1 - memory**2), 1 - memory
        level = np.r_[first, np.full(length - 1, rest)]
        errors = np.vstack([first * columns[:1], columns[1:] - memory * columns[:-1]])
        errors -= np.outer(level, level @ errors / (level @ level))
        tails = np.cumsum(errors[::-1], axis=0)[::-1]
        along_step = memory * errors[places] + rest * tails[places]
        step_squares = 1 + later * rest**2 - (rest + later * rest**2) ** 2 / (level @ level)
        squares, determinant = np.sum(errors**2, axis=0), first ** (-2 / length)
        without = np.minimum(without, determinant * squares)
        with_step = np.minimum(with_step, determinant * (squares - along_step**2 / step_squares))
    return without / np.maximum(with_step, 1e-9)
