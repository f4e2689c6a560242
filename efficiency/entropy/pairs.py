"""Two measures of how unlike two stocks are (the paper's sections 2.10 and 3.3)."""

import math

import numpy as np

from efficiency.entropy.blocks import SHORTEST_BLOCK, block_length, count_blocks
from efficiency.entropy.estimator import block_entropy
from efficiency.entropy.symbols import pair_symbols
from efficiency.runtime.arrays import Floats, Ints
from efficiency.runtime.compiled import kernel, kernel_input

ALPHABET = 4
# A block that only one stock shows would make the divergence infinite.
_PRIOR_COUNT = 0.5


def kl_distance(first: Ints, second: Ints) -> float:
    """Eq. 8, from two stocks' counts of the same blocks: KL(P|Q)/H(P) + KL(Q|P)/H(Q)."""
    p, q = ((each + _PRIOR_COUNT) / (each + _PRIOR_COUNT).sum() for each in (first, second))
    log_ratio = np.log(p / q) / math.log(ALPHABET)
    forward, backward = float((p * log_ratio).sum()), -float((q * log_ratio).sum())
    return forward / block_entropy(first, ALPHABET) + backward / block_entropy(second, ALPHABET)


def kl_noise(blocks: int, k: int) -> float:
    """One stock's share of the KL distance that two unrelated noise series would show.

    Each count is close to Poisson, which leaves the covariance of a count with its logarithm.
    """
    cells = ALPHABET**k
    mean = blocks / cells
    reach = 10 * math.sqrt(mean) + 10
    counts = np.arange(max(int(mean - reach), 0), int(mean + reach))
    log_weights = np.cumsum(np.log(mean / np.maximum(counts, 1)))
    weights = np.exp(log_weights - log_weights.max())
    covariance = np.average((counts - mean) * np.log(counts + _PRIOR_COUNT), weights=weights)
    return float(covariance) / (mean + _PRIOR_COUNT) / (k * math.log(ALPHABET))


@kernel
def _align(
    times_a: Ints, values_a: Floats, times_b: Ints, values_b: Floats, out_a: Floats, out_b: Floats
) -> int:
    i = j = steps = 0
    while i < times_a.size and j < times_b.size:
        a_is_due, b_is_due = times_a[i] <= times_b[j], times_b[j] <= times_a[i]
        out_a[steps] = values_a[i] if a_is_due else math.nan
        out_b[steps] = values_b[j] if b_is_due else math.nan
        i, j, steps = i + a_is_due, j + b_is_due, steps + 1
    return steps


def comovement(
    times_a: Ints, values_a: Floats, times_b: Ints, values_b: Floats
) -> tuple[float, int]:
    """The entropy per symbol of a pair's joint moves, and its k. NaN with too few common minutes.

    Unrelated stocks give 1. A stock with itself, or with its mirror image, gives ½.
    """
    first, second = np.empty((2, len(times_a) + len(times_b)))
    steps = _align(
        kernel_input(times_a, np.int64),
        kernel_input(values_a),
        kernel_input(times_b, np.int64),
        kernel_input(values_b),
        first,
        second,
    )
    symbols = pair_symbols(first[:steps], second[:steps])
    k = block_length(symbols, ALPHABET)
    if k < SHORTEST_BLOCK:
        return math.nan, 0
    return block_entropy(count_blocks(symbols, ALPHABET, k), ALPHABET) / k, k
