"""Choosing windows by month."""

from collections.abc import Iterable
from typing import Protocol, TypeVar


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
