"""Appendix C: simulated returns that can be predicted, although their 3 symbols are pure chance.

A third of the returns are −0.4, a third are 0.4, and the rest are small. Each small return depends
on the small return before it, and the 3-symbol alphabet calls all of them "flat".
"""

import math
from dataclasses import dataclass

import numpy as np

from efficiency.core.arrays import Floats, Ints, Symbols, frozen
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.method.verdict.entropy_test import measure_symbols

MONTH_OF_MINUTES = 10_920
# The five states: the three small returns, then the two large ones.
RETURNS = (-0.3, 0.1, 0.2, -0.4, 0.4)
# From one small return (the row) to the next (the column).
TRANSITIONS = ((1 / 6, 1 / 3, 1 / 2), (1 / 2, 1 / 6, 1 / 3), (1 / 3, 1 / 2, 1 / 6))
# Each state's symbol, as the paper lists them. Quantiles cannot be used: they fall on tied values.
SYMBOLS = {3: (0, 0, 0, 1, 2), 4: (1, 1, 2, 0, 3)}
_SMALL = len(TRANSITIONS)
_THIRD = 1 / 3
# The mean return per step of buying after −0.3, and selling after 0.1 or 0.2.
EXACT_GAIN = _THIRD * float(np.abs(np.dot(TRANSITIONS, RETURNS[:_SMALL])).mean())


@dataclass(frozen=True, eq=False)
class HiddenPattern:
    """One simulated series, and the paper's test of it with each alphabet.

    rates: the efficiency rates of 3 symbols, of 4, and of the 4 in random order. Those fail too, as
        they are not equally frequent: that makes H₁ = 0.946, and the pattern only makes it 0.944.
    """

    returns: Floats
    rates: dict[str, float]


def exact_entropy(alphabet: int, k: int) -> float:
    """The true entropy per symbol of blocks of ``k``, in base ``alphabet``: the paper's H₁, H₂."""
    if alphabet not in SYMBOLS or k not in range(1, 9):
        raise SettingsError("The exact entropy takes 3 or 4 symbols, and blocks of 1 to 8.")
    transitions = np.array(TRANSITIONS)
    # steps[symbol][i, j]: the chance of that symbol, with the last small return going from i to j.
    steps = np.zeros((alphabet, _SMALL, _SMALL))
    for state, symbol in enumerate(SYMBOLS[alphabet]):
        if state < _SMALL:
            steps[symbol, :, state] += _THIRD * transitions[:, state]
        else:
            steps[symbol] += _THIRD * np.eye(_SMALL)
    blocks = np.linalg.matrix_power(transitions, 100)[:1]  # the long-run law of small returns
    for _ in range(k):
        blocks = (blocks @ steps).reshape(-1, _SMALL)
    chances = blocks.sum(axis=1)
    return float(-np.sum(chances * np.log(chances)) / math.log(alphabet) / k)


def hidden_pattern(length: int = MONTH_OF_MINUTES, seed: int = 0) -> HiddenPattern:
    """Simulate ``length`` returns and test them."""
    random = np.random.default_rng(seed)
    states = simulate_states(length, random)
    three, four = (np.array(SYMBOLS[alphabet], dtype=np.int8)[states] for alphabet in (3, 4))
    returns = np.array(RETURNS)[states]
    rates = {
        "3 symbols": _rate(three, 3),
        "4 symbols": _rate(four, 4),
        "4, shuffled": _rate(random.permutation(four), 4),
    }
    return HiddenPattern(frozen(returns), rates)


def simulate_states(length: int, random: np.random.Generator) -> Ints:
    """Positions in ``RETURNS``."""
    states = random.integers(_SMALL - 1, len(RETURNS), length)
    small = np.flatnonzero(states < _SMALL)
    # The next state from each of the three, drawn at once; the walk picks the one that applies.
    following = [random.choice(_SMALL, small.size, p=row).tolist() for row in TRANSITIONS]
    last = int(random.integers(_SMALL))
    for step, position in enumerate(small):
        states[position] = last = following[last][step]
    return states


def _rate(symbols: Symbols, alphabet: int) -> float:
    if not (found := measure_symbols(symbols, alphabet)):
        raise NotEnoughDataError(f"{len(symbols)} returns are too few for the entropy test.")
    return float(found["entropy"] / found["bound"])
