"""The whole method in one call, for notebooks and the command line."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from efficiency.analysis import analyze_stock, judge_stock
from efficiency.batch import Outcome, Progress, Source, Value, for_each_stock
from efficiency.data.files import ReadOptions
from efficiency.data.prices import Prices
from efficiency.errors import NotEnoughDataError, PriceDataError, SettingsError
from efficiency.pipeline import filter_stock
from efficiency.results import Analysis, StockResult
from efficiency.settings import Settings, choice
from efficiency.similarity import Distances, Measure, Residuals, distance_matrix


def analyze(
    source: Source,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    direction: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Judge every month of every stock in ``source``: files, folders or loaded prices.

    Each stock's whole history is filtered, so ``first_month`` and ``last_month`` (YYYY-MM) only
    choose what is returned. ``direction=False`` gives the paper's test alone. A file or stock that
    fails is named in the result's ``problems``; if none succeeds, that is an error.
    """
    settings = settings or Settings()
    check_months(first_month, last_month)
    work = partial(analyze_stock, settings=settings, direction=direction)
    outcome = for_each_stock(work, source, options, jobs, scheduler, progress)
    return _analysis(settings, succeeded(outcome), outcome, first_month, last_month)


def analyze_with_residuals(
    source: Source,
    settings: Settings,
    options: ReadOptions | None,
    first_month: str | None,
    last_month: str | None,
    jobs: int | None,
    progress: Progress | None,
) -> tuple[Analysis, list[Residuals]]:
    """Verdicts, and all that distances need, from one pass over the files."""
    check_months(first_month, last_month)

    def work(prices: Prices) -> tuple[StockResult, Residuals]:
        filtered = filter_stock(prices, settings)
        return judge_stock(filtered, settings), Residuals.of(filtered, first_month, last_month)

    outcome = for_each_stock(work, source, options, jobs, progress=progress)
    stocks, residuals = zip(*succeeded(outcome), strict=True)
    return _analysis(settings, stocks, outcome, first_month, last_month), list(residuals)


def _analysis(
    settings: Settings,
    stocks: Sequence[StockResult],
    outcome: Outcome[Value],
    first_month: str | None,
    last_month: str | None,
) -> Analysis:
    chosen = tuple(stock.between(first_month, last_month) for stock in stocks)
    if not any(stock.windows for stock in chosen):
        raise NotEnoughDataError("No stock has prices in the months chosen.")
    return Analysis(settings, chosen, tuple(outcome.problems), tuple(outcome.notes))


def distances(
    source: Source,
    measure: Measure | str = Measure.KL,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    per_pair_k: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Distances:
    """The "kl" distance or the entropy of "comovement" of every pair, over the months chosen.

    KL uses one block length for all stocks, unless ``per_pair_k`` asks for the paper's rule.
    """
    chosen = choice(Measure, measure, "measure")
    check_months(first_month, last_month)
    work = partial(_residuals, settings or Settings(), first_month, last_month)
    outcome = for_each_stock(work, source, options, jobs, progress=progress)
    try:
        found = distance_matrix(succeeded(outcome), chosen, per_pair_k, jobs)
    except NotEnoughDataError as error:
        raise NotEnoughDataError("\n".join(map(str, [error, *outcome.problems]))) from None
    return replace(found, problems=(*outcome.problems, *found.problems), notes=tuple(outcome.notes))


def _residuals(
    settings: Settings, first: str | None, last: str | None, prices: Prices
) -> Residuals:
    return Residuals.of(filter_stock(prices, settings), first, last)


def succeeded(outcome: Outcome[Value]) -> list[Value]:
    if not outcome.values:
        raise PriceDataError("\n".join(map(str, outcome.problems)) or "No prices were given.")
    return outcome.in_ticker_order()


def check_months(first: str | None, last: str | None) -> None:
    for month in (first, last):
        if month is not None and not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", str(month), re.ASCII):
            raise SettingsError(f"A month is written YYYY-MM, such as 2015-03, not {month!r}.")
    if first and last and first > last:
        raise SettingsError(f"The first month, {first}, comes after the last, {last}.")
