"""Results as tables. Their columns are a public interface."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from efficiency.analysis.distances import Distances
from efficiency.analysis.results import StockResult, WindowResult, degree
from efficiency.entropy.symbols import ALPHABETS

_TEST_COLUMNS = {"k": "Int64", "blocks": "Int64", "entropy": float, "bound": float, "rate": float}
_STRATEGY_COLUMNS = {"trades": "Int64", "success_low": float, "success_high": float, "gain": float}
_DIRECTION_COLUMNS = {"direction_p": float, "direction": "str", "direction_reason": "str"}
_TWIN_COLUMNS = {"twins": "Int64", "twins_inefficient": "Int64", "twins_lowest_rate": float}
_WINDOW_COLUMNS: dict[str, Any] = {
    "ticker": "str",
    "month": "str",
    **{f"{name}{size}": kind for size in ALPHABETS for name, kind in _TEST_COLUMNS.items()},
    "verdict": "str",
    "top_block3": "str",
    "top_block4": "str",
    "success_filtered": float,
    "success_raw": float,
    **_DIRECTION_COLUMNS,
    "borderline": bool,
    **{
        f"{name}_{on}": kind
        for on in ("filtered", "raw")
        for name, kind in _STRATEGY_COLUMNS.items()
    },
    "tick": float,
    "alpha": float,
    "arma": "str",
    "simulated": bool,
}


def window_table(stocks: Sequence[StockResult]) -> pd.DataFrame:
    """A row per ticker and window. The direction columns are there when that test was run."""
    paper_only = any(each.direction is None for stock in stocks for each in stock.windows)
    columns = {
        name: kind
        for name, kind in _WINDOW_COLUMNS.items()
        if not (paper_only and name in _DIRECTION_COLUMNS)
    }
    rows = [_window_row(stock, window) for stock in stocks for window in stock.windows]
    if any(stock.twins for stock in stocks):
        columns |= _TWIN_COLUMNS
        of_twins = (row for stock in stocks for row in _twin_rows(stock))
        rows = [row | more for row, more in zip(rows, of_twins, strict=True)]
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def _twin_rows(stock: StockResult) -> Iterator[dict[str, Any]]:
    rates = defaultdict(list)
    for twin in stock.twin_windows:
        rates[twin.label].append(twin.rate or 0)
    for own in (rates[window.label] for window in stock.windows):
        values = (len(own), sum(rate < 1 for rate in own), min(own, default=None))
        yield dict(zip(_TWIN_COLUMNS, values, strict=True))


def _window_row(stock: StockResult, window: WindowResult) -> dict[str, Any]:
    year = int(window.months[0][:4])
    row: dict[str, Any] = {
        "ticker": stock.ticker,
        "month": window.label,
        "verdict": window.verdict.value,
        "borderline": window.borderline,
        "tick": window.tick,
        "alpha": stock.alpha,
        "arma": next("({},{})".format(*each.order) for each in stock.models if each.year == year),
        "simulated": stock.simulated,
    }
    for test in window.tests:
        row |= {f"{name}{test.alphabet}": getattr(test, name) for name in _TEST_COLUMNS}
        row[f"top_block{test.alphabet}"] = test.top_blocks[0][0]
    for on, strategy in (("filtered", window.filtered), ("raw", window.raw)):
        if strategy:
            row[f"success_{on}"], row[f"trades_{on}"] = strategy.success, strategy.trades
            row[f"success_low_{on}"], row[f"success_high_{on}"] = strategy.interval
            row[f"gain_{on}"] = strategy.gain
    if window.direction:
        row["direction_p"] = window.direction.p_value
        row["direction"] = window.direction.verdict.value
        row["direction_reason"] = window.direction.reason
    return row


def degree_table(stocks: Sequence[StockResult]) -> pd.DataFrame:
    """The paper's Table 4 and Figure 1. ``months`` counts the windows with enough data."""
    columns = ["ticker", "months", "degree", "degree3", "degree4", "lowest_rate3", "lowest_rate4"]
    rows = []
    for stock in stocks:
        judged = [window.tests for window in stock.windows if window.tests]
        degrees = [degree(stock.windows, alphabet) for alphabet in (None, *ALPHABETS)]
        lowest = [min((tests[i].rate for tests in judged), default=float("nan")) for i in (0, 1)]
        rows.append([stock.ticker, len(judged), *degrees, *lowest, stock.simulated])
    table = pd.DataFrame(rows, columns=[*columns, "simulated"])
    if any(stock.twins for stock in stocks):
        table["degree_twins"] = [degree(stock.twin_windows) for stock in stocks]
    return table


def distance_table(distances: Distances) -> pd.DataFrame:
    """The matrix, with the tickers as its first column."""
    return distances.table().reset_index(allow_duplicates=True)
