"""Which tickers can be told apart, and the ranks' intervals and the tiers that follow from that.

All pairs are tested at once, so that one or more claims are wrong in at most 5% of markets. A rank
can then be anything that no claim rules out (Mogstad, Romano, Shaikh and Wilhelm, 2024).
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from efficiency.analysis.intervals import slow_cosines
from efficiency.core.arrays import Bools, Floats, Ints

LEVEL = 0.05
# How much of its wander a ticker's true size may keep from one window to the next.
_MEMORIES = (0.0, 0.5, 0.8)
# Tickers do not all wander alike, so their pooled wander counts as no more than so many pairs'.
_PAIRS_POOLED = 3
_PAIRS_AT_ONCE = 2000


class _Gaps(NamedTuple):
    """Pairs of tickers, each over the same number of windows that both have.

    chance: the gap's variance from chance within windows, and ``df`` its degrees of freedom.
    scatter: its variance as each slow cosine of the windows tells it.
    weight: what true sizes add to it if each wanders by 1, anew in every window.
    """

    windows: int
    pairs: Ints
    gap: Floats
    chance: Floats
    df: Floats
    scatter: Floats
    weight: Floats


def clearly_above(cells: Floats) -> Bools:
    """Whether each row's ticker is clearly less efficient than each column's.

    ``cells`` are those of ``side_by_side``, with the highest size first. Only a size that is
    clearly above 0 is above another, since one below 0 may be nothing but bounce.
    """
    from scipy.special import stdtr

    count = cells.shape[1]
    above, pairs = np.zeros((count, count), bool), np.array(np.triu_indices(count, 1))
    if count < 2:
        return above
    some = pairs[:, :: 1 + pairs.shape[1] // _PAIRS_AT_ONCE]
    wander = _fit_wander([*_gaps(cells, some)])
    for each in _gaps(cells, pairs):
        variance, df = _variance(each, *wander, count)
        above[*each.pairs] = stdtr(df, -each.gap / np.sqrt(variance)) < LEVEL / count / (count - 1)
    total, noise = cells[0].sum(axis=1), cells[2].sum(axis=1)
    unlikely = stdtr(_summed_df(*cells[2:]), -total / np.sqrt(noise)) < LEVEL / count
    return above & unlikely[:, None]


def _summed_df(variances: Floats, df: Floats) -> Floats:
    """Satterthwaite's degrees of freedom of each row's sum."""
    return variances.sum(axis=1) ** 2 / np.sum(variances**2 / np.maximum(df, 1), axis=1)


def _gaps(cells: Floats, pairs: Ints) -> Iterator[_Gaps]:
    """Compare pairs over the windows that they share, so that what the whole market did cancels."""
    from scipy.fft import dct

    present = cells[3] > 0
    shared = (present.astype(float) @ present.T)[*pairs].astype(int)
    for count in np.unique(shared[shared > 0]).tolist():
        alike = pairs[:, shared == count]
        for some in np.array_split(alike, 1 + alike.shape[1] // _PAIRS_AT_ONCE, axis=1):
            both = cells[
                :, some[..., None], present[some].all(axis=0).nonzero()[1].reshape(-1, count)
            ]
            told = (both[1].sum(axis=-1) > 0).all(axis=0)
            numerator, denominator, noise, df = both[:, :, told]
            total = denominator.sum(axis=-1, keepdims=True)
            value = numerator.sum(axis=-1, keepdims=True) / total
            first, second = (numerator - value * denominator) / total
            cosines = dct(first - second, norm="ortho")[:, 1 : 1 + slow_cosines(count)]
            # Moving together makes two tickers' errors alike, so to add theirs is cautious.
            noise = np.hstack([*noise / total**2])
            yield _Gaps(
                count,
                some[:, told],
                (value[0] - value[1])[:, 0],
                noise.sum(axis=1),
                _summed_df(noise, np.hstack([*df])),
                count * cosines**2,
                np.sum((denominator / total) ** 2, axis=(0, 2)),
            )


@cache
def _spectrum(windows: int, memory: float) -> Floats:
    """The variance that an AR(1) process of variance 1 gives the constant and each slow cosine."""
    from scipy.fft import dctn
    from scipy.linalg import toeplitz

    covariance = toeplitz(memory ** np.arange(windows))
    return dctn(covariance, norm="ortho").diagonal()[: 1 + slow_cosines(windows)].copy()


def _fit_wander(gaps: list[_Gaps]) -> tuple[float, float]:
    """The variance and the memory of the true sizes' wander, by Whittle's likelihood."""
    if not (gaps := [each for each in gaps if each.scatter.any()]):
        return 0.0, 0.0
    scatter = np.concatenate([each.scatter.ravel() for each in gaps])
    chance = np.concatenate([np.repeat(each.chance, each.scatter.shape[1]) for each in gaps])
    fits = []
    for memory in _MEMORIES:
        each_unit = (np.outer(g.weight, _spectrum(g.windows, memory)[1:]).ravel() for g in gaps)
        unit = np.concatenate([*each_unit])
        for variance in np.mean(scatter / unit) * np.r_[0, np.geomspace(1e-3, 2, 30)]:
            expected = chance + variance * unit
            fits.append((np.sum(np.log(expected) + scatter / expected), variance, memory))
    return min(fits)[1:]


def _variance(gaps: _Gaps, wander: float, memory: float, tickers: int) -> tuple[Floats, Floats]:
    """Of each gap, with its degrees of freedom. A pair that scatters beyond the fit gets more."""
    expected = gaps.chance[:, None] + wander * np.outer(
        gaps.weight, _spectrum(gaps.windows, memory)
    )
    variance, cosines = expected[:, 0], gaps.scatter.shape[1]
    if cosines:
        variance = variance * np.maximum(np.mean(gaps.scatter / expected[:, 1:], axis=1), 1)
    pooled_df = np.full(variance.size, cosines * min(tickers - 1, _PAIRS_POOLED))
    parts = np.c_[gaps.chance, variance - gaps.chance]
    return variance, _summed_df(parts, np.c_[gaps.df, pooled_df])


def rank_intervals(above: Bools) -> tuple[Ints, Ints]:
    """The best and the worst rank that each ticker may have."""
    return 1 + above.sum(axis=0), len(above) - above.sum(axis=1)


def tiers(above: Bools) -> list[int]:
    """Cut the ranks into the fewest runs within which no two tickers can be told apart."""
    found, tier, start = [], 1, 0
    for place in range(len(above)):
        if above[start:place, place].any():
            tier, start = tier + 1, place
        found.append(tier)
    return found
