"""What the sidebar has chosen, and the results for that choice. Pages start from here."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from efficiency.analysis.alarms import Alarms, count_alarms
from efficiency.analysis.alpha_curve import AlphaCurve
from efficiency.analysis.distances import Measure
from efficiency.analysis.forecasts import Forecast, StockForecast
from efficiency.analysis.leads import Lead
from efficiency.analysis.market import Analysis
from efficiency.analysis.results import StockResult
from efficiency.analysis.trees import Tree, build_tree
from efficiency.entropy.monte_carlo import ChanceDraws, draw_chance, draws_to_show
from efficiency.errors import NotEnoughDataError
from efficiency.filters.pipeline import Filtered
from efficiency.forecasting.spread import Spread
from efficiency.present.sentences import window_name
from efficiency.serving.catalog import Catalog, SourceName
from efficiency.serving.forecasts import Forecasts, spreads
from efficiency.serving.workbench import Stock
from efficiency.serving.yardsticks import add_twins, sweep_alpha
from efficiency.settings import Period, Settings
from efficiency.ui import limits, show
from efficiency.ui.server import BENCH, warmed_up
from efficiency.verdicts.entropy_test import EntropyTest

_Value = TypeVar("_Value")
_FIRST_START = "The very first start also compiles the calculations, in up to half a minute."


@dataclass(frozen=True)
class View:
    catalog: Catalog
    tickers: tuple[str, ...]
    months: tuple[str, str]
    settings: Settings
    sectors: dict[str, str]

    @property
    def period(self) -> Period:
        return self.settings.window

    @property
    def simulated(self) -> bool:
        return self.catalog.simulated

    @property
    def bars(self) -> int:
        return sum(stock.bars for stock in self.stocks())

    @property
    def months_in_words(self) -> str:
        span = " to ".join(map(window_name, dict.fromkeys(self.months)))
        return span if self.period is Period.MONTH else f"the {self.period}s that touch {span}"

    def require_stocks(self) -> None:
        if self.catalog.source is SourceName.UPLOAD and not (
            self.catalog.stocks or self.catalog.problems
        ):
            raise NotEnoughDataError(
                "There are no prices here yet. A link cannot carry uploaded files, and a reload "
                "forgets them. Add some on the Data page."
            )
        if not self.catalog.stocks:
            raise NotEnoughDataError("There are no prices here yet. Add some on the Data page.")
        if not self.tickers:
            raise NotEnoughDataError("Choose at least one stock in the sidebar.")

    def stocks(self, tickers: Sequence[str] | None = None) -> list[Stock]:
        self.require_stocks()
        return [self.catalog.stocks[ticker] for ticker in tickers or self.tickers]

    def analysis(self, tickers: Sequence[str] | None = None) -> Analysis:
        """Of the chosen months. Stocks that cannot be analysed are named on the page."""
        stocks = self.stocks(tickers)
        hint = "" if warmed_up.is_set() else _FIRST_START
        with show.progress("Analysing stocks", hint) as progress:
            whole = BENCH.analyze(stocks, self.settings, progress)
            warmed_up.set()
        chosen = self.in_chosen_months(whole)
        show.warnings([*chosen.problems, *map(_why_unjudged, filter(_unjudged, chosen.stocks))])
        return chosen

    def in_chosen_months(self, whole: Analysis) -> Analysis:
        return replace(whole, stocks=tuple(stock.between(*self.months) for stock in whole.stocks))

    def filtered(self, ticker: str) -> Filtered:
        return BENCH.filtered(self.catalog.stocks[ticker], self.settings)

    def derived(self, ticker: str, name: Hashable, compute: Callable[[Filtered], _Value]) -> _Value:
        """Something small made from a stock's filtered history, remembered under ``name``."""
        key = (name, self.catalog.stocks[ticker], self.settings)
        return BENCH.remember(key, lambda: compute(self.filtered(ticker)))

    def alarms(self, stocks: Sequence[StockResult], fdr: bool, lag: bool = False) -> Alarms:
        """Of these stocks. Luck is discounted over all that are chosen, as on the Overview."""
        forecasts = self.forecast().stocks if lag else ()
        if not fdr:
            return count_alarms(stocks, forecasts=forecasts)
        with show.progress("Analysing the other stocks") as progress:
            market = self.in_chosen_months(BENCH.analyze(self.stocks(), self.settings, progress))
        return count_alarms(market.stocks, fdr, forecasts).of(*(stock.ticker for stock in stocks))

    def forecasts(self) -> Forecasts:
        self.require_stocks()
        limits.require_whole_source(self.catalog, "The lag test and the forecaster")
        return Forecasts(BENCH, self.catalog, self.settings)

    def forecast(self) -> Forecast:
        """Of the chosen stocks and months."""
        with show.progress("Holding each stock against the others") as progress:
            return self.chosen_of(self.forecasts().of_all(progress))

    def chosen_of(self, whole: Forecast) -> Forecast:
        found = {stock.ticker: stock.between(*self.months) for stock in whole.stocks}
        return replace(whole, stocks=tuple(found[t] for t in self.tickers if t in found))

    def twin_forecasts(self, stocks: Sequence[StockForecast]) -> list[StockForecast]:
        betting = [s.ticker for s in stocks if any(w.after(0).bets for w in s.windows)]
        with show.progress("Simulating efficient twins") as progress:
            twins = self.forecasts().of_twins(betting, progress)
        return [twin.between(*self.months) for twin in twins]

    def leads(self) -> list[Lead]:
        """Of the chosen stocks as followers. Their leaders may be any of the source."""
        with show.progress("Comparing pairs of stocks") as progress:
            found = self.forecasts().leads(self.months, progress)
        return [lead for lead in found if lead.follower in self.tickers]

    def spread(self, ticker: str, label: str) -> Spread:
        return spreads(BENCH, self.catalog.stocks[ticker], self.settings)[label]

    def with_twins(self, results: Sequence[StockResult], count: int) -> list[StockResult]:
        stocks = {self.catalog.stocks[result.ticker]: result for result in results}
        with show.progress("Simulating efficient twins") as progress:
            found = add_twins(BENCH, stocks, self.settings, count, progress)
        return [each.between(*self.months) for each in found]

    def alpha_curve(self, results: Sequence[StockResult], only: str | None = None) -> AlphaCurve:
        """Over the windows of those results, or ``only`` the one of that label."""
        labels = {
            self.catalog.stocks[result.ticker]: [only]
            if only
            else [w.label for w in result.windows]
            for result in results
        }
        with show.progress("Trying other values of α") as progress:
            return sweep_alpha(BENCH, labels, self.settings, progress)

    def best_alphas(self, tickers: Sequence[str] | None = None) -> list[float]:
        with show.progress("Fitting α") as progress:
            fits = BENCH.best_alphas(self.stocks(tickers), self.settings, progress)
        return [fit.alpha for fit in fits]

    def tree(self, measure: Measure, per_pair_k: bool) -> Tree:
        with show.progress("Comparing pairs of stocks") as progress:
            return build_tree(
                BENCH.distances(
                    self.stocks(), self.settings, self.months, measure, per_pair_k, progress
                )
            )


def chance_draws(tests: Sequence[EntropyTest], period: Period) -> list[ChanceDraws]:
    """Fresh Monte Carlo draws to show beside each test."""
    sizes = [(t.alphabet, t.k, t.blocks, draws_to_show(t.blocks, period)) for t in tests]
    return BENCH.each("chance", lambda size: draw_chance(*size), sizes)


def _unjudged(stock: StockResult) -> bool:
    return not any(window.tests for window in stock.windows)


def _why_unjudged(stock: StockResult) -> str:
    if not stock.windows:
        return f"{stock.ticker} has no prices in the months chosen."
    if not stock.moves:
        return f"The price of {stock.ticker} never changes, so there is nothing to test."
    return (
        f"{stock.ticker} has too few price moves in a row for a verdict. "
        "A longer window, under Advanced settings, may help."
    )
