"""The lag test and the forecaster with a memory. The others are always the whole catalog."""

import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from efficiency.analysis.forecasts import Forecast, StockForecast, forecast_stock, heed_clocks
from efficiency.analysis.leads import Lead, Pair, find_leads, for_pairs, weigh_pairs
from efficiency.experiments.twins import Traits, estimate_traits, twin_prices
from efficiency.filters.pipeline import Prepared
from efficiency.forecasting.market_sum import MarketSum, common_basis
from efficiency.forecasting.moves import Moves, finest_moves
from efficiency.forecasting.spread import Spread, estimate_spreads
from efficiency.runtime.threads import Progress
from efficiency.serving.catalog import Catalog
from efficiency.serving.workbench import Stock, Workbench
from efficiency.settings import Settings

_Value = TypeVar("_Value")
# More windows of pairs than this would push everyone's other results out of the cache.
_PAIR_WINDOWS_KEPT = 10_000


class Forecasts:
    """Of one catalog at one choice of bars and windows. No number depends on α."""

    def __init__(self, bench: Workbench, catalog: Catalog, settings: Settings) -> None:
        self._bench, self._stocks, self._settings = bench, catalog.stocks, settings
        self._basis = common_basis({t: each.layout for t, each in catalog.stocks.items()}, settings)

    def of_all(self, progress: Progress | None = None) -> Forecast:
        def compute() -> Forecast:
            market = self._market(progress)

            def one(stock: Stock) -> StockForecast:
                return forecast_stock(stock.load(), market, self._settings.window)

            found, problems = self._bench.try_each(one, list(self._stocks.values()), progress)
            return Forecast(self._settings, heed_clocks(found), problems, self._basis.notes)

        return self._bench.remember(self._key("forecasts"), compute)

    def of_twins(self, tickers: Sequence[str], progress: Progress | None) -> list[StockForecast]:
        """One twin of each, forecast from its own moves and from the real stock's others."""
        market = self._market(progress)

        def one(ticker: str) -> StockForecast:
            stock, settings = self._stocks[ticker], self._settings
            twin = twin_prices(*twin_model(self._bench, stock, settings), 0, settings.seed)
            return forecast_stock(stock.load(), market, settings.window, twin)

        return self._bench.each(self._key("twins"), one, tickers, progress)

    def leads(self, months: tuple[str, str], progress: Progress | None) -> tuple[Lead, ...]:
        """Luck is discounted over all pairs of the catalog."""
        usable = self.of_all(progress).stocks
        windows = sum(len(stock.windows) for stock in usable) * len(usable)

        def slim(stock: Stock) -> Moves:
            return for_pairs(self._moves(stock))

        def from_pairs(use: Callable[[Iterable[Pair]], _Value]) -> _Value:
            stocks = {each.ticker: self._stocks[each.ticker] for each in usable}
            moves = self._bench.map(slim, list(stocks.values()), progress)
            by_ticker = dict(zip(stocks, moves, strict=True))
            return self._bench.run(lambda: use(weigh_pairs(by_ticker, self._settings.window)))

        def judge(pairs: Iterable[Pair]) -> tuple[Lead, ...]:
            return find_leads(pair.between(*months) for pair in pairs)

        key = self._key(("leads", months))
        if windows > _PAIR_WINDOWS_KEPT:
            return self._bench.compare(key, lambda: from_pairs(judge))
        return self._bench.remember(
            key, lambda: judge(self._bench.compare(self._key("pairs"), lambda: from_pairs(tuple)))
        )

    def _key(self, name: Hashable) -> Hashable:
        return name, tuple(self._stocks.values()), self._basis, self._settings.window

    def _moves(self, stock: Stock) -> Moves:
        return self._basis.moves(stock.load())

    def _market(self, progress: Progress | None) -> MarketSum:
        def compute() -> MarketSum:
            market, adding = MarketSum(self._basis), threading.Lock()

            def add(stock: Stock) -> None:
                nonlocal market
                moves = self._moves(stock)
                with adding:
                    market = market.plus(moves)

            self._bench.try_each(add, list(self._stocks.values()), progress)
            return market

        return self._bench.remember(self._key("market"), compute)


def twin_model(bench: Workbench, stock: Stock, settings: Settings) -> tuple[Prepared, Traits]:
    finest = bench.prepared(stock, replace(settings, bar_minutes=None))
    key = ("traits", stock, settings.weekends)
    return finest, bench.remember(key, lambda: estimate_traits(finest))


def spreads(bench: Workbench, stock: Stock, settings: Settings) -> dict[str, Spread]:
    """By window. No other stock need be read for them."""

    def compute(stock: Stock) -> dict[str, Spread]:
        return estimate_spreads(finest_moves(stock.load(), settings.weekends), settings.window)

    return bench.each(("spreads", settings.weekends, settings.window), compute, [stock])[0]
