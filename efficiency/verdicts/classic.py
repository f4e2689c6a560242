"""Three classic tests of one window, made to respect gaps.

A gap is NaN. Closing the gaps would pair returns that were never neighbours, and filling them would
add returns that never happened. So each test uses only the pairs that are really the stated number
of steps apart. Without gaps, each gives its textbook value.

Give standardised returns: Ljung-Box raises false alarms when the volatility moves.
"""

import math
from collections.abc import Callable
from functools import wraps
from numbers import Integral
from typing import ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from efficiency.errors import PriceDataError, SettingsError
from efficiency.messages import Note
from efficiency.runtime.arrays import Bools, Floats
from efficiency.verdicts.result import TestResult, Verdict, verdict_of

_Arguments = ParamSpec("_Arguments")

# With fewer pairs, the normal and chi-squared laws behind the p-values are not to be trusted.
PAIRS_AT_LEAST = 50
LEVEL = 0.01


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
    count = int(present.sum())
    squares = centred * centred
    sums = np.convolve(centred, np.ones(steps), "valid")
    terms = np.convolve(present, np.ones(steps), "valid")
    # The expected square of a sum of c centred returns is c (1 − c / n) variances.
    long_variance = np.sum(sums * sums) / np.sum(terms * (1 - terms / count))
    ratio = long_variance / (squares.sum() / (count - 1))
    variance = sum((2 - 2 * lag / steps) ** 2 * _lagged(squares, lag) for lag in range(1, steps))
    if variance == 0:
        raise _UntestableError(Note("moves_too_far_apart", {"steps": steps}))
    statistic = float((ratio - 1) * squares.sum() / math.sqrt(variance))
    null = Note("variance_ratio_null", {"steps": steps})
    return judged(statistic, _two_sided(statistic), count, null)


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
