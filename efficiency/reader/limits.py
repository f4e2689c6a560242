"""How much the reader takes. Ten years of one stock's minutes are 1.3 million rows and 100 MB."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from efficiency.core.errors import LimitError

MAX_UPLOAD_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_ARCHIVE_MEMBERS = 20_000
MAX_ROWS_PER_FILE = 20_000_000
MAX_ROWS_AT_ONCE = 60_000_000
MAX_TICKERS_PER_FILE = 1_000
MAX_TICKER_LENGTH = 64


def lower_to(rows_per_file: int, rows_at_once: int, unpacked_bytes: int) -> None:
    """Lower the limits for this whole process, as a server with little memory does."""
    global MAX_ROWS_PER_FILE, MAX_ROWS_AT_ONCE, MAX_UNPACKED_BYTES
    MAX_ROWS_PER_FILE = min(MAX_ROWS_PER_FILE, rows_per_file)
    MAX_ROWS_AT_ONCE = min(MAX_ROWS_AT_ONCE, rows_at_once)
    MAX_UNPACKED_BYTES = min(MAX_UNPACKED_BYTES, unpacked_bytes)


def check_rows(rows: int, columns: int = 1) -> None:
    check_count(rows, MAX_ROWS_PER_FILE, "rows")
    check_count(rows * columns, 6 * MAX_ROWS_PER_FILE, "cells")  # as with six usual columns


def check_size(size: int, subject: str = "Unpacked, the file", limit: int | None = None) -> None:
    if size > (limit := limit or MAX_UNPACKED_BYTES):
        raise LimitError(
            f"{subject} is larger than the limit of {limit / 2**20:,.0f} MB. "
            "Split it by year or by ticker."
        )


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise LimitError(
            f"The file has more than the limit of {limit:,} {things}. Split it into several files."
        )


class RowCount:
    """The rows of one reading. Files that will go far past the limit are refused at the start."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._sizes: dict[Path, int] = {}
        self._all, self._read, self._rows = Counter[str](), Counter[str](), Counter[str]()
        for path in paths:
            with suppress(OSError):  # which is reported when its turn comes
                self._sizes[path] = path.stat().st_size
                self._all[path.suffix] += self._sizes[path]

    def add(self, rows: int, path: Path | None) -> None:
        kind = path.suffix if path else ""
        self._rows[kind] += rows
        self._read[kind] += self._sizes.get(path, 0) if path else 0
        # Files of one kind take about as many bytes for a row.
        expected = self._rows[kind] * self._all[kind] / max(self._read[kind], 1)
        is_clear = self._rows[kind] > MAX_ROWS_AT_ONCE / 30 and expected > 1.5 * MAX_ROWS_AT_ONCE
        if is_clear or self._rows.total() > MAX_ROWS_AT_ONCE:
            raise LimitError(
                f"The files have more than {MAX_ROWS_AT_ONCE:,} rows, which is the limit for one "
                "reading. Read fewer at a time; `efficiency analyze` does so by itself, down to "
                "the files of one ticker."
            )
