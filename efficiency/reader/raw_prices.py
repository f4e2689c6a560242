"""One ticker's rows from one table, on their way to becoming bars."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from efficiency.core.arrays import Amounts, Bools, Floats, Ints
from efficiency.core.settings import SECONDS_PER_DAY
from efficiency.reader.options import ReadOptions, Stamp
from efficiency.reader.reports import Dropped, Layout
from efficiency.reader.stamps import SECOND

Rows = Ints | Bools | slice


@dataclass(eq=False)
class RawPrices:
    """One ticker's rows from one table, which later steps correct and thin out in place.

    wall, offsets, zone, dates_only: as in ``Stamps``.
    interval_seconds: the length of the bars once it is known, and None for single trades.
    stated_seconds: the length that a column of the table states.
    moved: the rows whose own open, high, low and close are not all equal, if a volume is zero.
    of_quotes: the prices are quotes, and no trades.
    spread, crossed: the quoted spread, and the rows whose ask is below their bid.
    turnover: the money traded.
    plain: the close without the adjustment for dividends.
    """

    ticker: str
    file: str
    layout: Layout
    options: ReadOptions
    wall: Ints
    offsets: NDArray[np.int32] | None
    close: Floats
    volume: Floats | None
    zone: str | None
    stamp: Stamp | None
    stated_seconds: int | None
    rows: int = 0
    dropped: Counter[Dropped] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    member: str = ""
    interval_seconds: int | None = None
    moved: Bools | None = None
    of_quotes: bool = False
    spread: Floats | None = None
    crossed: Bools | None = None
    turnover: Amounts | None = None
    plain: Floats | None = None
    dates_only: bool = False
    adjusted: bool = False

    @property
    def moments(self) -> Ints:
        """In UTC where the stamps have offsets, so that they sort through a clock change."""
        if self.offsets is None or not self.offsets.any():
            return self.wall
        return self.wall - self.offsets * np.int64(SECOND)

    @property
    def bar_minutes(self) -> int:
        return max((self.interval_seconds or 0) // 60, 1)

    @property
    def is_fine(self) -> bool:
        """Whether the rows are trades, quotes or bars of seconds."""
        return (self.interval_seconds or 0) < 60

    @property
    def of_closes(self) -> bool:
        """Whether the rows are days, weeks or months."""
        return (self.interval_seconds or 0) >= SECONDS_PER_DAY

    def select(self, rows: Rows) -> None:
        for name, values in vars(self).items():
            if isinstance(values, np.ndarray):
                setattr(self, name, values[rows])

    def drop(self, rows: Bools, reason: Dropped) -> None:
        if count := int(rows.sum()):
            self.dropped[reason] += count
            self.select(~rows)

    def keep_last(self, bar: Ints, reason: Dropped) -> None:
        """Of the rows that share a ``bar``, the last stays and takes over their turnover."""
        rows = np.flatnonzero(np.r_[bar[1:] != bar[:-1], True])
        if count := bar.size - rows.size:
            self.dropped[reason] += count
            turnover = None if self.turnover is None else summed_up_to(rows, self.turnover)
            self.select(rows)
            self.turnover = turnover


def summed_up_to(rows: Ints, turnover: Amounts) -> Amounts:
    """The sums that end at these rising rows, of which the last is the last of all."""
    return np.add.reduceat(turnover, np.r_[0, rows[:-1] + 1])
