"""The paper's test: is a window's entropy below what pure chance gives? (Section 2.9.)"""

from dataclasses import dataclass
from enum import StrEnum

from efficiency.entropy.blocks import SHORTEST_BLOCK, block_length, count_blocks, most_frequent
from efficiency.entropy.bound import Chance, chance
from efficiency.entropy.estimator import block_entropy
from efficiency.entropy.symbols import symbolize
from efficiency.runtime.arrays import Floats, Symbols

TOP_BLOCKS = 6


class Verdict(StrEnum):
    EFFICIENT = "efficient"
    INEFFICIENT = "inefficient"
    NOT_ENOUGH_DATA = "not_enough_data"


@dataclass(frozen=True)
class EntropyTest:
    """One alphabet's test of one window. ``entropy`` is per symbol, in base ``alphabet``."""

    alphabet: int
    k: int
    blocks: int
    entropy: float
    chance: Chance
    top_blocks: tuple[tuple[str, int], ...]

    @property
    def bound(self) -> float:
        return self.chance.bound

    @property
    def rate(self) -> float:
        """The efficiency rate: below 1 is inefficient."""
        return self.entropy / self.bound

    @property
    def margin(self) -> float:
        """How far the entropy lies above the bound, in standard deviations of chance."""
        return (self.entropy - self.bound) / self.chance.spread

    @property
    def expected_count(self) -> float:
        """How often chance gives any one block."""
        return self.blocks / self.alphabet**self.k


def judge_symbols(
    symbols: Symbols, alphabet: int, draws: int | None = None, seed: int = 0
) -> EntropyTest | None:
    """None when there are too few blocks."""
    k = block_length(symbols, alphabet)
    if k < SHORTEST_BLOCK:
        return None
    counts = count_blocks(symbols, alphabet, k)
    blocks = int(counts.sum())
    return EntropyTest(
        alphabet=alphabet,
        k=k,
        blocks=blocks,
        entropy=block_entropy(counts, alphabet) / k,
        chance=chance(alphabet, k, blocks, draws, seed),
        top_blocks=most_frequent(counts, alphabet, k, TOP_BLOCKS),
    )


def judge_values(
    values: Floats, alphabet: int, draws: int | None = None, seed: int = 0
) -> EntropyTest | None:
    """Cut the values at their own quantiles, and test the symbols."""
    return judge_symbols(symbolize(values, alphabet), alphabet, draws, seed)
