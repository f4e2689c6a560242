"""A table of any origin: a look at its top, and then only the columns that are needed."""

from collections.abc import Callable
from dataclasses import dataclass

import pyarrow as pa

from efficiency.data.files.reports import Layout

SAMPLE_ROWS = 40


@dataclass(frozen=True)
class Body:
    """Whole columns by position.

    ``where`` names a row's place in the file, as in "line 12". ``broken_lines`` did not split
    into the table's columns, and ``first_broken`` describes the first of them.
    """

    columns: dict[int, pa.Array]
    where: Callable[[int], str]
    encoding: str | None = None
    broken_lines: int = 0
    first_broken: str = ""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """``names`` are empty without a header. ``sample`` is each column's first cells as text.

    ``tickers`` is a second header row that gives each column's stock, where there is one.
    """

    layout: Layout
    names: list[str]
    sample: list[list[str]]
    read: Callable[[list[int]], Body]
    tickers: list[str] | None = None

    def label(self, column: int) -> str:
        """What a user would give as an option to mean this column."""
        name = self.names[column]
        return name if name and self.names.count(name) == 1 else str(column + 1)
