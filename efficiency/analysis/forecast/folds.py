"""A window's sums in four parts, each of every fourth day of the calendar.

All stocks have the same parts. Added over stocks, their scatter gives an error that allows for
stocks moving together, even in a single window, and yet a study need keep nothing by day.
"""

import numpy as np

from efficiency.core.arrays import Floats, Ints, Times

FOLDS = 4
# Far finer than any error. Numbers this short take a third of the room in a study.
_STEPS_IN_ONE = 64


def by_fold(days: Times | Ints, rows: Floats, folds: int = FOLDS) -> Floats:
    """Add up a row for each day, or other numbered stretch, into a row for each fold."""
    sums = np.zeros((folds, *rows.shape[1:]))
    np.add.at(sums, days.view(np.int64) % folds, rows)
    return rounded(sums)


def rounded(sums: Floats) -> Floats:
    return np.rint(sums * _STEPS_IN_ONE) / _STEPS_IN_ONE
