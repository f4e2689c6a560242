"""One stock against the others of its market: its lag, spread, responses and trades by window."""

from dataclasses import replace

import numpy as np

from efficiency.analysis.columns import Row
from efficiency.analysis.forecast.response import window_responses
from efficiency.analysis.forecast.spread import Spread, daily_spreads, window_spreads
from efficiency.analysis.forecast.trader import daily_trades, window_trades
from efficiency.analysis.months import window_row
from efficiency.analysis.verdict import lag_cells
from efficiency.core.arrays import Floats
from efficiency.core.messages import Note
from efficiency.core.settings import Period, WindowSettings
from efficiency.method.others.clock_shift import clock_notes
from efficiency.method.others.lag import trade_returns
from efficiency.method.others.market_sum import MarketSum
from efficiency.method.others.moves import Moves, finest_moves, scaled_moves
from efficiency.prices.grid import Grid, build_grid
from efficiency.prices.indices import may_be_index
from efficiency.prices.table import Prices


def market_rows(
    prices: Prices, market: MarketSum, period: Period, with_trades: bool
) -> tuple[list[Row], tuple[Note, ...]]:
    """Measure a stock that is in ``market``, with notes on what may mislead."""
    basis = market.basis
    stock = basis.moves(prices)
    grid, (others, trading) = stock.grid, market.others(stock)
    notes = clock_notes(prices.ticker, stock.seconds, stock.scaled, market.moves)
    if may_be_index(prices):
        notes += (Note("may_be_index", {"ticker": prices.ticker}),)
    windows = grid.windows(period)
    responses = window_responses(stock, others, [steps for _, _, steps in windows])
    rows = [
        window_row(prices.ticker, label, months) | response | {"in_market": True}
        for (label, months, _), response in zip(windows, responses, strict=True)
    ]
    if not with_trades:
        return rows, notes

    # Minutes that are made into days count as days: the trader takes no notice of their spread.
    source = prices.source_of(basis.bar)
    as_loaded = source.bar == basis.bar or not grid.cadence.has_spread
    finest = stock if as_loaded else finest_moves(source, basis.weekends)
    by_day = daily_spreads(finest, source)
    spreads = window_spreads(by_day, finest, period)
    trades = daily_trades(stock, others, trading, by_day.on(grid.days))

    lags = _lag_rows(prices.ticker, stock, others, period)
    for row, lag, (label, _, steps) in zip(rows, lags, windows, strict=True):
        days = slice(*np.searchsorted(grid.day_edges, [steps.start, steps.stop]))
        row |= lag | {"spread_seconds": finest.grid.bar.seconds}
        row |= spreads.get(label, Spread()).cells()
        row |= window_trades(trades[days], by_day.on(grid.days[days]))
    return rows, notes


def index_rows(prices: Prices, settings: WindowSettings) -> list[Row]:
    """An index cannot be traded, so its windows get no verdict, no spread and no trade."""
    windows = build_grid(prices, settings.bars, settings.weekends).windows(settings.window)
    withheld = lag_cells(Note("index")) | {"in_market": True}
    return [window_row(prices.ticker, label, months) | withheld for label, months, _ in windows]


def twin_lag_rows(prices: Prices, twin: Prices, market: MarketSum, period: Period) -> list[Row]:
    """Test a twin's lag behind the others of the stock that it stands in for."""
    basis = market.basis
    stock = basis.moves(prices)
    moves = scaled_moves(_laid_on(stock.grid, basis.grid(twin)), basis.utc)
    return _lag_rows(prices.ticker, moves, market.others(stock)[0], period)


def _lag_rows(ticker: str, stock: Moves, others: Floats, period: Period) -> list[Row]:
    returns = dict(trade_returns(stock, period))
    return [
        window_row(ticker, label, months) | lag_cells(returns[label].against(others))
        for label, months, _ in stock.grid.windows(period)
    ]


def _laid_on(grid: Grid, twin: Grid) -> Grid:
    """A twin lacks the stock's outliers, so its own grid can have other steps."""
    price, traded = np.full(grid.price.size, np.nan), ~np.isnan(twin.price)
    price[np.searchsorted(grid.times, twin.times[traded])] = twin.price[traded]
    return replace(grid, price=price)
