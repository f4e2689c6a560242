"""What reading gives: the prices, an account of how they were understood, and its wording."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum

from efficiency.core.errors import LimitError, PriceDataError, Problem
from efficiency.core.messages import Note, sentence
from efficiency.prices.hours import TradingHours
from efficiency.prices.table import Prices
from efficiency.reader.options import DateOrder, Stamp

_ON_LINES = (
    "Many prices lie on a straight line between their neighbours, so gaps seem interpolated."
)
# The notes that must stand beside results, by their codes.
WARNINGS = {
    "interpolated_kept": f"{_ON_LINES} They cannot be told from real prices, and fake trends: do "
    "not trust what is found predictable. Export the prices with their gaps open.",
    "interpolated_dropped": f"{_ON_LINES} Every price between two moves of one size counts as "
    "missing, whichever way they go, so that neither trends nor reversals are favoured.",
}
NEEDS_BARS = (
    "The method needs trades, quotes, bars of up to an hour, or daily, weekly or monthly closes."
)


class Dropped(StrEnum):
    """Why a row that was read did not become a bar."""

    NO_PRICE = "no positive price"
    UNREADABLE = "unreadable time or price"
    CROSSED = "ask below the bid, or zero"
    QUOTE = "quote beside trades"
    STRAY_DATE = "stray date"
    CLOCK_CHANGE = "time repeated or skipped by a clock change"
    ZERO_VOLUME = "zero volume"
    INTERPOLATED = "seemingly interpolated"
    FILLED = "filled weekend or holiday"
    BAD_CLOSE = "bad close"
    ODD_LOT = "second row of a date, with little volume"
    REPEATED = "repeated stamp"
    SAME_MINUTE = "earlier trade of the same minute"
    SAME_BAR = "earlier price of the same bar"
    HALF_DAY = "after an early close"


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How a table is written. None marks what does not apply to it."""

    form: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    date_order: DateOrder | None = None
    columns: tuple[str, ...] = ()
    date_column: str | None = None
    time_column: str | None = None
    price_column: str | None = None
    volume_column: str | None = None
    ticker_column: str | None = None


@dataclass(frozen=True, kw_only=True)
class FileReport:
    """One file's part in one ticker.

    name: the key of ``per_file``.
    layout: of an archive, that of its first table.
    zone: of the stamps as written, or None when it is unknown.
    stamp, interval_seconds: None for single trades. Days, weeks and months have no stamp.
    """

    name: str
    layout: Layout
    rows: int
    zone: str | None
    stamp: Stamp | None
    interval_seconds: int | None
    of_quotes: bool


@dataclass(frozen=True, kw_only=True)
class TickerReport:
    """How one ticker's rows became its bars.

    rows: price rows read, which is ``bars`` plus all that were dropped.
    interval_seconds: of the files' bars, or None for single trades.
    first, last: the earliest and latest stamps or dates in ISO form, on the files' own clock.
    first_close, last_close: the prices of those rows, as the files have them.
    notes: a sentence for each thing that was assumed or dropped.
    """

    ticker: str
    files: tuple[FileReport, ...]
    rows: int
    bars: int
    dropped: tuple[tuple[Dropped, int], ...]
    interval_seconds: int | None
    hours: TradingHours
    first: str
    last: str
    first_close: float
    last_close: float
    notes: tuple[str, ...]

    @property
    def remarks(self) -> tuple[Note, ...]:
        """The notes as other layers take them, each after the ticker."""
        found = []
        for text in self.notes:
            code = next((code for code in WARNINGS if text.endswith(WARNINGS[code])), "sentence")
            found.append(Note(code, {"text": f"{self.ticker}: {text}"}))
        return tuple(found)


@dataclass(frozen=True)
class Loaded:
    """``prices`` and ``reports`` are in the same order, by ticker."""

    prices: tuple[Prices, ...] = ()
    reports: tuple[TickerReport, ...] = ()
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def remarks(self) -> tuple[Note, ...]:
        """The notes as other layers take them, and then those of each report."""
        of_stocks = (note for report in self.reports for note in report.remarks)
        return (*map(sentence, self.notes), *of_stocks)


def quoted(value: object) -> str:
    """Short, and with control characters spelled out."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Sequence[str], at_most: int = 8) -> str:
    shown = ", ".join(map(quoted, names[:at_most]))
    return shown if len(names) <= at_most else f"{shown} and {len(names) - at_most:,} more"


def problem(file: str, member: str, error: object) -> Problem:
    """``member`` is the name of an archive's file or of a sheet, and may be empty."""
    return Problem(file, (f"{quoted(member)}: " if member else "") + str(error))


def assumed(finding: str, option: str) -> str:
    """A note on what the reader decided, which that option overrules."""
    return f"{finding} (--{option.replace('_', '-')} changes this)."


@contextmanager
def naming_damage(thing: str, errors: tuple[type[Exception], ...]) -> Iterator[None]:
    try:
        yield
    except LimitError:
        raise
    except errors as error:
        raise PriceDataError(f"The {thing} is damaged or cut short ({quoted(error)}).") from None
