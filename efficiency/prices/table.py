"""One stock's bars: what every source gives, and what the analysis starts from."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from efficiency.core.arrays import Amounts, Bools, Floats, Times, frozen
from efficiency.core.errors import PriceDataError
from efficiency.core.settings import ONE_DAY, ONE_MINUTE, SECONDS, SECONDS_PER_DAY, Bar, Cadence
from efficiency.prices.hours import DAILY, MOEX, TradingHours, daily_hours
from efficiency.prices.periods import bar_starts

_MOST_MONEY = 1e30  # so that sums stay finite


@dataclass(frozen=True, eq=False)
class Prices:
    """Closing prices of bars, stamped to the second with their start on the market's wall clock.

    Stamps rise strictly, and a bar without a trade is absent. Bars outside ``hours`` may be
    present: the grid leaves them out and counts them. Where the source has a bid and an ask,
    ``quoted_spread`` is their gap over their middle at each bar's close, and NaN where unknown.
    ``has_volume`` is False where the source's volumes are all 0 or empty, as an index's are, and
    None where it gives none. ``adjusted`` says that ``close`` is known to allow for splits. Where
    it is adjusted for dividends, which hides the tick, ``plain_close`` may give it without them.
    ``turnover`` is the money traded in each bar, where the source has volumes, and NaN where
    unknown. Minutes that were made from trades, quotes or seconds keep each second's last price as
    ``by_second``, whose bars are those of the files where these last several seconds.

    Daily closes are ``Prices(ticker, dates, close, ONE_DAY, daily_hours(zone))``, each stamped with
    the midnight that starts its date on the exchange. Any other hours become ``daily_hours()``.
    A weekly or monthly close has any one date of its week (Monday to Sunday) or month.
    """

    ticker: str
    times: Times = field(repr=False)
    close: Floats = field(repr=False)
    bar: Bar = ONE_MINUTE
    hours: TradingHours = MOEX
    simulated: bool = False
    quoted_spread: Floats | None = field(default=None, repr=False)
    has_volume: bool | None = None
    plain_close: Floats | None = field(default=None, repr=False)
    adjusted: bool = False
    turnover: Amounts | None = field(default=None, repr=False)
    by_second: "Prices | None" = field(default=None, repr=False)

    def __post_init__(self) -> None:
        times = np.array(self.times, dtype="datetime64[s]")
        close = np.array(self.close, dtype=np.float64)
        if times.ndim != 1 or times.shape != close.shape or not times.size:
            raise PriceDataError(f"{self.ticker} needs at least one price, and a time for each.")
        if np.isnat(times).any() or (np.diff(times.view(np.int64)) <= 0).any():
            raise PriceDataError(f"The times of {self.ticker} must rise from bar to bar.")
        if not (np.isfinite(close) & (close > 0)).all():
            raise PriceDataError(f"The prices of {self.ticker} must be positive numbers.")
        if not self.cadence.intraday:
            if (times.view(np.int64) % SECONDS_PER_DAY).any():
                raise PriceDataError(f"The closes of {self.ticker} need dates without times.")
            if not np.diff(bar_starts(times, self.bar).view(np.int64)).all():
                raise PriceDataError(f"{self.ticker} has two closes in one {self.cadence.unit}.")
            if self.hours.name != DAILY:
                object.__setattr__(self, "hours", daily_hours())
        if self.quoted_spread is not None:
            spread = np.array(self.quoted_spread, dtype=np.float64)
            if spread.shape != close.shape or (np.isinf(spread) | (spread < 0)).any():
                raise PriceDataError(f"{self.ticker} needs a spread of 0 or more for each price.")
            object.__setattr__(self, "quoted_spread", frozen(spread))
        if self.turnover is not None:
            turnover = np.array(self.turnover, dtype=np.float32)
            if turnover.shape != close.shape or (np.isinf(turnover) | (turnover < 0)).any():
                raise PriceDataError(f"{self.ticker} needs a turnover of 0 or more for each price.")
            object.__setattr__(self, "turnover", frozen(turnover))
        if self.plain_close is not None:
            plain = Prices(self.ticker, times, self.plain_close).close
            object.__setattr__(self, "plain_close", plain)
        if (fine := self.by_second) and (fine.ticker, fine.hours) != (self.ticker, self.hours):
            fine = replace(fine, ticker=self.ticker, hours=self.hours)
            object.__setattr__(self, "by_second", fine)
        object.__setattr__(self, "times", frozen(times))
        object.__setattr__(self, "close", frozen(close))

    @property
    def daily(self) -> bool:
        return self.bar == ONE_DAY

    @property
    def cadence(self) -> Cadence:
        return self.bar.cadence

    def source_of(self, bar: Bar | None) -> "Prices":
        """The prices that such bars are made from: the seconds only if minutes cannot serve."""
        return self.by_second if self.by_second and bar and bar.cadence is SECONDS else self

    def where(self, keep: Callable[[Times], Bools]) -> "Prices":
        """Keep the bars whose times pass, with all that belongs to them."""
        kept = keep(self.times)
        columns: dict[str, Any] = {
            name: each[kept] for name, each in vars(self).items() if isinstance(each, np.ndarray)
        }
        return replace(self, **columns, by_second=self.by_second and self.by_second.where(keep))

    @cached_property
    def digest(self) -> str:
        """SHA-256 of everything that results depend on, which the ticker is not."""
        seconds = self.times.view(np.int64)
        # Saved studies hold digests that count in minutes.
        length, stamps = f"{self.bar.seconds // 60}", seconds // 60
        if self.bar.seconds % 60 or (stamps * 60 != seconds).any():
            length, stamps = f"{self.bar.seconds}s", seconds
        content = hashlib.sha256(f"{length} {self.hours!r}".encode())
        content.update(stamps.data)
        content.update(self.close.data)
        if self.quoted_spread is not None:
            content.update(self.quoted_spread.data)
        if self.plain_close is not None:
            content.update(self.plain_close.data)
        if self.adjusted:
            content.update(b"adjusted")
        if self.by_second:
            content.update(self.by_second.digest.encode())
        return content.hexdigest()


def money_traded(close: Floats | float, volume: Floats) -> Amounts:
    """Multiply prices by volumes, whose sign may tell a sale. What is absurdly large is unknown."""
    with np.errstate(over="ignore", invalid="ignore"):
        money = np.abs(np.multiply(close, volume, dtype=np.float32))
    money[money > _MOST_MONEY] = np.nan
    return money
