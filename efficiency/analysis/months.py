"""Choosing windows by month."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from efficiency.core.settings import Period
from efficiency.prices.periods import period_starts, period_stops
from efficiency.prices.simulated import Spell

# A first and a last month, as YYYY-MM.
Span = tuple[str, str]
# The same, where None leaves an end open.
Months = tuple[str | None, str | None]
_A_DAY = np.timedelta64(1, "D")


def month_count(span: Span) -> int:
    """Both ends included."""
    return int(np.ptp(np.array(span, "datetime64[M]").view(np.int64))) + 1


def overlap(own: tuple[Any, Any], months: Months) -> Any:
    """Whether a span, or each in two columns, touches these months. None leaves an end open."""
    return (own[1] >= (months[0] or "0000")) & (own[0] <= (months[1] or "9999-99"))


def touches(windows: pd.DataFrame, first_month: str | None, last_month: str | None) -> pd.Series:
    """Whether each window touches these months (YYYY-MM)."""
    return overlap((windows["first_month"], windows["last_month"]), (first_month, last_month))


def whole_windows(months: Span, period: Period, within: Span) -> Span:
    """Widen these months to the windows that they touch, which are judged whole. Weeks are not."""
    if period.days:
        return max(months[0], within[0]), min(months[1], within[1])
    starts = period_starts(np.array(months, "datetime64[D]"), period)
    start, end = str(starts[0])[:7], str(period_stops(starts, period)[1] - _A_DAY)[:7]
    return max(start, within[0]), min(end, within[1])


def in_spells(windows: pd.DataFrame, spells: Iterable[Spell]) -> pd.Series:
    """Whether each window touches a spell that was planted in its stock."""
    inside = pd.Series(False, windows.index)
    for spell in spells:
        inside |= (windows["ticker"] == spell.ticker) & touches(windows, spell.first, spell.last)
    return inside


def window_row(ticker: str, label: str, months: Span) -> dict[str, str]:
    """The cells that say which window a row is of."""
    return {"ticker": ticker, "month": label, "first_month": months[0], "last_month": months[1]}


def years_within(span: Span) -> list[Span]:
    """Each calendar year's part of it."""
    years = range(int(span[0][:4]), int(span[1][:4]) + 1)
    return [(max(span[0], f"{year:04}-01"), min(span[1], f"{year:04}-12")) for year in years]


def window_span(window: str) -> tuple[date, date]:
    """The first day of a window, and the day after its last."""
    if " to " in window:
        opening, closing = map(window_span, window.split(" to "))
        return opening[0], closing[1]
    if window.count("-") == 2:
        return (day := date.fromisoformat(window)), day + timedelta(days=1)
    if window.endswith("s"):
        return date(int(window[:-1]), 1, 1), date(int(window[:-1]) + 10, 1, 1)
    year, _, part = window.partition("-")
    if part.startswith("W"):
        monday = date.fromisocalendar(int(year), int(part[1:]), 1)
        return monday, monday + timedelta(days=7)
    if part.startswith("Q"):
        first, length = 3 * int(part[1:]) - 3, 3
    else:
        first, length = (int(part) - 1, 1) if part else (0, 12)
    years, month = divmod(first + length, 12)
    return date(int(year), first + 1, 1), date(int(year) + years, month + 1, 1)


def with_dates(table: pd.DataFrame) -> pd.DataFrame:
    """Add the first and the last day of each window, as ``start`` and ``end``, after ``month``."""
    spans = [window_span(label) for label in table["month"]]
    starts, stops = np.array(spans, "datetime64[D]").reshape(-1, 2).T
    table, place = table.copy(), table.columns.get_loc("month") + 1
    table.insert(place, "end", stops - _A_DAY)
    table.insert(place, "start", starts)
    return table
