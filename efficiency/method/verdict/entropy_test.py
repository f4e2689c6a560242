"""The paper's test: is a window's entropy below what pure chance gives? (Section 2.9.)"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from efficiency.core.arrays import Floats, Symbols
from efficiency.method.entropy.blocks import (
    SHORTEST_BLOCK,
    block_entropy,
    block_length,
    count_blocks,
    most_frequent,
)
from efficiency.method.entropy.bound import LEVEL, LONGEST_BLOCKS, null_distribution
from efficiency.method.entropy.symbols import ALPHABETS, symbolize

TOP_BLOCKS = 6


def measure_symbols(
    symbols: Symbols, alphabet: int, draws: int | None = None, seed: int = 0
) -> dict[str, Any]:
    """The entropy per symbol, in base ``alphabet``, beside its distribution under pure chance.

    There is nothing when the blocks are too few.
    """
    k = min(block_length(symbols, alphabet), LONGEST_BLOCKS[alphabet])
    if k < SHORTEST_BLOCK:
        return {}
    counts = count_blocks(symbols, alphabet, k)
    blocks = int(counts.sum())
    null = null_distribution(alphabet, k, blocks, draws, seed)
    top_blocks, top_counts = zip(*most_frequent(counts, alphabet, k, TOP_BLOCKS), strict=True)
    return {
        "k": k,
        "blocks": blocks,
        "entropy": block_entropy(counts, alphabet) / k,
        "bound": null.bound,
        "chance_mean": null.mean,
        "chance_sd": null.sd,
        "chance_skew": null.skew,
        "top_blocks": top_blocks,
        "top_counts": top_counts,
    }


def efficiency_rate(values: Floats, alphabet: int) -> float:
    """The entropy over its bound: below 1 is flagged. It is NaN for too few blocks."""
    found = measure_symbols(symbolize(values, alphabet), alphabet)
    return found["entropy"] / found["bound"] if found else math.nan


def measure_entropies(values: Floats, draws: int | None = None, seed: int = 0) -> dict[str, Any]:
    """Cut the values at their own quantiles, and measure both alphabets, or neither.

    Each name of ``measure_symbols`` ends in its alphabet, as ``entropy3`` does.
    """
    both = {n: measure_symbols(symbolize(values, n), n, draws, seed) for n in ALPHABETS}
    if not all(both.values()):
        return {}
    return {f"{name}{n}": value for n, found in both.items() for name, value in found.items()}


def margin(found: Mapping[str, Any], alphabet: int) -> Any:
    """How far an entropy lies above its bound, in standard deviations of chance."""
    return (found[f"entropy{alphabet}"] - found[f"bound{alphabet}"]) / found[f"chance_sd{alphabet}"]


def judge_entropies(found: Mapping[str, Any]) -> dict[str, Any]:
    """Test ``measure_entropies`` of one window, or a table of them. Either alphabet rejects.

    ``rate`` is the lower efficiency rate. A window is ``borderline`` if moving the entropies by
    their standard deviation under the null would flip it.
    """
    rates, margins, p_values = {}, [], []
    for n in ALPHABETS:
        # Arrays, since each step on a column of a table costs far more than its arithmetic.
        names = "entropy", "bound", "chance_mean", "chance_sd", "chance_skew"
        entropy, bound, mean, sd, skew = (np.asarray(found[f"{name}{n}"]) for name in names)
        rates[f"rate{n}"] = entropy / bound
        margins.append(margin(found, n))
        p_values.append(_gamma_tail((mean - entropy) / sd, -skew))
    return rates | {
        "rate": np.minimum(*rates.values()),
        "paper_p": np.minimum(len(ALPHABETS) * np.minimum(*p_values), 1),
        "borderline": np.abs(np.minimum(*margins)) < 1,
    }


def highest_by_chance(found: Mapping[str, Any]) -> Floats:
    """The efficiency rate that pure chance exceeds as seldom as it falls below 1."""
    from scipy.special import ndtri

    z, rates = ndtri(1 - LEVEL), []
    for n in ALPHABETS:
        mean, sd, skew = (found[f"chance_{name}{n}"] for name in ("mean", "sd", "skew"))
        # Cornish and Fisher's quantile.
        rates.append((mean + sd * (z + (z * z - 1) * skew / 6)) / found[f"bound{n}"])
    return np.asarray(np.min(rates, axis=0))


def _gamma_tail(z: Any, skew: Any) -> Any:
    """The chance of so many standard deviations or more, under a gamma law of that skew.

    It serves to rank rejections for the false discovery rate. Verdicts use the bound itself.
    """
    from scipy.special import erfc

    skew = np.maximum(skew, 1e-6)
    # Wilson and Hilferty: the cube root of a gamma variable is close to normal.
    normal = (np.cbrt(1 + skew * z / 2) - 1 + skew**2 / 36) * 6 / skew
    return erfc(normal / math.sqrt(2)) / 2
