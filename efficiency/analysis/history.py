"""The chosen stocks window by window: what each test flags, and the median efficiency rate."""

from dataclasses import dataclass

from efficiency.analysis.alarms import Alarms, Lens
from efficiency.analysis.over_time import (
    Change,
    Series,
    median_value,
    most_marked_change,
    share_flagged,
)

RATE = "rate"


@dataclass(frozen=True)
class History:
    """``shares`` are named by their ``Lens``."""

    shares: tuple[Series, ...]
    rate: Series
    change: Change | None


def market_history(alarms: Alarms) -> History:
    shares = tuple(
        share_flagged(test, ((each.window.label, getattr(each, test)) for each in alarms.each))
        for test in (Lens.PAPER, Lens.DIRECTION, Lens.LAG)
    )
    rate = median_value(RATE, ((each.window.label, each.window.rate) for each in alarms.each))
    return History(shares, rate, most_marked_change([*shares, rate]))
