"""One stock on its way through the pipeline, with each stage kept under its own settings."""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property, partial
from inspect import signature
from typing import Any, TypeVar

import numpy as np

from efficiency.core.memory_cache import MEGABYTE, Cache
from efficiency.core.settings import (
    ONE_MINUTE,
    SECONDS,
    SECONDS_PER_DAY,
    Bar,
    FilterSettings,
    GridSettings,
    SurrogateSettings,
)
from efficiency.method.filters.pipeline import Filtered, Prepared, filter_prepared, prepare
from efficiency.method.twins import estimate_traits, twin_prices
from efficiency.prices.hours import MOEX, TradingHours
from efficiency.prices.table import Prices
from efficiency.reader import limits

MOST_SECONDS_UNASKED = 3_000_000
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Stock:
    """A stock that can be loaded. Equal ``content`` must mean equal prices.

    ``layout`` is the length of its bars, and its hours. ``by_second`` is the length and the
    number of the bars that its minutes were made from, if they were.
    """

    ticker: str
    content: Hashable
    months: tuple[str, str] = field(compare=False)
    bars: int = field(compare=False)
    load: Callable[[], Prices] = field(compare=False, repr=False)
    layout: tuple[Bar, TradingHours] = field(default=(ONE_MINUTE, MOEX), compare=False)
    by_second: tuple[Bar, int] | None = field(default=None, compare=False)

    @classmethod
    def of(cls, prices: Prices, content: Hashable = None) -> "Stock":
        """Without ``content``, it equals only a stock of this very object."""
        return cls(
            prices.ticker,
            content or prices,
            (str(prices.times[0])[:7], str(prices.times[-1])[:7]),
            _count_bars(prices),
            partial(_itself, prices),
            (prices.bar, prices.hours),
            (fine.bar, _count_bars(fine)) if (fine := prices.by_second) else None,
        )

    def source_of(self, bar: Bar | None) -> tuple[Bar, int]:
        """The length and the number of the bars that such bars are made from."""
        in_seconds = bar and bar.cadence is SECONDS
        return self.by_second if self.by_second and in_seconds else (self.layout[0], self.bars)

    def between(self, first: date, stop: date) -> "Stock":
        """With the prices from one day up to another. Its ``months`` may then hold none."""
        last = stop - timedelta(days=1)
        months = max(self.months[0], str(first)[:7]), min(self.months[1], str(last)[:7])
        load = partial(_cut, self, np.datetime64(first), np.datetime64(stop))
        return replace(self, content=(self.content, first, stop), months=months, load=load)


def _cut(stock: Stock, first: np.datetime64, stop: np.datetime64) -> Prices:
    return stock.load().where(lambda times: (times >= first) & (times < stop))


def seconds_bar(fine: Iterable[tuple[Bar, int] | None], unasked: bool = False) -> Bar | None:
    """The shortest bar that stocks with these ``by_second`` share, if all have seconds.

    Seconds take sixty times the memory of minutes, so only so many are used ``unasked``.
    """
    most = min(MOST_SECONDS_UNASKED, limits.MAX_ROWS_PER_FILE) if unasked else math.inf
    lengths = [each[0].seconds if each and each[1] <= most else 0 for each in fine]
    return Bar(math.lcm(*lengths)) if lengths and all(lengths) else None


def _count_bars(prices: Prices) -> int:
    """Most seconds have no trade, and take memory all the same. So count those of whole days."""
    if prices.cadence is not SECONDS:
        return prices.close.size
    opened = (prices.times.view(np.int64) - 60 * prices.hours.opens) // SECONDS_PER_DAY
    days = 1 + int(np.count_nonzero(np.diff(opened)))
    return max(prices.close.size, days * 60 * prices.hours.length // prices.bar.seconds)


def _itself(prices: Prices) -> Prices:
    return prices


@dataclass(frozen=True)
class Caches:
    """By default they hold what serves the stages of one task."""

    results: Cache = field(default_factory=partial(Cache, math.inf))
    prepared: Cache = field(default_factory=Cache)
    filtered: Cache = field(default_factory=Cache)
    files: Cache = field(default_factory=Cache)

    @classmethod
    def within(cls, megabytes: int) -> "Caches":
        """Share out that much memory."""
        budget = megabytes * MEGABYTE
        # A small cache cannot hold a market's histories anyway, so it favours the results.
        results = max(budget * 15 // 100, min(budget // 2, 32 * MEGABYTE))
        return cls(Cache(results), *(Cache((budget - results) * n // 85) for n in (40, 30, 15)))


def settings_for(stage: Callable[..., Any], settings: GridSettings) -> Any:
    """Those of the class that the stage declares for its parameter ``settings``."""
    return settings.only(signature(stage).parameters["settings"].annotation)


@dataclass(frozen=True)
class Pipeline:
    stock: Stock
    caches: Caches

    @cached_property
    def prices(self) -> Prices:
        return self.stock.load()

    def kept(self, task: Callable[..., _Value], settings: GridSettings, *arguments: Any) -> _Value:
        """Run a part of a task once for its own settings. An argument's ``key`` stands for it."""
        own = settings_for(task, settings)
        key = task, self.stock, own, *(getattr(each, "key", each) for each in arguments)
        return self.caches.results.get(key, lambda: task(self, own, *arguments))

    def prepared(self, settings: GridSettings) -> Prepared:
        own = replace(settings_for(prepare, settings), bars=settings.bars or self.stock.layout[0])
        return self.caches.prepared.get((self.stock, own), lambda: prepare(self.prices, own))

    def filtered(self, settings: FilterSettings) -> Filtered:
        prepared, own = self.prepared(settings), settings_for(filter_prepared, settings)

        def stage() -> tuple[Any, ...]:
            # Without the earlier stage, which would otherwise outlive its own cache's bound.
            found = filter_prepared(prepared, own)
            return found.volatility, found.models, found.residuals

        return Filtered(prepared, *self.caches.filtered.get((self.stock, own), stage))

    def twin(self, settings: SurrogateSettings, index: int) -> Prices:
        """Twins copy the finest bars, whichever are judged."""
        own = replace(settings.only(GridSettings), bars=self.stock.source_of(settings.bars)[0])
        finest, key = self.prepared(own), (estimate_traits, self.stock, own)
        traits = self.caches.results.get(key, lambda: estimate_traits(finest))
        return twin_prices(finest, traits, index, settings.seed)
