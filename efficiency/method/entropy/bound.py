"""The null distribution of the entropy, and its 1% critical value: the paper's 99% bound.

Gaussian noise cut at its own quantiles is a shuffle of equally frequent symbols, so shuffles
stand in for the paper's Brownian motions, exactly and at a fraction of the cost.
"""

import json
import math
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources

import numpy as np
from numpy.typing import NDArray

from efficiency.core.arrays import Floats, Ints, Symbols, frozen
from efficiency.core.compiled import kernel, kernel_input
from efficiency.core.settings import Period
from efficiency.core.threads import stop_if_abandoned
from efficiency.method.entropy.blocks import grassberger_terms

LEVEL = 0.01
TABLE_FILE = "bound_table.json"

PAPER_DRAWS = 10_000
# The table's reach. Drawing for the longer blocks of a month of seconds would take many minutes.
LONGEST_BLOCKS, _MOST_SHUFFLED = {3: 10, 4: 8}, 366 * 1440
_RANDOM_NUMBERS_AT_ONCE = 1 << 18
_SHOWN, _SHOWN_OF_LONG_MONTHS, _LONG_MONTH = 1000, 300, 15_000
# Up to a decade of days, all draws take less time than those of a month of minutes.
_SHORT = 4000


@dataclass(frozen=True)
class NullDistribution:
    """How the entropy per symbol is distributed under pure chance."""

    bound: float
    mean: float
    sd: float
    skew: float


def summarize(entropy: Floats) -> NullDistribution:
    mean, sd = float(entropy.mean()), float(entropy.std())
    skew = float(np.mean((entropy - mean) ** 3)) / sd**3
    return NullDistribution(float(np.quantile(entropy, LEVEL)), mean, sd, skew)


def null_distribution(
    alphabet: int, k: int, blocks: int, draws: int | None = None, seed: int = 0
) -> NullDistribution:
    """Look the null distribution up in the shipped table, or simulate it if ``draws`` is given."""
    curves = _table().get(f"{alphabet},{k}")
    if draws is not None or curves is None or blocks < curves["from"]:
        return _drawn(alphabet, k, blocks, draws or PAPER_DRAWS, seed)
    # Gaps can leave any number of blocks at one k. By the table's end the curves have levelled off.
    sparsity = alphabet**k / min(blocks, curves["to"])
    bound, mean, sd, skew = (
        sum(factor * sparsity**power for power, factor in enumerate(curves[name]))
        for name in ("bound", "mean", "sd", "skew")
    )
    return NullDistribution(1 - bound / blocks, 1 - mean / blocks, sd / blocks, skew)


@lru_cache(maxsize=4096)
def _drawn(alphabet: int, k: int, blocks: int, draws: int, seed: int) -> NullDistribution:
    return summarize(draw_null(alphabet, k, blocks, draws, seed).entropy)


@cache
def _table() -> dict[str, dict]:
    text = resources.files(__package__).joinpath(TABLE_FILE).read_text(encoding="utf-8")
    return json.loads(text)["curves"]


@dataclass(frozen=True, eq=False)
class NullDraws:
    """The entropy per symbol of each shuffle, and the count of its most frequent block."""

    entropy: Floats
    top_count: Ints


@kernel
def _shuffle_and_count(
    symbols: Symbols,
    random: NDArray[np.uint32],
    alphabet: int,
    k: int,
    terms: Floats,
    counts: Ints,
    weighted: Floats,
    top_count: Ints,
) -> None:
    length, leading = symbols.size, alphabet ** (k - 1)
    for draw in range(weighted.size):
        code = 0
        for t in range(length):
            # Fisher and Yates: position t is final once it is swapped.
            other = t + (np.int64(random[draw * length + t]) * (length - t) >> 32)
            symbol = symbols[other]
            symbols[other] = symbols[t]
            symbols[t] = symbol
            code = code * alphabet + symbol
            if t >= k - 1:
                counts[code] += 1
                code -= leading * symbols[t - k + 1]
        total, top = 0.0, 0
        for block in range(counts.size):
            total += terms[counts[block]]
            top = max(top, counts[block])
            counts[block] = 0
        weighted[draw], top_count[draw] = total, top


def draw_null(alphabet: int, k: int, blocks: int, draws: int, seed: int = 0) -> NullDraws:
    """Shuffle ``blocks + k − 1`` symbols ``draws`` times."""
    length = blocks + k - 1
    symbols = (np.arange(length) % alphabet).astype(np.int8)
    bits = np.random.PCG64([seed, alphabet, k, blocks])
    terms = kernel_input(grassberger_terms(blocks))
    counts = np.zeros(alphabet**k, dtype=np.int64)
    weighted, top_count = np.empty(draws), np.empty(draws, dtype=np.int64)
    batch = max(_RANDOM_NUMBERS_AT_ONCE // length, 1)
    for start in range(0, draws, batch):
        stop_if_abandoned()
        part = slice(start, start + batch)
        random = bits.random_raw(batch * length // 2 + 1).view(np.uint32)
        _shuffle_and_count(
            symbols, random, alphabet, k, terms, counts, weighted[part], top_count[part]
        )
    entropy = (math.log(blocks) - weighted / blocks) / (k * math.log(alphabet))
    return NullDraws(frozen(entropy), frozen(top_count))


def scaled_null(alphabet: int, k: int, blocks: int, draws: int) -> NullDraws:
    """Draws for a picture. Beyond a year of minutes, they are scaled up from shuffles that long."""
    drawn = draw_null(alphabet, k, shuffled := min(blocks, _MOST_SHUFFLED), draws)
    if (times := blocks / shuffled) == 1:
        return drawn
    # A count to the power 2/3 is close to normal, with a spread that grows as the mean's 1/6.
    usual = (shuffled / alphabet**k) ** (2 / 3)
    top = usual * times ** (2 / 3) + (drawn.top_count ** (2 / 3) - usual) * times ** (1 / 6)
    return NullDraws(1 - (1 - drawn.entropy) / times, np.rint(top**1.5).astype(np.int64))


def draws_to_show(blocks: int, period: Period) -> int:
    """Choose enough draws for a histogram, at no more than 1.5 times a month's shuffling."""
    months = min(math.ceil(period.mean_months), 12) if blocks > _SHORT else 1
    months = max(months, min(blocks, _MOST_SHUFFLED) // (31 * 1440))  # Of seconds, as if minutes.
    of_a_month = _SHOWN if blocks < months * _LONG_MONTH else _SHOWN_OF_LONG_MONTHS
    return min(of_a_month, 3 * of_a_month // (2 * months))
