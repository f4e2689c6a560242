"""A provider's bars of one length, and how they are cleaned.

Bars are a frame of ``close`` and ``volume``, indexed by each bar's start on the market's wall
clock. Where ``close`` is adjusted for dividends, ``unadjusted`` is the close without that.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from efficiency.core.arrays import Bools, Times
from efficiency.core.plurals import counted
from efficiency.core.settings import ONE_DAY, Bar
from efficiency.downloads.client import PARALLEL, Client
from efficiency.downloads.provider import Provider

# By the names that the command takes.
BARS = {name: Bar.parse(name) for name in ("1d", "1h", "5m", "1m", "1s")}
# A part is what is fetched and stored at once: a month as YYYY-MM, or the whole history.
WHOLE = ""
# Free feeds lag, and a market that never closes ends its day at midnight.
_DAY_SETTLES = timedelta(hours=1)


def bar_frame(begin: Any = (), close: Any = (), volume: Any = ()) -> pd.DataFrame:
    index = pd.DatetimeIndex(np.asarray(begin, "datetime64[s]"), name="begin")
    return pd.DataFrame({"close": close, "volume": volume}, index, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class History:
    """One part of a ticker's bars, on the clock of ``zone``. It may be known to be cut short."""

    bars: pd.DataFrame
    zone: str
    company: str = ""
    notes: tuple[str, ...] = ()
    is_short: bool = False

    @property
    def span(self) -> tuple[str, str]:
        """The first and the last date."""
        return str(self.bars.index[0])[:10], str(self.bars.index[-1])[:10]


@dataclass(frozen=True, kw_only=True)
class Feed:
    """One provider's bars of one length.

    name: stands in links and the store's paths, so it never changes.
    fetch: gives a ticker's part. No bars means that there was surely no trade, and None that the
        provider has nothing today, which may change.
    kind, reach, adjustment: what the prices are, how far back they go, and what was done to them.
    first_month: that of a feed whose parts are months. Other feeds give whole histories.
    requests_per_part, seconds_per_request: assumed, for a download's estimate.
    parallel: how many months are fetched at once.
    cuts_months_short: whether a stored month is asked for again until it is known to be whole.
    days_off: which days had only a thin session on a day off, and are left out.
    explain: gives hints on a ticker's absent months, told whether the store has none at all.
    price_ratio: gives today's prices over a stored month's, which is not 1 after a split.
    """

    name: str
    provider: Provider
    fetch: Callable[[Client, str, str], History | None]
    bars: str = "1d"
    kind: str = "daily closes"
    reach: str = "of the whole history"
    adjustment: str = ""
    first_month: str = ""
    requests_per_part: int = 1
    seconds_per_request: float = 1.0
    parallel: int = PARALLEL
    cuts_months_short: bool = False
    days_off: Callable[[Times], Bools] = lambda days: np.zeros(days.size, dtype=bool)
    explain: Callable[[Client, str, tuple[str, ...], bool], list[str]] = lambda *_: []
    price_ratio: Callable[[Client, str, pd.DataFrame], float] = lambda *_: 1.0

    @property
    def by_month(self) -> bool:
        return bool(self.first_month)

    @property
    def daily(self) -> bool:
        return BARS[self.bars] == ONE_DAY

    @property
    def description(self) -> str:
        what = f"{self.kind.capitalize()} {self.reach}"
        return f"{what}, {self.adjustment}." if self.adjustment else f"{what}."

    def stamped(self, bars: pd.DataFrame) -> pd.DataFrame:
        """The bars with their starts rounded down to the date, the minute or the second."""
        unit = "D" if self.daily else f"{BARS[self.bars].resolution}s"
        return bars.set_axis(pd.DatetimeIndex(bars.index).floor(unit))

    def clean(self, sent: History, now: datetime | None = None) -> History:
        """The bars of finished working days that have a price, in order and each once.

        Of several bars for one time (one per trading board), the largest volume is kept. Months
        have no bars without a trade, whereas the history of an index has no volume at all.
        """
        settled = ((now or datetime.now(UTC)) - _DAY_SETTLES).astimezone(ZoneInfo(sent.zone))
        over = self.stamped(sent.bars[sent.bars.index < np.datetime64(settled.date())])
        bars, notes = over[np.isfinite(over["close"]) & (over["close"] > 0)], sent.notes
        if priceless := over.index.nunique() - bars.index.nunique():
            notes += (f"Left out {counted(priceless, 'bar')} without a price above 0.",)
        if self.by_month:
            bars = bars[bars["volume"] > 0]
        bars = bars.sort_values(["begin", "volume"], ascending=[True, False])
        return self.on_working_days(replace(sent, bars=bars[~bars.index.duplicated()], notes=notes))

    def on_working_days(self, history: History) -> History:
        if not (off := self.days_off(history.bars.index.to_numpy())).any():
            return history
        note = f"Left out {counted(int(off.sum()), 'session')} of weekends and holidays."
        return replace(history, bars=history.bars[~off], notes=(*history.notes, note))
