"""``efficiency.analyze``: the whole method in one call."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from efficiency.analysis.distances import Residuals
from efficiency.analysis.many_stocks import Outcome, Source, Value, for_each_stock, listed
from efficiency.analysis.market import Analysis
from efficiency.analysis.one_stock import analyze_stock, judge_stock
from efficiency.analysis.results import StockResult
from efficiency.api import notebook
from efficiency.api.checks import check_months, succeeded
from efficiency.api.studies import stored_analysis, study_in
from efficiency.data.files import ReadOptions
from efficiency.data.prices import Prices
from efficiency.data.simulated.model import require_whole
from efficiency.errors import NotEnoughDataError
from efficiency.experiments.twins import with_twins
from efficiency.filters.pipeline import filter_stock
from efficiency.runtime.threads import Progress
from efficiency.settings import Settings


def analyze(
    source: Source,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    direction: bool = True,
    twins: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> notebook.Analysis:
    """Judge every month of every stock in ``source``: files, folders, prices or a study.

    Each stock's whole history is filtered, so ``first_month`` and ``last_month`` (YYYY-MM) only
    choose what is returned. ``direction=False`` gives the paper's test alone, and ``twins`` also
    judges that many efficient twins of each stock. A file or stock that fails is named in the
    result's ``problems``; if none succeeds, that is an error.
    """
    check_months(first_month, last_month)
    require_whole("The number of twins", twins, 0)
    if study := study_in(source := listed(source), options):
        return _chosen(stored_analysis(study, settings, direction, twins), first_month, last_month)
    settings = settings or Settings()
    work = partial(_judge, settings, direction, twins)
    outcome = for_each_stock(work, source, options, jobs, scheduler, progress)
    return _chosen(_analysis(settings, succeeded(outcome), outcome), first_month, last_month)


def _judge(settings: Settings, direction: bool, twins: int, prices: Prices) -> StockResult:
    return with_twins(analyze_stock(prices, settings, direction), prices, settings, twins)


def analyze_with_residuals(
    source: Source,
    settings: Settings,
    options: ReadOptions | None,
    first_month: str | None,
    last_month: str | None,
    twins: int,
    jobs: int | None,
    progress: Progress | None,
) -> tuple[Analysis, list[Residuals]]:
    """Verdicts, and all that distances need, from one pass over the files."""
    check_months(first_month, last_month)
    require_whole("The number of twins", twins, 0)

    def work(prices: Prices) -> tuple[StockResult, Residuals]:
        filtered = filter_stock(prices, settings)
        result = with_twins(judge_stock(filtered, settings), prices, settings, twins)
        return result, Residuals.of(filtered, first_month, last_month)

    outcome = for_each_stock(work, source, options, jobs, progress=progress)
    stocks, residuals = zip(*succeeded(outcome), strict=True)
    return _chosen(_analysis(settings, stocks, outcome), first_month, last_month), list(residuals)


def _analysis(
    settings: Settings, stocks: Sequence[StockResult], outcome: Outcome[Value]
) -> Analysis:
    return Analysis(settings, tuple(stocks), tuple(outcome.problems), tuple(outcome.notes))


def _chosen(whole: Analysis, first_month: str | None, last_month: str | None) -> notebook.Analysis:
    chosen = tuple(stock.between(first_month, last_month) for stock in whole.stocks)
    if not any(stock.windows for stock in chosen):
        raise NotEnoughDataError("No stock has prices in the months chosen.")
    return notebook.shown_as(notebook.Analysis, replace(whole, stocks=chosen))
