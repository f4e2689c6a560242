"""Results as tables. Their columns are a public interface."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

import pandas as pd

from efficiency.analysis.classic_columns import CLASSIC_COLUMNS, classic_cells
from efficiency.analysis.distances import Distances
from efficiency.analysis.forecasts import StockForecast, WindowForecast
from efficiency.analysis.panel import Cell, Panel
from efficiency.analysis.registry import PAPER, TESTS, HypothesisTest
from efficiency.analysis.results import StockResult, WindowResult, degree
from efficiency.entropy.symbols import ALPHABETS
from efficiency.forecasting.forecaster import WAITS
from efficiency.forecasting.response import Signal
from efficiency.runtime.grouping import grouped
from efficiency.verdicts.result import TestResult

# Puts the reason for a test's result into words.
Explain = Callable[[HypothesisTest, TestResult], str]
_Row = dict[str, Any]

# Ends the name of a column that has another's verdicts or shares, with luck discounted.
FDR = "_fdr"

_ENTROPY_COLUMNS = {
    "k": "Int64",
    "blocks": "Int64",
    "entropy": float,
    "bound": float,
    "rate": float,
}
_STRATEGY_COLUMNS = {"trades": "Int64", "success_low": float, "success_high": float, "gain": float}
_TWIN_COLUMNS = {"twins": "Int64", "twins_inefficient": "Int64", "twins_lowest_rate": float}
# What follows a test's name in its columns. Those of the first tests have fixed places below, and
# a further test's come last.
_RESULT_COLUMNS = {"_statistic": float, "_p": float, "": "str", "_reason": "str"}
_DIRECTION_COLUMNS = {"direction_p": float, "direction": "str", "direction_reason": "str"}
_WINDOW_COLUMNS: dict[str, Any] = {
    "ticker": "str",
    "month": "str",
    **{f"{name}{size}": kind for size in ALPHABETS for name, kind in _ENTROPY_COLUMNS.items()},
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
_FORECAST_COLUMNS: dict[str, Any] = {
    "ticker": "str",
    "month": "str",
    "lag_z": float,
    "lag_p": float,
    "lag": "str",
    "spread": float,
    **{
        f"{name}_{wait}": kind
        for wait in WAITS
        for name, kind in (("bets", int), ("hit", float), ("gain", float))
    },
    "spread_basis": "str",
    **{f"{signal}{end}": float for signal in Signal for end in ("", "_se")},
    "trades": "Int64",
    "gross_gain": float,
    "net_gain": float,
}
_TWIN_BET_COLUMNS = {f"twins_{name}_{wait}": float for wait in WAITS for name in ("hit", "gain")}


def window_table(stocks: Sequence[StockResult], explain: Explain | None = None) -> pd.DataFrame:
    """A row per ticker and window. A test has its columns when it was run."""
    windows = [(stock, window) for stock in stocks for window in stock.windows]
    rows = [_window_row(*each) | _result_cells(each[1].results, explain) for each in windows]
    columns = dict(_WINDOW_COLUMNS)
    if rows and "direction" not in rows[0]:
        columns = {name: kind for name, kind in columns.items() if name not in _DIRECTION_COLUMNS}
    twinned = any(stock.twins for stock in stocks)
    columns |= (_TWIN_COLUMNS if twinned else {}) | {"deficit": float}
    if twinned:
        columns["twins_deficit"] = float
        of_twins = (row for stock in stocks for row in _twin_rows(stock))
        rows = [row | more for row, more in zip(rows, of_twins, strict=True)]
    if "direction" in columns:
        columns |= CLASSIC_COLUMNS
    return _table(rows, columns)


def forecast_table(
    stocks: Sequence[StockForecast], explain: Explain | None = None, fee: float = 0.0
) -> pd.DataFrame:
    """A row per ticker and window. ``fee`` is taken off the net gain."""
    rows = [
        {"ticker": stock.ticker}
        | _forecast_row(window, explain, fee)
        | _twin_bets([w for twin in stock.twins for w in twin.windows if w.label == window.label])
        for stock in stocks
        for window in stock.windows
    ]
    twinned = any(stock.twins for stock in stocks)
    return _table(rows, _FORECAST_COLUMNS | (_TWIN_BET_COLUMNS if twinned else {}))


def _forecast_row(window: WindowForecast, explain: Explain | None, fee: float) -> _Row:
    row = {"month": window.label, **_result_cells(window.results, explain)}
    row["lag_z"] = row.get("lag_statistic")
    row["spread"], row["spread_basis"] = window.spread.value, window.spread.basis
    for bets in window.bets:
        row |= {f"{name}_{bets.wait}": getattr(bets, name) for name in ("bets", "hit", "gain")}
    for signal, response in window.responses.items():
        row |= {f"{signal}": response.share, f"{signal}_se": response.error}
    if made := window.trades:
        row |= {
            "trades": made.trades,
            "gross_gain": made.gross_gain,
            "net_gain": made.net_gain(fee),
        }
    return row


def _twin_bets(windows: Sequence[WindowForecast]) -> _Row:
    row = {}
    for wait in WAITS:
        made = [window.after(wait) for window in windows]
        if bets := sum(each.bets for each in made):
            row[f"twins_hit_{wait}"] = sum(each.hits for each in made) / bets
            row[f"twins_gain_{wait}"] = sum(each.total_gain for each in made) / bets
    return row


def _result_cells(results: Mapping[str, TestResult], explain: Explain | None) -> _Row:
    cells: _Row = {}
    for name in results.keys() & TESTS.keys() - {PAPER.name}:
        test, result = TESTS[name], results[name]
        cells[f"{name}_statistic"], cells[f"{name}_p"] = result.statistic, result.p_value
        cells[name], cells[f"{name}_reason"] = (
            test.verdict(result),
            explain and explain(test, result),
        )
    return cells


def _table(rows: Sequence[_Row], placed: Mapping[str, Any]) -> pd.DataFrame:
    further = [name for name in TESTS if name not in placed and rows and name in rows[0]]
    columns = {
        **placed,
        **{t + end: kind for t in further for end, kind in _RESULT_COLUMNS.items()},
    }
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def _twin_rows(stock: StockResult) -> Iterator[_Row]:
    twins = grouped(stock.twin_windows, lambda window: window.label)
    for own in (twins.get(window.label, []) for window in stock.windows):
        rates = [each.rate or 0 for each in own]
        deficits = [each.deficit for each in own if not math.isnan(each.deficit)]
        values = (len(own), sum(rate < 1 for rate in rates), min(rates, default=None))
        row: _Row = dict(zip(_TWIN_COLUMNS, values, strict=True))
        yield row | {"twins_deficit": fmean(deficits) if deficits else None}


def _window_row(stock: StockResult, window: WindowResult) -> dict[str, Any]:
    year, paper = int(window.months[0][:4]), window.results[PAPER.name]
    row: dict[str, Any] = {
        "ticker": stock.ticker,
        "month": window.label,
        "verdict": PAPER.verdict(paper),
        "borderline": paper.borderline,
        "tick": window.tick,
        "alpha": stock.alpha,
        "arma": next("({},{})".format(*each.order) for each in stock.models if each.year == year),
        "simulated": stock.simulated,
        "deficit": window.deficit,
        **classic_cells(window.classics),
    }
    for test in window.tests:
        row |= {f"{name}{test.alphabet}": getattr(test, name) for name in _ENTROPY_COLUMNS}
        row[f"top_block{test.alphabet}"] = test.top_blocks[0][0]
    for on, strategy in (("filtered", window.filtered), ("raw", window.raw)):
        if strategy:
            row[f"success_{on}"], row[f"trades_{on}"] = strategy.success, strategy.trades
            row[f"success_low_{on}"], row[f"success_high_{on}"] = strategy.interval
            row[f"gain_{on}"] = strategy.gain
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


def verdict_column(test: HypothesisTest) -> str:
    return "verdict" if test is PAPER else test.name


def panel_table(panel: Panel) -> pd.DataFrame:
    """A row per ticker and window, with its rates and what each test found."""
    tests, rows = panel.tests, []
    for cell in panel.cells:
        row: _Row = {"ticker": cell.ticker, "month": cell.window.label}
        row |= dict.fromkeys(f"rate{size}" for size in ALPHABETS)
        row |= {f"rate{each.alphabet}": each.rate for each in cell.window.tests}
        for test in tests:
            result = cell.results.get(test.name)
            row[verdict_column(test)] = test.verdict(result) if result else None
            row[f"{test.name}_p"] = result.p_value if result else None
        rows.append(row | {"simulated": panel.simulated})
    return with_fdr(pd.DataFrame(rows), panel, any(cell.discounted for cell in panel.cells))


def with_fdr(table: pd.DataFrame, panel: Panel, fdr: bool) -> pd.DataFrame:
    """With ``fdr``, adds each column of verdicts or degrees again, as that panel has them."""
    if not fdr or table.empty:
        return table
    if "degree" in table:
        shares = [panel.of(ticker).tally(PAPER).share for ticker in table["ticker"]]
        return table.assign(**{"degree" + FDR: shares})
    cells: dict[Any, Cell] = {(cell.ticker, cell.window.label): cell for cell in panel.cells}
    own = [cells.get(place) for place in zip(table["ticker"], table["month"], strict=True)]
    added = {
        name + FDR: table[name].mask(
            [bool(cell and test.name in cell.discounted) for cell in own], "could_be_luck"
        )
        for test in TESTS.values()
        if (name := verdict_column(test)) in table
    }
    return table.assign(**added)


def distance_table(distances: Distances) -> pd.DataFrame:
    """The matrix, with the tickers as its first column."""
    return distances.table().reset_index(allow_duplicates=True)
