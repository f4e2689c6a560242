"""How long to follow a move, and the time in which half of its late part arrives.

No curve is fitted, since real delays have a quick part and a slow one. The error grows with the
horizon, so a move is followed only until its response has levelled off.
"""

from dataclasses import dataclass, replace

import numpy as np

from efficiency.analysis.forecast.response import FIRST_HORIZONS
from efficiency.analysis.intervals import Estimate, Ratio
from efficiency.core.arrays import Floats

# Two-sided, and strict because every horizon is tried.
_LEVEL = 0.01
# So many leave a sixteenth of a delay unseen.
_HALF_LIVES_FOLLOWED = 4
# The place of the shortest horizon at which a curve can be seen to have levelled off.
_EARLIEST_END = 3


@dataclass(frozen=True, eq=False)
class Curve:
    """A response's sums, with a row for each of ``labels`` and a column for each fold.

    ``later`` has such a table for each of ``bars``, which start at 0.
    """

    labels: tuple[str, ...]
    bars: tuple[int, ...]
    at_once: Floats
    later: Floats

    def levelled_off(self, floor: float) -> int | None:
        """The place in ``bars`` at which to stop, or None unless a delay clearly passes ``floor``.

        The floor is a share of what came at once.
        """
        if not self._goes_on(0, 0):
            return None
        end = _EARLIEST_END
        while end + 1 < len(self.bars) and (
            self._goes_on(end, len(FIRST_HORIZONS)) or self._is_early(end)
        ):
            end += 1
        return end if self._of_at_once(self.later[end]).low > floor else None

    def half_life(self, end: int, unit: float) -> Ratio:
        """In ``unit``s a bar. Its interval has every time that may be the halfway point (Fieller).

        It comes as a ratio whose cells share its error, so that it compares as other sizes do.
        """
        past_half = self._past_half(end)
        band = [*map(self._of_at_once, past_half)]
        value = self._reaches_zero(past_half.sum(axis=(1, 2)))
        low = self._reaches_zero(np.array([each.high for each in band]))
        high = self._reaches_zero(np.minimum.accumulate([each.low for each in band[::-1]])[::-1])
        # Nothing is known of the time within a bar.
        below, above = value - (low if low >= 1 else 0), max(high, 1) - value
        nearest = int(np.abs(np.log1p(self.bars[1:end]) - np.log1p(value)).argmin()) + 1
        misses = Ratio(self.labels, -past_half[nearest], self.at_once)
        margin = min(below, above)
        errors = misses.errors * margin / misses.estimate().margin_of_error
        numerator = unit * (value * self.at_once + errors * self.at_once.sum())
        slack = unit * (below - margin), unit * (above - margin)
        return replace(misses, numerator=numerator, slack=slack)

    def _of_at_once(self, sums: Floats) -> Estimate:
        return Ratio(self.labels, sums, self.at_once).estimate()

    def _goes_on(self, place: int, falls_until: int) -> bool:
        """Whether it clearly rises after that place, or clearly falls by the place ``falls_until``.

        That is asked of this sample alone, so each cell is an observation.
        """
        for later in range(place + 1, len(self.bars)):
            since = self.later[later] - self.later[place]
            change = Ratio((), since.reshape(1, -1), self.at_once.reshape(1, -1)).estimate()
            if change.p_value < _LEVEL and (change.value > 0 or later <= falls_until):
                return True
        return False

    def _is_early(self, end: int) -> bool:
        """Whether so few half-lives have passed that a part must still be to come."""
        totals = self._past_half(end).sum(axis=(1, 2))
        return totals[-1] > 0 and self.bars[end] < _HALF_LIVES_FOLLOWED * self._reaches_zero(totals)

    def _past_half(self, end: int) -> Floats:
        return self.later[: end + 1] - self.later[end] / 2

    def _reaches_zero(self, values: Floats) -> float:
        """The bars after which these values first do, between horizons on a logarithmic scale."""
        pair = slice(max(int(np.argmax(values >= 0)) - 1, 0), int(np.argmax(values >= 0)) + 1)
        return float(np.expm1(np.interp(0, values[pair], np.log1p(self.bars[pair]))))
