"""The chosen stocks window by window: what each test flags, and the median efficiency rate."""

from dataclasses import dataclass

from efficiency.analysis.over_time import (
    Change,
    Series,
    median_value,
    most_marked_step,
    share_flagged,
)
from efficiency.analysis.panel import Panel

RATE = "rate"


@dataclass(frozen=True)
class History:
    """``shares`` are named as their tests. ``step`` is the most marked, even if it is luck."""

    shares: tuple[Series, ...]
    rate: Series
    step: Change | None

    @property
    def change(self) -> Change | None:
        return self.step if self.step and self.step.beyond_luck else None


def market_history(panel: Panel) -> History:
    shares = tuple(
        share_flagged(
            test.name,
            ((c.window.label, bool(c.rejected(test))) for c in panel.cells if c.tested(test)),
        )
        for test in panel.tests
    )
    rate = median_value(RATE, ((cell.window.label, cell.window.rate) for cell in panel.cells))
    return History(shares, rate, most_marked_step([*shares, rate]))
