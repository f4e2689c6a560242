"""One function over many stocks, each read only when its turn comes. A failure stops no other."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from efficiency.data.files import Batch, Loaded, ReadOptions, plan_reading
from efficiency.data.prices import Prices
from efficiency.errors import EfficiencyError, Problem, SettingsError
from efficiency.runtime.threads import Progress, map_in_order, worker_count

Value = TypeVar("Value")
Source = str | Path | Prices | Loaded | Iterable[str | Path | Prices | Loaded]


@dataclass
class Outcome(Generic[Value]):
    """What the function gave for each ticker, and what went wrong or was assumed on the way."""

    values: dict[str, Value] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def absorb(self, other: "Outcome[Value]") -> None:
        self.values |= other.values
        self.problems += other.problems
        self.notes += other.notes

    def in_ticker_order(self) -> list[Value]:
        return [self.values[ticker] for ticker in sorted(self.values)]


def attempt(function: Callable[[Prices], Value], prices: Prices) -> Outcome[Value]:
    try:
        return Outcome({prices.ticker: function(prices)})
    except Exception as error:
        return Outcome(problems=[Problem(prices.ticker, describe(error))])


def describe(error: BaseException) -> str:
    if isinstance(error, EfficiencyError):
        return str(error)
    return f"It failed unexpectedly ({type(error).__name__}: {error})."


def run_batch(
    function: Callable[[Prices], Value], jobs: int, batch: Batch | Prices
) -> Outcome[Value]:
    """The unit of work of a thread, and of a worker on a cluster."""
    if isinstance(batch, Prices):
        return attempt(function, batch)
    loaded = batch.load()
    outcome: Outcome[Value] = Outcome(problems=list(loaded.problems), notes=reading_notes(loaded))
    for each in map_in_order(partial(attempt, function), loaded.prices, jobs):
        outcome.absorb(each)
    return outcome


def reading_notes(loaded: Loaded) -> list[str]:
    of_stocks = [f"{report.ticker}: {note}" for report in loaded.reports for note in report.notes]
    return [*loaded.notes, *of_stocks]


def for_each_stock(
    function: Callable[[Prices], Value],
    source: Source,
    options: ReadOptions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Outcome[Value]:
    """Run on local threads, or on the Dask cluster whose scheduler has that address."""
    outcome: Outcome[Value] = Outcome()
    batches = _batches(source, options, jobs, outcome)
    outcomes: Iterator[Outcome[Value]]
    if scheduler is None:
        # One file that holds every stock is one batch, which then gets all the threads.
        jobs_within = worker_count(jobs) if len(batches) == 1 else 1
        outcomes = map_in_order(partial(run_batch, function, jobs_within), batches, jobs)
    else:
        from efficiency.runtime.dask_cluster import map_on_cluster

        work = partial(run_batch, function, 1)
        outcomes = map_on_cluster(work, batches, scheduler, _lost)
    for done, each in enumerate(outcomes, 1):
        outcome.absorb(each)
        if progress:
            progress(done, len(batches))
    outcome.problems = list(dict.fromkeys(outcome.problems))
    return outcome


def listed(source: Source) -> list[str | Path | Prices | Loaded]:
    """The parts of a source, in a form that can be gone through twice."""
    items = (
        list(source) if isinstance(source, Iterable) and not isinstance(source, str) else [source]
    )
    known = all(isinstance(item, str | Path | Prices | Loaded) for item in items)
    if not known or hasattr(source, "columns"):
        raise SettingsError("Give paths or prices. A pandas table goes through prices_from_frame.")
    return items


def _tickers(batch: Batch | Prices) -> tuple[str, ...]:
    return (batch.ticker,) if isinstance(batch, Prices) else batch.tickers


def _lost(batch: Batch | Prices, error: BaseException) -> Outcome[Value]:
    return Outcome(problems=[Problem(ticker, describe(error)) for ticker in _tickers(batch)])


def _batches(
    source: Source, options: ReadOptions | None, jobs: int | None, outcome: Outcome[Value]
) -> Sequence[Batch | Prices]:
    paths: list[str | Path] = []
    batches: list[Batch | Prices] = []
    for item in listed(source):
        if isinstance(item, Loaded):
            outcome.absorb(Outcome(problems=list(item.problems), notes=reading_notes(item)))
            batches += item.prices
        elif isinstance(item, Prices):
            batches.append(item)
        else:
            paths.append(item)
    if paths:
        plan = plan_reading(paths, options, jobs=jobs)
        outcome.absorb(Outcome(problems=list(plan.problems), notes=list(plan.notes)))
        batches += plan.batches
    require_distinct(ticker for batch in batches for ticker in _tickers(batch))
    return batches


def require_distinct(tickers: Iterable[str]) -> None:
    if repeated := [ticker for ticker, count in Counter(tickers).items() if count > 1]:
        raise SettingsError(f"{repeated[0]} is given twice. Each stock needs its own ticker.")
