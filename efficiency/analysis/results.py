"""What an analysis gives: tidy tables of stocks, of their windows and of their twins."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from typing import Self

import pandas as pd

from efficiency.analysis.hypotheses import with_fdr
from efficiency.analysis.months import Span, overlap, touches
from efficiency.core.errors import Problem, SettingsError
from efficiency.core.messages import Note
from efficiency.core.settings import Period, Settings

KEYS = ["ticker", "month"]
NO_PRICES = Note("no_prices")


class Parts(Flag):
    """The groups of columns that a run can fill, as ``columns.py`` lists them.

    The market's responses can be had without its lags, spreads and trades, in half the time.
    """

    PAPER = auto()
    OWN_PAST = auto()
    RESPONSE = auto()
    TRADING = auto()
    MARKET = RESPONSE | TRADING
    ALL = PAPER | OWN_PAST | MARKET


@dataclass(frozen=True, eq=False)
class Rolled:
    """A row for each ticker and rolled window. They overlap, so they are only ever shown."""

    window: Period
    step: Period
    rows: pd.DataFrame

    def between(self, first_month: str | None, last_month: str | None) -> Self:
        first, last = (self.rows[end].dt.strftime("%Y-%m") for end in ("start", "end"))
        return replace(self, rows=self.rows[overlap((first, last), (first_month, last_month))])

    def of(self, tickers: Sequence[str]) -> Self:
        return replace(self, rows=rows_of(self.rows, tickers))


@dataclass(frozen=True, eq=False)
class Results:
    """Every stock that could be analysed, and the problems of those that could not.

    stocks: a row for each ticker.
    windows: a row for each ticker and window, in that order.
    twins: a row for each of those and each twin. With the paper's part they have its rates, and
        without it their lags.
    """

    settings: Settings
    stocks: pd.DataFrame = field(repr=False)
    windows: pd.DataFrame = field(repr=False)
    twins: pd.DataFrame = field(repr=False)
    problems: tuple[Problem, ...] = ()
    notes: tuple[Note, ...] = field(default=(), repr=False)
    credit: str = field(default="", repr=False)
    rolled: Rolled | None = field(default=None, repr=False)

    @property
    def tickers(self) -> list[str]:
        return self.stocks["ticker"].tolist()

    @property
    def simulated(self) -> bool:
        return bool(self.stocks["simulated"].any())

    @property
    def months(self) -> Span:
        """The first and the last month that any window has."""
        return self.windows["first_month"].min(), self.windows["last_month"].max()

    @property
    def twin_count(self) -> int:
        """How many twins each stock has."""
        return self.twins["twin"].nunique()

    @property
    def stock_notes(self) -> list[tuple[str, Note]]:
        """What the filters say of each stock, after its ticker."""
        own = zip(self.tickers, self.stocks["notes"], strict=True)
        return [(ticker, note) for ticker, notes in own for note in notes]

    def between(self, first_month: str | None, last_month: str | None) -> Self:
        """Keep the windows that touch these months (YYYY-MM). No number changes."""
        windows, twins = (
            t[touches(t, first_month, last_month)] for t in (self.windows, self.twins)
        )
        rolled = self.rolled and self.rolled.between(first_month, last_month)
        return replace(self, windows=windows, twins=twins, rolled=rolled)

    def of(self, tickers: Sequence[str]) -> Self:
        """Keep these stocks, in this order."""
        stocks, windows, twins = (
            rows_of(t, tickers) for t in (self.stocks, self.windows, self.twins)
        )
        rolled = self.rolled and self.rolled.of(tickers)
        return replace(self, stocks=stocks, windows=windows, twins=twins, rolled=rolled)

    def with_fdr(self, fdr: bool = True) -> Self:
        """Correct each test for the false discovery rate over all these windows."""
        return replace(self, windows=with_fdr(self.windows)) if fdr else self

    def judged_twins(self) -> pd.DataFrame:
        """The twins' rates in the windows where the stock itself has one."""
        judged = self.windows.loc[self.windows["rate"].notna(), KEYS]
        return self.twins[self.twins["rate"].notna()].merge(judged, on=KEYS)

    def degree(self, alphabet: int | None = None) -> float:
        """The share of judged windows that the paper's test flags with 3 symbols, 4, or either."""
        return degree(self.windows, alphabet)

    def twins_degree(self, alphabet: int | None = None) -> float:
        """The same share among the stocks' efficient twins. It is NaN without twins."""
        return degree(self.judged_twins(), alphabet)


def degree(windows: pd.DataFrame, alphabet: int | None = None) -> float:
    """The share of judged windows that the paper's test flags. It is NaN when none is judged."""
    if alphabet not in (None, 3, 4):
        raise SettingsError(f"The alphabet has 3 or 4 symbols, not {alphabet!r}.")
    rates = windows[f"rate{alphabet or ''}"].dropna()
    return float((rates < 1).mean()) if len(rates) else math.nan


def rows_of(table: pd.DataFrame, tickers: Sequence[str]) -> pd.DataFrame:
    """The rows of these tickers, in their order."""
    place = pd.Index(tickers, dtype="str").get_indexer(table["ticker"])
    order = place.argsort(kind="stable")
    return table.iloc[order[place[order] >= 0]].reset_index(drop=True)


def stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True)
