"""Would the direction test have found a rule in this window, had there been one?

The yardstick is a rule that acts in a fifth of the bars: a move's sign is the product of the two
signs before it. A rule that reaches further back, or that bounce can mimic, is harder to find.
"""

import math
from typing import NamedTuple

import numpy as np

from efficiency.runtime.arrays import Floats

PLANTED = 0.2
# Of the logit: a constant, and then one for each of ``PowerTerms.regressors``. They come from
# scripts/fit_direction_power.py.
_FACTORS = (-15.54, -1.03, 3.52, -41.65, 12.08)


class PowerTerms(NamedTuple):
    """What decides whether a window's signs are those of the true price. The rule changes none.

    runs: how often the price moved in three bars in a row.
    reversal: minus the correlation of neighbouring signs. Bounce raises it, and flips signs.
    coarseness: a small move over a mean one. Coarse ticks raise the reversal too, but they only
        turn moves into zeros, and flip no sign.
    """

    bars: int
    runs: int
    reversal: float
    coarseness: float

    @classmethod
    def of(cls, returns: Floats, reversal: float) -> "PowerTerms":
        """``returns`` have their gaps in place."""
        moved = np.abs(returns) > 0
        sizes = np.abs(returns[moved])
        small = np.partition(sizes, sizes.size // 20)[sizes.size // 20]
        runs = int(np.count_nonzero(moved[2:] & moved[1:-1] & moved[:-2]))
        return cls(returns.size, runs, reversal, float(small / sizes.mean()))

    @property
    def regressors(self) -> tuple[float, ...]:
        # Prices that run on are no clearer than those that do not turn back.
        reversal = max(self.reversal, 0)
        return math.log(self.bars), math.log1p(self.runs), reversal, self.coarseness**2

    @property
    def power(self) -> float:
        """The estimated chance of finding the rule."""
        logit = float(np.dot(_FACTORS, (1, *self.regressors)))
        return (1 + math.tanh(logit / 2)) / 2
