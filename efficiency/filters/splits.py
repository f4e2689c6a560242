"""Which of a daily price's large moves are splits that nobody adjusted for.

Dropping every move beyond ±0.2, as the paper does for minutes, would drop the crashes.
"""

import numpy as np

from efficiency.filters.returns import JUMP_THRESHOLD
from efficiency.runtime.arrays import Floats, Ints, Times

# Three for two is not among them: a fall by a third is as often a crash.
_RATIOS = np.array([2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100])
# How far the day's own move may take the price from a ratio. Prices do halve, so that must fit
# closely. Beyond it a split is the likelier cause.
_SLACKS = np.where(_RATIOS == 2, 0.03, 0.08)
_DAYS_AROUND = 10
_FEWEST_WEEKDAYS = 0.75
# A price of a few ticks halves and doubles all the time.
_TIMES_THE_USUAL = 5


def large_moves(returns: Floats) -> Ints:
    return np.flatnonzero(np.abs(returns) > JUMP_THRESHOLD)


def can_split(days: Times) -> bool:
    """What trades seven days a week is a coin or a currency, which crashes but does not split."""
    return bool(np.is_busday(days).mean() >= _FEWEST_WEEKDAYS)


def likely_splits(returns: Floats) -> Ints:
    """The steps whose move is close to a usual ratio, up or down, and dwarfs those around it."""
    steps = large_moves(returns)
    misses = np.abs(np.abs(returns[steps, None]) - np.log(_RATIOS))
    steps = steps[(misses <= _SLACKS).any(axis=1)]
    return steps[np.array([_stands_out(returns, step) for step in steps], dtype=bool)]


def _stands_out(returns: Floats, step: int) -> bool:
    start = max(step - _DAYS_AROUND, 0)
    around = np.abs(np.delete(returns[start : step + _DAYS_AROUND + 1], step - start))
    moves = around[around > 0]
    return not moves.size or bool(abs(returns[step]) > _TIMES_THE_USUAL * np.median(moves))
