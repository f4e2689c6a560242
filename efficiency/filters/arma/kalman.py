"""The exact Gaussian likelihood of an ARMA series with gaps, by a Kalman filter in lanes.

The state has max(P, Q) entries, and x[t] = state[0] + e[t]. All variances are in units of the
variance of e, which is solved for at the end. The *deviance* is −2 × the log-likelihood.
"""

import math

import numpy as np

from efficiency.arrays import Floats
from efficiency.compiled import kernel, kernel_with
from efficiency.filters.arma.lanes import NUDGE, WIDTH, LaneBuffer, buffer, lane, spread, with_lane
from efficiency.filters.arma.model import MAX_TERMS
from efficiency.filters.arma.parameters import SLOTS, expand

_SQUARE = SLOTS * SLOTS

# Where a pass leaves its sums. Two matrices follow, with a row of lanes for each parameter.
_SQUARES, _LOGS, _COUNT, _BY_ERROR = 0, 1, 2, 3
_BY_VARIANCE = _BY_ERROR + MAX_TERMS
_SUMS = _BY_VARIANCE + MAX_TERMS


@kernel_with(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _filter(
    x: Floats,
    size: int,
    ar: LaneBuffer,
    ma: LaneBuffer,
    start: LaneBuffer,
    sums: LaneBuffer,
    errors: Floats,
) -> None:
    """One pass. It is inlined for each state size, so that the state stays in registers."""
    state, cross, cov = buffer(SLOTS), buffer(SLOTS), buffer(_SQUARE)
    for i in range(_SQUARE):
        cov[i] = start[i]
    product = spread(1.0)
    for t in range(len(x)):
        variance, forecast = cov[0] + 1.0, state[0]
        for i in range(size):
            cross[i] = cov[i + 1] + ma[i + 1]
        if math.isnan(x[t]):
            for i in range(size):
                state[i] = state[i + 1] + ar[i] * forecast
                cross[i] += 0.5 * ar[i] * variance
            for i in range(size):
                for j in range(size):
                    if j >= i:
                        moved = cov[(i + 1) * SLOTS + j + 1] + ma[i + 1] * ma[j + 1]
                        cov[i * SLOTS + j] = moved + ar[i] * cross[j] + ar[j] * cross[i]
            continue
        precision, error = 1.0 / variance, x[t] - forecast
        weighted = error * precision
        for i in range(size):
            state[i] = state[i + 1] + ar[i] * x[t] + cross[i] * weighted
            for j in range(size):
                if j >= i:
                    moved = cov[(i + 1) * SLOTS + j + 1] + ma[i + 1] * ma[j + 1]
                    cov[i * SLOTS + j] = moved - cross[i] * precision * cross[j]
        if len(errors):
            errors[t] = lane(error, 0)
        sums[_SQUARES] += error * weighted
        sums[_COUNT] += 1.0
        # Multiplying is far cheaper than a logarithm at every step.
        product *= variance
        if lane(product, 0) > 1e200:
            sums[_LOGS] += _log(product)
            product = spread(1.0)
        error_shift = error - lane(error, 0)
        variance_shift = variance * lane(precision, 0) - 1.0
        for i in range(min(2 * size, MAX_TERMS)):
            sums[_BY_ERROR + i] += error_shift * precision * lane(error_shift, i + 1)
            sums[_BY_VARIANCE + i] += variance_shift * lane(variance_shift, i + 1)
    sums[_LOGS] += _log(product)


@kernel_with(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _log(values: LaneBuffer) -> LaneBuffer:
    for i in range(WIDTH):
        values = with_lane(values, i, math.log(lane(values, i)))
    return values


@kernel
def exact_deviance(
    x: Floats, point: Floats, p: int, q: int, slopes: Floats, errors: Floats
) -> tuple[float, float]:
    """The deviance at a point, and the variance of e.

    The first rows of ``slopes`` get the expected Hessian, and its last row the gradient.
    Unless it is empty, ``errors`` gets the prediction error wherever x has a value.
    """
    ar, ma, lagged = buffer(SLOTS), buffer(SLOTS), buffer(SLOTS)
    start, sums = buffer(_SQUARE), buffer(_SUMS)
    expand(point, p, q, ar, ma, lagged)
    size = max(p, q)
    # The autocovariances give the first row of the stationary covariance. The other rows
    # follow, because a step without an observation must leave it as it is.
    for j in range(size):
        start[j] = lagged[j] - ma[j]
        for i in range(j):
            start[j] -= ar[i] * lagged[j - 1 - i]
    for i in range(size - 1):
        for j in range(i, size - 1):
            step = ma[i + 1] * ma[j + 1] + ar[i] * ar[j] * lagged[0]
            step += ar[i] * (start[j + 1] + ma[j + 1]) + ar[j] * (start[i + 1] + ma[i + 1])
            start[(i + 1) * SLOTS + j + 1] = start[i * SLOTS + j] - step
    if size <= 1:
        _filter(x, np.int64(1), ar, ma, start, sums, errors)
    elif size == 2:
        _filter(x, np.int64(2), ar, ma, start, sums, errors)
    elif size == 3:
        _filter(x, np.int64(3), ar, ma, start, sums, errors)
    else:
        _filter(x, np.int64(5), ar, ma, start, sums, errors)
    count = lane(sums[_COUNT], 0)
    variance = lane(sums[_SQUARES], 0) / count
    log_shift = sums[_LOGS] - lane(sums[_LOGS], 0)
    shift = count * _log(sums[_SQUARES] / lane(sums[_SQUARES], 0)) + log_shift
    for i in range(p + q):
        slopes[MAX_TERMS, i] = lane(shift, i + 1) / NUDGE
        row = sums[_BY_ERROR + i] * (2.0 / variance) + sums[_BY_VARIANCE + i]
        row -= log_shift * (lane(log_shift, i + 1) / count)
        for j in range(p + q):
            slopes[i, j] = lane(row, j + 1) / (NUDGE * NUDGE)
    return count * (math.log(2 * math.pi * variance) + 1) + lane(sums[_LOGS], 0), variance
