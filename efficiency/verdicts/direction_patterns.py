"""The guesses at the next move's direction that the direction test tries, and their scores.

A guess is a product of a few facts about earlier moves. Its score is the sum of guess × next
sign, which is near zero when the past tells nothing.
"""

from dataclasses import dataclass
from enum import IntEnum
from itertools import combinations

import numpy as np

from efficiency.messages import Note
from efficiency.runtime.arrays import Floats, Ints
from efficiency.runtime.compiled import kernel, kernel_input

# Scores are summed in stretches, long enough for frictions to tie one to the next but weakly.
_SHORTEST_STRETCH, _LONGEST_STRETCH, _STRETCHES_WANTED = 4, 32, 80
_SHORT_TREND, _LONG_TREND = 10, 60
_USUAL_SIZE_SPAN, _LARGE = 30, 2.0
_FACTORS = 4


class Fact(IntEnum):
    """What is known of each move when it has been made."""

    ONE = 0
    SIGN = 1
    LARGE_SIGN = 2  # the sign of a large move, and 0 for other moves
    LARGE = 3
    SHORT_TREND = 4  # the mean of the latest signs
    LONG_TREND = 5


_SIGN = int(Fact.SIGN)


@dataclass(frozen=True)
class Pattern:
    """``factors`` are pairs of a fact and how many moves back it lies.

    Frictions turn a price back on its last move, and that spills into other scores. ``allowance``
    is how much of that reversal they can add to this score, and take from it; None where they can
    take any amount.
    """

    factors: tuple[tuple[Fact, int], ...]
    allowance: tuple[float, float | None]

    @property
    def note(self) -> Note:
        """That this pattern told the next move's direction."""
        fact, backs = self.factors[0][0], [back for _, back in self.factors]
        if moves := {Fact.SHORT_TREND: _SHORT_TREND, Fact.LONG_TREND: _LONG_TREND}.get(fact):
            return Note("told_by_trend", {"moves": moves})
        if fact is Fact.SIGN:
            return Note("told_by_signs", {"backs": backs})
        return Note("told_by_size" if fact is Fact.LARGE else "told_by_large_move")


def _product(backs: tuple[int, ...]) -> Pattern:
    # Frictions treat rises and falls alike, so a score that changes sign in a mirrored chart stays
    # near zero under any of them. That holds for a guess made of two or four signs, and its small
    # allowance is for prices that are more volatile after falls.
    allowance = 0.6 if len(backs) % 2 else 0.02
    return Pattern(tuple((Fact.SIGN, back) for back in backs), (allowance, allowance))


# The first pattern also measures the reversal.
PATTERNS = (
    Pattern(((Fact.SIGN, 1),), (0.0, None)),
    *(Pattern(((Fact.SIGN, back),), (0.5, 1.0)) for back in range(2, 11)),
    *(_product(backs) for size in (2, 3, 4) for backs in combinations(range(1, 5), size)),
    Pattern(((Fact.LARGE_SIGN, 1),), (0.0, None)),
    Pattern(((Fact.LARGE, 1),), (0.5, 0.5)),
    Pattern(((Fact.SHORT_TREND, 2),), (0.05, 0.5)),
    Pattern(((Fact.LONG_TREND, 2),), (0.01, 0.15)),
)
_PADDED = np.array([(*each.factors, *[(Fact.ONE, 0)] * _FACTORS)[:_FACTORS] for each in PATTERNS])
_FACT_OF, _BACK_OF = (kernel_input(_PADDED[:, :, part], np.int64) for part in (0, 1))
DEPTH = int(_BACK_OF.max())


def facts_of(returns: Floats) -> Floats:
    """One row per ``Fact``. Each is centred, so that a drift or a skew is no pattern."""
    signs, sizes = np.sign(returns), np.abs(returns)
    moved = np.abs(signs)
    facts = np.ones((len(Fact), len(returns)))
    facts[Fact.SIGN] = signs - moved * (signs.sum() / moved.sum())
    large = sizes > _LARGE * _running_mean(sizes, _USUAL_SIZE_SPAN)
    facts[Fact.LARGE_SIGN] = large * facts[Fact.SIGN]
    facts[Fact.LARGE] = large - large.mean()
    facts[Fact.SHORT_TREND] = _running_mean(facts[Fact.SIGN], _SHORT_TREND)
    facts[Fact.LONG_TREND] = _running_mean(facts[Fact.SIGN], _LONG_TREND)
    return facts


def _running_mean(values: Floats, span: int) -> Floats:
    totals = np.cumsum(values)
    totals[span:] -= totals[:-span].copy()
    return totals / span


@kernel
def _add_scores(facts: Floats, fact_of: Ints, back_of: Ints, length: int, scores: Floats) -> None:
    count = facts.shape[1] - DEPTH
    signs = facts[_SIGN, DEPTH:]
    for pattern in range(scores.shape[0]):
        first = facts[fact_of[pattern, 0], DEPTH - back_of[pattern, 0] :]
        second = facts[fact_of[pattern, 1], DEPTH - back_of[pattern, 1] :]
        third = facts[fact_of[pattern, 2], DEPTH - back_of[pattern, 2] :]
        fourth = facts[fact_of[pattern, 3], DEPTH - back_of[pattern, 3] :]
        for stretch in range(scores.shape[1]):
            total = 0.0
            for t in range(stretch * length, min((stretch + 1) * length, count)):
                total += signs[t] * first[t] * second[t] * third[t] * fourth[t]
            scores[pattern, stretch] = total


def stretch_scores(facts: Floats) -> Floats:
    """Each pattern's score (rows) in each stretch of returns (columns)."""
    count = facts.shape[1] - DEPTH
    length = min(max(count // _STRETCHES_WANTED, _SHORTEST_STRETCH), _LONGEST_STRETCH)
    scores = np.empty((len(PATTERNS), -(-count // length)))
    _add_scores(kernel_input(facts), _FACT_OF, _BACK_OF, length, scores)
    return scores
