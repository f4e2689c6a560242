"""Ratios of sums over stocks and windows, with 95% intervals that allow for their dependence.

All stocks of a window make one observation. Between windows, the variance is the equal-weighted
cosine estimate (Lazarus, Lewis, Stock and Watson, 2018), whose t distribution holds for a handful
of windows, where Newey and West's usual critical values are far too small.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from efficiency.messages import Note
from efficiency.runtime.arrays import Floats

# With fewer windows their folds are the observations, so spells that outlast a fold go unseen.
_FEWEST_WINDOWS = 6
FEWEST_DATES = 10


@dataclass(frozen=True)
class Size:
    """A value with its standard error and degrees of freedom. ``reason`` says why one is NaN."""

    value: float = math.nan
    error: float = math.nan
    freedom: float = math.nan
    reason: Note | None = None
    bounds: tuple[float, float] = (-math.inf, math.inf)

    @property
    def known(self) -> bool:
        return not math.isnan(self.value)

    @property
    def reach(self) -> float:
        """Half of the 95% interval."""
        from scipy.special import stdtrit

        return float(stdtrit(self.freedom, 0.975)) * self.error

    @property
    def low(self) -> float:
        return float(np.maximum(self.value - self.reach, self.bounds[0]))

    @property
    def high(self) -> float:
        return float(np.minimum(self.value + self.reach, self.bounds[1]))

    @property
    def p_value(self) -> float:
        """Two-sided, of a true value of 0."""
        from scipy.special import stdtr

        if not self.error > 0:
            return math.nan
        return float(2 * stdtr(self.freedom, -abs(self.value) / self.error))

    def less(self, amount: float) -> "Size":
        return replace(self, value=self.value - amount)


@dataclass(frozen=True, eq=False)
class Ratio:
    """Both sums have a row for each of the rising ``labels``, and a column for each fold.

    ``memory`` is a correlation of neighbouring windows' errors that is known beforehand.
    """

    labels: tuple[str, ...]
    top: Floats
    bottom: Floats
    memory: float = 0.0

    @classmethod
    def of(cls, cells: Iterable[tuple[str, ArrayLike, ArrayLike]]) -> "Ratio":
        """From each stock and window's label and two sums, whole or by fold."""
        by_label = defaultdict(list)
        for label, top, bottom in cells:
            by_label[label].append((top, bottom))
        labels = tuple(sorted(by_label))
        sums = np.array([np.array(by_label[label], float).sum(axis=0) for label in labels])
        sums = sums.reshape(len(labels), 2, -1 if labels else 1)
        return cls(labels, sums[:, 0], sums[:, 1])

    @property
    def value(self) -> float:
        total = self.bottom.sum()
        return float(self.top.sum() / total) if total else math.nan

    @property
    def errors(self) -> Floats:
        """Each cell's part in the error of the value."""
        return (self.top - self.value * self.bottom) / self.bottom.sum()

    @property
    def weights(self) -> Floats:
        return np.abs(self.bottom) / np.abs(self.bottom).sum()

    def halves(self) -> tuple[float, ...]:
        """The values of the earlier and of the later windows. Nothing, where they are too few."""
        if len(self.labels) < _FEWEST_WINDOWS:
            return ()
        parts = zip(np.array_split(self.top, 2), np.array_split(self.bottom, 2), strict=True)
        return tuple(Ratio((), top, bottom).value for top, bottom in parts)

    def size(self) -> Size:
        return _size(self.value, self.errors, self.weights, self.memory)


def _size(value: float, errors: Floats, weights: Floats, memory: float) -> Size:
    from scipy.fft import dct

    by_fold = errors.shape[1] > 1 and np.count_nonzero(weights.any(axis=1)) < _FEWEST_WINDOWS
    errors, weights = (each.ravel() if by_fold else each.sum(axis=1) for each in (errors, weights))
    if np.count_nonzero(weights) < 2:
        return Size(value, reason=Note("one_window"))
    # A heavy observation pulls the value towards itself, and so hides a part of its own error.
    errors = errors / np.sqrt(1 - weights)
    count, effective = len(errors), 1 / float(np.sum(weights**2))
    if by_fold:
        return Size(value, math.sqrt(np.sum(errors**2)), max(effective - 1, 1))
    cosines = min(math.ceil(count ** (2 / 3) - 1e-9), count - 1)
    slowest = dct(errors, norm="ortho")[1 : 1 + cosines]
    variance = (count - 1) * float(np.mean(slowest**2 * _unseen(memory, count, cosines)))
    return Size(value, math.sqrt(variance), min(cosines, max(effective - 1, 1)))


def _unseen(memory: float, count: int, cosines: int) -> Floats:
    """How many times more the mean of an AR(1) process varies than each of its slowest cosines."""
    from scipy.fft import dctn
    from scipy.linalg import toeplitz

    if not memory:
        return np.ones(cosines)
    variances = dctn(toeplitz(memory ** np.arange(count)), norm="ortho").diagonal()
    return variances[0] / variances[1 : 1 + cosines]


def difference(first: Size, second: Size) -> Size:
    """The second less the first, of independent samples, with Welch's degrees of freedom."""
    variances = np.array([first.error, second.error]) ** 2
    value, total = second.value - first.value, float(variances.sum())
    if not total > 0:
        return Size(value, reason=first.reason or second.reason)
    freedom = total**2 / float(np.sum(variances**2 / [first.freedom, second.freedom]))
    return Size(value, math.sqrt(total), freedom)


def paired_difference(first: Ratio, second: Ratio) -> Size:
    """Of the same windows, whose common ups and downs then cancel."""
    weights = (first.weights + second.weights) / 2
    return _size(second.value - first.value, second.errors - first.errors, weights, first.memory)


def rank_among_dates(before: Ratio, after: Ratio) -> tuple[int, int]:
    """How many dates of the history give a difference at least as large, and how many there are.

    Each date starts a stretch as long as ``after``, which is held against all other windows, with
    the history closed to a circle. So spells make every date's difference larger alike, and where
    nothing changed, the given date is as likely to have any rank. It is counted too.
    """
    sums = np.hstack([np.sum([each.top, each.bottom], axis=2) for each in (before, after)])
    count, length = sums.shape[1], len(after.labels)
    running = np.cumsum(np.c_[np.zeros(2), sums, sums], axis=1)
    inside = running[:, length : length + count] - running[:, :count]
    outside = sums.sum(axis=1, keepdims=True) - inside
    usable = (inside[1] > 0) & (outside[1] > 0)
    inside, outside = inside[:, usable], outside[:, usable]
    gaps = np.abs(inside[0] / inside[1] - outside[0] / outside[1])
    # Equal gaps may differ in their last digits.
    as_large = gaps >= abs(after.value - before.value) - 1e-9
    return int(as_large.sum()), int(usable.sum())
