"""The run behind ``distances``: every stock's residuals, and then all pairs."""

from collections.abc import Sequence
from dataclasses import replace

from efficiency.analysis.clusters.distances import (
    Distances,
    Measure,
    Residuals,
    distance_matrix,
    require_minutes,
)
from efficiency.analysis.engine.stages import Pipeline
from efficiency.analysis.engine.tasks import Engine, Outcome, Unit
from efficiency.analysis.months import Months
from efficiency.core.settings import FilterSettings
from efficiency.prices.common_bar import common_bar


def residual_series(
    engine: Engine, units: Sequence[Unit], settings: FilterSettings, months: Months
) -> Outcome[Residuals]:
    """All on one length of bar. Only when their own differ are the stocks filtered once more."""
    require_minutes(settings.cadence)
    first = engine.each(_residuals, units, settings, months)
    bar, notes = common_bar({ticker: each.bar for ticker, each in first.values.items()})
    if not notes:
        return first
    usable, first.values = set(first.values), {}
    again = engine.reporting(None).each(_residuals, units, replace(settings, bars=bar), months)
    return Outcome(
        {ticker: each for ticker, each in again.values.items() if ticker in usable},
        [*first.problems, *(problem for problem in again.problems if problem.subject in usable)],
        [*first.notes, *notes],
    )


def _residuals(pipeline: Pipeline, settings: FilterSettings, months: Months) -> Residuals:
    return Residuals.of(pipeline.filtered(settings), *months)


def compare_pairs(
    engine: Engine, series: Outcome[Residuals], measure: Measure, per_pair_k: bool
) -> Distances:
    stocks = list(series.values.values())
    found = distance_matrix(stocks, measure, per_pair_k, engine.jobs, engine.progress)
    problems, notes = (*series.problems, *found.problems), (*series.notes, *found.notes)
    return replace(found, problems=problems, notes=notes)


def distances(
    engine: Engine,
    units: Sequence[Unit],
    settings: FilterSettings,
    months: Months,
    measure: Measure,
    per_pair_k: bool,
) -> Distances:
    series = residual_series(engine.reporting(None), units, settings, months)
    return compare_pairs(engine, series, measure, per_pair_k)
