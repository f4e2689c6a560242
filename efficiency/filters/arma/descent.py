"""Levenberg-Marquardt descent on the rough or the exact deviance, wholly outside the GIL."""

import math

import numpy as np

from efficiency.arrays import Floats
from efficiency.compiled import kernel
from efficiency.filters.arma.kalman import exact_deviance
from efficiency.filters.arma.model import MAX_TERMS
from efficiency.filters.arma.moments import rough_deviance
from efficiency.filters.arma.parameters import LIMIT, SLOTS, inner_kernel


@inner_kernel
def _newton_step(slopes: Floats, size: int, damping: float, work: Floats) -> float:
    """Put the damped step in the last row of ``work``, and return the fall that it promises."""
    for i in range(size):
        for j in range(size):
            work[i, j] = slopes[i, j]
        work[i, i] += damping + 1e-9 * slopes[i, i]
        work[MAX_TERMS, i] = -slopes[MAX_TERMS, i]
    for i in range(size):
        for k in range(size):
            if k != i:
                factor = work[k, i] / work[i, i]
                for j in range(size):
                    work[k, j] -= factor * work[i, j]
                work[MAX_TERMS, k] -= factor * work[MAX_TERMS, i]
    fall = 0.0
    for i in range(size):
        step = work[MAX_TERMS, i] / work[i, i]
        work[MAX_TERMS, i] = step
        fall += 0.5 * step * (damping * step - slopes[MAX_TERMS, i])
    return fall


@kernel
def descend(
    data: Floats,
    exact: bool,
    point: Floats,
    p: int,
    q: int,
    tolerance: float,
    passes: int,
    rival: float,
    scratch: Floats,
) -> tuple[float, float, bool, int]:
    """Move ``point`` downhill in place."""
    size = p + q
    slopes, trial_slopes, work, trial = scratch[0], scratch[1], scratch[2], scratch[3, 0]
    no_errors = trial[:0]
    for i in range(size):
        trial[i] = point[i]
    deviance, variance, damping, promised = math.inf, math.nan, 1.0, 0.0
    for done in range(passes):
        if exact:
            found, found_variance = exact_deviance(data, trial, p, q, trial_slopes, no_errors)
        else:
            found, found_variance = rough_deviance(data, trial, p, q, trial_slopes), 1.0
        fall = deviance - found
        if fall > 0:
            deviance, variance = found, found_variance
            slopes, trial_slopes = trial_slopes, slopes
            for i in range(size):
                point[i] = trial[i]
        if fall > 0.7 * promised:
            damping = max(damping / 4, 0.01)
        elif not fall > 0.25 * promised:
            # Aim at about half the last step, whatever the scale of the problem.
            length = 0.0
            for i in range(size):
                length += work[MAX_TERMS, i] ** 2
            damping = max(2 * damping, promised / length)
        hope = _newton_step(slopes, size, 1.0, work)
        if deviance - 3 * hope > rival:
            return deviance, variance, False, done + 1
        while True:
            promised = _newton_step(slopes, size, damping, work)
            longest = 0.0
            for i in range(size):
                longest = max(longest, abs(work[MAX_TERMS, i]))
                trial[i] = min(max(point[i] + work[MAX_TERMS, i], -LIMIT), LIMIT)
            if not longest > 1.0:
                break
            damping *= 4
        if not promised > tolerance:
            break
    return deviance, variance, True, done + 1


def new_scratch() -> Floats:
    return np.empty((4, SLOTS, MAX_TERMS))
