"""The tick: the step in which prices are quoted."""

import numpy as np

from efficiency.runtime.arrays import Floats

# Prices that once passed through float32 are off by up to this share.
_NOISE = 2.0**-23
_SIGNIFICANT_DIGITS = 9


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
