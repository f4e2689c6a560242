"""One stock's columns in a table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Series:
    """Only a wide table's have a ticker. ``bar`` is the open, high, low and close, in any order."""

    price: int
    volume: int | None = None
    ticker: str | None = None
    bar: tuple[int, ...] = ()
