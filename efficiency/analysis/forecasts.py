"""Each stock's lag test, spread, bets, responses and trades, window by window."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from efficiency.analysis.months import touching
from efficiency.analysis.registry import run_tests, tests_of
from efficiency.data.grid import Grid, build_grid
from efficiency.data.indices import may_be_index, seems_index
from efficiency.data.prices import Prices
from efficiency.errors import Problem
from efficiency.forecasting.clock_shift import clock_notes
from efficiency.forecasting.forecaster import NO_BETS, WAITS, Bets, daily_scores, sum_up
from efficiency.forecasting.lag import MarketWindow, clock_offset
from efficiency.forecasting.market_sum import MarketSum
from efficiency.forecasting.moves import UNIT, Moves, finest_moves, scaled_moves
from efficiency.forecasting.response import Response, Signal, daily_responses, window_response
from efficiency.forecasting.spread import (
    DailySpreads,
    Spread,
    daily_spreads,
    estimate_spreads,
    window_spreads,
)
from efficiency.forecasting.trader import Trades, daily_trades, window_trades
from efficiency.messages import Note, Remark
from efficiency.runtime.arrays import Floats, Ints
from efficiency.settings import Period, WindowSettings
from efficiency.verdicts.result import TestResult, Verdict


@dataclass(frozen=True)
class WindowForecast:
    """``results`` are the tests', by name, and ``bets`` has one entry for each of ``WAITS``.

    Twins, indices and the first studies have no ``responses`` and no ``trades``.
    """

    label: str
    months: tuple[str, str]
    results: Mapping[str, TestResult]
    spread: Spread
    bets: tuple[Bets, ...]
    responses: Mapping[Signal, Response] = field(default_factory=dict)
    trades: Trades | None = None

    def after(self, wait: int) -> Bets:
        return self.bets[WAITS.index(wait)]


@dataclass(frozen=True)
class StockForecast:
    ticker: str
    simulated: bool
    windows: tuple[WindowForecast, ...] = field(repr=False)
    notes: tuple[Note, ...] = field(default=(), repr=False)
    twins: tuple["StockForecast", ...] = field(default=(), repr=False)

    @property
    def bets(self) -> int:
        return sum(window.after(0).bets for window in self.windows)

    def between(self, first_month: str | None, last_month: str | None) -> "StockForecast":
        """Only the windows that touch these months. No number changes."""
        twins = tuple(twin.between(first_month, last_month) for twin in self.twins)
        return replace(self, windows=touching(self.windows, first_month, last_month), twins=twins)


@dataclass(frozen=True)
class Forecast:
    """Every stock that could be forecast, and the problems of those that could not.

    ``fee`` is what a trade costs beyond the spread, in basis points.
    """

    settings: WindowSettings
    stocks: tuple[StockForecast, ...]
    problems: tuple[Problem, ...] = ()
    notes: tuple[Remark, ...] = field(default=(), repr=False)
    credit: str = field(default="", repr=False)
    fee: float = 0.0

    def between(self, first_month: str | None, last_month: str | None) -> Self:
        return replace(self, stocks=tuple(s.between(first_month, last_month) for s in self.stocks))


def forecast_stock(
    prices: Prices, market: MarketSum, period: Period, twin: Prices | None = None
) -> StockForecast:
    """Of a stock that is in ``market``. The prices of a ``twin`` stand in for its own."""
    basis = market.basis
    stock = basis.moves(prices)
    grid, (others, trading) = stock.grid, market.others(stock)
    if twin is not None:
        stock = scaled_moves(_laid_on(grid, basis.grid(twin)), basis.utc)
    own = twin or prices
    # Minutes that are made into days count as days: the trader takes no notice of their spread.
    as_loaded = own.bar_minutes == basis.bar_minutes or not grid.cadence.has_spread
    finest = stock if as_loaded else finest_moves(own, basis.weekends)
    by_day = daily_spreads(finest, own)
    spreads = window_spreads(by_day, finest, period)
    # The bets wait for changes of price within a day.
    scores = daily_scores(stock, others, trading) if grid.cadence.intraday else None
    sizes = None if twin else _sizes(stock, others, trading, by_day, finest.grid.bar_minutes)

    def beside_others(steps: slice) -> MarketWindow:
        moves = stock.scaled[steps] / UNIT, others[steps], stock.opens_run[steps]
        return MarketWindow(*moves, int(trading[steps].max()), basis.bar_minutes)

    windows = tuple(
        WindowForecast(
            label=label,
            months=months,
            results=run_tests(beside_others(steps)),
            spread=spreads.get(label, Spread()),
            bets=NO_BETS if scores is None else sum_up(scores[days]),
            **(sizes(days) if sizes else {}),
        )
        for label, months, steps in stock.grid.windows(period)
        for days in [slice(*np.searchsorted(grid.day_edges, [steps.start, steps.stop]))]
    )
    notes: tuple[Note, ...] = ()
    if twin is None:
        notes = clock_notes(prices.ticker, stock.minutes, stock.scaled, market.moves)
        notes += (Note("may_be_index", {"ticker": prices.ticker}),) * may_be_index(prices)
    return StockForecast(prices.ticker, own.simulated, windows, notes)


def _sizes(
    stock: Moves, others: Floats, trading: Ints, spreads: DailySpreads, spread_minutes: int
) -> Callable[[slice], dict[str, Any]]:
    """Gives the ``responses`` and ``trades`` of a stretch of the stock's days."""
    dates, bar = stock.grid.days, stock.grid.bar_minutes
    responses = daily_responses(stock, others)
    trades = daily_trades(stock, others, trading, spreads.on(dates))
    return lambda days: {
        "responses": {s: window_response(s, dates[days], responses[s][days], bar) for s in Signal},
        "trades": window_trades(trades[days], spreads.on(dates[days]), spread_minutes),
    }


def forecast_index(prices: Prices, settings: WindowSettings) -> StockForecast:
    """An index cannot be traded, so it gets no verdict, no spread and no bet."""
    withheld = TestResult(Verdict.UNTESTED, reason=Note("index"))
    results = {test.name: withheld for test in tests_of(MarketWindow)}
    grid = build_grid(prices, settings.bar_minutes, settings.weekends)
    windows = tuple(
        WindowForecast(label, months, results, Spread(), NO_BETS)
        for label, months, _ in grid.windows(settings.window)
    )
    return StockForecast(prices.ticker, prices.simulated, windows)


def spreads_of(prices: Prices, settings: WindowSettings) -> dict[str, Spread]:
    """By window, as ``forecast_stock`` finds them. No other stock need be read for them."""
    if seems_index(prices) or not settings.cadence.has_spread:
        return {}
    return estimate_spreads(finest_moves(prices, settings.weekends), settings.window, prices)


def _laid_on(grid: Grid, twin: Grid) -> Grid:
    """A twin lacks the stock's outliers, so its own grid can have other steps."""
    price, traded = np.full(grid.price.size, np.nan), ~np.isnan(twin.price)
    price[np.searchsorted(grid.times, twin.times[traded])] = twin.price[traded]
    return replace(grid, price=price)


def heed_clocks(stocks: Sequence[StockForecast]) -> tuple[StockForecast, ...]:
    """Withhold the rejections that one early clock could have faked. Give it a whole market.

    The wait absorbs a clock that is one bar early. From two bars on, every other stock seems late.
    """
    early = {
        window.label: Note("other_clock_differs", {"ticker": stock.ticker, "bars": offset})
        for stock in stocks
        for window in stock.windows
        if (offset := min(map(clock_offset, window.results.values()), default=0)) < -1
    }

    def heed(window: WindowForecast) -> WindowForecast:
        withheld = {
            name: replace(result, verdict=Verdict.UNTESTED, reason=early[window.label])
            for name, result in window.results.items()
            if result.rejected and window.label in early
        }
        return replace(window, results={**window.results, **withheld})

    return tuple(replace(stock, windows=tuple(map(heed, stock.windows))) for stock in stocks)
