"""Log returns across gaps, and the check for splits (the paper's Appendix A.2)."""

import numpy as np

from efficiency.runtime.arrays import Floats, Ints

SPLIT_THRESHOLD = 0.2


def previous_price(price: Floats) -> Floats:
    """The last traded price before each step; NaN up to the first trade."""
    traded = ~np.isnan(price)
    return np.r_[np.nan, price[traded]][np.cumsum(traded) - traded]


def log_returns(price: Floats) -> Floats:
    """NaN without a trade. The first return after a gap spans it."""
    return np.log(price / previous_price(price))


def find_splits(returns: Floats) -> Ints:
    """The steps whose return is beyond ±0.2."""
    return np.flatnonzero(np.abs(returns) > SPLIT_THRESHOLD)
