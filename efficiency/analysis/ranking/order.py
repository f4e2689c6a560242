"""Which tickers can be told apart, and the ranks' intervals and the tiers that follow from that.

All pairs are tested at once, so that one or more claims are wrong in at most 5% of markets. A rank
can then be anything that no claim rules out (Mogstad, Romano, Shaikh and Wilhelm, 2024). The claims
are about this span: whether they last is another question.
"""

from collections.abc import Sequence

import numpy as np

from efficiency.analysis.intervals import Estimate
from efficiency.core.arrays import Bools, Floats, Ints

LEVEL = 0.05


def clearly_above(cells: Floats, sizes: Sequence[Estimate]) -> Bools:
    """Whether each row's ticker is clearly less efficient than each column's.

    ``cells`` are those of ``side_by_side``, with the highest of ``sizes`` first. A pair is
    compared over the time that it shares, so that the market's own ups and downs cancel. Only a
    size clearly above 0 is above another, since one below 0 may be nothing but bounce.
    """
    from scipy.special import stdtr

    _, count, windows, folds = cells.shape
    numerator, denominator, error, noise, df = cells.reshape(5, count, windows * folds)
    shared = (df > 0).T.astype(float)
    below, above = np.reshape([each.slack for each in sizes], (count, 2)).T
    with np.errstate(divide="ignore", invalid="ignore"):
        total = denominator @ shared
        total[total <= 0] = np.nan
        size, variance = numerator @ shared / total, (error**2 + noise) @ shared / total**2
        # Few heavy cells leave few degrees of freedom, and the pair's own level takes one.
        freedom = (np.abs(denominator) @ shared) ** 2 / (denominator**2 / df.clip(1) @ shared) - 1
        apart = variance + variance.T - 2 * (error @ error.T) / (total * total.T)
        gap = size - size.T - np.add.outer(below, above)
        p = stdtr(np.minimum(freedom, freedom.T), -gap / np.sqrt(apart))
    positive = np.array([s.value > 0 and s.p_value / 2 * count < LEVEL for s in sizes], bool)
    return np.triu(p * count * (count - 1) < LEVEL, 1) & positive[:, None]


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
