"""The gap between bid and ask, estimated from traded prices: the cost that a gain must beat."""

import math

import numpy as np

from efficiency.filters.tick import tick_size
from efficiency.forecasting.moves import Moves

BASIS_POINTS = 10_000
_FEWEST_CHANGES = 30


def estimate_spread(stock: Moves, steps: slice) -> float:
    """Roll's (1984) estimate, and at least one tick, in basis points. NaN for too few changes."""
    price = stock.grid.price[steps]
    traded = ~np.isnan(price)
    returns = stock.returns[steps][traded]
    if np.count_nonzero(returns) < _FEWEST_CHANGES:
        return math.nan
    # A run's first return is 0, so no product crosses a night.
    covariance = float(np.mean(returns[1:] * returns[:-1]))
    tick = tick_size(price) / float(np.median(price[traded]))
    return BASIS_POINTS * max(2 * math.sqrt(max(-covariance, 0)), tick)
