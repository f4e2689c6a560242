"""Second opinions on one window: three classic tests, made to respect gaps.

A gap is NaN. Closing the gaps would pair returns that were never neighbours, and filling them would
add returns that never happened. So each test uses only the pairs that are really the stated number
of steps apart. Without gaps, each gives its textbook value.

Give standardised returns: Ljung-Box raises false alarms when the volatility moves.
"""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from efficiency.errors import NotEnoughDataError, PriceDataError, SettingsError
from efficiency.runtime.arrays import Bools, Floats

# With fewer pairs, the normal and chi-squared laws behind the p-values are not to be trusted.
PAIRS_AT_LEAST = 50


@dataclass(frozen=True)
class SecondOpinion:
    """A small ``p_value`` speaks against ``null``. ``observations`` counts the returns used."""

    name: str
    statistic: float
    p_value: float
    observations: int
    null: str


def variance_ratio(values: ArrayLike, steps: int = 5) -> SecondOpinion:
    """Lo and MacKinlay's (1988) test with overlapping sums, robust to heteroskedasticity.

    The statistic is standard normal under the null: below zero when moves tend to reverse within
    ``steps``, and above zero when they go on.
    """
    centred, present = _centre(values, "The variance ratio")
    _check_reach("steps", steps, 2, present)
    count = int(present.sum())
    squares = centred * centred
    sums = np.convolve(centred, np.ones(steps), "valid")
    terms = np.convolve(present, np.ones(steps), "valid")
    # The expected square of a sum of c centred returns is c (1 − c / n) variances.
    long_variance = np.sum(sums * sums) / np.sum(terms * (1 - terms / count))
    ratio = long_variance / (squares.sum() / (count - 1))
    spread = sum((2 - 2 * lag / steps) ** 2 * _lagged(squares, lag) for lag in range(1, steps))
    if spread == 0:
        raise NotEnoughDataError(f"The variance ratio needs moves less than {steps} steps apart.")
    statistic = float((ratio - 1) * squares.sum() / math.sqrt(spread))
    return SecondOpinion(
        name="Variance ratio",
        statistic=statistic,
        p_value=_two_sided(statistic),
        observations=count,
        null=f"Within {steps} steps, moves neither go on nor reverse on the whole.",
    )


def ljung_box(values: ArrayLike, lags: int = 10) -> SecondOpinion:
    """Q = n (n + 2) Σ ρ(j)² / m(j), where m(j) counts the pairs that are j steps apart.

    A lag with too few pairs is left out, and costs a degree of freedom.
    """
    from scipy.special import chdtrc

    centred, present = _centre(values, "The Ljung-Box test")
    _check_reach("lags", lags, 1, present)
    count = int(present.sum())
    total = np.sum(centred * centred)
    terms = [
        (_lagged(centred, lag) / total) ** 2 / pairs
        for lag in range(1, lags + 1)
        if (pairs := _lagged(present, lag)) >= PAIRS_AT_LEAST
    ]
    statistic = float(count * (count + 2) * sum(terms))
    return SecondOpinion(
        name="Ljung-Box",
        statistic=statistic,
        p_value=float(chdtrc(len(terms), statistic)),
        observations=count,
        null=f"A return is uncorrelated with each of the {lags} before it.",
    )


def runs(values: ArrayLike) -> SecondOpinion:
    """Wald and Wolfowitz's test on signs. A zero has no sign, so it counts as a gap.

    It counts the changes of sign between neighbours, against their exact mean and variance when the
    signs are shuffled among the same places. The statistic is above zero when signs change often.
    """
    signs = np.sign(np.nan_to_num(_as_returns(values)))
    signed = signs != 0
    pairs = _neighbours(signed, "The runs test", "non-zero returns")
    ups, downs = int(np.sum(signs > 0)), int(np.sum(signs < 0))
    if min(ups, downs) < 2:
        raise NotEnoughDataError("The runs test needs both rises and falls.")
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
    return SecondOpinion(
        name="Runs",
        statistic=statistic,
        p_value=_two_sided(statistic),
        observations=count,
        null="Rises and falls follow one another in random order.",
    )


def _as_returns(values: ArrayLike) -> Floats:
    returns = np.asarray(values, dtype=np.float64)
    if returns.ndim != 1 or np.isinf(returns).any():
        raise PriceDataError("Returns must be one series of finite numbers, with NaN for gaps.")
    return returns


def _centre(values: ArrayLike, test: str) -> tuple[Floats, Bools]:
    """Returns less their mean, with 0 in the gaps so that these drop out of every product."""
    returns = _as_returns(values)
    present = ~np.isnan(returns)
    _neighbours(present, test, "returns")
    if np.ptp(returns[present]) == 0:
        raise NotEnoughDataError(f"{test} needs returns that differ from one another.")
    return np.where(present, returns - returns[present].mean(), 0.0), present


def _neighbours(present: Bools, test: str, what: str) -> int:
    pairs = int(_lagged(present, 1))
    if pairs < PAIRS_AT_LEAST:
        raise NotEnoughDataError(
            f"{test} needs {PAIRS_AT_LEAST} pairs of neighbouring {what}, and there are {pairs}."
        )
    return pairs


def _check_reach(name: str, reach: int, least: int, present: Bools) -> None:
    if not (isinstance(reach, Integral) and reach >= least):
        raise SettingsError(f"{name} must be a whole number from {least} up, not {reach!r}.")
    if 2 * reach > present.sum():
        raise NotEnoughDataError(f"{present.sum()} returns are too few for {reach} {name}.")


def _lagged(values: Floats | Bools, lag: int) -> float:
    return float(np.sum(values[lag:] * values[:-lag]))


def _two_sided(statistic: float) -> float:
    return math.erfc(abs(statistic) / math.sqrt(2))
