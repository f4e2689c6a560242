"""How much the reader takes. Ten years of one stock's minutes are 1.3 million rows and 100 MB."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from efficiency.errors import LimitError

MAX_UPLOAD_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_ARCHIVE_MEMBERS = 20_000
MAX_ROWS_PER_FILE = 20_000_000
MAX_ROWS_AT_ONCE = 60_000_000
MAX_TICKERS_PER_FILE = 1_000
MAX_TICKER_LENGTH = 64
# A wide table may have as many cells as the longest table of this many columns.
_USUAL_COLUMNS = 6


class Sizes(NamedTuple):
    unpacked_bytes: int
    rows_per_file: int
    rows_at_once: int


_tighter: ContextVar[Sizes | None] = ContextVar("tighter", default=None)


@contextmanager
def tightened(sizes: Sizes) -> Iterator[None]:
    """For what this thread reads meanwhile, such as a visitor's files on a small server."""
    token = _tighter.set(sizes)
    try:
        yield
    finally:
        _tighter.reset(token)


def in_force() -> Sizes:
    usual = Sizes(MAX_UNPACKED_BYTES, MAX_ROWS_PER_FILE, MAX_ROWS_AT_ONCE)
    return Sizes(*map(min, usual, _tighter.get() or usual))


def check_unpacked(size: int, subject: str = "Unpacked, the file") -> None:
    check_size(size, in_force().unpacked_bytes, subject)


def check_rows(rows: int, columns: int = 1) -> None:
    most = in_force().rows_per_file
    check_count(rows, most, "rows")
    check_count(rows * columns, most * _USUAL_COLUMNS, "cells")


def check_size(size: int, limit: int, subject: str) -> None:
    if size > limit:
        raise LimitError(
            f"{subject} is larger than the limit of {limit / 2**20:,.0f} MB. "
            "Split it by year or by ticker."
        )


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise LimitError(
            f"The file has more than the limit of {limit:,} {things}. Split it into several files."
        )
