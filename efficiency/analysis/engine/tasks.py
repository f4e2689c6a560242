"""The engine: one task on many stocks, given caches and a map. A failure stops no other stock.

A task is a function of a stock's ``Pipeline``, of ``settings``, and of any further arguments. It
gets only the settings of the class that it declares.
"""

import logging
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, TypeVar

from efficiency.analysis.engine.stages import Caches, Pipeline, Stock, settings_for
from efficiency.core.errors import EfficiencyError, Problem
from efficiency.core.messages import Note
from efficiency.core.settings import GridSettings
from efficiency.core.threads import Progress, map_in_order, worker_count
from efficiency.reader import Batch, Loaded

Value = TypeVar("Value")
# Files are read only when their turn comes, so memory does not grow with their number.
Unit = Stock | Batch
# Like the built-in. It may give the exception in place of a result that it has lost.
Map = Callable[[Callable[[Any], Any], Sequence[Any]], Generator[Any, None, None]]


@dataclass
class Outcome(Generic[Value]):
    """What a task gave for each ticker, and what went wrong or was assumed on the way."""

    values: dict[str, Value] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @classmethod
    def of_reading(cls, loaded: Loaded) -> "Outcome[Any]":
        return cls({}, list(loaded.problems), list(loaded.remarks))

    @classmethod
    def together(cls, parts: "Iterable[Outcome[Value]]") -> "Outcome[Value]":
        whole: Outcome[Value] = cls()
        for part in parts:
            whole.values |= part.values
            whole.problems += part.problems
            whole.notes += part.notes
        whole.problems = list(dict.fromkeys(whole.problems))
        return whole


@dataclass(frozen=True, eq=False)
class Engine:
    """Runs tasks on ``jobs`` local threads, or on a ``cluster``.

    If it is ``shared``, its caches outlive a task, for a caller who tries many settings. Moving α
    then redoes nothing before the volatility filter.
    """

    jobs: int | None = None
    cluster: Map | None = None
    caches: Caches = field(default_factory=Caches)
    shared: bool = False
    progress: Progress | None = None

    @classmethod
    def with_caches(
        cls, megabytes: int, jobs: int | None = None, cluster: Map | None = None
    ) -> "Engine":
        return cls(jobs, cluster, Caches.within(megabytes), shared=True)

    def reporting(self, progress: Progress | None) -> "Engine":
        """The same engine, telling how far each pass over the stocks has come, or silent."""
        return replace(self, progress=progress)

    def each(
        self,
        task: Callable[..., Value],
        units: Sequence[Unit],
        settings: GridSettings,
        *arguments: Any,
    ) -> Outcome[Value]:
        """Run the task on every stock, and name those that fail."""
        return Outcome.together(self.stream(task, units, settings, *arguments))

    def values(
        self,
        task: Callable[..., Value],
        stocks: Sequence[Stock],
        settings: GridSettings,
        *arguments: Any,
    ) -> list[Value]:
        """Run the task on every stock, where a failure is an error."""
        found = self.each(task, stocks, settings, *arguments)
        for problem in found.problems:
            raise EfficiencyError(problem.message)
        return [*found.values.values()]

    def stream(
        self,
        task: Callable[..., Value],
        units: Sequence[Unit],
        settings: GridSettings,
        *arguments: Any,
    ) -> Iterator[Outcome[Value]]:
        """Each unit's outcome in turn."""
        caches = self.caches if self.shared and not self.cluster else None
        # One file that holds every stock is one unit, which then gets all the threads.
        threads = worker_count(self.jobs) if len(units) == 1 and not self.cluster else 1
        work = _Work(task, settings_for(task, settings), arguments, caches, threads)
        report = self.progress or (lambda done, total: None)
        if units:
            report(0, len(units))
        mapping = self.cluster or partial(map_in_order, jobs=self.jobs)
        with closing(mapping(work, units)) as outcomes:
            for done, (unit, outcome) in enumerate(zip(units, outcomes, strict=True), 1):
                report(done, len(units))
                yield _failed(unit, outcome) if isinstance(outcome, BaseException) else outcome

    def remember(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Keep any small result. ``key`` must hold all that it depends on."""
        return self.caches.results.get(key, compute) if self.shared else compute()

    def of_market(
        self,
        run: Callable[..., Value],
        units: Sequence[Unit],
        settings: GridSettings,
        *arguments: Hashable,
    ) -> Value:
        """Make a run over all these units, and keep its result."""
        own = settings_for(run, settings)
        compute = partial(run, self, units, own, *arguments)
        found = self.remember(key := (run, tuple(units), own, arguments), compute)
        if Unexpected in map(type, getattr(found, "problems", ())):
            self.caches.results.discard(key)
        return found


class Unexpected(Problem):
    """No result is kept with one, since it may pass, as a want of memory does."""


@dataclass(frozen=True)
class _Work:
    """What a thread, or a worker of a cluster, does with a unit."""

    task: Callable[..., Any]
    settings: GridSettings
    arguments: tuple[Any, ...]
    caches: Caches | None
    threads: int

    def __call__(self, unit: Unit) -> Outcome[Any]:
        if isinstance(unit, Batch):
            loaded = unit.load()
            outcomes = map_in_order(self, map(Stock.of, loaded.prices), self.threads)
            return Outcome.together([Outcome.of_reading(loaded), *outcomes])
        try:
            pipeline = Pipeline(unit, self.caches or Caches())
            return Outcome({unit.ticker: self.task(pipeline, self.settings, *self.arguments)})
        except Exception as error:
            logging.getLogger(__name__).debug("%s failed", unit.ticker, exc_info=True)
            return _failed(unit, error)


def _failed(unit: Unit, error: BaseException) -> Outcome[Any]:
    kind: type[Problem] = Unexpected
    message = f"It failed unexpectedly ({type(error).__name__}: {error})."
    if isinstance(error, EfficiencyError):
        kind, message = Problem, str(error)
    return Outcome(problems=[kind(ticker, message) for ticker in tickers_of(unit)])


def tickers_of(unit: Unit) -> tuple[str, ...]:
    return unit.tickers if isinstance(unit, Batch) else (unit.ticker,)
