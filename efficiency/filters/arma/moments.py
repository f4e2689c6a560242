"""A stand-in for the likelihood that costs a microsecond: the misfit of the autocorrelations.

Each lag is estimated from the pairs of values that exist, and weighted by their number. The
misfits are then decorrelated, which puts their sum of squares on the scale of a deviance.
"""

import numpy as np

from efficiency.arrays import Floats
from efficiency.compiled import kernel, kernel_input
from efficiency.filters.arma.lanes import NUDGE, WIDTH, buffer, lane, load, spread
from efficiency.filters.arma.model import MAX_TERMS
from efficiency.filters.arma.parameters import SLOTS, expand

MAX_LAGS = 128
LAG_BLOCK = 4 * WIDTH
# The decorrelating filter reaches this many lags to either side.
REACH = 8


@kernel
def lagged_products(padded: Floats, sums: Floats) -> None:
    """sums[k] = Σ x[t] x[t+k], for whole blocks of lags. ``padded`` ends in len(sums) zeros."""
    for first in range(0, len(sums), LAG_BLOCK):
        block = buffer(4)
        for t in range(len(padded) - len(sums)):
            for i in range(4):
                block[i] += padded[t] * load(padded, t + first + i * WIDTH)
        for i in range(4):
            for j in range(WIDTH):
                sums[first + i * WIDTH + j] = lane(block[i], j)


def summarize(x: Floats, lags: int) -> Floats:
    """End to end: the autocorrelations, their weights, and the decorrelating filter."""
    present = ~np.isnan(x)
    padded = np.zeros(len(x) + lags)
    products, pairs = np.empty(lags), np.empty(lags)
    padded[: len(x)] = present
    lagged_products(padded, pairs)
    padded[: len(x)] = np.where(present, x, 0.0)
    lagged_products(padded, products)
    products /= products[0]
    correlations = products * pairs[0] / np.maximum(pairs, 1)
    # The filter is the inverse spectrum of the series with zeros in its gaps, by Yule-Walker.
    near = np.arange(REACH + 1)
    whitener = np.linalg.solve(products[abs(near[:, None] - near)], near == 0)
    taps = np.correlate(whitener, whitener, "full")[REACH:] / whitener[0]
    summary: Floats = kernel_input(np.concatenate([correlations, np.sqrt(pairs), taps]))
    return summary


@kernel
def rough_deviance(summary: Floats, point: Floats, p: int, q: int, slopes: Floats) -> float:
    """The misfit at a point. ``slopes`` is filled as by ``exact_deviance``."""
    lags = (len(summary) - REACH - 1) // 2
    ar, ma, model, misfit = buffer(SLOTS), buffer(SLOTS), buffer(MAX_LAGS), buffer(MAX_LAGS)
    expand(point, p, q, ar, ma, model)
    scale = 1.0 / model[0]
    for k in range(1, lags):
        if k >= SLOTS:
            value = spread(0.0)
            for i in range(MAX_TERMS - 1, -1, -1):
                value += ar[i] * model[k - 1 - i]
            model[k] = value
        misfit[k] = (summary[k] - model[k] * scale) * summary[lags + k]
    total, rows = spread(0.0), buffer(MAX_TERMS)
    for k in range(1, lags - REACH):
        value = misfit[k] * summary[2 * lags]
        for i in range(1, REACH + 1):
            value += (misfit[k + i] + misfit[abs(k - i)]) * summary[2 * lags + i]
        total += value * value
        shift = value - lane(value, 0)
        for i in range(MAX_TERMS):
            rows[i] += shift * lane(shift, i + 1)
    for i in range(p + q):
        slopes[MAX_TERMS, i] = (lane(total, i + 1) - lane(total, 0)) / NUDGE
        for j in range(p + q):
            slopes[i, j] = 2.0 * lane(rows[i], j + 1) / (NUDGE * NUDGE)
    return lane(total, 0)
