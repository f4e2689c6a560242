"""The results of all stocks together, as ``efficiency.analyze`` gives them."""

from dataclasses import dataclass, field

import pandas as pd

from efficiency.analysis.results import StockResult, degree
from efficiency.analysis.tables import degree_table, window_table
from efficiency.errors import Problem
from efficiency.settings import Settings


@dataclass(frozen=True)
class Analysis:
    """Every stock that could be analysed, and the problems of those that could not."""

    settings: Settings
    stocks: tuple[StockResult, ...]
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = field(default=(), repr=False)
    credit: str = field(default="", repr=False)

    def table(self) -> pd.DataFrame:
        """A row per ticker and window, as `efficiency analyze` prints it."""
        return window_table(self.stocks)

    def degrees(self) -> pd.DataFrame:
        """A row per ticker: the share of inefficient windows and the lowest rates (Table 4)."""
        return degree_table(self.stocks)

    def all_notes(self) -> list[str]:
        """Everything that reading and filtering assumed or removed."""
        of_stocks = [f"{stock.ticker}: {note}" for stock in self.stocks for note in stock.notes]
        return [*self.notes, *of_stocks]

    def degree(self, alphabet: int | None = None) -> float:
        """The market's degree of inefficiency, by one alphabet or by either."""
        return degree((each for stock in self.stocks for each in stock.windows), alphabet)

    def twins_degree(self, alphabet: int | None = None) -> float:
        """The same for the stocks' efficient twins; NaN unless they were asked for."""
        return degree((each for stock in self.stocks for each in stock.twin_windows), alphabet)
