"""The classic tests of one window, made to respect gaps.

A gap is NaN. Closing the gaps would pair returns that were never neighbours, and filling them would
add returns that never happened. So each test uses only the pairs that are really the stated number
of steps apart. Without gaps, each gives its textbook value.

Ljung-Box needs standardised returns: it raises false alarms when the volatility moves. The others
allow for that, and ``Classics`` has them on the plain returns, as the literature does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from numbers import Integral
from typing import ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from efficiency.errors import PriceDataError, SettingsError
from efficiency.messages import Note
from efficiency.runtime.arrays import Bools, Floats
from efficiency.runtime.compiled import kernel, kernel_input
from efficiency.verdicts.result import TestResult, Verdict, verdict_of

_Arguments = ParamSpec("_Arguments")

# With fewer pairs, the normal and chi-squared laws behind the p-values are not to be trusted.
PAIRS_AT_LEAST = 50
LEVEL = 0.01
HORIZONS = (2, 5, 10, 20)
# Escanciano and Lobato's constant, and the most lags that their rule may choose.
_SWITCH, _MOST_LAGS = 2.4, 10


class _UntestableError(Exception):
    """Its one argument is the ``Note`` that says why."""


def _or_untested(test: Callable[_Arguments, TestResult]) -> Callable[_Arguments, TestResult]:
    @wraps(test)
    def run(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> TestResult:
        try:
            return test(*arguments, **named)
        except _UntestableError as error:
            return TestResult(Verdict.UNTESTED, reason=error.args[0])

    return run


@_or_untested
def variance_ratio(values: ArrayLike, steps: int = 5) -> TestResult:
    """Lo and MacKinlay's (1988) test with overlapping sums, robust to heteroskedasticity.

    The statistic is standard normal under the null: below zero when moves tend to reverse within
    ``steps``, and above zero when they go on.
    """
    centred, present = _centre(values)
    _check_reach("steps", steps, 2, present)
    ratio, error = _ratio(centred, present, _products(centred, steps - 1)[1], steps)
    statistic, null = (ratio - 1) / error, Note("variance_ratio_null", {"steps": steps})
    return judged(statistic, _two_sided(statistic), int(present.sum()), null)


@_or_untested
def ljung_box(values: ArrayLike, lags: int = 10) -> TestResult:
    """Q = n (n + 2) Σ ρ(j)² / m(j), where m(j) counts the pairs that are j steps apart.

    A lag with too few pairs is left out, and costs a degree of freedom.
    """
    from scipy.special import chdtrc

    centred, present = _centre(values)
    _check_reach("lags", lags, 1, present)
    count = int(present.sum())
    total = np.sum(centred * centred)
    terms = [
        (_lagged(centred, lag) / total) ** 2 / pairs
        for lag in range(1, lags + 1)
        if (pairs := _lagged(present, lag)) >= PAIRS_AT_LEAST
    ]
    statistic = float(count * (count + 2) * sum(terms))
    null = Note("ljung_box_null", {"lags": lags})
    return judged(statistic, float(chdtrc(len(terms), statistic)), count, null)


@_or_untested
def runs(values: ArrayLike) -> TestResult:
    """Wald and Wolfowitz's test on signs. A zero has no sign, so it counts as a gap.

    It counts the changes of sign between neighbours, against their exact mean and variance when the
    signs are shuffled among the same places. The statistic is above zero when signs change often.
    """
    signs = np.sign(np.nan_to_num(_as_returns(values)))
    signed = signs != 0
    pairs = _neighbours(signed)
    ups, downs = int(np.sum(signs > 0)), int(np.sum(signs < 0))
    if min(ups, downs) < 2:
        raise _UntestableError(Note("one_sign_only"))
    count = ups + downs
    touching = int(np.sum(signed[2:] & signed[1:-1] & signed[:-2]))
    # The chance of a change in one pair, and in both of two pairs that share no return.
    # For two pairs that share one, it is half of the first.
    one = 2 * ups * downs / math.perm(count, 2)
    both = 4 * math.perm(ups, 2) * math.perm(downs, 2) / math.perm(count, 4)
    variance = (
        pairs * one * (1 - one)
        + 2 * touching * (one / 2 - one * one)
        + (pairs * (pairs - 1) - 2 * touching) * (both - one * one)
    )
    changes = int(np.sum(signs[1:] * signs[:-1] < 0))
    statistic = (changes - pairs * one) / math.sqrt(variance)
    return judged(statistic, _two_sided(statistic), count, Note("runs_null"))


# By the names that saved studies hold.
CLASSIC_TESTS: dict[str, Callable[[ArrayLike], TestResult]] = {
    "variance_ratio": variance_ratio,
    "ljung_box": ljung_box,
    "runs": runs,
}


@dataclass(frozen=True)
class Classics:
    """The tests of a random walk that hold when volatility clusters.

    ``ratios`` are the variance ratios at ``HORIZONS``, and ``errors`` their robust standard errors.
    ``portmanteau`` is Escanciano and Lobato's (2009) statistic, over the ``lags`` that their rule
    chose. ``runs_z`` is NaN when all moves go one way.
    """

    ratios: tuple[float, ...]
    errors: tuple[float, ...]
    portmanteau: float
    lags: int
    runs_z: float

    @classmethod
    def of(cls, returns: ArrayLike) -> "Classics | None":
        """None when too few moves are neighbours."""
        try:
            centred, present = _centre(returns)
            sums, squares = _products(centred, HORIZONS[-1] - 1)
            found = [_ratio(centred, present, squares, steps) for steps in HORIZONS]
        except _UntestableError:
            return None
        ratios, errors = zip(*found, strict=True)
        portmanteau = _portmanteau(sums[:_MOST_LAGS], squares[:_MOST_LAGS], int(present.sum()))
        return cls(ratios, errors, *portmanteau, runs(returns).statistic)

    @property
    def z_scores(self) -> tuple[float, ...]:
        return tuple((r - 1) / error for r, error in zip(self.ratios, self.errors, strict=True))

    @property
    def p_values(self) -> tuple[float, ...]:
        return tuple(map(_two_sided, self.z_scores))

    @property
    def largest_z(self) -> float:
        return max(map(abs, self.z_scores))

    @property
    def joint_p(self) -> float:
        """Chow and Denning's (1993) test of all horizons at once, by the largest |z|."""
        lowest = _two_sided(self.largest_z)
        # 1 − (1 − p)^m, in a form that keeps the digits of a tiny p.
        return lowest * sum((1 - lowest) ** power for power in range(len(HORIZONS)))

    @property
    def portmanteau_p(self) -> float:
        """Under the null the rule ends up with one lag, so this is χ² with one degree."""
        return _two_sided(math.sqrt(self.portmanteau))

    @property
    def runs_p(self) -> float:
        return _two_sided(self.runs_z)


@kernel
def _add_products(centred: Floats, sums: Floats, squares: Floats) -> None:
    for t in range(centred.size):
        for lag in range(min(sums.size, centred.size - t - 1)):
            product = centred[t] * centred[t + 1 + lag]
            sums[lag] += product
            squares[lag] += product * product


def _products(centred: Floats, lags: int) -> tuple[Floats, Floats]:
    """For each lag from 1: the sum of products of returns so far apart, and of their squares."""
    sums, squares = np.zeros(lags), np.zeros(lags)
    _add_products(kernel_input(centred), sums, squares)
    return sums, squares


@kernel
def _moments(centred: Floats, present: Bools, squares: Floats, steps: int) -> tuple[float, float]:
    """The variance ratio, and its own variance."""
    count = present.sum()
    total, running, terms, long_total, expected = 0.0, 0.0, 0, 0.0, 0.0
    for t in range(centred.size):
        total += centred[t] * centred[t]
        running += centred[t]
        terms += present[t]
        if t >= steps - 1:
            long_total += running * running
            # The expected square of a sum of c centred returns is c (1 − c / n) variances.
            expected += terms * (1 - terms / count)
            running -= centred[t - steps + 1]
            terms -= present[t - steps + 1]
    variance = 0.0
    for lag in range(1, steps):
        variance += (2 - 2 * lag / steps) ** 2 * squares[lag - 1]
    return long_total / expected / (total / (count - 1)), variance / (total * total)


def _ratio(centred: Floats, present: Bools, squares: Floats, steps: int) -> tuple[float, float]:
    arrays = kernel_input(centred), kernel_input(present, bool), kernel_input(squares)
    ratio, variance = _moments(*arrays, int(steps))
    if variance == 0:
        raise _UntestableError(Note("moves_too_far_apart", {"steps": steps}))
    return ratio, math.sqrt(variance)


def _portmanteau(sums: Floats, squares: Floats, count: int) -> tuple[float, int]:
    """The penalty for a lag is BIC's, or AIC's once any single correlation is large."""
    lags = np.arange(1, sums.size + 1)
    terms = count / (count - lags) * sums * sums / np.where(squares > 0, squares, np.inf)
    penalty = math.log(count) if terms.max() <= _SWITCH * math.log(count) else 2
    statistics = np.cumsum(terms)
    best = int(np.argmax(statistics - penalty * lags))
    return float(statistics[best]), best + 1


def judged(statistic: float, p_value: float, count: int, reason: Note) -> TestResult:
    """The reason of a test that could be run is its null hypothesis."""
    verdict = Verdict.UNTESTED if math.isnan(p_value) else verdict_of(p_value < LEVEL)
    return TestResult(verdict, statistic, p_value, count, reason)


def _as_returns(values: ArrayLike) -> Floats:
    returns = np.asarray(values, dtype=np.float64)
    if returns.ndim != 1 or np.isinf(returns).any():
        raise PriceDataError("Returns must be one series of finite numbers, with NaN for gaps.")
    return returns


def _centre(values: ArrayLike) -> tuple[Floats, Bools]:
    """Returns less their mean, with 0 in the gaps so that these drop out of every product."""
    returns = _as_returns(values)
    present = ~np.isnan(returns)
    _neighbours(present)
    if np.ptp(returns[present]) == 0:
        raise _UntestableError(Note("equal_returns"))
    return np.where(present, returns - returns[present].mean(), 0.0), present


def _neighbours(present: Bools) -> int:
    pairs = int(_lagged(present, 1))
    if pairs < PAIRS_AT_LEAST:
        raise _UntestableError(Note("too_few_pairs", {"needed": PAIRS_AT_LEAST, "pairs": pairs}))
    return pairs


def _check_reach(name: str, reach: int, least: int, present: Bools) -> None:
    if not (isinstance(reach, Integral) and reach >= least):
        raise SettingsError(f"{name} must be a whole number from {least} up, not {reach!r}.")
    if 2 * reach > present.sum():
        raise _UntestableError(Note("too_few_returns", {"returns": int(present.sum())}))


def _lagged(values: Floats | Bools, lag: int) -> float:
    return float(np.sum(values[lag:] * values[:-lag]))


def _two_sided(statistic: float) -> float:
    return math.erfc(abs(statistic) / math.sqrt(2))
