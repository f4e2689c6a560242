"""The pipeline with a memory, for a server on which many visitors try many settings.

Each stage is kept under the stock's identity and the settings that stage depends on. So moving α
redoes nothing before the volatility filter, and choosing months redoes nothing at all.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from efficiency.analysis.distances import Distances, Measure, Residuals, distance_matrix
from efficiency.analysis.market import Analysis
from efficiency.analysis.one_stock import judge_stock
from efficiency.analysis.results import StockResult
from efficiency.data.common_bar import common_bar
from efficiency.data.hours import MOEX, TradingHours
from efficiency.data.prices import Prices
from efficiency.errors import EfficiencyError, Problem
from efficiency.filters.pipeline import Filtered, Prepared, filter_prepared, fit_alpha, prepare
from efficiency.filters.volatility import AlphaFit
from efficiency.runtime.memory_cache import MEGABYTE, Cache
from efficiency.runtime.process_memory import Sweeper, return_freed_memory
from efficiency.runtime.sharing import Turns, Workers
from efficiency.runtime.threads import Progress, map_in_order, use_at_most, worker_count
from efficiency.serving.hosting import IDLE_MEGABYTES, Hosting
from efficiency.settings import Settings

_Value = TypeVar("_Value")
_Item = TypeVar("_Item")
_RESULTS_WORTH_KEEPING = 32 * MEGABYTE


@dataclass(frozen=True)
class Stock:
    """A stock that can be loaded. Equal ``content`` must mean equal prices.

    ``layout`` is the length of its bars in minutes, and its hours.
    """

    ticker: str
    content: Hashable
    months: tuple[str, str] = field(compare=False)
    bars: int = field(compare=False)
    load: Callable[[], Prices] = field(compare=False, repr=False)
    layout: tuple[int, TradingHours] = field(default=(1, MOEX), compare=False)


class Workbench:
    """All heavy work runs on one pool, so more visitors mean waiting, not more memory."""

    def __init__(
        self, megabytes: int, jobs: int | None = None, sweeper: Sweeper | None = None
    ) -> None:
        """``megabytes`` are the caches'. A ``sweeper`` is for a process whose memory is limited."""
        budget = megabytes * MEGABYTE
        # A small cache cannot hold a market's histories anyway, so it favours the results.
        results = max(budget * 15 // 100, min(budget // 2, _RESULTS_WORTH_KEEPING))
        self._results = Cache(results)
        self._prepared = Cache((budget - results) * 40 // 85)
        self._filtered = Cache((budget - results) * 30 // 85)
        self.files = Cache((budget - results) * 15 // 85)
        self._jobs, self._sweeper = worker_count(jobs), sweeper
        if sweeper:
            # Each keeps its newest stock, however large, while the work has gone on to another.
            sweeper.spare += [self._prepared, self._filtered]
        self._pool = Workers(self._jobs, sweeper.sweep if sweeper else lambda: None)
        # For work that holds a whole market at once: pairs, a report, the reading of uploads. With
        # room for two turns, a large one blocks no one.
        self.whole_market = Turns(1 if sweeper else 2)

    @classmethod
    def for_host(cls, hosting: Hosting) -> "Workbench":
        """Where the host's memory is known, this also makes the whole process sparing with it."""
        if not (hosting.memory_megabytes and hosting.workers):
            return cls(hosting.cache_megabytes)
        return_freed_memory()
        use_at_most(hosting.workers)
        half_full = (IDLE_MEGABYTES + hosting.memory_megabytes) // 2
        sweeper = Sweeper(IDLE_MEGABYTES + hosting.cache_megabytes, half_full)
        return cls(hosting.cache_megabytes, hosting.workers, sweeper)

    def spare_cache(self, megabytes: int) -> Cache:
        """For what is quick to load again: it gives way to work when memory runs short."""
        cache = Cache(megabytes * MEGABYTE)
        if self._sweeper:
            self._sweeper.spare.append(cache)
        return cache

    def prepared(self, stock: Stock, settings: Settings) -> Prepared:
        grid = settings.grid
        return self._prepared.get((stock, grid), lambda: prepare(stock.load(), *grid))

    def filtered(self, stock: Stock, settings: Settings) -> Filtered:
        prepared = self.prepared(stock, settings)

        def stage() -> tuple[Any, ...]:
            # Without the earlier stage, which would otherwise outlive its own cache's bound.
            found = filter_prepared(prepared, settings)
            return found.volatility, found.models, found.residuals

        return Filtered(prepared, *self._filtered.get((stock, _filter_key(settings)), stage))

    def remember(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Keep any small result. ``key`` must hold all that it depends on."""
        return self._results.get(key, compute)

    def compare(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Like ``remember``, for work that holds all its stocks at once."""
        if (known := self._results.peek(key)) is not None:
            return known
        # The turn comes first: whoever has it must never wait for a result that waits for it.
        with self.whole_market:
            return self.remember(key, compute)

    def run(self, compute: Callable[[], _Value]) -> _Value:
        """Work on a whole market whose result is not kept. No job of the pool may call this."""
        with self.whole_market:
            return self._pool.submit(compute).result()

    def each(
        self,
        name: Hashable,
        compute: Callable[[_Item], _Value],
        items: Sequence[_Item],
        progress: Progress | None = None,
    ) -> list[_Value]:
        """``compute`` of each item, remembered under ``name``. What is known waits for no one."""

        def one(item: _Item) -> _Value:
            return self.remember((name, item), lambda: compute(item))

        missing = [item for item in items if (name, item) not in self._results]
        found = dict(zip(missing, self.map(one, missing, progress), strict=True))
        return [found[item] if item in found else one(item) for item in items]

    def analyze(
        self, stocks: Sequence[Stock], settings: Settings, progress: Progress | None = None
    ) -> Analysis:
        def judge(stock: Stock) -> StockResult:
            return judge_stock(self.filtered(stock, settings), settings)

        found = self.each(("result", settings), _or_problem(judge), stocks, progress)
        return Analysis(settings, *_split(found))

    def best_alphas(
        self, stocks: Sequence[Stock], settings: Settings, progress: Progress | None = None
    ) -> tuple[AlphaFit, ...]:
        """Of the stocks that have one."""

        def fit(stock: Stock) -> AlphaFit:
            return fit_alpha(self.prepared(stock, settings), settings)

        name = ("alpha", settings.grid, settings.estimator, settings.staleness)
        return _split(self.each(name, _or_problem(fit), stocks, progress))[0]

    def distances(
        self,
        stocks: Sequence[Stock],
        settings: Settings,
        months: tuple[str, str],
        measure: Measure,
        per_pair_k: bool = False,
        progress: Progress | None = None,
    ) -> Distances:
        def filter_all(
            chosen: Sequence[Stock], used: Settings
        ) -> tuple[tuple[Residuals, ...], tuple[Problem, ...]]:
            def residuals(stock: Stock) -> Residuals:
                return Residuals.of(self.filtered(stock, used), *months)

            return self.try_each(residuals, chosen)

        def compute() -> Distances:
            # What fails here fails in ``analyze`` too, which names it.
            series = filter_all(stocks, settings)[0]
            lengths = {each.ticker: each.bar_minutes for each in series}
            bar, notes = common_bar(lengths)
            problems: tuple[Problem, ...] = ()
            if notes:
                usable = [stock for stock in stocks if stock.ticker in lengths]
                series, problems = filter_all(usable, replace(settings, bar_minutes=bar))
            found = self.pairs_of(series, measure, per_pair_k, progress)
            problems, notes = (*problems, *found.problems), (*notes, *found.notes)
            return replace(found, problems=problems, notes=notes)

        key = (measure, tuple(stocks), _filter_key(settings), months, per_pair_k)
        return self.compare(key, compute)

    def pairs_of(
        self,
        series: Sequence[Residuals],
        measure: Measure,
        per_pair_k: bool,
        progress: Progress | None = None,
    ) -> Distances:
        """On the pool, and not remembered."""
        return distance_matrix(series, measure, per_pair_k, self._jobs, progress, self._pool)

    def try_each(
        self,
        function: Callable[[Stock], _Value],
        stocks: Sequence[Stock],
        progress: Progress | None = None,
    ) -> tuple[tuple[_Value, ...], tuple[Problem, ...]]:
        """Like ``map``, where a stock that fails is named and stops no other."""
        return _split(self.map(_or_problem(function), stocks, progress))

    def map(
        self, function: Callable[[_Item], _Value], items: Sequence[_Item], progress: Progress | None
    ) -> list[_Value]:
        """On the pool, and not remembered."""
        values: list[_Value] = []
        if progress and items:
            progress(0, len(items))
        for value in map_in_order(function, items, self._jobs, self._pool):
            values.append(value)
            if progress:
                progress(len(values), len(items))
        return values


def _filter_key(settings: Settings) -> Hashable:
    return (
        settings.grid,
        settings.alpha,
        settings.estimator,
        settings.staleness,
        settings.arma,
    )


def _or_problem(function: Callable[[Stock], _Value]) -> Callable[[Stock], _Value | Problem]:
    def guarded(stock: Stock) -> _Value | Problem:
        try:
            return function(stock)
        except EfficiencyError as error:
            return Problem(stock.ticker, str(error))

    return guarded


def _split(found: Sequence[_Value | Problem]) -> tuple[tuple[_Value, ...], tuple[Problem, ...]]:
    values = tuple(each for each in found if not isinstance(each, Problem))
    return values, tuple(each for each in found if isinstance(each, Problem))
