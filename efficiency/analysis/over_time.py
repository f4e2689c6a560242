"""The market window by window, and its most marked change if that is more than a passing spell."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from efficiency.runtime.arrays import Floats

LEVEL = 0.05
# Of windows on either side of a change.
SHORTEST_SIDE = 6
_DRAWS = 1999
# Markets without a change: how much of a spell is left after one window, and the share of the
# variance that spells make up. A change must stand out in every one of them.
_UNCHANGED = ((0.0, 1.0), (0.8, 1.0), (0.8, 0.5))


@dataclass(frozen=True)
class Series:
    """A value for each window in which a stock was judged, and how many ``stocks`` were."""

    name: str
    labels: tuple[str, ...]
    values: tuple[float, ...]
    stocks: tuple[int, ...]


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


def most_marked_change(series: Sequence[Series]) -> Change | None:
    """Give all the series that are shown together: each one searched raises the bar."""
    searched = [
        each for each in series if len(each.values) >= 2 * SHORTEST_SIDE and np.ptp(each.values)
    ]
    found = [_likeliest_change(each, len(searched)) for each in searched]
    best = min(found, key=lambda change: change.p_value, default=None)
    return best if best and best.p_value <= LEVEL else None


def _likeliest_change(series: Series, searched: int) -> Change:
    """The series against its own values, reordered as markets without a change would have them."""
    values = np.array(series.values)
    (steps,) = _step_sizes(values[None])
    random, ordered = np.random.default_rng(0), np.sort(values)
    beaten = 0
    for memory, share in _UNCHANGED:
        ranks = _spells(random, len(values), memory, share).argsort().argsort()
        rivals = _step_sizes(ordered[ranks]).max(axis=1)
        beaten = max(beaten, int(np.count_nonzero(rivals >= steps.max() * (1 - 1e-9))))
    p_value = min((beaten + 1) / (_DRAWS + 1) * searched, 1.0)
    at = SHORTEST_SIDE + int(steps.argmax())
    before, after = fmean(values[:at]), fmean(values[at:])
    return Change(series.name, series.labels[at], before, after, p_value)


def _spells(random: np.random.Generator, length: int, memory: float, share: float) -> Floats:
    spells, noise = random.standard_normal((2, length, _DRAWS))
    for t in range(1, length):
        spells[t] = memory * spells[t - 1] + math.sqrt(1 - memory**2) * spells[t]
    return (math.sqrt(share) * spells + math.sqrt(1 - share) * noise).T


def _step_sizes(rows: Floats) -> Floats:
    """For each row and each place for a step, the sum of squares that the step explains."""
    length = rows.shape[1]
    before = np.arange(SHORTEST_SIDE, length - SHORTEST_SIDE + 1)
    sums = np.cumsum(rows - rows.mean(axis=1, keepdims=True), axis=1)[:, before - 1]
    return sums**2 * length / (before * (length - before))
