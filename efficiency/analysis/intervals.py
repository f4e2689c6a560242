"""Ratios of sums over stocks and windows, with 95% intervals that allow for their dependence.

All stocks of a window make one observation. Between windows, the variance is the equal-weighted
cosine estimate (Lazarus, Lewis, Stock and Watson, 2018), whose t distribution holds for a handful
of windows, where Newey and West's usual critical values are far too small.
"""

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from efficiency.core.arrays import Floats
from efficiency.core.messages import Note

# With fewer windows their folds are the observations, so spells that outlast a fold go unseen.
_FEWEST_WINDOWS = 6
# Passing spells: how much of one is left after a window, and their share of the variance.
_SPELLS = ((0.0, 0.0), *product((0.3, 0.5, 0.7, 0.8, 0.9, 0.95), (0.5, 0.75, 1.0)))
# Spells are plausible if their log-likelihood is within so much of the best.
_PLAUSIBLE = 1.0


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error and degrees of freedom. ``reason`` says why one is NaN.

    ``slack`` is how far below and above it the truth may lie besides: for want of quotes, say.
    """

    value: float = math.nan
    error: float = math.nan
    df: float = math.nan
    reason: Note | None = None
    bounds: tuple[float, float] = (-math.inf, math.inf)
    slack: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def between(cls, low: float, value: float, high: float) -> "Estimate":
        """One whose interval is already known."""
        return cls(value, 0, 1, slack=(value - low, high - value))

    @property
    def known(self) -> bool:
        return not math.isnan(self.value)

    @property
    def margin_of_error(self) -> float:
        """Half of the 95% interval, without the slack."""
        from scipy.special import stdtrit

        return float(stdtrit(self.df, 0.975)) * self.error

    @property
    def low(self) -> float:
        return float(np.maximum(self.value - self.slack[0] - self.margin_of_error, self.bounds[0]))

    @property
    def high(self) -> float:
        return float(np.minimum(self.value + self.slack[1] + self.margin_of_error, self.bounds[1]))

    @property
    def p_value(self) -> float:
        """Two-sided, of a true value of 0."""
        from scipy.special import stdtr

        if not self.error > 0:
            return math.nan
        nearest = max(self.value - self.slack[0], -self.value - self.slack[1], 0)
        return float(2 * stdtr(self.df, -nearest / self.error))


@dataclass(frozen=True, eq=False)
class Ratio:
    """Both sums have a row for each of the rising ``labels``, and a column for each fold."""

    labels: tuple[str, ...]
    numerator: Floats
    denominator: Floats
    slack: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def of(cls, labels: ArrayLike, numerators: ArrayLike, denominators: ArrayLike) -> "Ratio":
        """Add up the stocks of each window. Their sums are whole, or by fold."""
        distinct, numerator = sums_by_label(labels, numerators)
        return cls(distinct, numerator, sums_by_label(labels, denominators)[1])

    @property
    def value(self) -> float:
        total = self.denominator.sum()
        return float(self.numerator.sum() / total) if total else math.nan

    @property
    def errors(self) -> Floats:
        """Each cell's part in the error of the value."""
        return (self.numerator - self.value * self.denominator) / self.denominator.sum()

    @property
    def weights(self) -> Floats:
        return np.abs(self.denominator) / (np.abs(self.denominator).sum() or 1)

    def halves(self) -> tuple[Estimate, ...]:
        """The estimates of the earlier and of the later windows. Nothing, if they are too few."""
        if len(self.labels) < _FEWEST_WINDOWS:
            return ()
        parts = zip(
            np.array_split(self.numerator, 2), np.array_split(self.denominator, 2), strict=True
        )
        return tuple(Ratio((), *sums, self.slack).estimate() for sums in parts)

    def estimate(self) -> Estimate:
        return replace(_estimate(self.value, self.errors, self.weights), slack=self.slack)


def sums_by_label(labels: ArrayLike, values: Any) -> tuple[tuple[str, ...], Floats]:
    """The distinct labels in rising order, and a row of sums for each."""
    distinct, places = np.unique(np.asarray(labels, str), return_inverse=True)
    rows = np.array([*values], float).reshape(places.size, -1 if places.size else 1)
    sums = np.zeros((distinct.size, rows.shape[1]))
    np.add.at(sums, places, rows)
    return tuple(distinct.tolist()), sums


def estimate_of(found: Ratio | Note) -> Estimate:
    """The ratio with its interval, or a blank with the reason why there is none."""
    return found.estimate() if isinstance(found, Ratio) else Estimate(reason=found)


def _estimate(value: float, errors: Floats, weights: Floats) -> Estimate:
    from scipy.fft import dct

    by_fold = errors.shape[1] > 1 and np.count_nonzero(weights.any(axis=1)) < _FEWEST_WINDOWS
    errors, weights = (each.ravel() if by_fold else each.sum(axis=1) for each in (errors, weights))
    if np.count_nonzero(weights) < 2:
        return Estimate(value, reason=Note("one_window"))
    # A heavy observation pulls the value towards itself, and so hides a part of its own error.
    errors = errors / np.sqrt(1 - weights)
    count, effective = len(errors), 1 / float(np.sum(weights**2))
    if by_fold:
        return Estimate(value, math.sqrt(np.sum(errors**2)), max(effective - 1, 1))
    cosines = min(math.ceil(count ** (2 / 3) - 1e-9), count - 1)
    slowest = dct(errors, norm="ortho")[1 : 1 + cosines]
    variance = (count - 1) * float(np.mean(slowest**2))
    return Estimate(value, math.sqrt(variance), min(cosines, max(effective - 1, 1)))


def difference(first: Estimate, second: Estimate) -> Estimate:
    """The second less the first, of independent samples, with Welch's degrees of freedom."""
    variances = np.array([first.error, second.error]) ** 2
    value, total = second.value - first.value, float(variances.sum())
    if not total > 0:
        return Estimate(value, reason=first.reason or second.reason)
    df = total**2 / float(np.sum(variances**2 / [first.df, second.df]))
    return Estimate(value, math.sqrt(total), df, slack=_slack_between(first, second))


def paired_difference(first: Ratio, second: Ratio) -> Estimate:
    """Of the same windows, whose common ups and downs then cancel."""
    weights = (first.weights + second.weights) / 2
    apart = _estimate(second.value - first.value, second.errors - first.errors, weights)
    return replace(apart, slack=_slack_between(first, second))


def _slack_between(first: Estimate | Ratio, second: Estimate | Ratio) -> tuple[float, float]:
    return second.slack[0] + first.slack[1], second.slack[1] + first.slack[0]


def allow_for_learning(change: Estimate, before: Ratio, after: Ratio) -> Estimate:
    """A trader gains more in the longer period. So cover the change between equal starts too."""
    count = min(len(before.labels), len(after.labels))
    first, second = (
        Ratio((), r.numerator[:count], r.denominator[:count]).value for r in (before, after)
    )
    learnt = change.value - float(np.nan_to_num(second - first))
    below, above = change.slack
    return replace(change, slack=(below + max(learnt, 0), above + max(-learnt, 0)))


def allow_for_spells(change: Estimate, before: Ratio, after: Ratio) -> Estimate:
    """The ``difference`` of two periods, widened to cover what any plausible spells make of it."""
    if len(before.labels) == len(after.labels) == 1:
        return Estimate(change.value, reason=Note("one_window"))
    errors = [len(each.labels) * each.errors.sum(axis=1) for each in (before, after)]
    if not (change.error > 0 and any(each.any() for each in errors)):
        return change
    fits = [_fit_spells(change.value, errors, *spells) for spells in _SPELLS]
    best = max(fit for fit, _ in fits)
    sizes = [Estimate(change.value, change.error, change.df)]
    sizes += [size for fit, size in fits if fit >= best - _PLAUSIBLE]
    weakest = replace(max(sizes, key=lambda size: size.p_value), value=change.value)
    below = weakest.low - min(size.low for size in sizes)
    above = max(size.high for size in sizes) - weakest.high
    return replace(weakest, slack=(change.slack[0] + below, change.slack[1] + above))


def _fit_spells(
    change: float, errors: list[Floats], memory: float, share: float
) -> tuple[float, Estimate]:
    """The restricted log-likelihood of an AR(1) process plus noise, and the change it leaves.

    The two periods' levels are fitted to their windows' errors by generalised least squares.
    """
    from scipy.linalg import toeplitz

    later = np.repeat([0, 1], [each.size for each in errors])
    root = np.linalg.cholesky(toeplitz(np.r_[1, share * memory ** np.arange(1, later.size)]))
    columns = np.c_[np.ones(later.size), later, np.concatenate(errors)]
    # SciPy's triangular solver starts threads even for so few rows, which stalls a busy machine.
    fitted = np.linalg.qr(np.linalg.solve(root, columns)).R
    pivots, df = np.abs(fitted.diagonal()), later.size - 2
    likelihood = -np.log(root.diagonal()).sum() - np.log(pivots) @ [1, 1, df]
    shift, error = fitted[1, 2] / fitted[1, 1], pivots[2] / pivots[1] / math.sqrt(df)
    return float(likelihood), Estimate(change + float(shift), float(error), df)
