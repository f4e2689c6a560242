"""What one view may ask of this server."""

import math
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
import streamlit as st

from efficiency.errors import LimitError
from efficiency.serving.catalog import Catalog, SourceName, simulated_catalog
from efficiency.serving.workbench import Stock
from efficiency.settings import Period
from efficiency.ui import params, show, state
from efficiency.ui.server import HOSTING

_WINDOWS_A_MONTH = {Period.WEEK: 4.35, Period.MONTH: 1, Period.QUARTER: 1 / 3, Period.YEAR: 1 / 12}
_SHORTENED = "market_was_shortened"


def within_limit(catalog: Catalog, chosen: tuple[str, ...]) -> tuple[str, ...]:
    """As many of the chosen stocks as fit, with a message if that is not all."""
    stocks = [catalog.stocks[ticker] for ticker in chosen]
    if too_long := [stock for stock in stocks if stock.bars > HOSTING.stock_bars]:
        if catalog.source is SourceName.SIMULATED:
            _simulate_fewer_months()
        names = ", ".join(stock.ticker for stock in too_long)
        _warn(f"{_too_long(too_long)} Left out: {names[:200]}.")
        stocks = [stock for stock in stocks if stock.bars <= HOSTING.stock_bars]
    if shortened := st.session_state.pop(_SHORTENED, None):
        _warn(shortened)
    fitting = _fitting(stocks)
    if fitting < len(stocks):
        most, things, total = _first_passed(stocks, fitting)
        _warn(
            f"This server analyses up to {most:,} {things} at once, and the stocks chosen "
            f"have {total:,}. Only the first {fitting} of {len(stocks)} are shown."
        )
    return tuple(stock.ticker for stock in stocks[:fitting])


def require_whole_source(catalog: Catalog, who: str) -> None:
    """For work that reads every stock, whichever are chosen. ``who`` names it, in the plural."""
    stocks = list(catalog.stocks.values())
    if too_long := [stock for stock in stocks if stock.bars > HOSTING.stock_bars]:
        raise LimitError(f"{who} read all stocks of the source. {_too_long(too_long)}")
    if (fitting := _fitting(stocks)) < len(stocks):
        most, things, total = _first_passed(stocks, fitting)
        raise LimitError(
            f"{who} read all stocks of the source, which have {total:,} {things}. This server "
            f"analyses up to {most:,}."
        )


def _running_totals(stocks: Sequence[Stock]) -> list[tuple[int, str, list[int]]]:
    """Each limit, what it counts, and how many of those the first stocks have together."""
    period = state.get(params.WINDOW)
    months = [np.ptp(np.array(stock.months, "datetime64[M]").view(np.int64)) for stock in stocks]
    windows = [math.ceil((each + 1) * _WINDOWS_A_MONTH[period]) for each in months]
    return [
        (HOSTING.max_bars, "bars", list(accumulate(stock.bars for stock in stocks))),
        (HOSTING.max_stocks, "tickers", list(range(1, len(stocks) + 1))),
        (HOSTING.max_windows, f"stock-{period}s", list(accumulate(windows))),
    ]


def _fitting(stocks: Sequence[Stock]) -> int:
    return min(bisect(totals, most) for most, _, totals in _running_totals(stocks))


def _first_passed(stocks: Sequence[Stock], fitting: int) -> tuple[int, str, int]:
    return next(
        (most, things, totals[-1])
        for most, things, totals in _running_totals(stocks)
        if totals[fitting] > most
    )


def _too_long(stocks: Sequence[Stock]) -> str:
    return (
        f"This server analyses up to {HOSTING.stock_bars:,} bars of one stock, and "
        f"{stocks[0].ticker} has {stocks[0].bars:,}."
    )


def _simulate_fewer_months() -> None:
    """All its stocks are equally long, so leaving out the long ones would leave nothing."""
    asked = state.get(params.MARKET_MONTHS)
    for months in range(asked - 1, 0, -1):
        (stock,) = simulated_catalog(0, 1, months).stocks.values()
        if stock.bars <= HOSTING.stock_bars:
            st.session_state[_SHORTENED] = (
                f"This server has the memory to simulate {months} months, not {asked}. "
                "So this is a shorter market, with other prices."
            )
            state.put(params.MARKET_MONTHS, months)
            st.rerun()


def _warn(message: str) -> None:
    st.warning(show.plain(message), icon=":material/warning:")
