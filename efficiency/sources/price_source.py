"""The source that has prices, and computes its answers on the engine."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, ClassVar, Self, TypeVar

import pandas as pd

from efficiency.analysis import run
from efficiency.analysis.clusters.distances import Distances, Measure
from efficiency.analysis.clusters.run import distances
from efficiency.analysis.columns import LEAD_COLUMNS, SHARE, TWIN_COLUMNS, frame
from efficiency.analysis.engine.stages import Pipeline, Stock
from efficiency.analysis.engine.tasks import Engine
from efficiency.analysis.entropy.rates import ALPHAS
from efficiency.analysis.entropy.windows import rate_rows, with_lower_rate
from efficiency.analysis.filters import effects
from efficiency.analysis.filters.story import Story, telling_stretch
from efficiency.analysis.forecast.leads import leads
from efficiency.analysis.months import Span
from efficiency.analysis.results import Parts, Results, stacked
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.analysis.robustness.run import Tried, try_lengths
from efficiency.core.arrays import Floats, Times
from efficiency.core.settings import GridSettings, Period, Settings
from efficiency.core.threads import Progress
from efficiency.prices.grid import daily_closes
from efficiency.sources.catalog import Catalog

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class PriceSource:
    """It gives its own ``Answers``, at its ``settings``."""

    # Why a study of it has no trees, if its tickers are no one market.
    no_trees: ClassVar[str] = ""

    catalog: Catalog
    engine: Engine
    settings: Settings = field(default_factory=Settings)

    def at(self, settings: Settings, progress: Progress | None = None) -> Self:
        return replace(self, settings=settings, engine=self.engine.reporting(progress))

    def analyze(self, tickers: Sequence[str], parts: Parts = Parts.ALL, twins: int = 0) -> Results:
        asked = self._all, self.settings, parts, twins, tuple(tickers)
        return replace(self.engine.of_market(run.analyze, *asked), credit=self.catalog.credit)

    def rolled(
        self, ticker: str, window: Period, step: Period, parts: Parts, twins: int
    ) -> Results:
        settings = replace(self.settings, window=window)
        found = run.analyze(self.engine, self._all, settings, parts, twins, [ticker], step=step)
        return replace(found, credit=self.catalog.credit)

    def detail(self, name: str, tickers: Sequence[str]) -> pd.DataFrame:
        asked = self._stocks(tickers), self.settings, name
        rows = self.engine.values(effects.detail_rows, *asked)
        return frame(chain(*rows), effects.DETAILS[name].columns)

    def rates_by_alpha(self, tickers: Sequence[str]) -> pd.DataFrame:
        # They are the same at any α, so moving it redoes nothing.
        settings = replace(self.settings, alpha=ALPHAS[0])
        asked = self._stocks(tickers), settings, _rates_by_alpha
        return stacked(self.engine.values(_kept, *asked))

    def robustness(self, tickers: Sequence[str], lengths: Lengths) -> Tried:
        asked = self._all, self.settings, tuple(tickers), lengths
        found = self.engine.of_market(try_lengths, *asked)
        return replace(found, credit=self.catalog.credit, simulated=self.catalog.simulated)

    def covering(self, months: Span) -> Span:
        return months

    def leads(self, span: Span) -> pd.DataFrame:
        found = self.engine.of_market(leads, self._all, self.settings, (span,))
        return found[[*LEAD_COLUMNS]]

    def distances(
        self, tickers: Sequence[str], span: Span, measure: Measure, per_pair_k: bool
    ) -> Distances:
        asked = self._stocks(tickers), self.settings, span, measure, per_pair_k
        return self.engine.of_market(distances, *asked)

    def story(self, ticker: str, label: str, k: int) -> Story:
        return self._one(_of_window, ticker, label, telling_stretch, k)

    def closes(self, ticker: str, span: Span) -> tuple[Times, Floats]:
        return self._one(_closes, ticker, span)

    def sigma_stretch(self, ticker: str, label: str) -> effects.SigmaStretch:
        return self._one(_of_window, ticker, label, effects.sigma_stretch, self.settings)

    def ticks(self, ticker: str) -> Mapping[str, float]:
        return self._one(_ticks, ticker)

    @property
    def _all(self) -> list[Stock]:
        return list(self.catalog.stocks.values())

    def _stocks(self, tickers: Sequence[str]) -> list[Stock]:
        return [self.catalog.stocks[ticker] for ticker in tickers]

    def _one(self, task: Callable[..., _Value], ticker: str, *arguments: Hashable) -> _Value:
        return self.engine.values(_kept, self._stocks([ticker]), self.settings, task, *arguments)[0]


def _kept(pipeline: Pipeline, settings: Settings, task: Callable[..., Any], *arguments: Any) -> Any:
    return pipeline.kept(task, settings, *arguments)


def _rates_by_alpha(pipeline: Pipeline, settings: Settings) -> pd.DataFrame:
    rows = rate_rows(pipeline.prepared(settings), settings, ALPHAS)
    rates = with_lower_rate(frame(rows, TWIN_COLUMNS | {"at": SHARE}))
    return rates.rename(columns={"at": "alpha"})[["ticker", "month", "alpha", "rate"]]


def _of_window(
    pipeline: Pipeline, settings: Settings, label: str, derive: Callable[..., Any], *more: Any
) -> Any:
    filtered = pipeline.filtered(settings)
    return derive(filtered, filtered.grid.spans(settings.window)[label], *more)


def _closes(pipeline: Pipeline, settings: GridSettings, span: Span) -> tuple[Times, Floats]:
    grid = pipeline.prepared(settings).grid
    return daily_closes(grid, grid.between(*span))


def _ticks(pipeline: Pipeline, settings: GridSettings) -> Mapping[str, float]:
    return pipeline.prepared(settings).ticks
