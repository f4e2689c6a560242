"""Each stock's lag test, spread and bets, window by window, as plain numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from efficiency.analysis.months import touching
from efficiency.data.grid import Grid
from efficiency.data.prices import Prices
from efficiency.errors import Problem
from efficiency.forecasting.forecaster import WAITS, Bets, daily_scores, sum_up
from efficiency.forecasting.lag import Lag, LagTest, clock_warning, judge_lag
from efficiency.forecasting.market_sum import MarketSum
from efficiency.forecasting.moves import finest_moves, scaled_moves
from efficiency.forecasting.spread import Spread, estimate_spreads
from efficiency.settings import Period, Settings

_COLUMNS: dict[str, Any] = {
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
}


@dataclass(frozen=True)
class WindowForecast:
    """``bets`` has one entry for each of ``WAITS``."""

    label: str
    months: tuple[str, str]
    lag: LagTest
    spread: Spread
    bets: tuple[Bets, ...]

    def after(self, wait: int) -> Bets:
        return self.bets[WAITS.index(wait)]

    @property
    def lags(self) -> bool | None:
        """None when the test cannot tell."""
        return None if self.lag.verdict is Lag.CANNOT_TELL else self.lag.verdict is Lag.LAGS


@dataclass(frozen=True)
class StockForecast:
    ticker: str
    simulated: bool
    windows: tuple[WindowForecast, ...] = field(repr=False)

    @property
    def bets(self) -> int:
        return sum(window.after(0).bets for window in self.windows)

    def between(self, first_month: str | None, last_month: str | None) -> "StockForecast":
        """Only the windows that touch these months. No number changes."""
        return replace(self, windows=touching(self.windows, first_month, last_month))


@dataclass(frozen=True)
class Forecast:
    """Every stock that could be forecast, and the problems of those that could not."""

    settings: Settings
    stocks: tuple[StockForecast, ...]
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = field(default=(), repr=False)
    credit: str = field(default="", repr=False)

    def table(self) -> pd.DataFrame:
        """A row per ticker and window, as `efficiency forecast` prints it."""
        rows = [_row(stock.ticker, window) for stock in self.stocks for window in stock.windows]
        return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _row(ticker: str, window: WindowForecast) -> list[Any]:
    lag = window.lag
    bets = (value for each in window.bets for value in (each.bets, each.hit, each.gain))
    return [ticker, window.label, lag.z, lag.p_value, lag.verdict.value, window.spread.value, *bets]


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
    as_loaded = own.bar_minutes == basis.bar_minutes
    spreads = estimate_spreads(stock if as_loaded else finest_moves(own, basis.weekends), period)
    scores = daily_scores(stock, others, trading)
    windows = tuple(
        WindowForecast(
            label=label,
            months=months,
            lag=judge_lag(stock, others, int(trading[steps].max()), steps),
            spread=spreads.get(label, Spread()),
            bets=sum_up(scores[slice(*np.searchsorted(grid.day_edges, [steps.start, steps.stop]))]),
        )
        for label, months, steps in stock.grid.windows(period)
    )
    return StockForecast(prices.ticker, own.simulated, windows)


def _laid_on(grid: Grid, twin: Grid) -> Grid:
    """A twin lacks the stock's outliers, so its own grid can have other steps."""
    price, traded = np.full(grid.price.size, np.nan), ~np.isnan(twin.price)
    price[np.searchsorted(grid.times, twin.times[traded])] = twin.price[traded]
    return replace(grid, price=price)


def heed_clocks(stocks: Sequence[StockForecast]) -> tuple[StockForecast, ...]:
    """Withhold the lags that one early clock could have faked. Give it all stocks of the source.

    The wait absorbs a clock that is one bar early. From two bars on, every other stock seems late.
    """
    early = {
        window.label: clock_warning(f"{stock.ticker} and the other stocks", window.lag.offset)
        for stock in stocks
        for window in stock.windows
        if window.lag.offset < -1
    }

    def heed(window: WindowForecast) -> WindowForecast:
        if not (window.lags and window.label in early):
            return window
        withheld = replace(window.lag, verdict=Lag.CANNOT_TELL, reason=early[window.label])
        return replace(window, lag=withheld)

    return tuple(replace(stock, windows=tuple(map(heed, stock.windows))) for stock in stocks)
