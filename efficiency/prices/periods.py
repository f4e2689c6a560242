"""The periods of any length that dates fall in, and their labels."""

from collections.abc import Callable
from datetime import date

import numpy as np

from efficiency.core.arrays import Times
from efficiency.core.errors import SettingsError
from efficiency.core.period import CALENDAR
from efficiency.core.plurals import counted
from efficiency.core.settings import ONE_DAY, Bar, Period

_A_DAY = np.timedelta64(1, "D")
# The verdict needs so many moves.
FEWEST_BARS = 60


def period_starts(days: Times, period: Period) -> Times:
    """Find the first calendar day of the period that holds each day. They count from 1970."""
    if period.days:
        # Day 0 of the epoch was a Thursday, and weeks start on Mondays.
        return days - (days.view(np.int64) + 3) % period.days * _A_DAY
    months, length = days.astype("datetime64[M]"), period.months
    return (months.view(np.int64) // length * length).view(months.dtype).astype("datetime64[D]")


def period_stops(starts: Times, period: Period) -> Times:
    """Find the day after the last of the period that starts on each day."""
    if period.days:
        return starts + period.days * _A_DAY
    months = starts.astype("datetime64[M]")
    later = months + np.timedelta64(period.months, "M")
    return np.minimum(later + (starts - months), later + np.timedelta64(1, "M"))


def rolled_starts(first: np.datetime64, stop: np.datetime64, window: Period, step: Period) -> Times:
    """Find the first day of each step from which a whole window fits between those days."""
    days = np.arange(first, stop, dtype="datetime64[D]")
    starts = days[period_starts(days, step) == days]
    return starts[period_stops(starts, window) <= stop]


def require_room(window: Period, bar: Bar, bars_a_day: float) -> None:
    """Refuse a window that could never be judged. Those of ``CALENDAR`` say so window by window."""
    if window not in CALENDAR and (most := int(window.mean_days * bars_a_day)) <= FEWEST_BARS:
        raise SettingsError(
            f"A window of {window.duration} holds up to {counted(most, 'bar')} of {bar}, and a "
            f"verdict needs more than {FEWEST_BARS}. Give a longer window, or shorter bars."
        )


def period_labels(starts: Times, period: Period) -> list[str]:
    """Name the periods that start on these days, so that the names sort in time.

    They are 2015-02-09, 2015-W07 (ISO), 2015-02, 2015-Q1, 2015 and 2010s, or else the first and
    the last day, month or year: "2010 to 2014".
    """
    if period in _NAMES and (period_starts(starts, period) == starts).all():
        return [*map(_NAMES[period], starts.tolist())]
    stops = period_stops(starts, period)
    edges = np.r_[starts, stops]
    unit = next(unit for unit in "YMD" if (edges.astype(f"datetime64[{unit}]") == edges).all())
    ends = (each.astype(f"datetime64[{unit}]").astype(str) for each in (starts, stops - _A_DAY))
    return [f"{first} to {last}" for first, last in zip(*ends, strict=True)]


_NAMES: dict[Period, Callable[[date], str]] = {
    Period.DAY: str,
    Period.WEEK: lambda day: "{}-W{:02}".format(*day.isocalendar()),
    Period.MONTH: lambda day: f"{day.year}-{day.month:02}",
    Period.QUARTER: lambda day: f"{day.year}-Q{(day.month + 2) // 3}",
    Period.YEAR: lambda day: str(day.year),
    Period.DECADE: lambda day: f"{day.year}s",
}


def bar_starts(dates: Times, bar: Bar) -> Times:
    """Find the first calendar day of the daily, weekly or monthly bar that holds each date."""
    days = dates.astype("datetime64[D]")
    return days if bar == ONE_DAY else period_starts(days, Period(bar.cadence.unit))
