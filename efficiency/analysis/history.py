"""The chosen stocks window by window: what each test flags, and the median efficiency rate."""

from dataclasses import dataclass

from efficiency.analysis.alarms import Alarms, Lens
from efficiency.analysis.over_time import (
    Change,
    Series,
    median_value,
    most_marked_step,
    share_flagged,
)

RATE = "rate"


@dataclass(frozen=True)
class History:
    """``shares`` are named by their ``Lens``. ``step`` is the most marked, even if it is luck."""

    shares: tuple[Series, ...]
    rate: Series
    step: Change | None

    @property
    def change(self) -> Change | None:
        return self.step if self.step and self.step.beyond_luck else None


def market_history(alarms: Alarms) -> History:
    labels = [each.window.label for each in alarms.each]
    flags = {
        Lens.PAPER: [each.paper for each in alarms.each],
        Lens.DIRECTION: [bool(a.direction) if a.direction_tested else None for a in alarms.each],
        Lens.LAG: [each.lag for each in alarms.each],
    }
    shares = tuple(share_flagged(test, zip(labels, flags[test], strict=True)) for test in flags)
    rate = median_value(RATE, ((each.window.label, each.window.rate) for each in alarms.each))
    return History(shares, rate, most_marked_step([*shares, rate]))
