"""Choosing windows by month."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Protocol, TypeVar

# A first and a last month, as YYYY-MM.
Span = tuple[str, str]


class _Dated(Protocol):
    @property
    def months(self) -> tuple[str, str]: ...


_Window = TypeVar("_Window", bound=_Dated)


def touching(
    windows: Iterable[_Window], first_month: str | None, last_month: str | None
) -> tuple[_Window, ...]:
    """The windows that touch these months (YYYY-MM). None leaves an end open."""
    first, last = first_month or "0000", last_month or "9999-99"
    return tuple(each for each in windows if each.months[1] >= first and each.months[0] <= last)


def years_within(span: Span) -> list[Span]:
    """Each calendar year's part of it."""
    years = range(int(span[0][:4]), int(span[1][:4]) + 1)
    return [(max(span[0], f"{year:04}-01"), min(span[1], f"{year:04}-12")) for year in years]


def window_span(window: str) -> tuple[date, date]:
    """The first day of a window, and the day after its last."""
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
