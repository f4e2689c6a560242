"""The runs behind ``analyze`` and ``distances``."""

from collections.abc import Sequence
from dataclasses import replace

from efficiency.analysis.distances import Distances, Measure, Residuals, distance_matrix
from efficiency.analysis.market import Analysis, copies_among
from efficiency.analysis.one_stock import judge_stock
from efficiency.analysis.results import StockResult, Twin
from efficiency.data.common_bar import common_bar, fit_to_bars
from efficiency.engine.stages import Pipeline
from efficiency.engine.tasks import Engine, Outcome, Unit, tickers_of
from efficiency.experiments.twins import judge_twin
from efficiency.runtime.threads import Progress
from efficiency.settings import FilterSettings, Settings, cadence_of

# The first and the last month, where None leaves an end open.
Months = tuple[str | None, str | None]


def analyze(
    engine: Engine,
    units: Sequence[Unit],
    settings: Settings,
    paper_only: bool = False,
    twins: int = 0,
    progress: Progress | None = None,
) -> Analysis:
    """Files tell their bars only once read, so minutes beside days are judged a second time."""
    found = engine.each(_judge, units, settings, paper_only, twins, progress=progress)
    bars = {ticker: bar for ticker, (bar, _) in found.values.items()}
    used, notes = fit_to_bars(settings, bars)
    if others := {ticker for ticker, bar in bars.items() if cadence_of(bar) != used.cadence}:
        again = [unit for unit in units if others.intersection(tickers_of(unit))]
        found.values |= engine.each(_judge, again, used, paper_only, twins).values
    stocks = tuple(stock for _, stock in found.values.values())
    remarks = (*found.notes, *notes, *copies_among(stocks))
    return Analysis(used, stocks, tuple(found.problems), remarks)


def _judge(
    pipeline: Pipeline, settings: Settings, paper_only: bool, twins: int
) -> tuple[int, StockResult]:
    """With the length of its bars."""
    result = judge_stock(pipeline.filtered(settings), settings, paper_only)
    # A price that never changes has no twin.
    indices = range(twins * result.moves)
    judged = tuple(twin(pipeline, settings, index) for index in indices)
    return pipeline.prepared(settings).grid.bar_minutes, replace(result, twins=judged)


def twin(pipeline: Pipeline, settings: Settings, index: int) -> Twin:
    return judge_twin(*pipeline.twin_model(settings), index, settings)


def residual_series(
    engine: Engine,
    units: Sequence[Unit],
    settings: FilterSettings,
    months: Months,
    progress: Progress | None = None,
) -> Outcome[Residuals]:
    """All on one length of bar. Only when their own differ are the stocks filtered once more."""
    first = engine.each(_residuals, units, settings, months, progress=progress, keep=False)
    bar, notes = common_bar({ticker: each.bar_minutes for ticker, each in first.values.items()})
    if not notes:
        return first
    usable, first.values = set(first.values), {}
    again = engine.each(_residuals, units, replace(settings, bar_minutes=bar), months, keep=False)
    return Outcome(
        {ticker: each for ticker, each in again.values.items() if ticker in usable},
        [*first.problems, *(problem for problem in again.problems if problem.subject in usable)],
        [*first.notes, *notes],
    )


def _residuals(pipeline: Pipeline, settings: FilterSettings, months: Months) -> Residuals:
    return Residuals.of(pipeline.filtered(settings), *months)


def compare(
    engine: Engine,
    series: Outcome[Residuals],
    measure: Measure,
    per_pair_k: bool,
    progress: Progress | None = None,
) -> Distances:
    stocks = list(series.values.values())
    found = distance_matrix(stocks, measure, per_pair_k, engine.map_pairs, progress)
    problems, notes = (*series.problems, *found.problems), (*series.notes, *found.notes)
    return replace(found, problems=problems, notes=notes)


def distances(
    engine: Engine,
    units: Sequence[Unit],
    settings: FilterSettings,
    months: Months,
    measure: Measure,
    per_pair_k: bool,
    progress: Progress | None = None,
) -> Distances:
    series = residual_series(engine, units, settings, months)
    return compare(engine, series, measure, per_pair_k, progress)
