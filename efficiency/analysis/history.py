"""The chosen stocks window by window: what each test flags, and the median efficiency rate."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from efficiency.analysis.over_time import (
    Change,
    Series,
    likeliest_steps,
    median_value,
    share_flagged,
)
from efficiency.analysis.panel import Panel
from efficiency.analysis.results import TwinWindow, WindowResult
from efficiency.runtime.arrays import Floats

RATE = "rate"
_RATE_UNIT = 0.002


@dataclass(frozen=True)
class History:
    """``shares`` are named as their tests. ``steps`` has each series' likeliest, luck or not."""

    shares: tuple[Series, ...]
    rate: Series
    steps: tuple[Change, ...]


def stretch_rates(rates: ArrayLike) -> Floats:
    """Linear close to 1 and logarithmic beyond, so that 0.999 and 0.9 both show."""
    return np.arcsinh((np.asarray(rates, dtype=np.float64) - 1) / _RATE_UNIT)


def median_rate(windows: Iterable[WindowResult | TwinWindow]) -> Series:
    found = median_value(RATE, ((window.label, window.rate) for window in windows))
    # Unstretched, a jump among a few very low rates would outweigh the step that the chart shows.
    return replace(found, scale=stretch_rates)


def market_history(panel: Panel) -> History:
    shares = tuple(
        share_flagged(
            test.name,
            ((c.window.label, bool(c.rejected(test))) for c in panel.cells if c.tested(test)),
        )
        for test in panel.tests
    )
    rate = median_rate(cell.window for cell in panel.cells)
    return History(shares, rate, tuple(likeliest_steps([*shares, rate])))


def _column(name: str) -> str:
    return "median_rate" if name == RATE else f"{name}_share"


def history_table(history: History) -> pd.DataFrame:
    columns = {}
    for each in (*history.shares, history.rate):
        columns[_column(each.name)] = pd.Series(each.values, each.labels, float)
        columns[f"{each.name}_stocks"] = pd.Series(each.stocks, each.labels, "Int64")
    return pd.DataFrame(columns).sort_index().reset_index(names="month")


def change_table(history: History) -> pd.DataFrame:
    """The step that explains the most is first."""
    rows = [(_column(s.name), s.label, s.before, s.after, s.p_value) for s in history.steps]
    return pd.DataFrame(rows, columns=["series", "month", "before", "after", "p"])
