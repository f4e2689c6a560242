"""Can the direction of the next move be told from the moves before it, frictions apart?

Ticks, stale prices and bid-ask bounce all make a recorded price turn back on its last move. The
test scores a fixed list of guesses, takes from each score what that reversal could have lent it,
and asks whether the best is better than luck. It reads only the raw returns, so no setting of
the filters changes it, and it draws no random numbers.
"""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from efficiency.filters.window import Window
from efficiency.runtime.arrays import Floats
from efficiency.verdicts.direction_patterns import PATTERNS, facts_of, stretch_scores
from efficiency.verdicts.direction_power import Clarity

LEVEL = 0.01
FEWEST_MOVES = 100
# How a reason ends when more bars would lead to a verdict.
LONGER_WINDOW = " A longer window may help."
# Above a half, since the estimate of the test's power is itself uncertain.
_LEAST_POWER = 2 / 3
_AMPLE_POWER = 0.9
# From this reversal up, the allowances hide some patterns that would otherwise show.
_NOTABLE_REVERSAL = 0.05

# Rows are patterns. The columns are for following the guess, and for going against it.
_SIDES = np.array([1.0, -1.0])
_ALLOWANCES = np.array([pattern.allowance for pattern in PATTERNS], dtype=float)
_TRIED = ~np.isnan(_ALLOWANCES)
_TRIES = int(_TRIED.sum())


class Direction(StrEnum):
    PREDICTABLE = "predictable"
    NO_EVIDENCE = "no_evidence"
    CANNOT_TELL = "cannot_tell"


@dataclass(frozen=True)
class DirectionResult:
    """``reason`` is for laypeople. ``p_value`` is NaN when there are too few moves for one.

    A window that is too noisy for a pattern to show is "cannot tell" and keeps its p-value.
    ``moves`` counts the returns that are not zero. ``reversal`` is minus the correlation of
    neighbouring signs: the part of predictability that the test puts down to frictions.
    """

    verdict: Direction
    p_value: float
    reason: str
    moves: int = 0
    reversal: float = math.nan


def judge_direction(window: Window) -> DirectionResult:
    """Judge one window at the 1% level."""
    returns = window.returns[~np.isnan(window.returns)]
    moves = int(np.count_nonzero(returns))
    if moves < FEWEST_MOVES:
        reason = f"The test needs {FEWEST_MOVES} changes of price, and there were {moves}."
        return DirectionResult(Direction.CANNOT_TELL, math.nan, reason, moves)
    scores = stretch_scores(facts_of(returns))
    chances = _chances(scores)
    pattern, side = np.unravel_index(chances.argmin(), chances.shape)
    p_value = float(chances[pattern, side])
    reversal = -float(scores[0].sum()) / moves
    if p_value < LEVEL:
        verdict = Direction.PREDICTABLE
        reason = (
            f"Whether the price rose or fell next could be told from {PATTERNS[pattern].words}, "
            "more often than luck, ticks, stale prices or bid-ask bounce explain."
        )
    else:
        verdict, reason = _without_evidence(Clarity.of(window.returns, reversal))
    return DirectionResult(verdict, p_value, reason, moves, reversal)


def _chances(scores: Floats) -> Floats:
    """The p-value of each pattern and side, raised for the number of tries (Šidák)."""
    from scipy.special import log_ndtr

    # Sums over their own root mean square have tails no heavier than the normal's, whatever
    # the clustering of volatility. The first pattern's score is minus the reversal.
    totals = scores.sum(axis=1, keepdims=True) * _SIDES
    squares = np.einsum("ps,ps->p", scores, scores)[:, None]
    crossed = np.einsum("ps,s->p", scores, scores[0])[:, None] * _SIDES
    allowances = np.nan_to_num(_ALLOWANCES)
    net_totals = totals + allowances * totals[0, 0]
    net_squares = squares + 2 * allowances * crossed + allowances**2 * squares[0]
    # A score must stand out both as it is and net of its allowance.
    z = np.minimum(_standardize(totals, squares), _standardize(net_totals, net_squares))
    return np.where(_TRIED, -np.expm1(log_ndtr(z) * _TRIES), 1.0)


def _standardize(totals: Floats, squares: Floats) -> Floats:
    # The floor keeps a score of nothing but rounding error from looking like evidence.
    return totals / np.sqrt(np.maximum(squares, 1e-6))


def _without_evidence(clarity: Clarity) -> tuple[Direction, str]:
    """Tell a window that showed no pattern from one that might well have hidden one."""
    if clarity.power < _LEAST_POWER:
        missed = "so a rule that acts in one bar of five could easily have been missed."
        if clarity._replace(reversal=0, coarseness=0).power < _LEAST_POWER:
            return Direction.CANNOT_TELL, (
                f"The price changed in three bars in a row too seldom ({clarity.runs:,} times), "
                f"{missed}{LONGER_WINDOW}"
            )
        return Direction.CANNOT_TELL, (
            "The price often turned back on its last move, as bid-ask bounce makes it do. That "
            f"blurs directions, {missed}{LONGER_WINDOW}"
        )
    reason = "No pattern in the latest moves told the next one's direction better than luck."
    if clarity.reversal >= _NOTABLE_REVERSAL:
        reason += (
            " The price did tend to turn back on its last move. That is not counted, because"
            " ticks and bid-ask bounce do it too."
        )
    if clarity.power < _AMPLE_POWER:
        reason += " Clear moves were few, so even a strong pattern could have been missed."
    return Direction.NO_EVIDENCE, reason
