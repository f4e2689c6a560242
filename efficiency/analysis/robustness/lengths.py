"""Which lengths of bar and of window are tried. No result has a say in it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from efficiency.analysis.engine.stages import Stock, seconds_bar
from efficiency.analysis.months import Months, month_count
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.core.settings import Bar, Period
from efficiency.prices.common_bar import common_bar
from efficiency.prices.grid import can_make

MOST_LENGTHS = 8
_BARS = tuple(map(Bar.parse, ("1s", "10s", "1min", "5min", "30min", "1d", "1w", "1mo")))
_INTRADAY_WINDOWS = tuple(map(Period, ("1d", "1w", "1mo", "3mo", "1y")))
_WINDOWS_OF_CLOSES = tuple(map(Period, ("1y", "3y", "10y", "30y")))
_FEWEST_BARS = 100
# Days and weeks are tried only where they are so few, since the work grows with their number.
_MOST_SHORT_WINDOWS = 125


@dataclass(frozen=True)
class Lengths:
    """What to try, on the prices of which months. No bars or no windows mean the usual ones."""

    bars: tuple[Bar, ...] = ()
    windows: tuple[Period, ...] = ()
    twins: int = 1
    months: Months = (None, None)

    def __post_init__(self) -> None:
        if (most := max(len(self.bars), len(self.windows))) > MOST_LENGTHS:
            raise SettingsError(f"Give up to {MOST_LENGTHS} bars and as many windows, not {most}.")

    @classmethod
    def parse(cls, bars: Iterable[str], windows: Iterable[str]) -> "Lengths":
        """Each length once, and the shortest first."""
        periods = sorted(dict.fromkeys(map(Period, windows)), key=attrgetter("mean_days"))
        return cls(tuple(sorted({*map(Bar.parse, bars)})), tuple(periods))

    def fitted(self, stocks: Sequence[Stock], shortest: Bar | None) -> "Lengths":
        """Fill in the span and the usual lengths, from the ``shortest`` bar or those loaded."""
        first = max(min(stock.months[0] for stock in stocks), self.months[0] or "0000")
        last = min(max(stock.months[1] for stock in stocks), self.months[1] or "9999")
        if first > last:
            raise NotEnoughDataError("No stock has prices in the months chosen.")
        shortest = self.bars[0] if self.bars else shortest
        shortest = shortest or seconds_bar((stock.by_second for stock in stocks), unasked=True)
        shortest = shortest or common_bar({stock.ticker: stock.layout[0] for stock in stocks})[0]
        # Tickers may differ in their hours, and the longest day holds the most bars.
        day = 60 * max(stock.layout[1].length for stock in stocks)
        span = month_count((first, last)) * Period.MONTH.mean_days
        windows = self.windows or _usual_windows(shortest, day, span)
        longest = min(windows[-1].mean_days, span)
        longer = (bar for bar in _BARS if bar.seconds >= 2 * shortest.seconds)
        enough = (bar for bar in longer if _count(bar, day, longest) >= _FEWEST_BARS)
        bars = self.bars or (shortest, *(bar for bar in enough if _can_make(bar, stocks)))
        for bar in bars:
            _check(bar, windows[-1], stocks)
        return replace(self, bars=bars, windows=windows, months=(first, last))


def _count(bar: Bar, seconds_a_day: int, days: float) -> float:
    """About how many such bars so many days of the calendar hold."""
    if bar.cadence.intraday:
        return days * 5 / 7 * seconds_a_day / bar.seconds
    return days / {"day": 7 / 5, "week": 7}.get(bar.cadence.unit, Period.MONTH.mean_days)


def _usual_windows(bar: Bar, seconds_a_day: int, span: float) -> tuple[Period, ...]:
    """Those that hold enough bars, and that the span fills at least by half."""
    windows = (
        each
        for each in (_INTRADAY_WINDOWS if bar.cadence.intraday else _WINDOWS_OF_CLOSES)
        if _count(bar, seconds_a_day, each.mean_days) >= _FEWEST_BARS
        and each.mean_days <= 2 * span
        and (each.months or span <= _MOST_SHORT_WINDOWS * each.days)
    )
    return tuple(windows) or (bar.cadence.window(Period.MONTH),)


def _can_make(bar: Bar, stocks: Sequence[Stock]) -> bool:
    return all(can_make(bar, stock.source_of(bar)[0]) for stock in stocks)


def _check(bar: Bar, window: Period, stocks: Sequence[Stock]) -> None:
    if other := next((stock for stock in stocks if not _can_make(bar, [stock])), None):
        own = other.source_of(bar)[0].plural
        raise SettingsError(f"Bars of {bar} cannot be made from the {own} of {other.ticker}.")
    if bar.cadence.intraday and window.mean_days > (most := bar.cadence.windows[-1]).mean_days:
        raise SettingsError(
            f"Bars of {bar} take windows of up to {most.duration}, not of {window.duration}."
        )
