"""The source that has prices, and computes its answers on the workbench."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from efficiency.analysis import filter_effects
from efficiency.analysis.alpha_curve import ALPHAS, Flags, flags_at
from efficiency.analysis.distances import Distances, Measure
from efficiency.analysis.filter_effects import FilterTotals, SigmaStretch
from efficiency.analysis.forecasts import Forecast, StockForecast
from efficiency.analysis.leads import Lead
from efficiency.analysis.market import Analysis
from efficiency.analysis.months import Span
from efficiency.analysis.opinions import Opinion, second_opinions
from efficiency.analysis.results import StockResult, Twin
from efficiency.analysis.story import Story, telling_stretch
from efficiency.experiments.twins import judge_twin
from efficiency.filters.pipeline import Filtered
from efficiency.filters.volatility import AlphaFit
from efficiency.forecasting.spread import Spread
from efficiency.runtime.arrays import Floats, Times
from efficiency.runtime.threads import Progress
from efficiency.serving.catalog import Catalog
from efficiency.serving.forecasts import Forecasts, spreads, twin_model
from efficiency.serving.workbench import Stock, Workbench
from efficiency.settings import Settings

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class PriceSource:
    catalog: Catalog
    bench: Workbench

    def at(self, settings: Settings) -> "Computed":
        return Computed(self.catalog, self.bench, settings)


@dataclass(frozen=True)
class Computed:
    catalog: Catalog
    bench: Workbench
    settings: Settings

    def analyze(self, tickers: Sequence[str], progress: Progress | None = None) -> Analysis:
        return self.bench.analyze(self._stocks(tickers), self.settings, progress)

    def with_twins(
        self, results: Sequence[StockResult], count: int, progress: Progress | None = None
    ) -> list[StockResult]:
        def twin(job: tuple[Stock, int]) -> Twin:
            return judge_twin(*twin_model(self.bench, job[0], self.settings), job[1], self.settings)

        moving = self._stocks([result.ticker for result in results if result.moves])
        jobs = [(stock, index) for stock in moving for index in range(count)]
        twins = iter(self.bench.each(("twin", self.settings), twin, jobs, progress))
        return [
            replace(result, twins=tuple(next(twins) for _ in range(count * result.moves)))
            for result in results
        ]

    def flags_by_alpha(
        self, tickers: Sequence[str], progress: Progress | None = None
    ) -> list[list[Flags]]:
        # One job a stock: between smaller ones, other visitors would push it out of the cache.
        def flags(stock: Stock) -> list[Flags]:
            prepared = self.bench.prepared(stock, self.settings)
            return [flags_at(prepared, self.settings, alpha) for alpha in ALPHAS]

        # Moving α redoes nothing.
        name = ("flags", replace(self.settings, alpha=ALPHAS[0]))
        return self.bench.each(name, flags, self._stocks(tickers), progress)

    def best_alphas(
        self, tickers: Sequence[str], progress: Progress | None = None
    ) -> tuple[AlphaFit, ...]:
        return self.bench.best_alphas(self._stocks(tickers), self.settings, progress)

    def filter_totals(self, ticker: str) -> FilterTotals:
        period = self.settings.window
        return self._derived(ticker, "totals", lambda f: filter_effects.filter_totals(f, period))

    def entropy_steps(self, ticker: str, label: str) -> Mapping[str, tuple[float, ...]]:
        return self._of_window(ticker, label, "steps", filter_effects.entropy_by_step)

    def opinions(self, ticker: str, label: str) -> tuple[Opinion, ...]:
        return self._of_window(
            ticker, label, "opinions", lambda f, steps: second_opinions(f.window(label, steps))
        )

    def forecast(self, progress: Progress | None = None) -> Forecast:
        return self._forecasts().of_all(progress)

    def twin_forecasts(
        self, tickers: Sequence[str], progress: Progress | None = None
    ) -> list[StockForecast]:
        return self._forecasts().of_twins(tickers, progress)

    def spread(self, ticker: str, label: str) -> Spread:
        return spreads(self.bench, self.catalog.stocks[ticker], self.settings)[label]

    def covering(self, months: Span) -> Span:
        return months

    def leads(self, span: Span, progress: Progress | None = None) -> tuple[Lead, ...]:
        return self._forecasts().leads(span, progress)

    def distances(
        self,
        tickers: Sequence[str],
        span: Span,
        measure: Measure,
        per_pair_k: bool,
        progress: Progress | None = None,
    ) -> Distances:
        stocks = self._stocks(tickers)
        return self.bench.distances(stocks, self.settings, span, measure, per_pair_k, progress)

    def story(self, ticker: str, label: str, k: int) -> Story:
        return self._of_window(
            ticker, label, "story", lambda f, steps: telling_stretch(f, steps, k)
        )

    def closes(self, ticker: str, span: Span) -> tuple[Times, Floats]:
        return self._derived(
            ticker,
            ("closes", span),
            lambda f: filter_effects.daily_closes(f, f.grid.between(*span)),
        )

    def sigma_stretch(self, ticker: str, label: str) -> SigmaStretch:
        return self._of_window(
            ticker, label, "sigma", lambda f, s: filter_effects.sigma_stretch(f, s, self.settings)
        )

    def ticks(self, ticker: str) -> Mapping[str, float]:
        return self._derived(ticker, "ticks", lambda filtered: filtered.prepared.ticks)

    def _stocks(self, tickers: Sequence[str]) -> list[Stock]:
        return [self.catalog.stocks[ticker] for ticker in tickers]

    def _forecasts(self) -> Forecasts:
        return Forecasts(self.bench, self.catalog, self.settings)

    def _derived(
        self, ticker: str, name: Hashable, compute: Callable[[Filtered], _Value]
    ) -> _Value:
        """Something small made from a stock's filtered history, on the pool like all heavy work."""

        def derive(stock: Stock) -> _Value:
            return compute(self.bench.filtered(stock, self.settings))

        return self.bench.each((name, self.settings), derive, self._stocks([ticker]))[0]

    def _of_window(
        self, ticker: str, label: str, name: str, compute: Callable[[Filtered, slice], _Value]
    ) -> _Value:
        period = self.settings.window
        return self._derived(
            ticker, (name, label), lambda f: compute(f, f.grid.spans(period)[label])
        )
